package montecarlo_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestPresetsMatchThePaper(t *testing.T) {
	t.Parallel()
	for preset, paper := range map[string]struct{ quiet, event, periodic, latencyE, latencyP, iae, iaeMax float64 }{
		"hall": {13.81, 65.51, 59.50, 192.021, 180.023, 0.1084, 0.03283},
		"dept": {18.82, 76.93, 69.98, 253, 237.017, 0.1088, 0.03286},
	} {
		r := simulate(t, testkit.Load(t, preset), montecarlo.Options{Seed: 1})
		e, p := r.EventTriggered, r.Periodic
		testkit.Near(t, preset+" quiet epoch", e.QuietEpochMs.Mean, paper.quiet, 0.015)
		testkit.Near(t, preset+" event epoch", e.EventEpochMs.Mean, paper.event, 0.015)
		testkit.Near(t, preset+" periodic epoch", p.RadioOnMs.Mean, paper.periodic, 0.015)
		testkit.Near(t, preset+" WCB-E latency", e.LatencyMs.Mean, paper.latencyE, 1/paper.latencyE)
		testkit.Near(t, preset+" WCB-P latency", p.LatencyMs.Mean, paper.latencyP, 1/paper.latencyP)
		testkit.Near(t, preset+" samples", e.Samples.Mean, 148, 5.0/148)
		testkit.Near(t, preset+" WCB-E IAE", e.IAESum.Mean, paper.iae, 0.01)
		testkit.Near(t, preset+" WCB-E IAE max", e.IAEMax.Mean, paper.iaeMax, 0.01)
		testkit.Near(t, preset+" WCB-P IAE", p.IAESum.Mean, 0.1085, 0.01)
	}
}

func TestMeasuredLinksPredictTable9(t *testing.T) {
	t.Parallel()
	s := testkit.Load(t, "dept", "network.links", testkit.ThirdParty(t, "trento/dept_links_2021.csv"),
		"network.measured_at_dbm", "3")
	if s.Network.Positions != nil {
		t.Fatal("the preset's geometry is still there")
	}
	r := simulate(t, s, montecarlo.Options{Runs: 4, Seed: 1})
	testkit.Near(t, "quiet epoch", r.EventTriggered.QuietEpochMs.Mean, 18.82, 0.015)
	testkit.Near(t, "event epoch", r.EventTriggered.EventEpochMs.Mean, 76.93, 0.015)
	testkit.Near(t, "periodic epoch", r.Periodic.RadioOnMs.Mean, 69.98, 0.015)
}

func TestWorkersChangeNoByte(t *testing.T) {
	t.Parallel()
	s := testkit.Load(t, "dept", "epochs", "20", "plant.noise", "true")
	bytes := func(seed uint64, workers int) string {
		r := simulate(t, s, montecarlo.Options{Runs: 70, Seed: seed, Workers: workers})
		r.Rare = simulate(t, testkit.Bernoulli(t, "0.99", "epochs", "9"),
			montecarlo.Options{Seed: seed, Workers: workers, Rare: true, Focus: &montecarlo.Focus{}, Budget: 1}).Rare
		f := testkit.Must(montecarlo.Floods(t.Context(), s,
			montecarlo.FloodOptions{Slot: wcb.Event, Senders: 3, Floods: 500, Seed: seed, Workers: workers}))
		r.Seed, f.Seed = 0, 0
		return string(testkit.Must(json.Marshal(r))) + string(testkit.Must(json.Marshal(f)))
	}
	if one := bytes(1, 1); one != bytes(1, 5) || one == bytes(2, 5) {
		t.Error("the result must follow the seed, and only the seed")
	}
}

const integrator = `{time_unit: 60s, a: [[0]], b: [[1]], x0: [1], gain: [[-1]], sigma: 0.1}`

// The first command takes x from 1 to 0 in one time unit. Until it arrives, x stays.
func TestCommandsActAtTheNetworksLatency(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "plant", integrator, "network.sensors", "[2]", "network.actuators", "[3]", "epochs",
		"1")
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		late := s.Protocol.Latency(v, 1, 0).Minutes()
		testkit.Near(t, v.String(), simulate(t, s, montecarlo.Options{}).Of(v).IAESum.Mean, 0.5+late-late*late/2, 1e-9)
	}
}

func TestLostPacketsChangeTheTrajectory(t *testing.T) {
	t.Parallel()
	iae := func(settings ...string) *montecarlo.Estimate {
		return simulate(t, testkit.Load(t, "hall", append(settings, "network.channel", "bernoulli")...),
			montecarlo.Options{Runs: 8}).EventTriggered.IAESum
	}
	if clean, lossy := iae(), iae("protocol.slots.control.pdr", "0.3"); lossy.Low <= clean.High {
		t.Errorf("IAE %+v with lost commands, and %+v without", lossy, clean)
	}
}

func TestAnUnstablePlantDivergesWhenItsSensorFails(t *testing.T) {
	s := testkit.Load(t, testkit.Root("examples/fast-plant/scenario.yaml"), "network.failures", "[{node: 4, at: 1min}]")
	_, err := montecarlo.Simulate(t.Context(), s, montecarlo.Options{})
	if diverged, ok := errors.AsType[*etc.DivergedError](err); !ok || diverged.After.Minutes() < 1 {
		t.Errorf("got %v", err)
	}
}

func TestANodeFailsAtItsTime(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "epochs", "100", "network.failures", "[{node: 7, at: 75min}]")
	testkit.Near(t, "epochs without a command", simulate(t, s, montecarlo.Options{}).Failure.Actuation.Mean, 0.25,
		1e-12)
}

func TestAnEventThatOnlyAFailedSensorSeesIsAFailure(t *testing.T) {
	for at, want := range map[string]float64{"75min": 0.25, "0s": 1} {
		s := testkit.Bernoulli(t, "1", "epochs", "100", "event_rate", "1", "network.sensors", "[2]", "network.failures",
			"[{node: 2, at: "+at+"}]")
		testkit.Near(t, "failed events", simulate(t, s, montecarlo.Options{}).Failure.EndToEnd.Mean, want, 1e-12)
	}
}

func eventEpochs(t *testing.T, settings ...string) (epochs []int) {
	t.Helper()
	err := montecarlo.Watch(t.Context(), testkit.Bernoulli(t, "1", settings...), wcb.EventTriggered, 1,
		montecarlo.Watcher{Epoch: func(epoch int, r *wcb.Report, _ []float64) {
			if r.Triggered > 0 {
				epochs = append(epochs, epoch)
			}
		}})
	if err != nil {
		t.Fatal(err)
	}
	return epochs
}

func TestEventsComeInBurstsOrAsListed(t *testing.T) {
	if got := eventEpochs(t, "events.times", "[0s, 61s, 2min, 1h]"); !slices.Equal(got, []int{0, 2, 60}) {
		t.Errorf("replayed in epochs %v", got)
	}
	epochs, bursts := eventEpochs(t, "epochs", "200000", "events.burst_length", "6"), 1
	for i := 1; i < len(epochs); i++ {
		if epochs[i] > epochs[i-1]+1 {
			bursts++
		}
	}
	testkit.Near(t, "event rate", float64(len(epochs))/200_000, 0.3, 0.04)
	testkit.Near(t, "burst length", float64(len(epochs))/float64(bursts), 6, 0.04)
}

func TestThePrecisionIsReachedOrAWarningSaysSo(t *testing.T) {
	t.Parallel()
	s := testkit.Bernoulli(t, "0.7", "epochs", "200")
	r := simulate(t, s, montecarlo.Options{Precision: 0.02})
	for _, p := range failures(solve(t, s), r) {
		if p.estimate.RelativeWidth() > 0.02 || r.Warnings != nil {
			t.Error(p, r.Warnings)
		}
	}
	if r := simulate(t, s, montecarlo.Options{Precision: 0.001, Budget: 200_000}); !testkit.Warns(r.Warnings,
		"budget of 200000 slots") || r.Runs*200*16 > 200_000 {
		t.Errorf("%d runs, and warnings %q", r.Runs, r.Warnings)
	}
}

func TestThinningKeepsThePeaks(t *testing.T) {
	s := testkit.Load(t, "hall", "plant.noise", "true")
	whole := testkit.Must(montecarlo.Record(t.Context(), s, wcb.EventTriggered, 1, 2000))
	thin := testkit.Must(montecarlo.Record(t.Context(), s, wcb.EventTriggered, 1, 50))
	extremes := func(points []montecarlo.Point) (low, high, sum float64) {
		low, high = math.Inf(1), math.Inf(-1)
		for _, p := range points {
			low, high, sum = min(low, p.Value), max(high, p.Value), sum+p.Value
		}
		return low, high, sum
	}
	for i, series := range append(thin.Outputs, thin.DutyCycle) {
		low, high, _ := extremes(series)
		if wantLow, wantHigh, _ := extremes(append(whole.Outputs, whole.DutyCycle)[i]); low != wantLow ||
			high != wantHigh || len(series) > 50 {
			t.Errorf("series %d has %d points from %v to %v, want %v to %v", i, len(series), low, high, wantLow,
				wantHigh)
		}
	}
	if _, _, events := extremes(thin.Events); int(events) != len(whole.Events) {
		t.Errorf("%v events, want %d", events, len(whole.Events))
	}
}

func TestCancellingEndsALongRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := montecarlo.Simulate(ctx, testkit.Load(t, "hall", "duration", "90y"),
		montecarlo.Options{Runs: 1000, Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
