package charts

import (
	"fmt"
	"time"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/wcb"
)

// clock is the time axis of a run.
type clock struct {
	axis
	unit   time.Duration
	column string
}

func newClock(run time.Duration) clock {
	c, name := clock{unit: time.Second}, "s"
	switch {
	case run > 5*24*time.Hour:
		c.unit, name = 24*time.Hour, "d"
	case run > 3*time.Hour:
		c.unit, name = time.Hour, "h"
	case run > 15*time.Minute:
		c.unit, name = time.Minute, "min"
	}
	c.axis, c.column = axis{name: "Time (" + name + ")", min: new(0.0), max: new(c.at(run))}, "time_"+name
	return c
}

func (c clock) at(d time.Duration) float64 { return float64(d) / float64(c.unit) }

// trace draws a series under each variant, WCB-E on top.
func (c clock) trace(f *figure, factor float64, of func(wcb.Variant) []montecarlo.Point) {
	for _, v := range []wcb.Variant{wcb.Periodic, wcb.EventTriggered} {
		var line []point
		for _, p := range of(v) {
			line = append(line, f.at(c.at(p.At), factor*p.Value))
			f.rows.Add(v.String(), human.Digits(c.at(p.At), 6), human.Digits(p.Value, 5))
		}
		f.line(stroke{
			name: v.String(), colour: variantColour[v], width: [...]float32{wcb.EventTriggered: 1, wcb.Periodic: 2}[v],
		}, line)
	}
}

func (r *report) daySection() {
	s, c := r.section("day", "One simulated run"), newClock(time.Duration(r.Scenario.Epochs)*r.Scenario.Protocol.Epoch)
	if r.Unstable != nil {
		s.text("A run ends where the plant diverges.")
	}
	const mostOutputs = 5
	outputs := min(len(r.Days[wcb.EventTriggered].Outputs), len(r.Days[wcb.Periodic].Outputs))
	if e, p := r.sim.EventTriggered.IAESum, r.sim.Periodic.IAESum; e != nil {
		s.text("The IAE, the mean absolute output summed over the outputs, is %s under WCB-E and %s under WCB-P.",
			human.Number(e.Mean), human.Number(p.Mean))
	}
	if outputs > mostOutputs {
		s.text("The first %d of the %d outputs are drawn.", mostOutputs, outputs)
	}
	for i := range min(outputs, mostOutputs) {
		s.figure(r.output(c, i))
	}
	for i := range min(len(r.Days[wcb.EventTriggered].Inputs), len(r.Days[wcb.Periodic].Inputs), mostOutputs) {
		s.figure(r.input(c, i))
	}
	s.figure(r.instants(c))

	e := r.model.EventTriggered
	f := newFigure("duty-cycle",
		fmt.Sprintf("A quiet epoch costs WCB-E %s of what every epoch costs WCB-P, and one with an event %s",
			human.Percent(e.QuietEpochMs/r.model.Periodic.RadioOnMs),
			human.Percent(e.EventEpochMs/r.model.Periodic.RadioOnMs)),
		c.axis, axis{name: "Duty cycle in each epoch (%)"}, "variant", c.column, "duty_cycle")
	f.Note, f.Height = "The mean over the nodes. Spikes are epochs with a lost flood.", 260
	if len(r.Days[wcb.Periodic].DutyCycle) < r.Scenario.Epochs && r.Unstable == nil {
		f.Note += " This long run is thinned to the lowest and highest value of each stretch."
	}
	c.trace(f, 100, func(v wcb.Variant) []montecarlo.Point { return r.Days[v].DutyCycle })
	s.figure(f)
}

func (r *report) instants(c clock) *figure {
	f := newFigure("instants", "", c.axis, axis{name: "Samples", min: new(0.0)}, c.column, "events")
	var ticks []point
	events, most := 0.0, 1.0
	for _, p := range r.Days[wcb.EventTriggered].Events {
		ticks = append(ticks, f.at(c.at(p.At), 0), f.at(c.at(p.At), p.Value), gap)
		events += p.Value
		most = max(most, p.Value)
		f.rows.Add(table.Numbers(c.at(p.At), p.Value)...)
	}
	if f.Height, f.y.max = 120, new(most); most > 1 {
		f.Note = "Each line counts the samples in its stretch of the run."
	}
	f.line(stroke{name: "WCB-E samples", colour: blue, width: 1}, ticks)
	f.Title = fmt.Sprintf("WCB-E samples in %.0f of %d epochs; WCB-P samples in all", events, r.Scenario.Epochs)
	return f
}
