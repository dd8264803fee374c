package charts

import (
	"fmt"
	"time"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/wcb"
)

// runSection shows one simulated run: the plant's outputs and inputs, the events, and the duty cycle.
func (r *report) runSection() {
	s := r.section("day", "One simulated run")
	c := newTimeAxis(time.Duration(r.Scenario.Epochs) * r.Scenario.Protocol.Epoch)
	if r.Unstable != nil {
		s.text("A run stops at the moment when the plant diverges.")
	}
	const mostOutputs = 5
	outputs := min(len(r.Days[wcb.EventTriggered].Outputs), len(r.Days[wcb.Periodic].Outputs))
	if e, p := r.sim.EventTriggered.IAESum, r.sim.Periodic.IAESum; e != nil {
		s.textf("The control error (IAE) is %s under WCB-E and %s under WCB-P. It is the mean absolute value of "+
			"each output, summed over the outputs.", human.Number(e.Mean), human.Number(p.Mean))
	}
	if outputs > mostOutputs {
		s.textf("The first %d of the %d outputs are drawn.", mostOutputs, outputs)
	}
	for i := range min(outputs, mostOutputs) {
		s.figure(r.outputFigure(c, i))
	}
	for i := range min(len(r.Days[wcb.EventTriggered].Inputs), len(r.Days[wcb.Periodic].Inputs), mostOutputs) {
		s.figure(r.inputFigure(c, i))
	}
	s.figure(r.samplesFigure(c))
	s.figure(r.dutyCycleFigure(c))
}

func (r *report) dutyCycleFigure(c timeAxis) *figure {
	e, periodicMs := r.model.EventTriggered, r.model.Periodic.RadioOnMs
	f := newFigure("duty-cycle",
		fmt.Sprintf("WCB-E needs %s of WCB-P's radio-on time in a quiet epoch, and %s in an epoch with an event",
			human.Percent(e.QuietEpochMs/periodicMs), human.Percent(e.EventEpochMs/periodicMs)),
		c.axis, axis{name: "Duty cycle in each epoch (%)"}, "variant", c.column, "duty_cycle")
	f.Note, f.Height = "The lines show the mean over the nodes. A lost flood shows as a spike.", 260
	if len(r.Days[wcb.Periodic].DutyCycle) < r.Scenario.Epochs && r.Unstable == nil {
		f.Note += " The run is long, so only the lowest and the highest value of each interval are drawn."
	}
	c.trace(f, 100, func(v wcb.Variant) []montecarlo.Point { return r.Days[v].DutyCycle })
	return f
}

// samplesFigure marks the epochs with an event, which are those in which WCB-E samples.
func (r *report) samplesFigure(c timeAxis) *figure {
	f := newFigure("instants", "", c.axis, axis{name: "Samples", min: new(0.0)}, c.column, "events")
	ticks := []point{} // The line is in the legend even if the run has no event.
	events, most := 0.0, 1.0
	for _, p := range r.Days[wcb.EventTriggered].Events {
		ticks = append(ticks, f.at(c.at(p.At), 0), f.at(c.at(p.At), p.Value), gap)
		events += p.Value
		most = max(most, p.Value)
		f.rows.Add(table.Number(c.at(p.At)), table.Number(p.Value))
	}
	if f.Height, f.y.max = 120, new(most); most > 1 {
		f.Note = "The height of each line is the number of samples in a short interval of the run."
	}
	f.line(stroke{name: "WCB-E samples", colour: blue, width: 1}, ticks)
	f.Title = fmt.Sprintf("WCB-E samples in %.0f of %d epochs, and WCB-P in all", events, r.Scenario.Epochs)
	return f
}
