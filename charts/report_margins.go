package charts

import (
	"fmt"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
)

// siteSection gives the link margin, the figures on plausible sites, and the relays that must not fail. They
// come from the formulas, so the section is left out if the simulation contradicts those.
func (r *report) siteSection() {
	a := r.Robustness
	if a == nil {
		return
	}
	var stands bool
	if r.Margin, stands = explain.LinkMarginNote(a, r.choice.StatusOf(a.Variant)); !stands {
		return
	}
	r.Warnings = append(r.Warnings, sentences(a.Warnings(r.Scenario))...)
	s := r.section("site-margin", "How much worse the site may get")
	sites, note := explain.SitesTable(r.Scenario, a)
	s.table("Battery life and failure probability on plausible sites", sites)
	s.text(note)
	if !r.Scenario.AllOnMains() {
		s.figure(r.sitesFigure(a))
	}
	t, note := explain.CriticalRelaysTable(a)
	s.table("Relays that the requirements depend on", t)
	s.text(strings.TrimSpace(explain.CriticalRelaysNote(a) + " " + note))
}

// sitesFigure draws the failure probability of each plausible site against its shortest battery life.
func (r *report) sitesFigure(a *assess.Robustness) *figure {
	const daysInAYear = 365.25
	unit, days := "days", 1.0
	if a.AsStated.LifetimeDays > 2*daysInAYear {
		unit, days = "years", daysInAYear
	}
	f := newFigure("sites", explain.SiteCountsNote(a),
		axis{name: fmt.Sprintf("Shortest battery life (%s)", unit), tight: true},
		axis{name: "Failure probability", log: true},
		"plausible_site", "lifetime_days", "failure", "failure_from_losses_seen", "misses", "undecided",
		"failure_is_upper_bound")
	f.Note = "Each point is one plausible site, by the formulas. To run any command on site N, add " +
		"--set network.plausible_site=N."
	if cut := a.Count(func(t *assess.Trial) bool { return t.CutOff != nil }); cut > 0 {
		f.Note += fmt.Sprintf(" The chart leaves out %s on which a sensor or an actuator is disconnected.",
			human.Count(cut, "site"))
	}
	// low and high bound the battery lives and the failure probabilities that are drawn.
	low, high := [2]float64{a.AsStated.LifetimeDays, max(a.AsStated.Failure, lowestFailureDrawn)}, [2]float64{}
	place := func(name string, t *assess.Trial) mark {
		failure := max(t.Failure, lowestFailureDrawn)
		low = [2]float64{min(low[0], t.LifetimeDays), min(low[1], failure)}
		high = [2]float64{max(high[0], t.LifetimeDays), max(high[1], failure)}
		failureText, lifeText := explain.TrialFigures(t)
		return f.mark(t.LifetimeDays/days, failure, name+"\n"+lifeText+", failure probability "+failureText)
	}
	var met, bounded, undecided, missed []mark
	for _, site := range a.Draws {
		f.rows.Add(fmt.Sprint(site.Number), table.Number(site.LifetimeDays), table.Number(site.Failure),
			table.Number(site.FailureSeen), strings.Join(site.Misses, " "), strings.Join(site.Undecided, " "),
			fmt.Sprint(site.IsBound()))
		switch name := fmt.Sprint("Site ", site.Number); {
		case site.IsUndecided():
			undecided = append(undecided, place(name, site.Trial))
		case site.IsMet() && site.IsBound():
			m := place(name, site.Trial)
			m.Symbol = downArrow
			bounded = append(bounded, m)
		case site.IsMet():
			met = append(met, place(name, site.Trial))
		case site.CutOff == nil:
			missed = append(missed, place(name, site.Trial))
		}
	}
	f.dots("Meets the requirements", green, "circle", 7, met)
	f.dots("Meets them; the failure probability is an upper bound", green, "down", 9, bounded)
	f.dots("Undecided", grey, "emptyCircle", 7, undecided)
	f.dots("Misses a requirement", amber, "triangle", 8, missed)
	f.dots("The site as described", ink, "diamond", 15, []mark{place("The site as described", a.AsStated)})

	var limits []point
	if limit := r.Scenario.Requirements.MaxFailure; limit > 0 {
		limits = append(limits, f.at(low[0]/days, limit), f.at(high[0]/days, limit), gap)
	}
	if limit := r.Scenario.Requirements.MinLifetime.Hours() / 24; limit > low[0]/2 && limit < 2*high[0] {
		limits = append(limits, f.at(limit/days, low[1]), f.at(limit/days, high[1]))
	}
	f.line(stroke{"Limits of the requirements", grey, 1.5, true}, limits)
	return f
}

// loopSection shows the ranges of epoch, latency and loss in which the control loop is stable under WCB-P.
func (r *report) loopSection() {
	if r.Margins == nil {
		return
	}
	s := r.section("margins", "Stability of the control loop")
	t, note := explain.LoopTable(r.Stated(), r.tested, r.Margins)
	s.table("Stability margins under WCB-P", t)
	s.text(note + ` "wcbplan margins" checks these ranges by simulation, and also gives those of WCB-E.`)
	s.text(r.Certificate)
}
