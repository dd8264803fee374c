package charts

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/table"
)

func (r *report) robustnessSection() {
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
	s.table(newDataTable("Life and failure over plausible sites", sites))
	s.text("%s", note)
	if !r.Scenario.AllOnMains() {
		s.figure(r.sitesFigure(a))
	}
	t, note := explain.CriticalRelaysTable(a)
	if t != nil {
		s.table(newDataTable("Relays that the requirements depend on", t))
	}
	if a.Relays > 0 {
		s.text("%s %s", explain.CriticalRelaysNote(a), note)
	}
}

func (r *report) sitesFigure(a *assess.Robustness) *figure {
	const daysInAYear, leastShown = 365.25, 1e-12
	unit, days := "days", 1.0
	if a.AsStated.LifetimeDays > 2*daysInAYear {
		unit, days = "years", daysInAYear
	}
	f := newFigure("sites", explain.SiteCountsNote(a),
		axis{name: fmt.Sprintf("Life of the worst node (%s)", unit), tight: true},
		axis{name: "Failure of an event", log: true},
		"plausible_site", "lifetime_days", "failure", "failure_from_losses_seen", "misses", "undecided")
	f.Note = "Each point is one site, by the formulas. --set network.plausible_site=N gives it to any command."
	if cut := a.Count(func(t *assess.Trial) bool { return t.CutOff != nil }); cut > 0 {
		f.Note += fmt.Sprintf(" The %d on which a sensor or an actuator is cut off are not drawn.", cut)
	}
	low, high := [2]float64{a.AsStated.LifetimeDays, max(a.AsStated.Failure, leastShown)}, [2]float64{}
	place := func(name string, t *assess.Trial) mark {
		failure := max(t.Failure, leastShown)
		low = [2]float64{min(low[0], t.LifetimeDays), min(low[1], failure)}
		high = [2]float64{max(high[0], t.LifetimeDays), max(high[1], failure)}
		failureText, lifeText := explain.TrialFigures(t)
		return f.mark(t.LifetimeDays/days, failure, fmt.Sprintf("%s\n%s, failure %s", name, lifeText, failureText))
	}
	var met, bounded, undecided, missed []mark
	for _, site := range a.Draws {
		f.rows.Add(strconv.Itoa(site.Number), table.Number(site.LifetimeDays), table.Number(site.Failure),
			table.Number(site.FailureSeen),
			strings.Join(site.Misses, " "), strings.Join(site.Undecided, " "))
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
	f.dots("Meets them", green, "circle", 7, met)
	f.dots("Meets them, upper bound", green, "down", 9, bounded)
	f.dots("Undecided", grey, "emptyCircle", 7, undecided)
	f.dots("Misses one", amber, "triangle", 8, missed)
	f.dots("The stated site", ink, "diamond", 15, []mark{place("The stated site", a.AsStated)})

	var limits []point
	if limit := r.Scenario.Requirements.MaxFailure; limit > 0 {
		limits = append(limits, f.at(low[0]/days, limit), f.at(high[0]/days, limit), gap)
	}
	if limit := r.Scenario.Requirements.MinLifetime.Hours() / 24; limit > low[0]/2 && limit < 2*high[0] {
		limits = append(limits, f.at(limit/days, low[1]), f.at(limit/days, high[1]))
	}
	if limits != nil {
		f.line(stroke{"Limits", grey, 1.5, true}, limits)
	}
	return f
}
