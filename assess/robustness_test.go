package assess_test

import (
	"context"
	"math"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// oneLink sends one reading and one command over it, once each, so an epoch fails with 1 − delivery².
const oneLink = `{version: 1, epoch: 10s, event_rate: 1,
	protocol: {recovery_pairs: 0, control_slots: 1, slots: {data: {n: 1}, control: {n: 1}}},
	network: {channel: links, symmetric: true, links: [{src: 1, dst: 2, rssi: -89}], controller: 1, sensors: [2], actuators: [2]}}`

func TestOneLinkHasTheMarginAndTheShareOfTheory(t *testing.T) {
	t.Parallel()
	// The curve runs from 0.73/0.96 at −96 dBm to 0.90/0.96 at −90, and a failure of 0.3 takes a delivery of √0.7.
	dBmFor := func(failure float64) float64 { return -96 + 6*(math.Sqrt(1-failure)*0.96-0.73)/(0.90-0.73) }
	for _, rssi := range []float64{-89, -97} {
		s := testkit.Parse(t, oneLink, "requirements.max_failure", "0.3", "network.links.1.rssi",
			strconv.Itoa(int(rssi)))
		const sites = 300
		a := testkit.Must(assess.RobustnessOf(t.Context(), s, wcb.Periodic, assess.RobustnessOptions{Seed: 1, Sites: sites}))
		want := rssi - dBmFor(0.3)
		if math.Abs(*a.LinkMarginDB-want) > 2*assess.MarginStepDB || a.FirstMissed != "max_failure" {
			t.Errorf("at %v dBm: %s; want %.2f dB", rssi, a.Sentence("it"), want)
		}
		// The formulas decide only a failure that is 1.5 times from its limit, to either side.
		for failure, got := range map[float64]float64{
			0.3 / 1.5: a.ShareOfSites, 0.3 * 1.5: a.ShareOfSites + a.ShareUndecided,
		} {
			share := distuv.UnitNormal.CDF((rssi - dBmFor(failure)) / 4.1)
			if math.Abs(got-share) > 3*math.Sqrt(share*(1-share)/sites) {
				t.Errorf("at %v dBm a share of %.3f fails less than %v, want %.3f", rssi, got, failure, share)
			}
		}
	}
}

func TestTheRequirementThatGoesFirstIsNamed(t *testing.T) {
	t.Parallel()
	for limits, want := range map[string]string{
		"{max_failure: 0.9, min_lifetime: 4.5y}": "min_lifetime", "{max_failure: 0.3, min_lifetime: 1y}": "max_failure",
		"{max_failure: 1}": assess.Connection, "{max_latency: 1ms}": "max_latency",
		"{max_latency: 1s}": "max_failure", // With no limit given, the network must still work.
	} {
		s := testkit.Parse(t, oneLink, "requirements", limits)
		m := testkit.Must(assess.LinkMargin(t.Context(), s, wcb.Periodic, 1))
		if m.FirstMissed != want || (m.LinkMarginDB == nil) != (want == "max_latency") {
			t.Errorf("%s: %s", limits, m.Sentence("it"))
		}
	}
}

const uneven = `{version: 1, epoch: 5s, epochs: 3000, event_rate: 1, protocol: {hopping: [11, 17, 26]}, requirements: {max_failure: 0.01},
	network: {generator: {kind: random, nodes: 10, spacing_m: 14, seed: 3}, path_loss: {shadowing_db: 4}, controller: 1, sensors: [2, 3], actuators: [4]}}`

func TestTheSimulationAndTheModelAgreeOnEitherSideOfTheMargin(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, uneven)
	m := testkit.Must(assess.LinkMargin(t.Context(), s, wcb.EventTriggered, 1))
	at := func(moreDB float64) *scenario.Scenario {
		return testkit.Must(s.With(override.Weaker(s, *m.LinkMarginDB+moreDB)))
	}
	simulated := func(moreDB float64) *montecarlo.Estimate {
		return testkit.Must(montecarlo.Simulate(t.Context(), at(moreDB),
			montecarlo.Options{Runs: 4, Seed: 1})).Failure.EndToEnd
	}
	if within, beyond := simulated(-1), simulated(1); within.High > 0.01 || beyond.Low < 0.01 {
		t.Errorf("%s But 1 dB to either side the simulation fails at %v and %v", m.Sentence("it"), within.Mean,
			beyond.Mean)
	}
	if solved := testkit.Must(model.Solve(t.Context(), at(assess.MarginStepDB),
		model.Options{Seed: 1})); solved.Failure.EndToEnd != m.Beyond.Failure {
		t.Errorf("the model gives %v where the margin has %v", solved.Failure.EndToEnd, m.Beyond.Failure)
	}
}

func TestOnlyARelayWithNoStandInIsCritical(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, `{version: 1, epoch: 10s, event_rate: 0.1, requirements: {max_failure: 1e-3}, network: {symmetric: true, links: [
		{src: C, dst: left, prr: 1}, {src: C, dst: right, prr: 1}, {src: left, dst: bridge, prr: 1}, {src: right, dst: bridge, prr: 1},
		{src: bridge, dst: S, prr: 1}, {src: C, dst: good, prr: 1}, {src: good, dst: A, prr: 1}, {src: C, dst: A, prr: 0.3}],
		interference: [{nodes: [left], mean_on: 1ms, mean_off: 100s}], failures: [{node: right, at: 1h}],
		controller: C, sensors: [S], actuators: [A]}}`)
	a := testkit.Must(assess.RobustnessOf(t.Context(), s, wcb.Periodic, assess.RobustnessOptions{Seed: 1, Sites: 1}))
	var got []string
	for _, d := range a.Critical {
		got = append(got, d.ID+" "+d.Misses[0])
	}
	if !slices.Equal(got, []string{"bridge connection", "good max_failure"}) || a.RelaysTried != 4 {
		t.Errorf("of %d tried: %q", a.RelaysTried, got)
	}
}

func TestLossesCountAgainstTheIAE(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, oneLink, "event_rate", "null", "epochs", "300", "epoch", "1s", "requirements.max_iae",
		"0.012",
		"plant", "{time_unit: 1s, a: [[0.2]], b: [[1]], x0: [1], gain: [[-0.8]], sigma: 0.1, noise_std: [0.005]}")
	m := testkit.Must(assess.LinkMargin(t.Context(), s, wcb.Periodic, 1))
	const unheardDB = 13
	if m.FirstMissed != "max_iae" || !m.Covers(0) || m.Covers(unheardDB-1) {
		t.Error(m.Sentence("it"))
	}
}

func TestSitesDrawnFromDEPTsPositionsCoverItsMeasuredLinks(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	keys := []string{"event_rate", "0.1", "requirements.max_failure", "1e-2"}
	surveyed := testkit.Load(t, "dept",
		append(keys, "network.links", testkit.ThirdParty(t, "trento/dept_links_2021.csv"), "network.measured_at_dbm",
			"3")...)
	measured := testkit.Must(model.Solve(t.Context(), surveyed, model.Options{Seed: 1}))
	s := testkit.Load(t, "dept", keys...)
	judge := testkit.Must(assess.NewSiteJudge(t.Context(), s, 1))
	sites := testkit.Must(judge.Sites(t.Context(), testkit.Must(assess.AsDeployed(s)), wcb.EventTriggered,
		assess.DefaultSites(s), assess.Work{}))
	life, failure := measured.EventTriggered.WorstNode.LifetimeDays, measured.FailureSeen.EndToEnd
	t.Logf("life %.0f days in %+.0f; failure %.2g in %+.2g", life, *sites.LifetimeDays, failure, sites.FailureSeen)
	if life < sites.LifetimeDays.Min || life > sites.LifetimeDays.Max || failure < sites.FailureSeen.Min ||
		failure > sites.FailureSeen.Max {
		t.Error("the measured links lie outside the range")
	}
}

func TestReusingASolvedSiteChangesNothing(t *testing.T) {
	t.Parallel()
	const plant = "{time_unit: 10s, a: 0.2, b: 1, x0: 1, gain: -0.8, sigma: 0.1, noise_std: [0.005]}"
	for name, keys := range map[string][]string{
		"a plant and drifting clocks": {"event_rate", "null", "epochs", "50", "plant", plant, "radio.clock_error_ppm", "20"},
		"a measured loss":             {"protocol.slots.data.pdr", "0.5", "protocol.slots.ack.radio_on", "2ms"},
		"a node that fails":           {"network.failures", "[{node: 2, at: 100s}]"},
	} {
		s := testkit.Parse(t, oneLink, append(keys, "requirements.max_failure", "0.3")...)
		o := assess.RobustnessOptions{Seed: 7, Sites: 1}
		fresh := testkit.Must(assess.RobustnessOf(t.Context(), s, wcb.EventTriggered, o))
		o.Solver = model.NewSolver(model.Options{Seed: o.Seed})
		o.Solved = testkit.Must(o.Solver.Solve(t.Context(), s))
		if reused := testkit.Must(assess.RobustnessOf(t.Context(), s, wcb.EventTriggered, o)); !reflect.DeepEqual(fresh, reused) {
			t.Errorf("with %s: %+v becomes %+v", name, fresh.AsStated, reused.AsStated)
		}
	}
}

// A cancelled context stops any new measurement, so only what the solver remembers can answer.
func TestASharedSolverMeasuresNoFloodAgain(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, oneLink, "requirements.max_failure", "0.3")
	solver := model.NewSolver(model.Options{Seed: 1})
	testkit.Must(assess.RobustnessOf(t.Context(), s, wcb.Periodic, assess.RobustnessOptions{Seed: 1, Sites: 1, Solver: solver}))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := solver.Solve(cancelled, s); err != nil {
		t.Errorf("the solver does not know the site: %v", err)
	}
	if _, err := model.Solve(cancelled, s, model.Options{Seed: 1}); err == nil {
		t.Error("a new solver answers too, so this test shows nothing")
	}
}
