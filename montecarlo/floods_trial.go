package montecarlo

import (
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/isolated"
)

// trial runs one isolated flood after another, each with its repeats.
type trial struct {
	runner  *isolated.Runner
	repeats int
	all     floodcore.NodeSet
	// These describe the last trial. The sets hold no initiator.
	undecoded, undetected floodcore.NodeSet
	weight                float64
	// radioOn is each node's total over the trials that ran to their end.
	radioOn []time.Duration
}

func newTrial(runner *isolated.Runner, nodes, repeats int) *trial {
	return &trial{
		runner: runner, repeats: repeats, all: floodcore.AllNodes(nodes), radioOn: make([]time.Duration, nodes),
		undecoded: floodcore.NewNodeSet(nodes), undetected: floodcore.NewNodeSet(nodes),
	}
}

// run runs the next trial. The sampling applies to its first flood, and the repeats are ordinary floods.
func (t *trial) run(sampling floodcore.LossSampling) {
	copy(t.undecoded, t.all)
	copy(t.undetected, t.all)
	outcome := t.runner.SampledTrial(sampling)
	t.weight = outcome.Weight
	for repeat := range t.repeats {
		if repeat > 0 {
			outcome = t.runner.Repeat()
		}
		for word := range t.all {
			t.undecoded[word] &^= outcome.Decoded[word]
			t.undetected[word] &^= outcome.Detected[word]
		}
		if sampling.Until != nil {
			continue
		}
		for node, on := range outcome.RadioOn {
			t.radioOn[node] += on
		}
	}
	for _, node := range t.runner.Initiators() {
		t.undecoded.Remove(node)
		t.undetected.Remove(node)
	}
}

// count adds the losses of the last trial to each node's sums. It takes the trial off the initiators' counts of floods
// listened to, because the caller adds every trial to all of those counts.
func (t *trial) count(sums [][floodSumCount]float64) {
	for _, node := range t.runner.Initiators() {
		sums[node][floodListened]--
	}
	first := 1.0
	for node := range t.undecoded.All() {
		sums[node][floodFirstMissed] += first
		first = 0
		sums[node][floodUndecoded]++
		if t.undetected.Has(node) {
			sums[node][floodUndetected]++
		}
	}
}
