package charts

import (
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
)

// whatIf is what the script assets/page.js needs to evaluate the formulas at any event rate and epoch.
type whatIf struct {
	EventRate      float64 `json:"eventRate"`
	EpochS         float64 `json:"epochS"`
	ShortestEpochS float64 `json:"shortestEpochS"` // the time that WCB-E's slots take

	RadioOnMs         quietAndEvent `json:"radioOnMs"`
	PeriodicRadioOnMs float64       `json:"periodicRadioOnMs"`
	// Nodes includes every node whose battery is the first to run out at some event rate, under either variant.
	Nodes   []nodeBudget `json:"nodes"`
	SleepMA float64      `json:"sleepMA"`
}

// nodeBudget is a node's battery and what it draws. A charge is for one epoch, in millicoulombs, beyond what the
// node would draw by sleeping through that epoch.
type nodeBudget struct {
	ChargeMC         quietAndEvent `json:"chargeMC"`
	PeriodicChargeMC float64       `json:"periodicChargeMC"`
	CapacityMAh      float64       `json:"capacityMAh"`
	SelfDischargeMA  float64       `json:"selfDischargeMA"`
}

// alwaysOutlasts reports whether a has a battery at least as large as b's, and draws no more in any kind of epoch.
func (a nodeBudget) alwaysOutlasts(b nodeBudget) bool {
	return a.CapacityMAh >= b.CapacityMAh && a.PeriodicChargeMC <= b.PeriodicChargeMC &&
		a.ChargeMC.Quiet <= b.ChargeMC.Quiet && a.ChargeMC.Event <= b.ChargeMC.Event
}

// quietAndEvent is a cost under WCB-E, in a quiet epoch and in one with an event.
type quietAndEvent struct {
	Quiet float64 `json:"quiet"`
	Event float64 `json:"event"`
}

// whatIfSection has a form in which the reader can try other event rates and epochs.
func (r *report) whatIfSection() {
	s, m := r.Scenario, r.Study.WhatIf
	if s.AllOnMains() { // The section is about battery life.
		return
	}
	w := &whatIf{
		EventRate: r.model.EventRate, EpochS: s.Protocol.Epoch.Seconds(),
		ShortestEpochS:    s.Protocol.Active(variants[0], len(s.Network.Roles.Sensors)).Seconds(),
		RadioOnMs:         quietAndEvent{m.EventTriggered.QuietEpochMs, m.EventTriggered.EventEpochMs},
		PeriodicRadioOnMs: m.Periodic.RadioOnMs,
		SleepMA:           s.Radio.SleepMA,
	}
	for node, n := range m.Nodes {
		beyondSleep := func(c model.Cost, events float64) float64 {
			use := scenario.Use{
				Epochs: 1, Events: events, Slots: c.Slots, RadioOnMs: c.RadioOnMs, SendingMs: c.SendingMs,
			}
			return s.ChargeMC(node, use) - s.Radio.SleepMA*w.EpochS
		}
		battery, onBattery := s.BatteryOf(node)
		budget := nodeBudget{
			quietAndEvent{beyondSleep(n.Quiet, 0), beyondSleep(n.Event, 1)}, beyondSleep(n.Periodic, 1),
			battery.CapacityMAh, battery.SelfDischargeMA(),
		}
		if onBattery && !slices.ContainsFunc(w.Nodes, budget.alwaysOutlasts) {
			w.Nodes = append(w.Nodes, budget)
		}
	}
	r.page.WhatIf = w
	section := r.section("what-if", "What if")
	section.text(`These figures come from the formulas, as "wcbplan model" gives them for the values that you enter. ` +
		"The share of epochs with an event stays as you set it, so halving the epoch doubles the number of events " +
		`in an hour. The section "Epoch length" shows what another epoch does if the events in an hour stay the same.`)
	if s.Protocol.ClockError > 0 {
		section.text("Clock errors cost more energy in a longer epoch, but this section keeps their cost as it is " +
			"at the scenario's own epoch.")
	}
	section.Blocks = append(section.Blocks, block{WhatIf: true})
	section.figure(r.savingMap())
}

// savingMap draws WCB-E's saving for each event rate and epoch. It shows the saving in battery drain, because
// that in radio-on time does not depend on the epoch.
func (r *report) savingMap() *figure {
	grid := r.Grid
	rates, _ := grid.Axes[0].Numbers()
	x := axis{name: "Epochs with an event (%)"}
	for _, rate := range rates {
		x.categories = append(x.categories, human.Number(100*rate))
	}
	f := newFigure("saving", "", x, axis{name: "Epoch", categories: grid.Axes[1].Values}, "event_rate", "epoch",
		"battery_saving", "radio_on_saving")
	f.Note = "Each cell shows, in per cent, how much less the node with the shortest life draws under WCB-E " +
		"than under WCB-P. At a given event rate, the saving in radio-on time is the same for every epoch. But sleep " +
		"and self-discharge take a larger share of the battery when epochs are long."
	f.Scale = newScale("Saving", -1, 1, diverging, human.Percent)
	var cells []mark
	best := -1e9
	for i, p := range grid.Points {
		if at := grid.Indices(i); p.Model != nil {
			v := 1 - p.Model.Periodic.WorstNode.LifetimeDays/p.Model.EventTriggered.WorstNode.LifetimeDays
			tip := fmt.Sprintf("Event rate %s, epoch %s\nsaving in battery drain: %s\nsaving in radio-on time: %s",
				human.Percent(rates[at[0]]), p.Values[1], human.Percent(v), human.Percent(p.Model.Saving))
			cells = append(cells, f.scaledCell(at[0], at[1], v, fmt.Sprint(int(math.Round(100*v))), tip))
			best = max(best, v)
			f.rows.Add(p.Values[0], p.Values[1], table.Number(v), table.Number(p.Model.Saving))
		}
	}
	f.cells(cells)
	f.Title = fmt.Sprintf("WCB-E's saving is largest, up to %s, with rare events and short epochs",
		human.Percent(best))
	return f
}
