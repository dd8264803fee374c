// Package verdict chooses between WCB-E and WCB-P, for every command and page.
//
// It takes the variant with less radio-on time, unless that misses a requirement. An
// undecided requirement rules nothing out, so a longer simulation only changes the
// choice by showing a miss.
package verdict

import (
	"fmt"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/base/table"
	"github.com/wcbplan/wcbplan/internal/core/override"
	"github.com/wcbplan/wcbplan/internal/core/requirement"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// None is the variant of a recommendation where both miss a requirement.
const None = "none"

// Recommendation is the answer to "which variant".
type Recommendation struct {
	Variant string            `json:"variant"` // event_triggered, periodic or none
	Summary string            `json:"summary"`
	Basis   requirement.Basis `json:"basis"`
	// Requirements are judged for Of: the recommended variant, or else the one that
	// misses fewer. Other has the same for the other variant.
	Of           string               `json:"requirements_of"`
	Requirements []requirement.Result `json:"requirements"`
	Other        []requirement.Result `json:"requirements_of_the_other"`

	// Shown is the variant that Of names.
	Shown wcb.Variant `json:"-"`
	// Missed says that no variant will do, or that the one which the scenario names will not.
	Missed bool `json:"-"`
}

// evidence is what a choice is made from.
type evidence struct {
	figures           [2]requirement.Figures
	eventRate, saving float64
	breakEven         *float64
	// diverges says why a variant's plant is unstable, and is empty if it is not.
	diverges [2]string
}

// ByFormulas recommends from the closed forms.
func ByFormulas(s *scenario.Scenario, m *model.Result) *Recommendation {
	e := evidence{eventRate: m.EventRate, saving: m.Saving, breakEven: &m.BreakEvenEventRate}
	for v := range e.figures {
		e.figures[v] = requirement.ByFormula(m, wcb.Variant(v))
		if len(s.Network.Failures) > 0 { // which the formulas leave out
			e.figures[v].Failure.High = 1
		}
	}
	return e.recommend(s)
}

// BySimulation recommends from a simulation.
func BySimulation(s *scenario.Scenario, r *montecarlo.Result) *Recommendation {
	return simulated(s, r).recommend(s)
}

// WithDivergence recommends for a plant that some variant cannot hold, for the given
// reason. The simulation is that of the network without the plant.
func WithDivergence(s *scenario.Scenario, r *montecarlo.Result, why [2]string) *Recommendation {
	e := simulated(s, r)
	e.diverges = why
	return e.recommend(s)
}

func simulated(s *scenario.Scenario, r *montecarlo.Result) evidence {
	e := evidence{eventRate: r.EventRate.Mean, saving: r.Saving.Mean}
	if r.BreakEvenEventRate != nil {
		e.breakEven = &r.BreakEvenEventRate.Mean
	}
	for v := range e.figures {
		e.figures[v] = requirement.BySimulation(s, r, wcb.Variant(v))
	}
	return e
}

func other(v wcb.Variant) wcb.Variant { return wcb.EventTriggered + wcb.Periodic - v }

func (e evidence) recommend(s *scenario.Scenario) *Recommendation {
	var judged [2][]requirement.Result
	var faults [2][]string
	for v := range judged {
		judged[v] = requirement.Judge(s.Requirements, e.figures[v])
		if e.diverges[v] != "" {
			faults[v] = []string{requirement.StablePlant}
		}
		for _, r := range requirement.With(requirement.Missed, judged[v]) {
			faults[v] = append(faults[v], r.String())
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
		Of: override.VariantKeys[shown], Requirements: judged[shown], Other: judged[other(shown)],
	}
	switch {
	case faults[shown] != nil:
		r.Variant, r.Missed, r.Summary = None, true, e.neither(shown, faults)
	case e.diverges[other(shown)] != "":
		r.Summary = fmt.Sprintf("Use %v: under %v the plant diverges. %s", shown, other(shown),
			e.diverges[other(shown)])
	case shown != cheaper:
		r.Summary = fmt.Sprintf("Use %v: %s. %v has its radio on for less time, but misses %s.", shown,
			howItFares(r.Requirements), cheaper, and(faults[cheaper]))
	default:
		r.Summary = e.byCost(shown)
	}
	if own := s.Variant; own != nil && !r.Missed && faults[*own] != nil {
		r.Missed = true
		r.Summary += fmt.Sprintf(" The scenario's protocol.variant is %v, which misses %s.", *own, and(faults[*own]))
	}
	return r
}

func and(items []string) string { return strings.Join(items, " and ") }

func howItFares(results []requirement.Result) string {
	if requirement.With(requirement.Undecided, results) != nil {
		return "it is not shown to miss a requirement"
	}
	return "it meets the requirements"
}

func (e evidence) neither(shown wcb.Variant, faults [2][]string) string {
	if why := e.diverges; why[0] != "" && why[1] != "" {
		return "Use neither: " + Unstable(why)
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

// Table has a row for each requirement, with the status under Shown in its second
// column. It is nil if there are none.
func (r *Recommendation) Table() *table.Table {
	if len(r.Requirements) == 0 {
		return nil
	}
	t := table.New("Requirement", "Under "+r.Shown.String(), "Figure", "Limit", "From",
		"Under "+other(r.Shown).String())
	for i, own := range r.Requirements {
		t.Add(string(own.Key), string(own.Status), own.FigureText(), own.Unit.Format(own.Limit), string(own.Basis),
			fmt.Sprintf("%s: %s", r.Other[i].Status, r.Other[i].FigureText()))
	}
	return t
}

// Text is the summary and the table, for a terminal.
func (r *Recommendation) Text() string {
	if t := r.Table(); t != nil {
		return r.Summary + "\n\n" + t.Text()
	}
	return r.Summary
}
