package montecarlo

import (
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/scenario"
)

// Difference holds the figures of one simulated design minus those of another. A figure is nil unless both designs
// have it.
type Difference struct {
	RadioOnMs    *Estimate `json:"radio_on_ms"`
	CurrentMA    *Estimate `json:"current_ma"`
	LifetimeDays *Estimate `json:"lifetime_days"` // of each design's worst node
	LatencyMs    *Estimate `json:"mean_latency_ms,omitempty"`
	IAESum       *Estimate `json:"iae_sum,omitempty"`
}

// runData is what a [Variant] keeps of its runs, so that they can be compared in pairs with those of another.
type runData struct {
	sample
	seed         uint64
	runs         int
	epochS       float64
	worstBattery scenario.Battery
}

// figure is an estimate together with the function that computes it from a variant's sums.
type figure struct {
	*Estimate
	from func(sums []float64) float64
}

// Minus returns this variant's figures minus those of another variant, which may belong to another scenario.
//
// Two simulations with the same seed and the same number of runs draw their events and their sensor noise from the
// same random streams. Minus then compares them run by run. That cancels the randomness that they share, and gives a
// narrower interval. Otherwise it treats the two as independent.
func (v *Variant) Minus(base *Variant) Difference {
	first, second := v.runData, base.runData
	paired := first.batches != nil && first.seed == second.seed && first.runs == second.runs &&
		len(first.batches) == len(second.batches)
	minus := func(a, b figure) *Estimate {
		switch {
		case a.Estimate == nil || b.Estimate == nil:
			return nil
		case !paired:
			return new(a.Minus(*b.Estimate))
		}
		_, u := sideBySide(first.sample, second.sample).jackknife(func(sums []float64) float64 {
			return a.from(sums[:sumCount]) - b.from(sums[sumCount:])
		})
		u.floor, u.rareEpochShift = math.Inf(-1), max(a.rareEpochShift(), b.rareEpochShift())
		return new(newEstimate(a.Mean-b.Mean, u))
	}
	radioOn, latency := ratioOf(sumRadioOn, sumEpochs, 1), ratioOf(sumLatency, sumCommands, 1)
	iae := ratioOf(sumIAE, sumEpochs, 1)
	return Difference{
		RadioOnMs:    minus(figure{&v.RadioOnMs, radioOn}, figure{&base.RadioOnMs, radioOn}),
		CurrentMA:    minus(v.current(), base.current()),
		LifetimeDays: minus(v.batteryLife(), base.batteryLife()),
		LatencyMs:    minus(figure{v.LatencyMs, latency}, figure{base.LatencyMs, latency}),
		IAESum:       minus(figure{v.IAESum, iae}, figure{base.IAESum, iae}),
	}
}

func (v *Variant) current() figure {
	return figure{&v.CurrentMA, ratioOf(sumCharge, sumNodeEpochs, 1/v.runData.epochS)}
}

// batteryLife returns the worst node's battery life, or an empty figure if no node has a battery.
func (v *Variant) batteryLife() figure {
	if v.WorstNode.LifetimeDays.Mean == 0 {
		return figure{}
	}
	currentMA := ratioOf(sumWorstCharge, sumWorstEpochs, 1/v.runData.epochS)
	days := func(sums []float64) float64 { return v.runData.worstBattery.LifetimeDays(currentMA(sums)) }
	return figure{&v.WorstNode.LifetimeDays, days}
}

// sideBySide appends the columns of the second sample to those of the first. Both must have equally many batches.
func sideBySide(first, second sample) sample {
	row := func(i int) []float64 { return slices.Concat(first.batches[i], second.batches[i]) }
	return newSample(len(first.batches), row)
}

// rareEpochShift returns how far one rare, costly epoch would move the figure. For a battery life, it
// converts the shift in the current to days.
func (e Estimate) rareEpochShift() float64 {
	if load := e.uncertainty.load; load != nil {
		return e.Mean - load.battery.LifetimeDays(load.currentMA.Mean+load.currentMA.rareEpochShift())
	}
	return e.uncertainty.rareEpochShift
}

// Minus returns e − base for two independent estimates. On each side it adds, in quadrature, the distances from the
// two means to the ends of their intervals that pull the difference that way. This is Newcombe's method for two
// proportions, and it also suits intervals that are not symmetric.
func (e Estimate) Minus(base Estimate) Estimate {
	mean := e.Mean - base.Mean
	return Estimate{
		Mean: mean,
		Low:  mean - math.Hypot(e.Mean-e.Low, base.High-base.Mean),
		High: mean + math.Hypot(e.High-e.Mean, base.Mean-base.Low),
	}
}
