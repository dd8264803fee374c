package assess

import (
	"time"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Basis says where a figure comes from.
type Basis string

// The sources of a figure.
const (
	FromFormulas   Basis = "formula"
	FromSimulation Basis = "simulation"
	FromSchedule   Basis = "schedule" // the latency, which follows exactly from the slots' lengths
)

// Figures holds the quantities that requirements limit, for one variant of a design.
type Figures struct {
	Basis     Basis
	LatencyMs float64
	// Failure is the end-to-end failure probability of an event. LifetimeDays is the battery life of
	// the node that runs out first. IAESum is the control error: the integral absolute error, summed
	// over the plant's outputs. Each is nil if it is not known.
	Failure, LifetimeDays, IAESum *montecarlo.Estimate

	// failureIsBound says that Failure is mostly an upper bound for losses that were too rare to measure.
	failureIsBound bool
	// iaeIsLowerBound says that IAESum leaves out losses that are common enough to raise it.
	iaeIsLowerBound bool
}

// ExactEstimate returns an estimate whose range is the single value v.
func ExactEstimate(v float64) *montecarlo.Estimate {
	return &montecarlo.Estimate{Mean: v, Low: v, High: v}
}

// These are the factors by which the formulas may be wrong in either direction. Their failure
// probability and battery life are this close to the simulation on nine random sites in ten.
// Their IAE comes from a single run, and gets the tolerance with which it is validated.
const failureTolerance, lifetimeTolerance, iaeTolerance = 1.5, 1.01, 1.05

// FiguresByFormulas returns a variant's figures from the formulas.
//
// Unless the formulas are exact for the scenario, each figure gets a range around it: a factor of 1.5
// for the failure probability, 1 % for the battery life and 5 % for the IAE. The low end of the failure
// probability counts only losses that were measured, so an upper bound alone never misses a limit.
func FiguresByFormulas(m *model.Result, v wcb.Variant) Figures {
	variant := m.Of(v)
	within := func(value, factor float64) *montecarlo.Estimate {
		if m.Exact {
			return ExactEstimate(value)
		}
		return &montecarlo.Estimate{Mean: value, Low: value / factor, High: value * factor}
	}
	failure := m.Failure.EndToEndOf(v)
	seen := min(m.FailureSeen.EndToEndOf(v), failure)
	f := Figures{
		Basis: FromFormulas, LatencyMs: variant.LatencyMs, Failure: within(failure, failureTolerance),
		LifetimeDays:   within(variant.WorstNode.LifetimeDays, lifetimeTolerance),
		failureIsBound: m.FailureBounds().EndToEndOf(v), iaeIsLowerBound: seen >= UnreliableFailure,
	}
	f.Failure.Low = within(seen, failureTolerance).Low
	f.Failure.High = min(f.Failure.High, 1)
	if variant.IAESum != nil {
		f.IAESum = within(*variant.IAESum, iaeTolerance)
	}
	return f
}

// figuresBySimulation returns a variant's figures from a simulation, with their 95 % confidence intervals.
func figuresBySimulation(s *scenario.Scenario, r *montecarlo.Result, v wcb.Variant) Figures {
	return Figures{
		Basis: FromSimulation, LatencyMs: LatencyMs(s, v), Failure: r.Failure.EndToEndOf(v),
		LifetimeDays: &r.Of(v).WorstNode.LifetimeDays, IAESum: r.Of(v).IAESum,
	}
}

// LatencyMs returns the time from the start of an epoch to the end of its first CTRL slot, in milliseconds.
func LatencyMs(s *scenario.Scenario, v wcb.Variant) float64 {
	return float64(latencyOf(s, v)) / float64(time.Millisecond)
}

func latencyOf(s *scenario.Scenario, v wcb.Variant) time.Duration {
	return s.Protocol.Latency(v, len(s.Network.Roles.Sensors), 0)
}
