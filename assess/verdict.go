package assess

import (
	"fmt"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// This part of the package chooses between WCB-E and WCB-P, for every command and page.
//
// It takes the variant with less radio-on time, unless that misses a requirement, cannot hold the
// plant, or fails so often that the network does not work. An undecided requirement rules nothing
// out, and the summary names it. So a longer simulation only changes the choice by showing a miss.

// NoVariant is the variant of a recommendation where neither will do.
const NoVariant = "none"

// Recommendation is the answer to "which variant".
type Recommendation struct {
	Variant string `json:"variant"` // event_triggered, periodic or none
	Summary string `json:"summary"`
	Basis   Basis  `json:"basis"`
	// Requirements are judged for Of: the recommended variant, or else the one that
	// misses fewer. Other has the same for the other variant.
	Of           string        `json:"requirements_of"`
	Requirements []Requirement `json:"requirements"`
	Other        []Requirement `json:"requirements_of_the_other"`

	// Shown is the variant that Of names.
	Shown wcb.Variant `json:"-"`
	// Missed says that no variant will do, or that the one which the scenario names will not.
	Missed bool `json:"-"`
	// DoesNotWork says that under both variants the plant diverges, or too many events fail.
	DoesNotWork bool `json:"-"`

	statuses [2]Status
}

// StatusOf says whether a variant works and meets all the requirements.
func (r *Recommendation) StatusOf(v wcb.Variant) Status { return r.statuses[v] }

// evidence is what a choice is made from.
type evidence struct {
	figures           [2]Figures
	eventRate, saving float64
	breakEven         *float64
	// diverges says why a variant's plant is unstable, and is empty if it is not.
	diverges [2]string
	// failure counts only the losses that were seen, and never a bound.
	failure model.Failure
}

// RecommendByFormulas recommends from the closed forms.
func RecommendByFormulas(s *scenario.Scenario, m *model.Result) *Recommendation {
	e := evidence{eventRate: m.EventRate, saving: m.Saving, breakEven: &m.BreakEvenEventRate, failure: m.FailureSeen}
	e.diverges = provenUnstable(s)
	for v := range e.figures {
		e.figures[v] = FiguresByFormula(m, wcb.Variant(v))
		if len(s.Network.Failures) > 0 { // which the formulas leave out
			e.figures[v].Failure.High = 1
		}
	}
	return e.recommend(s)
}

// RecommendBySimulation recommends from a simulation.
func RecommendBySimulation(s *scenario.Scenario, r *montecarlo.Result) *Recommendation {
	e := simulated(s, r)
	e.diverges = provenUnstable(s)
	return e.recommend(s)
}

// RecommendWithDivergence recommends for a plant that some variant cannot hold, for the given
// reason. The simulation is that of the network without the plant.
func RecommendWithDivergence(s *scenario.Scenario, r *montecarlo.Result, why [2]string) *Recommendation {
	e := simulated(s, r)
	e.diverges = why
	return e.recommend(s)
}

func simulated(s *scenario.Scenario, r *montecarlo.Result) evidence {
	e := evidence{eventRate: r.EventRate.Mean, saving: r.Saving.Mean, failure: meanFailures(r.Failure)}
	if r.BreakEvenEventRate != nil {
		e.breakEven = &r.BreakEvenEventRate.Mean
	}
	for v := range e.figures {
		e.figures[v] = FiguresBySimulation(s, r, wcb.Variant(v))
	}
	return e
}

func other(v wcb.Variant) wcb.Variant { return wcb.EventTriggered + wcb.Periodic - v }

// faults lists what rules a variant out, each to follow the word "misses".
func (e evidence) faults(s *scenario.Scenario, v wcb.Variant, judged []Requirement) (faults []string) {
	if e.diverges[v] != "" {
		faults = append(faults, StablePlant)
	}
	for _, r := range WithStatus(Missed, judged) {
		faults = append(faults, r.String())
	}
	if e.isBroken(s, v) {
		faults = append(faults, "a working network, as "+human.Percent(e.failure.EndToEndOf(v))+" of its events fail")
	}
	return faults
}

func (e evidence) recommend(s *scenario.Scenario) *Recommendation {
	var judged [2][]Requirement
	var faults [2][]string
	var statuses [2]Status
	for v := range judged {
		judged[v] = JudgeRequirements(StatedLimits(s), e.figures[v])
		faults[v] = e.faults(s, wcb.Variant(v), judged[v])
		statuses[v] = OverallStatus(judged[v])
		if faults[v] != nil {
			statuses[v] = Missed
		}
	}
	cheaper := wcb.Periodic
	if e.saving > 0 {
		cheaper = wcb.EventTriggered
	}
	shown := cheaper
	if len(faults[other(cheaper)]) < len(faults[cheaper]) {
		shown = other(cheaper)
	}
	r := &Recommendation{
		Variant: override.VariantKeys[shown], Basis: e.figures[shown].Basis, Shown: shown,
		Of: override.VariantKeys[shown], Requirements: judged[shown], Other: judged[other(shown)], statuses: statuses,
	}
	switch {
	case faults[shown] != nil:
		r.Variant, r.Missed, r.Summary = NoVariant, true, e.neither(s, shown, faults)
		fails := func(v wcb.Variant) bool { return e.diverges[v] != "" || e.isBroken(s, v) }
		r.DoesNotWork = fails(wcb.EventTriggered) && fails(wcb.Periodic)
		return r
	case e.diverges[other(shown)] != "":
		r.Summary = fmt.Sprintf("Use %v: under %v the plant diverges. %s", shown, other(shown),
			e.diverges[other(shown)])
	case shown != cheaper:
		r.Summary = fmt.Sprintf("Use %v: %v has its radio on for less time, but misses %s.", shown, cheaper,
			and(faults[cheaper]))
	default:
		r.Summary = e.byCost(shown)
	}
	r.Summary += undecidedNote(r) + e.unreliableNote(s, shown)
	if own := s.Variant; own != nil && faults[*own] != nil {
		r.Missed = true
		r.Summary += fmt.Sprintf(" The scenario's protocol.variant is %v, which misses %s.", *own, and(faults[*own]))
	}
	return r
}

func and(items []string) string { return strings.Join(items, " and ") }

// undecidedNote keeps a recommendation from reading as if it were shown to meet every requirement.
func undecidedNote(r *Recommendation) string {
	open := WithStatus(Undecided, r.Requirements)
	if open == nil {
		return ""
	}
	next := `"wcbplan simulate" may decide it`
	if r.Basis == FromSimulation {
		next = "more --runs or a larger --budget may decide it"
	}
	return fmt.Sprintf(" For %v, %s %s undecided; %s.", r.Shown, DescribeRequirements(open), isOrAre(len(open)), next)
}

func isOrAre(count int) string {
	if count == 1 {
		return "is"
	}
	return "are"
}

func (e evidence) neither(s *scenario.Scenario, shown wcb.Variant, faults [2][]string) string {
	if why := e.diverges; why[0] != "" && why[1] != "" {
		return "Use neither: " + DescribeInstability(why)
	}
	if e.isBroken(s, wcb.EventTriggered) && e.isBroken(s, wcb.Periodic) {
		return e.doesNotWork(s)
	}
	text := fmt.Sprintf("Neither variant meets the requirements: %v misses %s, and %v misses %s.", shown,
		and(faults[shown]), other(shown), and(faults[other(shown)]))
	if why := e.diverges[0] + e.diverges[1]; why != "" {
		return text + " " + why
	}
	return text + ` "wcbplan optimize" searches for parameters that do, and "wcbplan place" for relays.`
}

func (e evidence) byCost(v wcb.Variant) string {
	text := fmt.Sprintf("Use WCB-E: with an event in %s of epochs it saves %s of WCB-P's radio-on time",
		human.Percent(e.eventRate), human.Percent(e.saving))
	pays := "pays"
	if v == wcb.Periodic {
		text = fmt.Sprintf("Use WCB-P: with an event in %s of epochs WCB-E has its radio on %s longer",
			human.Percent(e.eventRate), human.Percent(-e.saving))
		pays = "pays only"
	}
	if e.breakEven == nil {
		return text + "."
	}
	return fmt.Sprintf("%s, and it %s up to an event rate of %s.", text, pays, human.Percent(*e.breakEven))
}
