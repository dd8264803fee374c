package montecarlo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Rare says how far the failure probabilities that [Options.Rare] gives can be trusted.
//
// They come from the simulated protocol, by two methods for rare events. Splitting copies each unfinished epoch in
// which something has gone wrong, and continues all the copies. Importance sampling makes losses or bursts of
// interference more likely, and corrects for that with a weight. The whole estimate is repeated independently, and
// the interval comes from the differences between these replications.
type Rare struct {
	Replications int           `json:"replications"`
	Slots        int           `json:"slots"`    // the number simulated for these estimates
	Failures     []RareFailure `json:"failures"` // in the order of the fields of [Failure]
}

// RareFailure describes the quality of the estimate of one failure probability.
type RareFailure struct {
	// Key is the probability's JSON key in [Failure].
	Key string `json:"key"`
	// EffectiveSampleSize is (Σx)²/Σx² over the replications' estimates x. It is the number of replications if all
	// agree, 1 if only one of them found the failure, and 0 if none did.
	EffectiveSampleSize float64 `json:"effective_sample_size"`
	// Trusted is false if the effective sample size is below half the number of replications. The probability's
	// interval then comes from the ordinary runs.
	Trusted bool `json:"trusted"`
	// EquivalentEpochs is the number of ordinary epochs that would give the same standard error. Gain is the number
	// of slots in those epochs, divided by [Rare.Slots]. Both are 0 if the estimate is not trusted.
	EquivalentEpochs float64 `json:"equivalent_epochs"`
	Gain             float64 `json:"gain"`
}

const (
	replications = 32
	// Below this effective sample size, the replications are too skewed for Student's interval.
	minEffectiveSampleSize = replications / 2
	// maxGrowth is the largest factor by which the runs or the splitting effort are raised in order to gain precision.
	maxGrowth = 8
)

// replicatedFailures holds each replication's estimate of each failure probability.
type replicatedFailures [failureKindCount][replications]float64

// estimateRareFailures replaces the failure probabilities of the ordinary runs by estimates from splitting.
//
// It works in rounds of rising effort, until the estimates are precise enough or the budget is spent. Only the last
// round is used, because the estimates of a round with too little effort are skewed.
func (sim *simulation) estimateRareFailures(ctx context.Context, r *Result) error {
	r.Rare = &Rare{Replications: replications}
	r.Warnings = append(r.Warnings, detectionWarning(sim.Scenario, r.EventTriggered.MostSenders)...)
	precision, effort := cmp.Or(sim.Precision, 0.1), 250
	if sim.Focus != nil {
		precision, effort = cmp.Or(sim.Precision, 0.3), 4
	}
	for round := 0; ; round++ {
		found, slots, err := sim.replicate(ctx, round, effort, r.Rare.Slots)
		if err != nil {
			return err
		}
		r.Rare.Slots += slots
		growth := sim.growthNeeded(found, effort, precision)
		affordable := float64(sim.Budget-r.Rare.Slots) / float64(slots)
		// If the next round would leave too little for another, it gets all that is left of the budget.
		if sim.Focus.roundsInReserve()*growth > affordable && growth > 1 {
			growth = affordable
		}
		if growth < 1.2 {
			sim.reportRareFailures(r, found, effort, precision)
			return nil
		}
		effort = int(float64(effort) * growth)
	}
}

// replicate runs one round of splitting, and returns its estimates and the number of slots that it took. Earlier
// rounds have taken slotsBefore.
func (sim *simulation) replicate(
	ctx context.Context, round, effort, slotsBefore int,
) (found *replicatedFailures, slots int, err error) {
	// With a plant, events are drawn from those that occurred in the ordinary runs.
	kinds := sim.eventKinds()
	if sim.Events != nil || len(kinds) == 0 {
		kinds = []eventKind{{sensors: cmp.Or(sim.Events, &scenario.Events{Senders: 1}).Senders, count: 1}}
	}
	events, listeners := 0, 0
	for _, kind := range kinds {
		events += kind.count
		listeners += kind.count * (len(sim.Network.IDs) - kind.sensors - kind.controllers)
	}

	// Each replication has two tasks, one for each variant.
	var byTask [2 * replications][failureKindCount]float64
	var total atomic.Int64
	err = parallel.Each(ctx, len(byTask), sim.Workers, func(task int) error {
		variant := wcb.Variant(task % 2)
		if sim.Focus.oneVariant() && *sim.Focus.Only != variant {
			return nil
		}
		sp := newSplitter(sim.Scenario, variant, effort, stream.New(sim.Seed, round*len(byTask)+task, stream.Splitting))
		err := sp.run(ctx, kinds, events)
		byTask[task] = sp.found
		sim.Progress(min(slotsBefore+int(total.Add(int64(sp.slots))), sim.Budget), sim.Budget)
		return err
	})
	found = &replicatedFailures{}
	for task, probabilities := range byTask {
		// The splitter counts the nodes that miss an event. Divide by the mean number of nodes that listen for it.
		probabilities[eventMissed] *= float64(events) / float64(max(listeners, 1))
		for kind, p := range probabilities {
			found[kind][task/2] += p
		}
	}
	return found, int(total.Load()), err
}

// combine returns the mean of the replications' estimates of a probability, and their effective sample size.
func combine(values [replications]float64) (e Estimate, effectiveSize float64) {
	mean, std := stat.MeanStdDev(values[:], nil)
	e = newEstimate(min(mean, 1), uncertainty{
		standardError: std / math.Sqrt(replications), degreesOfFreedom: replications - 1, ceiling: 1, skewed: true,
	})
	if mean == 0 {
		return e, 0
	}
	return e, replications / (1 + math.Pow(std/mean, 2)*(replications-1)/replications)
}

// growthNeeded returns the factor by which the next round should raise the effort, or 0 if no round is needed.
func (sim *simulation) growthNeeded(found *replicatedFailures, effort int, precision float64) float64 {
	const margin = 1.5
	growth := 0.0
	if needed := sim.effortForBursts(); float64(effort) < needed {
		growth = margin * needed / float64(effort)
	}
	for kind, values := range found {
		e, effectiveSize := combine(values)
		tooWide := sim.Focus.tooWideBy(kind, e, precision)
		switch {
		case !sim.Focus.includes(kind):
		case effectiveSize == 0 && sim.Network.Model == scenario.Bernoulli && effort > 50*len(sim.Network.IDs):
			// With this effort every node has been made to lose every slot, so the failure is impossible.
		case effectiveSize < minEffectiveSampleSize:
			growth = max(growth, sim.Focus.growthToBeTrusted(effectiveSize))
		case tooWide > 1: // an interval narrows as 1/√effort
			growth = max(growth, margin*tooWide*tooWide)
		}
	}
	return min(growth, maxGrowth)
}

// rarestBurstShare returns the share of epochs whose slots overlap a burst, for the interference source that has the
// smallest such share. It is 1 if there is no source.
func (sim *simulation) rarestBurstShare() float64 {
	share := 1.0
	active := sim.Protocol.Active(wcb.Periodic, len(sim.Network.Roles.Sensors))
	for _, source := range sim.Network.Channel.SourceTimes() {
		share = min(share, float64(source.MeanOn+active)/float64(source.MeanOn+source.MeanOff))
	}
	return share
}

// effortForBursts returns the effort at which the replications together meet 30 bursts of the rarest source by
// chance. Importance sampling finds such bursts too, but it gives a burst that lasts for many slots so little weight
// that resampling may drop it.
func (sim *simulation) effortForBursts() float64 {
	const bursts = 30
	return bursts / (sim.rarestBurstShare() * replications)
}

// unsampledShare returns the share of events that may fail for reasons that splitting did not sample. It adds a
// warning for each reason.
func (sim *simulation) unsampledShare(r *Result, effort int) (share float64) {
	const consequence = ". The upper end of each rare failure's interval is raised by that share"
	if float64(effort) < sim.effortForBursts() {
		share = sim.rarestBurstShare()
		r.Warnings = append(r.Warnings, fmt.Sprintf("an interference source is active in only %.2g of all epochs, "+
			"which is too rare for this run to sample"+consequence, share))
	}
	// It takes several epochs for a sensor to fall silent, and splitting follows only one.
	silent := 0.0
	for variant := range sim.tallies {
		total := sim.sample(wcb.Variant(variant), func(t *tally) []float64 { return t.sums[:] }).total
		silent = max(silent, total[sumSilentSensor]/max(total[sumControlNeeded], 1))
	}
	if silent > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("in %.2g of all events a sensor had lost contact with the "+
			"controller and stopped sending, which the estimate of rare failures leaves out"+consequence, silent))
	}
	return share + silent
}

// reportRareFailures puts the estimates of the last round into the result, and warns of those that are poor.
func (sim *simulation) reportRareFailures(r *Result, found *replicatedFailures, effort int, precision float64) {
	unsampled := sim.unsampledShare(r, effort)
	schedule := sim.Protocol.Schedule(wcb.Periodic, len(sim.Network.Roles.Sensors))
	slotsPerEpoch := float64(len(schedule) - 2*sim.Protocol.RecoveryPairs)
	var trusted, untrusted []target
	for kind, field := range r.Failure.fields() {
		e, effectiveSize := combine(found[kind])
		if kind == recoveryNeeded && sim.Network.Model != scenario.Bernoulli {
			// One more lost flood would add this much, even if no such flood occurred.
			e.uncertainty.rareEpochShift = 1 / float64(effort*replications)
			e = newEstimate(e.Mean, e.uncertainty)
		}
		quality := RareFailure{Key: failureKinds[kind].key, EffectiveSampleSize: effectiveSize}
		quality.Trusted = effectiveSize >= minEffectiveSampleSize
		if quality.Trusted && e.uncertainty.standardError > 0 {
			quality.EquivalentEpochs = e.Mean * (1 - e.Mean) / math.Pow(e.uncertainty.standardError, 2)
			quality.Gain = quality.EquivalentEpochs * slotsPerEpoch / float64(r.Rare.Slots)
		}
		switch {
		case !quality.Trusted:
			ordinary := cmp.Or(*field, &Estimate{High: 1})
			e = Estimate{Mean: min(max(e.Mean, ordinary.Low), ordinary.High), Low: ordinary.Low, High: ordinary.High}
			if sim.Focus.includes(kind) {
				untrusted = append(untrusted, target{failureKinds[kind].name, &e})
			}
		case unsampled > 0:
			e = Estimate{Mean: e.Mean, Low: e.Low, High: min(e.High+unsampled, 1)}
		case sim.Focus.includes(kind):
			trusted = append(trusted, target{failureKinds[kind].name, &e})
		}
		*field = &e
		r.Rare.Failures = append(r.Rare.Failures, quality)
	}
	r.Warnings = append(r.Warnings, untrustedWarnings(untrusted)...)
	if sim.Precision == 0 { // otherwise Simulate gives this warning, for all figures together
		sim.warnIfImprecise(r, precision, trusted)
	}
}

// untrustedWarnings says what is known of the failure probabilities that kept the intervals of the ordinary runs.
func untrustedWarnings(failures []target) (warnings []string) {
	var neverSeen, others []string
	bound := 0.0
	for _, f := range failures {
		if f.Low == 0 && f.High < 1 {
			neverSeen, bound = append(neverSeen, f.name), max(bound, f.High)
		} else {
			others = append(others, f.name)
		}
	}
	if neverSeen != nil {
		warnings = append(warnings, fmt.Sprintf("%s are too rare for this run to measure. Their probability is below "+
			"%s with 95 %% confidence. A larger budget may help", human.List(neverSeen), human.Probability(bound)))
	}
	if others != nil {
		warnings = append(warnings, "the method for rare failures gave no reliable estimate of "+human.List(others)+
			", so their confidence interval comes from the ordinary runs. A larger budget may help")
	}
	return warnings
}
