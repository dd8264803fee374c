package planner

import (
	"cmp"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
)

// ComparedFigure is one quantity, such as the mean current, for all designs of a comparison.
type ComparedFigure struct {
	Key   string      `json:"key"`
	Label string      `json:"-"`
	Unit  assess.Unit `json:"unit"`
	// Values has an entry for each design, which is nil if that design lacks the figure.
	Values []*montecarlo.Estimate `json:"values"`
	// Differences has an entry for each design. It is nil for the first, and where a value is nil.
	Differences []*Difference `json:"differences"`

	// lower and higher are how the summary says that a design has less or more of the quantity. They are
	// empty for a figure that the summary leaves out.
	lower, higher string
}

// Difference is a design's figure minus the first design's, with its 95 % interval.
type Difference struct {
	montecarlo.Estimate
	WithinChance bool `json:"within_chance"` // the interval includes 0
}

type estimate = *montecarlo.Estimate

// quantity says how to read one figure from a design.
type quantity struct {
	ComparedFigure
	value func(ComparedDesign) estimate
	// paired picks the figure's difference between runs that share their random events. If it is nil,
	// the two estimates are taken as independent.
	paired func(montecarlo.Difference) estimate
}

var quantities = []quantity{{
	ComparedFigure{Key: "radio_on_ms", Label: "Radio-on time in an epoch", Unit: human.Milliseconds},
	func(d ComparedDesign) estimate { return &d.figures().RadioOnMs },
	func(d montecarlo.Difference) estimate { return d.RadioOnMs },
}, {
	ComparedFigure{
		Key: "current_ma", Label: "Mean current", Unit: human.Milliamperes,
		lower: "draws less current", higher: "draws more current",
	},
	func(d ComparedDesign) estimate { return &d.figures().CurrentMA },
	func(d montecarlo.Difference) estimate { return d.CurrentMA },
}, {
	ComparedFigure{
		Key: "lifetime_days", Label: "Shortest battery life", Unit: human.Lifetime,
		lower: "has a shorter battery life", higher: "has a longer battery life",
	},
	func(d ComparedDesign) estimate {
		if d.Scenario.AllOnMains() {
			return nil
		}
		return &d.figures().WorstNode.LifetimeDays
	},
	func(d montecarlo.Difference) estimate { return d.LifetimeDays },
}, {
	ComparedFigure{
		Key: "first_latency_ms", Label: "Scheduled latency", Unit: human.Milliseconds,
		lower: "has a shorter latency", higher: "has a longer latency",
	},
	func(d ComparedDesign) estimate { return assess.ExactEstimate(assess.LatencyMs(d.Scenario, d.Variant)) }, nil,
}, {
	ComparedFigure{Key: "mean_latency_ms", Label: "Mean latency", Unit: human.Milliseconds},
	func(d ComparedDesign) estimate { return d.figures().LatencyMs },
	func(d montecarlo.Difference) estimate { return d.LatencyMs },
}, {
	ComparedFigure{
		Key: "failure", Label: "Failure probability", Unit: human.Chance,
		lower: "fails less often", higher: "fails more often",
	},
	func(d ComparedDesign) estimate { return d.Simulation.Failure.EndToEndOf(d.Variant) }, nil,
}, {
	ComparedFigure{Key: "collection_failure", Label: "A reading is lost", Unit: human.Chance},
	func(d ComparedDesign) estimate { return d.Simulation.Failure.Collection }, nil,
}, {
	ComparedFigure{Key: "actuation_failure", Label: "A command is lost", Unit: human.Chance},
	func(d ComparedDesign) estimate { return d.Simulation.Failure.Actuation }, nil,
}, {
	ComparedFigure{
		Key: "iae_sum", Label: "Control error (IAE)", Unit: human.Plain,
		lower: "controls more tightly", higher: "controls less tightly",
	},
	func(d ComparedDesign) estimate { return d.figures().IAESum },
	func(d montecarlo.Difference) estimate { return d.IAESum },
}}

// comparedFigures returns the figures that at least one of the designs has.
func comparedFigures(designs []ComparedDesign) (figures []ComparedFigure) {
	for _, q := range quantities {
		if f := q.compare(designs); cmp.Or(f.Values...) != nil {
			figures = append(figures, f)
		}
	}
	return figures
}

func (q quantity) compare(designs []ComparedDesign) ComparedFigure {
	f, base := q.ComparedFigure, q.value(designs[0])
	f.Differences = make([]*Difference, len(designs))
	for i, d := range designs {
		value := q.value(d)
		f.Values = append(f.Values, value)
		if i == 0 || value == nil || base == nil {
			continue
		}
		difference := value.Minus(*base)
		if q.paired != nil {
			difference = *q.paired(d.figures().Minus(designs[0].figures()))
		}
		// Two equal sums that are added up in different orders differ in their last digits.
		rounding := 1e-12 * max(value.Mean, base.Mean)
		f.Differences[i] = &Difference{difference, difference.Low <= rounding && difference.High >= -rounding}
	}
	return f
}
