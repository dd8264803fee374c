package montecarlo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"

	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Rare says how far the failure probabilities from [Options.Rare] can be trusted.
//
// They come from the simulated protocol, not from a formula: half-run epochs that
// are in trouble are copied and run on, and losses or bursts of interference
// are made likelier and weighted back. That is repeated independently, and the
// interval comes from the spread of the replications.
type Rare struct {
	Replications int           `json:"replications"`
	Slots        int           `json:"slots"` // simulated in all
	Failures     []RareFailure `json:"failures"`
}

// RareFailure describes the estimate of one failure probability.
type RareFailure struct {
	Key string `json:"key"`
	// EffectiveSampleSize is (Σx)²/Σx² over the replications: their number if all
	// agree, and 1 if one carries the whole estimate.
	EffectiveSampleSize float64 `json:"effective_sample_size"`
	// Trusted is false if that is too small. The interval is then the plain
	// simulation's.
	Trusted bool `json:"trusted"`
	// EquivalentEpochs would give plain simulation the same standard error, and
	// Gain is how many times more slots those would take. Both are 0 if not trusted.
	EquivalentEpochs float64 `json:"equivalent_epochs"`
	Gain             float64 `json:"gain"`
}

const (
	replications = 32
	// With less, the replications are too skewed for Student's interval.
	leastEffectiveSampleSize = replications / 2
	defaultRarePrecision     = 0.1
	firstEffort              = 250
)

// replicated is each failure probability as each replication found it.
type replicated [failureKinds][replications]float64

// addRare replaces the plain failure probabilities. It raises the effort round by
// round, and keeps only the last, since rounds with too little effort are skewed.
func (sim *simulation) addRare(ctx context.Context, r *Result) error {
	r.Rare = &Rare{Replications: replications}
	r.Warnings = append(r.Warnings, detectionWarning(sim.Scenario, r.EventTriggered.MostSenders)...)
	target, effort := cmp.Or(sim.Precision, defaultRarePrecision), firstEffort
	if sim.Focus != nil {
		target, effort = cmp.Or(sim.Precision, focusPrecision), focusEffort
	}
	for round := 0; ; round++ {
		found, slots, err := sim.replicate(ctx, round, effort, r.Rare.Slots)
		if err != nil {
			return err
		}
		r.Rare.Slots += slots
		growth, affordable := sim.growthNeeded(found, effort, target), float64(sim.Budget-r.Rare.Slots)/float64(slots)
		// Only the last round counts, so one that leaves too little for the next takes it all.
		if sim.Focus.roundsInReserve()*growth > affordable && growth > 1 {
			growth = affordable
		}
		if growth < 1.2 {
			sim.adopt(r, found, effort, target)
			return nil
		}
		effort = int(float64(effort) * growth)
	}
}

func (sim *simulation) replicate(
	ctx context.Context, round, effort, spent int,
) (found *replicated, slots int, err error) {
	kinds := sim.senders()
	if sim.Events != nil || len(kinds) == 0 {
		kinds = []announced{{sensors: cmp.Or(sim.Events, &scenario.Events{Senders: 1}).Senders, events: 1}}
	}
	events, listeners := 0, 0
	for _, kind := range kinds {
		events += kind.events
		listeners += kind.events * (len(sim.Network.IDs) - kind.sensors - kind.controllers)
	}
	senders := func(rng *rand.Rand) announced {
		i := 0
		for left := rng.IntN(events); left >= kinds[i].events; i++ {
			left -= kinds[i].events
		}
		return kinds[i]
	}

	var parts [2 * replications][failureKinds]float64
	var total atomic.Int64
	err = parallel.Each(ctx, len(parts), sim.Workers, func(task int) error {
		if !sim.Focus.runs(wcb.Variant(task % 2)) {
			return nil
		}
		sp := newSplitter(sim.Scenario, wcb.Variant(task%2), effort,
			stream.New(sim.Seed, round*len(parts)+task, stream.Splitting))
		err := sp.run(ctx, senders)
		parts[task] = sp.found
		sim.Progress(min(spent+int(total.Add(int64(sp.slots))), sim.Budget), sim.Budget)
		return err
	})
	found = &replicated{}
	for task, part := range parts {
		part[undetected] *= float64(events) / float64(max(listeners, 1))
		for kind, p := range part {
			found[kind][task/2] += p
		}
	}
	return found, int(total.Load()), err
}

// summary returns the estimate from the replications, and their effective number.
func summary(values [replications]float64) (Estimate, float64) {
	mean, std := stat.MeanStdDev(values[:], nil)
	e := newEstimate(min(mean, 1), spread{
		standardError: std / math.Sqrt(replications), degreesOfFreedom: replications - 1, most: 1, skewed: true,
	})
	if mean == 0 {
		return e, 0
	}
	return e, replications / (1 + math.Pow(std/mean, 2)*(replications-1)/replications)
}

// growthNeeded is the factor on the effort for the next round; 0 if none is needed.
func (sim *simulation) growthNeeded(found *replicated, effort int, asked float64) float64 {
	const margin, most = 1.5, 8
	growth := 0.0
	if needed := sim.effortForBursts(); float64(effort) < needed {
		growth = margin * needed / float64(effort)
	}
	for kind, values := range found {
		e, size := summary(values)
		tooWide := sim.Focus.tooWideBy(kind, e, asked)
		switch {
		case !sim.Focus.awaits(kind):
		case size == 0 && sim.Network.Model == scenario.Bernoulli && effort > 50*len(sim.Network.IDs):
			// Every node has been made to lose every slot, so this cannot happen.
		case size < leastEffectiveSampleSize:
			growth = max(growth, sim.Focus.growthToBeTrusted(size, most))
		case tooWide > 1:
			growth = max(growth, margin*tooWide*tooWide)
		}
	}
	return min(growth, most)
}

// rarestBurst is the least share of epochs whose active part meets some source's burst.
func (sim *simulation) rarestBurst() float64 {
	share := 1.0
	active := sim.Protocol.Active(wcb.Periodic, len(sim.Network.Roles.Sensors))
	for _, source := range sim.Network.Channel.SourceTimes() {
		share = min(share, float64(source.MeanOn+active)/float64(source.MeanOn+source.MeanOff))
	}
	return share
}

// effortForBursts meets the rarest source often enough by chance. Favouring finds its
// bursts too, but one that lasts many slots weighs so little that resampling may drop it.
func (sim *simulation) effortForBursts() float64 {
	const meetings = 30
	return meetings / (sim.rarestBurst() * replications)
}

func (sim *simulation) adopt(r *Result, found *replicated, effort int, target float64) {
	hidden := 0.0
	if burst := sim.rarestBurst(); float64(effort) < sim.effortForBursts() {
		hidden = burst
		r.Warnings = append(r.Warnings,
			fmt.Sprintf("an interference source meets only %.2g of the epochs, too few to be sampled; "+
				"the failure intervals are widened by that much", burst))
	}
	if share := sim.outOfTouchShare(); share > 0 {
		hidden += share
		r.Warnings = append(r.Warnings,
			fmt.Sprintf("in %.2g of events a sensor had lost touch and fell silent, which splitting cannot follow; "+
				"the failure intervals are widened by that much", share))
	}
	slotsPerEpoch := float64(len(sim.Protocol.Schedule(wcb.Periodic,
		len(sim.Network.Roles.Sensors))) - 2*sim.Protocol.RecoveryPairs)
	var untrusted, loose []string
	for kind, field := range r.Failure.fields() {
		e, size := summary(found[kind])
		if kind == firstPassIncomplete && sim.Network.Model != scenario.Bernoulli {
			// One more lost flood would add this much, whether or not any was seen.
			e.spread.unseen = 1 / float64(effort*replications)
			e = newEstimate(e.Mean, e.spread)
		}
		info := RareFailure{
			Key: failureKeys[kind], EffectiveSampleSize: size, Trusted: size >= leastEffectiveSampleSize,
		}
		switch {
		case !info.Trusted:
			if sim.Focus.awaits(kind) {
				untrusted = append(untrusted, info.Key)
			}
			plain := cmp.Or(*field, &Estimate{High: 1})
			e = Estimate{Mean: min(max(e.Mean, plain.Low), plain.High), Low: plain.Low, High: plain.High}
		case e.spread.standardError > 0:
			info.EquivalentEpochs = e.Mean * (1 - e.Mean) / math.Pow(e.spread.standardError, 2)
			info.Gain = info.EquivalentEpochs * slotsPerEpoch / float64(r.Rare.Slots)
		}
		if info.Trusted && hidden > 0 {
			e = Estimate{Mean: e.Mean, Low: e.Low, High: min(e.High+hidden, 1)}
		} else if info.Trusted && e.RelativeWidth() > target && sim.Precision == 0 && sim.Focus.awaits(kind) {
			loose = append(loose, info.Key)
		}
		*field = &e
		r.Rare.Failures = append(r.Rare.Failures, info)
	}
	if untrusted != nil {
		r.Warnings = append(r.Warnings,
			fmt.Sprintf("splitting reached these failures too seldom, or they cannot happen, "+
				"so they keep the plain simulation's interval (a larger budget may help): %s",
				strings.Join(untrusted, ", ")))
	}
	if loose != nil {
		r.Warnings = append(r.Warnings,
			fmt.Sprintf("a budget of %d slots does not bring these within ±%.3g %%: %s", sim.Budget, 100*target,
				strings.Join(loose, ", ")))
	}
}

// outOfTouchShare is from the plain runs, of the variant in which it is larger. Falling
// silent takes several epochs, and splitting follows only one.
func (sim *simulation) outOfTouchShare() (share float64) {
	for _, tallies := range sim.tallies {
		var silent, due float64
		for _, t := range tallies {
			silent, due = silent+t.sums[sumOutOfTouch], due+t.sums[sumDue]
		}
		share = max(share, silent/max(due, 1))
	}
	return share
}
