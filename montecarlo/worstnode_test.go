package montecarlo

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// Among nodes that draw alike, the one picked as the worst is high by chance.
func TestTheWorstNodesIntervalAllowsForItsBeingPicked(t *testing.T) {
	r := testkit.Must(Simulate(t.Context(), testkit.Bernoulli(t, "0.9"), Options{Seed: 1}))
	worst := r.EventTriggered.WorstNode
	for name, picked := range map[string]Estimate{"duty cycle": worst.DutyCycle, "current": worst.CurrentMA} {
		alone := picked.spread
		alone.otherCandidates = 0
		if plain := newEstimate(picked.Mean, alone); !(picked.Low < plain.Low) {
			t.Errorf("%s: the interval starts at %g, and that of a node chosen beforehand at %g", name, picked.Low,
				plain.Low)
		}
	}
}
