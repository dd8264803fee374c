package assess

import (
	"context"
	"math"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/wcb"
)

// oneLink has a single link. One reading and one command cross it once each, so an epoch fails with the
// probability 1 − delivery².
const oneLink = `{version: 1, epoch: 10s, event_rate: 1,
	protocol: {recovery_pairs: 0, control_slots: 1, slots: {data: {n: 1}, control: {n: 1}}},
	network: {channel: links, symmetric: true, links: [{src: 1, dst: 2, rssi: -89}],
		controller: 1, sensors: [2], actuators: [2]}}`

func TestOneLinkHasTheMarginAndTheShareOfTheory(t *testing.T) {
	t.Parallel()
	// The curve runs from 0.73/0.96 at −96 dBm to 0.90/0.96 at −90, and a failure of 0.3 takes a delivery of √0.7.
	dBmFor := func(failure float64) float64 { return -96 + 6*(math.Sqrt(1-failure)*0.96-0.73)/(0.90-0.73) }
	for _, rssi := range []float64{-89, -97} {
		s := testkit.Parse(t, oneLink, "requirements.max_failure", "0.3", "network.links.1.rssi",
			strconv.Itoa(int(rssi)))
		sites := testkit.Size(100, 300)
		a := testkit.Must(RobustnessOf(t.Context(), s, wcb.Periodic, RobustnessOptions{Seed: 1, Sites: sites}))
		want := rssi - dBmFor(0.3)
		if math.Abs(*a.LinkMarginDB-want) > 2*marginStepDB || a.FirstMissed != "max_failure" {
			t.Errorf("at %v dBm: %s; want %.2f dB", rssi, a.Sentence("it"), want)
		}
		// The formulas decide only a failure that is 1.5 times from its limit, to either side.
		for failure, got := range map[float64]float64{
			0.3 / 1.5: a.ShareOfSites, 0.3 * 1.5: a.ShareOfSites + a.ShareUndecided,
		} {
			share := distuv.UnitNormal.CDF((rssi - dBmFor(failure)) / 4.1)
			if math.Abs(got-share) > 3*math.Sqrt(share*(1-share)/float64(sites)) {
				t.Errorf("at %v dBm a share of %.3f fails less than %v, want %.3f", rssi, got, failure, share)
			}
		}
	}
}

// The latency limit cannot be met, which keeps the search for a margin short.
func TestReusingASolvedSiteChangesNothing(t *testing.T) {
	t.Parallel()
	const plant = "{time_unit: 10s, a: 0.2, b: 1, x0: 1, gain: -0.8, sigma: 0.1, noise_std: [0.005]}"
	for name, keys := range map[string][]string{
		"a plant and drifting clocks": {
			"event_rate", "null", "epochs", "50", "plant", plant, "radio.clock_error_ppm", "20",
		},
		"a measured loss":   {"protocol.slots.data.pdr", "0.5", "protocol.slots.ack.radio_on", "2ms"},
		"a node that fails": {"network.failures", "[{node: 2, at: 100s}]"},
	} {
		s := testkit.Parse(t, oneLink, append(keys, "requirements.max_latency", "1ms")...)
		o := RobustnessOptions{Seed: 7, Sites: 1}
		fresh := testkit.Must(RobustnessOf(t.Context(), s, wcb.EventTriggered, o))
		o.Solver = model.NewSolver(model.Options{Seed: o.Seed})
		o.Solved = testkit.Must(o.Solver.Solve(t.Context(), s))
		reused := testkit.Must(RobustnessOf(t.Context(), s, wcb.EventTriggered, o))
		if !reflect.DeepEqual(fresh, reused) {
			t.Errorf("with %s: %+v becomes %+v", name, fresh.AsStated, reused.AsStated)
		}
		judge, design := testkit.Must(NewSiteJudge(t.Context(), s, o.Seed)), testkit.Must(AsDeployed(s))
		deployed := testkit.Must(judge.Try(t.Context(), design, wcb.EventTriggered, FullEffort))
		if !reflect.DeepEqual(deployed, reused.AsStated) {
			t.Errorf("with %s the deployed design gives %+v, not %+v", name, deployed, reused.AsStated)
		}
	}
}

// A cancelled context stops any new measurement, so only what the solver remembers can answer.
func TestASharedSolverMeasuresNoFloodAgain(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, oneLink, "requirements.max_latency", "1ms")
	solver := model.NewSolver(model.Options{Seed: 1})
	testkit.Must(RobustnessOf(t.Context(), s, wcb.Periodic, RobustnessOptions{Seed: 1, Sites: 1, Solver: solver}))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := solver.Solve(cancelled, s); err != nil {
		t.Errorf("the solver does not know the site: %v", err)
	}
	if _, err := model.Solve(cancelled, s, model.Options{Seed: 1}); err == nil {
		t.Error("a new solver answers too, so this test shows nothing")
	}
}

func TestProgressCountsSitesAndRelays(t *testing.T) {
	t.Parallel()
	// The chain has one relay. It is not tried, because the design misses its latency limit even with it.
	s := testkit.Parse(t, chain, "requirements.max_latency", "1ms")
	var calls [][2]int
	r := testkit.Must(RobustnessOf(t.Context(), s, wcb.Periodic, RobustnessOptions{
		Sites: 2, Workers: 1, Simulate: true,
		Progress: func(done, total int) { calls = append(calls, [2]int{done, total}) },
	}))
	if !slices.Equal(calls, [][2]int{{1, 4}, {2, 4}}) || r.Relays != 1 || r.RelaysTried != 0 || r.AtTheMargin != nil {
		t.Errorf("%v, %+v, %+v", calls, r.Deaths, r.AtTheMargin)
	}
}

// At −89 dBm about 0.1 of the epochs fail, and at −97 dBm over 0.4.
func TestTheSimulationIsAtTheMarginUnlessThatIsUndecided(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, oneLink, "requirements.max_failure", "0.3", "epochs", "100")
	d := testkit.Must(deploy(t.Context(), s, wcb.Periodic, RobustnessOptions{Seed: 1}))
	for isUndecided, want := range map[bool]Status{false: Missed, true: Met} {
		m := &Margin{LinkMarginDB: new(8.0), IsUndecided: isUndecided}
		if c := testkit.Must(d.simulateAt(t.Context(), m)); c.Status() != want {
			t.Errorf("with undecided = %v: %v", isUndecided, c.Requirements)
		}
	}
}

// Programs written for release 1.1.0 reach these methods through a study's field Robustness.
var _ interface {
	Holds() bool
	IsBound() bool
	OnlyBounded() bool
	Shortfall() float64
	Why() string
	FarOff() bool
	NearALimit() bool
} = (*Trial)(nil)
