// Package comparison sets simulated designs side by side, each against the first.
package comparison

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"

	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Design is one scenario, simulated.
type Design struct {
	Label        string               `json:"label"`
	Variant      string               `json:"variant"`
	Requirements []assess.Requirement `json:"requirements"`
	// LinkMarginDB is by the formulas. It is nil without requirements or links, or if they show none.
	LinkMarginDB *float64 `json:"link_margin_db"`
	WorstNode    string   `json:"worst_node"`
	SleepMode    string   `json:"sleep_mode"`

	Scenario   *scenario.Scenario `json:"-"`
	Simulation *montecarlo.Result `json:"-"`
	Kind       wcb.Variant        `json:"-"`

	verdict *assess.Recommendation
}

// NewDesign takes the variant that the scenario names, or else the recommended one.
func NewDesign(label string, s *scenario.Scenario, r *montecarlo.Result) Design {
	choice := assess.RecommendBySimulation(s, r)
	v := *cmp.Or(s.Variant, &choice.Shown)
	return Design{
		Label: label, Variant: override.VariantKeys[v], WorstNode: r.Of(v).WorstNode.ID, SleepMode: r.SleepMode,
		Requirements: assess.JudgeRequirements(assess.StatedLimits(s), assess.FiguresBySimulation(s, r, v)),
		Scenario:     s, Simulation: r, Kind: v, verdict: choice,
	}
}

// SetLinkMargin takes the formulas' margin, unless the simulation contradicts it, or neither shows that the
// requirements are met.
func (d *Design) SetLinkMargin(m *assess.Margin) {
	simulated := d.verdict.StatusOf(d.Kind)
	if !m.Contradicts(simulated) && (!m.IsUndecided || simulated == assess.Met) {
		d.LinkMarginDB = m.LinkMarginDB
	}
}

func (d Design) own() *montecarlo.Variant { return d.Simulation.Of(d.Kind) }

// Figure is one quantity of all designs.
type Figure struct {
	Key   string     `json:"key"`
	Label string     `json:"-"`
	Unit  human.Unit `json:"unit"`
	// Values has one for each design, which is nil if that lacks the figure.
	Values []*montecarlo.Estimate `json:"values"`
	// Differences are from the first design, for which there is none.
	Differences []*Difference `json:"differences"`

	// less and more say that a design has so much of it, and are empty if a summary leaves it out.
	less, more string
}

// Difference is a design's figure less the first design's, with its 95 % interval.
type Difference struct {
	montecarlo.Estimate
	WithinChance bool `json:"within_chance"`
}

// Result is the comparison.
type Result struct {
	Version int      `json:"version"`
	Summary string   `json:"summary"`
	Seed    uint64   `json:"seed"`
	Designs []Design `json:"designs"`
	Keys    []Key    `json:"differing_keys"`
	Figures []Figure `json:"figures"`
	// Warnings each begin with a design's label.
	Warnings []string `json:"warnings,omitempty"`
}

// New compares designs that were simulated with one seed and number of runs.
func New(designs []Design) (*Result, error) {
	r := &Result{Version: montecarlo.Version, Seed: designs[0].Simulation.Seed, Designs: designs}
	var scenarios []*scenario.Scenario
	for _, d := range designs {
		scenarios = append(scenarios, d.Scenario)
		for _, warning := range d.Simulation.Warnings {
			r.Warnings = append(r.Warnings, d.Label+": "+warning)
		}
		if d.LinkMarginDB != nil && !d.Scenario.Network.HasRSSI {
			r.Warnings = append(r.Warnings, d.Label+": "+assess.AssumedStrength)
		}
	}
	var err error
	if r.Keys, err = differingKeys(scenarios); err != nil {
		return nil, err
	}
	for _, q := range quantities {
		if f := q.of(designs); slices.ContainsFunc(f.Values, func(e *montecarlo.Estimate) bool { return e != nil }) {
			r.Figures = append(r.Figures, f)
		}
	}
	var sentences []string
	for _, d := range designs {
		if d.verdict.DoesNotWork {
			sentences = append(sentences, d.Label+": "+d.verdict.Summary)
		}
	}
	for i := range designs[1:] {
		sentences = append(sentences, r.against(1+i))
	}
	r.Summary = strings.TrimSpace(strings.Join(append(sentences, r.verdicts()...), " "))
	return r, nil
}

type estimate = *montecarlo.Estimate

// quantity says how to get a figure. Without paired, the difference is that of independent estimates.
type quantity struct {
	Figure
	value  func(Design) estimate
	paired func(montecarlo.Difference) estimate
}

var quantities = []quantity{{
	Figure{Key: "radio_on_ms", Label: "Radio-on time in an epoch", Unit: human.Milliseconds},
	func(d Design) estimate { return &d.own().RadioOnMs },
	func(d montecarlo.Difference) estimate { return d.RadioOnMs },
}, {
	Figure{
		Key: "current_ma", Label: "Mean current", Unit: human.Milliamperes, less: "draws less current",
		more: "draws more current",
	},
	func(d Design) estimate { return &d.own().CurrentMA },
	func(d montecarlo.Difference) estimate { return d.CurrentMA },
}, {
	Figure{
		Key: "lifetime_days", Label: "Life of the worst node", Unit: human.Lifetime, less: "runs out sooner",
		more: "lasts longer",
	},
	func(d Design) estimate {
		if d.Scenario.AllOnMains() {
			return nil
		}
		return &d.own().WorstNode.LifetimeDays
	},
	func(d montecarlo.Difference) estimate { return d.LifetimeDays },
}, {
	Figure{
		Key: "first_latency_ms", Label: "Latency, by the schedule", Unit: human.Milliseconds, less: "acts sooner",
		more: "acts later",
	},
	func(d Design) estimate { return assess.Exactly(assess.LatencyMs(d.Scenario, d.Kind)) }, nil,
}, {
	Figure{Key: "mean_latency_ms", Label: "Mean latency", Unit: human.Milliseconds},
	func(d Design) estimate { return d.own().LatencyMs }, func(d montecarlo.Difference) estimate { return d.LatencyMs },
}, {
	Figure{
		Key: "failure", Label: "Failure of an event", Unit: human.Chance, less: "fails less often",
		more: "fails more often",
	},
	func(d Design) estimate { return d.Simulation.Failure.EndToEndOf(d.Kind) }, nil,
}, {
	Figure{Key: "collection_failure", Label: "A reading is lost", Unit: human.Chance},
	func(d Design) estimate { return d.Simulation.Failure.Collection }, nil,
}, {
	Figure{Key: "actuation_failure", Label: "A command is lost", Unit: human.Chance},
	func(d Design) estimate { return d.Simulation.Failure.Actuation }, nil,
}, {
	Figure{
		Key: "iae_sum", Label: "IAE sum", Unit: human.Plain, less: "controls more tightly",
		more: "controls less tightly",
	},
	func(d Design) estimate { return d.own().IAESum }, func(d montecarlo.Difference) estimate { return d.IAESum },
}}

func (q quantity) of(designs []Design) Figure {
	f, base := q.Figure, q.value(designs[0])
	for i, d := range designs {
		value := q.value(d)
		f.Values, f.Differences = append(f.Values, value), append(f.Differences, nil)
		if i == 0 || value == nil || base == nil {
			continue
		}
		difference := value.Minus(*base)
		if q.paired != nil {
			difference = *q.paired(d.own().Minus(designs[0].own()))
		}
		// Sums in another order differ in their last digits.
		rounding := 1e-12 * max(value.Mean, base.Mean)
		f.Differences[i] = &Difference{difference, difference.Low <= rounding && difference.High >= -rounding}
	}
	return f
}

// against words how a design differs from the first.
func (r *Result) against(design int) string {
	const negligible = 1e-3 // of a figure, however surely it differs
	var shown, chance []string
	for _, f := range r.Figures {
		switch d := f.Differences[design]; {
		case d == nil || f.less == "":
		case d.WithinChance && d.Low < d.High:
			chance = append(chance, lowerFirst(f.Label))
		case d.WithinChance, math.Abs(d.Mean) < negligible*f.Values[0].Mean:
		case d.Mean < 0:
			shown = append(shown, fmt.Sprintf("%s (%s)", f.less, f.change(design)))
		default:
			shown = append(shown, fmt.Sprintf("%s (%s)", f.more, f.change(design)))
		}
	}
	own, first := r.Designs[design].Label, r.Designs[0].Label
	switch {
	case shown == nil:
		return fmt.Sprintf("%s differs from %s by no more than chance, or 0.1 %%, in any headline figure.", own, first)
	case chance == nil:
		return fmt.Sprintf("Against %s, %s %s.", first, own, list(shown))
	}
	return fmt.Sprintf("Against %s, %s %s. Within chance: %s.", first, own, list(shown), list(chance))
}

func lowerFirst(label string) string {
	if strings.HasPrefix(label, "IAE") {
		return label
	}
	return strings.ToLower(label[:1]) + label[1:]
}

func list(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// change is a share of the first design's figure, or for a probability both figures.
func (f Figure) change(design int) string {
	own, base := f.Values[design], f.Values[0]
	if f.Unit != human.Chance && base.Mean > 0 {
		return signed(human.Percent, own.Mean/base.Mean-1)
	}
	text := func(e estimate) string {
		if e.Mean == 0 && e.High > 0 {
			return "< " + f.Unit.Format(e.High)
		}
		return f.Unit.Format(e.Mean)
	}
	return text(own) + " against " + text(base)
}

// verdicts names the designs that miss a requirement, or leave one undecided.
func (r *Result) verdicts() (sentences []string) {
	for _, d := range r.Designs {
		missed := assess.KeysOf(assess.WithStatus(assess.Missed, d.Requirements))
		switch {
		case missed != nil:
			sentences = append(sentences, fmt.Sprintf("%s misses %s.", d.Label, list(missed)))
		case d.verdict.StatusOf(d.Kind) == assess.Missed && !d.verdict.DoesNotWork:
			sentences = append(sentences, fmt.Sprintf("%s does not work under %v.", d.Label, d.Kind))
		}
		if undecided := assess.KeysOf(assess.WithStatus(assess.Undecided, d.Requirements)); undecided != nil {
			sentences = append(sentences, fmt.Sprintf("%s is undecided on %s.", d.Label, list(undecided)))
		}
	}
	return sentences
}
