package montecarlo

import (
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/scenario"
)

// Difference is one simulated design less another. A figure is nil unless both have it.
type Difference struct {
	RadioOnMs    *Estimate `json:"radio_on_ms"`
	CurrentMA    *Estimate `json:"current_ma"`
	LifetimeDays *Estimate `json:"lifetime_days"` // of each design's worst node
	LatencyMs    *Estimate `json:"mean_latency_ms,omitempty"`
	IAESum       *Estimate `json:"iae_sum,omitempty"`
}

// pairing is what a variant keeps of its runs, to be set against another's.
type pairing struct {
	sample
	seed         uint64
	runs         int
	epochS       float64
	worstBattery scenario.Battery
}

// pairedFigure is an estimate, and the same figure from any sums.
type pairedFigure struct {
	*Estimate
	of func(sums []float64) float64
}

func ratioOf(top, bottom int, factor float64) func([]float64) float64 {
	return func(sums []float64) float64 { return factor * sums[top] / sums[bottom] }
}

// Minus returns this variant's figures less those of another, of the same or another scenario.
//
// Simulations with one seed and number of runs share their events and their noise, run
// by run. Their runs are then taken in pairs, so that what they share drops out.
func (v *Variant) Minus(base *Variant) Difference {
	own, other := v.pairing, base.pairing
	paired := own.seed == other.seed && own.runs == other.runs && len(own.units) == len(other.units) && own.units != nil
	minus := func(figure func(*Variant) pairedFigure) *Estimate {
		a, b := figure(v), figure(base)
		switch {
		case a.Estimate == nil || b.Estimate == nil:
			return nil
		case !paired:
			return new(a.Minus(*b.Estimate))
		}
		_, spread := sideBySide(own.sample, other.sample).jackknife(func(sums []float64) float64 {
			return a.of(sums[:sumCount]) - b.of(sums[sumCount:])
		})
		spread.least, spread.unseen = math.Inf(-1), max(a.unseen(), b.unseen())
		return new(newEstimate(a.Mean-b.Mean, spread))
	}
	return Difference{
		RadioOnMs: minus(func(v *Variant) pairedFigure {
			return pairedFigure{&v.RadioOnMs, ratioOf(sumRadioOn, sumEpochs, 1)}
		}),
		CurrentMA: minus(func(v *Variant) pairedFigure {
			return pairedFigure{&v.CurrentMA, ratioOf(sumCharge, sumNodeEpochs, 1/v.pairing.epochS)}
		}),
		LifetimeDays: minus(func(v *Variant) pairedFigure {
			if v.WorstNode.LifetimeDays.Mean == 0 { // no node has a battery
				return pairedFigure{}
			}
			currentMA := ratioOf(sumWorstCharge, sumWorstEpochs, 1/v.pairing.epochS)
			days := func(sums []float64) float64 { return v.pairing.worstBattery.LifetimeDays(currentMA(sums)) }
			return pairedFigure{&v.WorstNode.LifetimeDays, days}
		}),
		LatencyMs: minus(func(v *Variant) pairedFigure {
			return pairedFigure{v.LatencyMs, ratioOf(sumLatency, sumCommands, 1)}
		}),
		IAESum: minus(func(v *Variant) pairedFigure {
			return pairedFigure{v.IAESum, ratioOf(sumIAE, sumEpochs, 1)}
		}),
	}
}

// sideBySide joins each unit of one sample with the same unit of another.
func sideBySide(first, second sample) sample {
	var units [][]float64
	for i := range first.units {
		units = append(units, slices.Concat(first.units[i], second.units[i]))
	}
	return newSample(units)
}

// unseen is how far one rare, costly epoch would move the figure.
func (e Estimate) unseen() float64 {
	if d := e.spread.drain; d != nil {
		return e.Mean - d.battery.LifetimeDays(d.currentMA.Mean+d.currentMA.spread.unseen)
	}
	return e.spread.unseen
}

// Minus is the difference from an independent estimate. It adds the squares of the intervals'
// arms, as Newcombe's method for two proportions does, so it suits lopsided intervals too.
func (e Estimate) Minus(base Estimate) Estimate {
	mean := e.Mean - base.Mean
	return Estimate{
		Mean: mean,
		Low:  mean - math.Hypot(e.Mean-e.Low, base.High-base.Mean),
		High: mean + math.Hypot(e.High-e.Mean, base.Mean-base.Low),
	}
}
