package scenario_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

func day(t *testing.T, s *scenario.Scenario) etc.Ideal {
	t.Helper()
	return testkit.Must(s.Plant.Start(s.Protocol.Epoch, s.Epochs, rand.New(rand.NewPCG(1, 1))).RunIdeal(t.Context(),
		192*time.Millisecond, false))
}

func TestTheFivePoolsCanBeWrittenOut(t *testing.T) {
	b, dir := etc.FivePools(), t.TempDir()
	inline := func(m *mat.Dense) string {
		var rows [][]float64
		for i := range m.RawMatrix().Rows {
			rows = append(rows, m.RawRowView(i))
		}
		return string(testkit.Must(json.Marshal(rows)))
	}
	testkit.Write(t, dir, "a.csv", strings.Trim(strings.ReplaceAll(inline(b.Model.A), "],[", "\n"), "[]"))
	var triggers []string
	for _, sensor := range b.Sensors {
		states, q := "", sensor.Trigger.(etc.Quadratic)
		for _, state := range sensor.States {
			states += fmt.Sprint(state+1, ",")
		}
		triggers = append(triggers,
			fmt.Sprintf("{states: [%s], m: %s, n: %s, theta: %v}", states, inline(q.M), inline(q.N), q.Theta))
	}
	m := b.Model
	own := testkit.Load(t, testkit.Write(t, dir, "pools.yaml", onHall+fmt.Sprintf(`plant: {time_unit: 1min,
	a: a.csv, b: %s, b_immediate: %s, x0: %s,
		input_delays: [4min, 2min, 4min, 4min, 6min], e: %s, disturbances: [{at: 3h, value: [16]},
		{at: 7.5h, value: [34]}, {at: 10h, value: [0]}],
		noise_std: [0.001, 0.001, 0.001, 0.001, 0.001, 1, 1, 1, 1, 1], noise_period: 1min,
		noise_to_readings: %s, noise_to_states: %s, outputs: %s,
		design: {a: %s, b: %s}, lqr: {q: %s, r: [1, 1, 1, 1, 1]}, triggers: [%s]}`,
		inline(m.B), inline(m.BImmediate), testkit.Must(json.Marshal(m.X0)), inline(m.E), inline(m.NoiseToReadings),
		inline(m.NoiseToStates), inline(m.Outputs),
		inline(b.Design.A), inline(b.Design.B), inline(b.Q), strings.Join(triggers, ", "))))
	if own.Pools {
		t.Fatal("the built-in plant is still inherited")
	}
	for _, noise := range []string{"false", "true"} {
		got := day(t, testkit.Must(own.With(scenario.Set("plant.noise", noise))))
		want := day(t, testkit.Load(t, "hall", "plant.noise", noise))
		if !reflect.DeepEqual(got, want) || got.Events() < 100 {
			t.Errorf("with noise %s: %+v, want %+v", noise, got, want)
		}
	}
}

func TestSigmaIsShortForMAndN(t *testing.T) {
	const plant = "epoch: 1s\nepochs: 300\n" + onPlant + "a: [[0, 1], [-2, 3]], b: [[0], [1]], gain: [[1, -4]], "
	short := day(t, testkit.Parse(t, plant+"sigma: 0.2}"))
	long := day(t, testkit.Parse(t,
		plant+"triggers: [{states: [1, 2], m: [[1, 0], [0, 1]], n: [[0.04, 0], [0, 0.04]], theta: 0}]}"))
	if !reflect.DeepEqual(short, long) || short.Events() < 10 || short.Events() > 200 {
		t.Errorf("%+v and %+v", short, long)
	}
}

func TestMatricesAsPeopleWriteThem(t *testing.T) {
	const site = "network: {symmetric: true, links: [{src: a, dst: b, prr: 1}], " + twoRoles + "}, "
	plant := func(keys string) string {
		return site + "plant: {time_unit: 10s, lqr: {q: [1 1], r: 1}, sigma: 0.05, x0: [1; 0], " + keys + "}"
	}
	for _, c := range []struct{ data, keys string }{
		{"", "a: [0 1; -2 3], b: [0; 1]"},
		{"", `a: "[0, 1; -2, 3]", b: [0 1]`},
		{"", "a: [0, 1; -2, 3], b: [0, 1]"},
		{"0,1\n0.0,1.0\n-2.0,3.0\n", "a: data, b: [0, 1]"},
		{"0,1\n-2.0,3.0\n", "a: data, b: [0, 1]"},
		{"0\n0\n1\n", "a: [[0, 1], [-2, 3]], b: data"},
		{"0\n1.0\n", "a: [[0, 1], [-2, 3]], b: data"},
	} {
		s, err := withFile(t, c.data, plant(c.keys))
		if err != nil {
			t.Errorf("%+v: %v", c, err)
			continue
		}
		if d := s.Plant.Design; !mat.Equal(d.A, mat.NewDense(2, 2, []float64{0, 1, -2, 3})) ||
			!mat.Equal(d.B, mat.NewDense(2, 1, []float64{0, 1})) {
			t.Errorf("%+v gives %v and %v", c, d.A, d.B)
		}
	}
	for data, says := range map[string]string{"0,1\n1.0,0.0\n": "taken as a header", "0,1\n1,0\n": "taken as data"} {
		if s := testkit.Must(withFile(t, data,
			plant("a: [0 1; -2 3], b: [0; 1], outputs: data"))); !testkit.Warns(s.Warnings, says) {
			t.Errorf("%q: %q", data, s.Warnings)
		}
	}
}
