package montecarlo

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/wcb"
)

// Rare says how far the failure probabilities that [Options.Rare] gives can be trusted.
//
// They come from the simulated protocol, by two methods for rare events. Splitting copies each unfinished epoch in
// which something has gone wrong, and continues all the copies. Importance sampling makes lost floods and bursts
// of interference more likely, and corrects for that with a weight. The whole estimate is repeated independently, and
// the interval comes from the differences between these replications. On a topology, its upper end also allows for
// ways of losing a flood that the sampling may have missed.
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
	// Trusted is false if the effective sample size is below half the number of replications, or if the estimate is
	// less than a thousandth of what the sampling may have missed. The probability's interval then comes from the
	// ordinary runs, but ends at the upper bound from splitting if that is lower.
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
	// An estimate says too little to be trusted if what it may have missed could be this many times as large.
	maxAllowanceFactor = 1000
	// maxGrowth is the largest factor by which the runs or the splitting effort are raised in order to gain precision.
	// Only a last round of splitting, which uses up the budget, may grow more.
	maxGrowth = 8
)

// estimateRareFailures replaces the failure probabilities of the ordinary runs by estimates from splitting.
//
// It works in rounds of rising effort, until the estimates are precise enough or the budget is spent. Only each
// variant's last round is used, because the estimates of a round with too little effort are skewed.
func (sim *simulation) estimateRareFailures(ctx context.Context, r *Result) error {
	r.Rare = &Rare{Replications: replications}
	r.Warnings = append(r.Warnings, detectionWarning(sim.Scenario, r.EventTriggered.MostSenders)...)
	precision, effort := cmp.Or(sim.Precision, 0.1), 250
	if sim.Focus != nil {
		precision, effort = cmp.Or(sim.Precision, 0.3), 4
	}
	var last rounds
	var next [2]efforts
	for variant := range next {
		if !sim.Focus.oneVariant() || *sim.Focus.Only == wcb.Variant(variant) {
			next[variant] = efforts{effort, effort, effort}
		}
	}
	for number := 0; next != last.efforts(); number++ {
		slots, err := sim.replicate(ctx, number, next, &last, r.Rare.Slots)
		if err != nil {
			return err
		}
		r.Rare.Slots += slots
		next = last.grownBy(sim.growthNeeded(&last, precision), sim.Budget-r.Rare.Slots, sim.Focus.roundsInReserve())
	}
	sim.reportRareFailures(r, &last, precision)
	return nil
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
	const consequence = ". The upper end of each rare failure's interval allows for that share"
	if float64(effort) < sim.effortForBursts() {
		share = sim.rarestBurstShare()
		r.Warnings = append(r.Warnings, fmt.Sprintf("an interference source is active in only %.2g of all epochs, "+
			"which is too rare for this run to sample"+consequence, share))
	}
	// It takes several epochs for a sensor to fall silent, and splitting follows only one.
	silent := 0.0
	for _, variant := range sim.variants() {
		total := sim.sample(variant, func(t *tally) []float64 { return t.sums[:] }).total
		silent = max(silent, total[sumSilentSensor]/max(total[sumControlNeeded], 1))
	}
	if silent > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("in %.2g of all events a sensor had lost contact with the "+
			"controller and stopped sending, which the estimate of rare failures leaves out"+consequence, silent))
	}
	return share + silent
}

// reportRareFailures puts the estimates of the last round into the result, and warns of those that are poor.
func (sim *simulation) reportRareFailures(r *Result, last *rounds, precision float64) {
	unsampled := sim.unsampledShare(r, last.leastEffort())
	schedule := sim.Protocol.Schedule(wcb.Periodic, len(sim.Network.Roles.Sensors))
	slotsPerEpoch := float64(len(schedule) - 2*sim.Protocol.RecoveryPairs)
	var trusted, untrusted []target
	var lopsided []string
	for kind, field := range r.Failure.fields() {
		e, effectiveSize := last.of(kind).combine()
		allowance := e.uncertainty.allowance
		quality := RareFailure{Key: failureKinds[kind].key, EffectiveSampleSize: effectiveSize}
		ordinary := cmp.Or(*field, &Estimate{High: 1})
		quality.Trusted = effectiveSize >= minEffectiveSampleSize &&
			min(allowance, ordinary.High) <= maxAllowanceFactor*e.Mean
		if quality.Trusted && e.uncertainty.standardError > 0 {
			quality.EquivalentEpochs = e.Mean * (1 - e.Mean) / math.Pow(e.uncertainty.standardError, 2)
			quality.Gain = quality.EquivalentEpochs * slotsPerEpoch / float64(r.Rare.Slots)
		}
		switch {
		case !quality.Trusted || allowance >= ordinary.High:
			e = e.within(*ordinary, quality.Trusted, unsampled)
			if sim.Focus.includes(kind) && !quality.Trusted {
				untrusted = append(untrusted, target{failureKinds[kind].name, &e})
			}
		case unsampled > 0:
			e = Estimate{Mean: e.Mean, Low: e.Low, High: min(e.High+unsampled, 1)}
		case sim.Focus.includes(kind) && !sim.Focus.isNegligible(e):
			trusted = append(trusted, target{failureKinds[kind].name, &e})
		}
		if quality.Trusted && allowance > e.Mean && sim.Focus.includes(kind) {
			lopsided = append(lopsided, failureKinds[kind].name)
		}
		*field = &e
		r.Rare.Failures = append(r.Rare.Failures, quality)
	}
	r.Warnings = append(r.Warnings, untrustedWarnings(untrusted)...)
	if lopsided != nil {
		r.Warnings = append(r.Warnings, "for "+human.List(lopsided)+", plan with the upper end of the interval. "+
			"It allows for ways of losing a flood that did not occur in this run, which the estimate leaves out")
	}
	if sim.Precision == 0 { // otherwise Simulate gives this warning, for all figures together
		sim.warnIfImprecise(r, precision, trusted)
	}
}

// within returns a poor estimate from splitting with the interval of the ordinary runs. It narrows that interval where
// splitting can: from below if the estimate is trusted, and from above if it has an allowance. The allowance gives a
// bound even if no failure was found.
func (e Estimate) within(ordinary Estimate, isTrusted bool, unsampled float64) Estimate {
	low, high := ordinary.Low, ordinary.High
	if e.uncertainty.allowance > 0 {
		high = min(max(e.High+unsampled, ordinary.Mean), high)
	}
	if isTrusted {
		low = min(max(e.Low, low), high)
	}
	return Estimate{Mean: min(max(e.Mean, low), high), Low: low, High: high}
}

// untrustedWarnings says what is known of the failure probabilities whose estimates are not trusted.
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
			", so their confidence interval is a wide one. A larger budget may help")
	}
	return warnings
}
