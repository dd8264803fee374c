package scenario_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

// withFile loads a scenario that has a file called data beside it.
func withFile(t *testing.T, data, yaml string, settings ...scenario.Setting) (*scenario.Scenario, error) {
	t.Helper()
	dir := t.TempDir()
	testkit.Write(t, dir, "data", data)
	return scenario.Parse(filepath.Join(dir, "site.yaml"), []byte("{version: 1, epoch: 1s, "+yaml+"}"), settings...)
}

const twoRoles = "controller: a, sensors: [b], actuators: [b]"

func TestDoubtfulLinksAreNamed(t *testing.T) {
	const pair = "src,dst,prr\na,b,1\nb,a,1\n"
	for _, c := range []struct{ table, more, says string }{
		{"src,dst,prr,rssi\na,b,0.6,-70\nb,a,1,-70\n", "", "a→b delivered 60 %, but -70 dBm counts as 100 %"},
		{"src,dst,prr,rssi\na,b,0.9,-70\nb,a,0.9,-70\n", "", "set network.channel to links"},
		{"src,dst,prr,rssi\na,b,0.6,-70\nb,a,1,-70\n", ", channel: links", ""},
		{"src,dst,prr,rssi\na,b,0.99,-70\nb,a,1,-70\n", "", ""},
		{"src,dst,score,rssi\na,b,0.6,-70\nb,a,1,-70\n", "", `not used: "score"`},
		{pair + "a,B,1\nB,a,1\n", "", "differ only in case"},
		{pair + "b,c,1\n", "", "never send"},
		{pair + "b,c,1\n", ", symmetric: true", ""},
		{pair + "b,c,1\nc,b,0.01\nc,a,0.02\n", "", "node c hangs on the link c→a, which delivers 2 %"},
		{pair + "b,c,1\nc,b,1\na,c,0.01\n", "", ""},
	} {
		warnings := testkit.Must(withFile(t, c.table, "network: {links: data, "+twoRoles+c.more+"}")).Warnings
		if c.says == "" && warnings != nil || c.says != "" && !testkit.Warns(warnings, c.says) {
			t.Errorf("%q%s: %q", c.table, c.more, warnings)
		}
	}
}

func TestSettingsMoveAndAddTheNodesOfAFile(t *testing.T) {
	s := testkit.Must(withFile(t, "id,x,y\na,0,0\nb,20,4\n", "network: {positions: data, "+twoRoles+"}",
		scenario.Set("network.positions.b.x", "30"), scenario.Set("network.positions.r.1", "{x: 15, y: 1}")))
	moved := testkit.Must(s.With(scenario.Set("network.positions.b.y", "5")))
	saved := testkit.Must(scenario.Parse("saved.yaml", testkit.Must(moved.YAML("."))))
	for want, s := range map[string]*scenario.Scenario{"[{0 0 0} {30 4 0} {15 1 0}]": s,
		"[{0 0 0} {30 5 0} {15 1 0}]": saved} {
		if got := fmt.Sprint(s.Network.Positions); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if _, err := s.With(scenario.Set("network.positions.B.x", "1")); err == nil {
		t.Error("a new node needs both coordinates")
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
