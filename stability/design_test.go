package stability

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

func TestTriggersAreDesignedForPIWithLatency(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "coinor-csdp", "csdp")
	s := fastLoop(t, lagging+"pid: [{reading: 1, input: 1, kp: 1, ti: 1s}], input_limits: [-9 9], sigma: 0.1")
	r := testkit.Must(Design(t.Context(), s,
		DesignOptions{Decay: 0.3, WithLatency: true, MaxIAE: 0.1, Rounds: 1, Seed: 1}))
	if !r.Found || r.Samples.Mean > 150 || !strings.Contains(r.Summary, "ignores the input limits") {
		t.Fatal(r.Summary)
	}
	c := testkit.Must(Certify(t.Context(), r.Scenario, CertifyOptions{Decay: 0.3, WithLatency: true}))
	if !c.Certified {
		t.Error(c.Statement)
	}
}

func TestDesignedTriggersAreCertifiedAndSampleLess(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "coinor-csdp", "csdp")
	s := heemels(t, "0.02", "network.sensors", "[2, 4]", "plant.disturbances",
		"[{at: 200s, value: [0, 0.3]}, {at: 230s, value: [0, 0]}]")
	design := func(decay float64) *DesignResult {
		return testkit.Must(Design(t.Context(), s,
			DesignOptions{Decay: decay, Rounds: 3, Seed: 1}))
	}
	r := design(0.2)
	if !r.Found || len(r.Triggers) != 2 || r.Samples.High > 300 || r.IAESum.High > 1.011*r.PeriodicIAESum.Mean ||
		!certify(t, r.Scenario, 0.2).EarlyUpdates {
		t.Error(r.Summary)
	}
	if r := design(5); r.Found {
		t.Errorf("a rate beyond the gain's: %s", r.Summary)
	}
}

func TestDesignRefusesInvalidOptions(t *testing.T) {
	for _, c := range []struct {
		options DesignOptions
		want    string
	}{
		{DesignOptions{}, "the decay rate is missing"},
		{DesignOptions{Decay: -1}, "the decay rate is missing"},
		{DesignOptions{Decay: math.NaN()}, "the decay rate is missing"},
		{DesignOptions{Decay: 1, Rounds: -1}, "the number of rounds is -1"},
	} {
		_, err := Design(t.Context(), heemels(t, "0.1"), c.options)
		if err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("with %+v: got %v, want %q", c.options, err, c.want)
		}
	}
}

// Progress counts the tuning of the thresholds as one more round.
func TestDesignTakesTwoRoundsByDefault(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "coinor-csdp", "csdp")
	var calls [][2]int
	progress := func(done, total int) { calls = append(calls, [2]int{done, total}) }
	s := heemels(t, "0.02", "epochs", "50")
	r := testkit.Must(Design(t.Context(), s, DesignOptions{Decay: 0.2, Progress: progress}))
	if !r.Found || !slices.Equal(calls, [][2]int{{1, 3}, {2, 3}}) {
		t.Errorf("progress was %v. %s", calls, r.Summary)
	}
}
