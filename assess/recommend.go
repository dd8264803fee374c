package assess

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Recommendation says whether to use WCB-E, WCB-P or neither, and why.
type Recommendation struct {
	Variant string `json:"variant"` // "event_triggered", "periodic" or "none"
	Summary string `json:"summary"` // the choice and its reasons, in a few sentences
	Basis   Basis  `json:"basis"`
	// ShownKey names the variant that Requirements is for. It is the recommended variant or, if neither
	// is recommended, the one with fewer problems.
	ShownKey     string        `json:"requirements_of"`
	Requirements []Requirement `json:"requirements"`
	// OtherRequirements holds the requirements as judged for the other variant.
	OtherRequirements []Requirement `json:"requirements_of_the_other"`

	// Shown is the variant that Requirements is for.
	Shown wcb.Variant `json:"-"`
	// Missed says that both variants are ruled out, or that the one which the scenario asks for is.
	Missed bool `json:"-"`
	// DoesNotWork says that under each variant the plant diverges or the network [IsBroken].
	DoesNotWork bool `json:"-"`

	// These are indexed by variant.
	statuses   [2]Status
	justBeyond [2]bool // the formulas put an undecided figure beyond its limit
}

// StatusOf returns the [OverallStatus] of a variant's requirements. It is also Missed if the plant
// diverges under that variant, or the network does not work.
func (r *Recommendation) StatusOf(v wcb.Variant) Status { return r.statuses[v] }

// RecommendByFormulas chooses a variant from the formulas' result for a scenario.
func RecommendByFormulas(s *scenario.Scenario, m *model.Result) *Recommendation {
	e := evidence{
		scenario: s, eventRate: m.EventRate, saving: m.Saving, breakEven: &m.BreakEvenEventRate,
		failure: m.FailureSeen, whyUnstable: whyUnstableInTheory(s),
	}
	for _, v := range bothVariants {
		e.figures[v] = FiguresByFormulas(m, v)
		// The formulas ignore nodes that stop during a run, so they cannot show that a failure limit is met.
		if len(s.Network.Failures) > 0 {
			e.figures[v].Failure.High = 1
		}
	}
	return e.recommend()
}

// RecommendBySimulation chooses a variant from a simulation of a scenario.
func RecommendBySimulation(s *scenario.Scenario, r *montecarlo.Result) *Recommendation {
	return RecommendWithDivergence(s, r, whyUnstableInTheory(s))
}

// RecommendWithDivergence is like [RecommendBySimulation] for a scenario whose plant diverges under one
// variant or both. The simulation is of its network without the plant, and why comes from [WhyUnstable].
func RecommendWithDivergence(s *scenario.Scenario, r *montecarlo.Result, why [2]string) *Recommendation {
	e := evidence{scenario: s, eventRate: r.EventRate.Mean, saving: r.Saving.Mean, whyUnstable: why}
	// If no run had an event, WCB-P's failure probability stands in for WCB-E's, which is at least as high.
	f := r.Failure
	e.failure = model.Failure{
		Collection: f.Collection.Mean, Actuation: f.Actuation.Mean,
		EndToEnd: cmp.Or(f.EndToEnd, f.EndToEndPeriodic).Mean, EndToEndPeriodic: f.EndToEndPeriodic.Mean,
	}
	if r.BreakEvenEventRate != nil {
		e.breakEven = &r.BreakEvenEventRate.Mean
	}
	for _, v := range bothVariants {
		e.figures[v] = figuresBySimulation(s, r, v)
	}
	return e.recommend()
}

var bothVariants = [2]wcb.Variant{wcb.EventTriggered, wcb.Periodic}

func otherVariant(v wcb.Variant) wcb.Variant { return wcb.EventTriggered + wcb.Periodic - v }

// evidence holds what a recommendation is made from. Its arrays are indexed by variant.
type evidence struct {
	scenario  *scenario.Scenario
	figures   [2]Figures
	eventRate float64
	saving    float64  // the share of WCB-P's radio-on time that WCB-E saves; below 0 if it needs more
	breakEven *float64 // the event rate at which the saving is 0; nil if it is not known
	// whyUnstable says why the plant diverges, and is empty where it does not.
	whyUnstable [2]string
	// failure counts only losses that were measured, and no upper bound for rarer ones.
	failure model.Failure
}

func (e evidence) diverges(v wcb.Variant) bool { return e.whyUnstable[v] != "" }

func (e evidence) isBroken(v wcb.Variant) bool { return IsBroken(e.scenario, e.failure.EndToEndOf(v)) }

// problems lists what rules a variant out. Each entry completes a sentence that begins with the variant's name.
func (e evidence) problems(v wcb.Variant, requirements []Requirement) (problems []string) {
	if e.diverges(v) {
		problems = append(problems, "lets the plant diverge")
	}
	for _, r := range WithStatus(Missed, requirements) {
		problems = append(problems, "misses "+r.String())
	}
	if e.isBroken(v) {
		problems = append(problems, "fails in "+human.Percent(e.failure.EndToEndOf(v))+" of events")
	}
	return problems
}

// recommend picks the variant with fewer problems. If they have equally many, it picks the one with
// less radio-on time.
func (e evidence) recommend() *Recommendation {
	r := &Recommendation{Shown: wcb.Periodic, Basis: e.figures[wcb.Periodic].Basis}
	var requirements [2][]Requirement
	var problems [2][]string
	for _, v := range bothVariants {
		requirements[v] = JudgeRequirements(ScenarioLimits(e.scenario), e.figures[v])
		problems[v] = e.problems(v, requirements[v])
		r.statuses[v] = OverallStatus(requirements[v])
		r.justBeyond[v] = slices.ContainsFunc(requirements[v], Requirement.isJustBeyond)
		if problems[v] != nil {
			r.statuses[v] = Missed
		}
	}
	if e.saving > 0 {
		r.Shown = wcb.EventTriggered
	}
	cheaper := r.Shown
	if len(problems[otherVariant(cheaper)]) < len(problems[cheaper]) {
		r.Shown = otherVariant(cheaper)
	}
	shown, other := r.Shown, otherVariant(r.Shown)
	r.Variant, r.ShownKey = override.VariantKeys[shown], override.VariantKeys[shown]
	r.Requirements, r.OtherRequirements = requirements[shown], requirements[other]

	switch {
	case problems[shown] != nil:
		r.Variant, r.Missed, r.Summary = "none", true, e.whyNeither(shown, problems)
		r.DoesNotWork = (e.diverges(shown) || e.isBroken(shown)) && (e.diverges(other) || e.isBroken(other))
		return r
	case e.diverges(other):
		r.Summary = fmt.Sprintf("Use %v: under %v the plant diverges. %s", shown, other, e.whyUnstable[other])
	case shown != cheaper:
		r.Summary = fmt.Sprintf("Use %v: %v needs less radio-on time, but it %s.", shown, other,
			joinWithAnd(problems[other]))
	default:
		r.Summary = e.whyCheaper(shown)
	}
	r.Summary += undecidedNote(r) + e.unreliableNote(shown)
	if asked := e.scenario.Variant; asked != nil && problems[*asked] != nil {
		r.Missed = true
		r.Summary += fmt.Sprintf(" The scenario asks for %v in protocol.variant, but that variant %s.", *asked,
			joinWithAnd(problems[*asked]))
	}
	return r
}
