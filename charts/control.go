package charts

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func (r *report) marginsSection() {
	if r.Margins == nil {
		return
	}
	s := r.section("margins", "What the loop can stand")
	t, note := explain.LoopTable(r.Stated(), r.tested, r.Margins)
	s.table(newDataTable("Margins under periodic control", t))
	s.text(`%s "wcbplan margins" checks them by simulation, and gives those of WCB-E.`, note)
	if r.Certificate != "" {
		s.text("%s", r.Certificate)
	}
}

func inUnit(value float64, signal scenario.Signal) string {
	if signal.Unit == "" {
		return human.Digits(value, 3)
	}
	return human.Digits(value, 3) + " " + signal.Unit
}

func (r *report) output(c clock, i int) *figure {
	stated := r.Stated()
	signal, since := stated.Outputs[i], lastStep(stated)
	var does [2]string
	for _, v := range variants {
		does[v] = c.behaviour(r.Days[v].Outputs[i], since, signal)
		if r.Unstable != nil && r.Unstable.Why[v] != "" {
			does[v] = "diverges"
		}
	}
	title := fmt.Sprintf("%s %s under WCB-E, and %s under WCB-P", signal.Name, does[wcb.EventTriggered],
		does[wcb.Periodic])
	if does[0] == does[1] {
		title = fmt.Sprintf("%s %s under both variants", signal.Name, does[0])
	}
	f := newFigure(fmt.Sprintf("output-%d", i+1), title, c.axis,
		axis{name: fmt.Sprintf("Distance from the reference (%s)", cmp.Or(signal.Unit, "the plant's unit"))}, "variant",
		c.column, "value")
	f.Height = 190
	if i == 0 {
		f.Note = fmt.Sprintf("Settling is to within 5 %% of the peak since the last step of a setpoint or "+
			"disturbance, at %s, and is counted from there.", c.format(since))
	}
	c.trace(f, 1, func(v wcb.Variant) []montecarlo.Point { return r.Days[v].Outputs[i] })
	return f
}

// lastStep is when a setpoint or a disturbance last changes within a run.
func lastStep(s *scenario.Scenario) (last time.Duration) {
	m, _ := etc.ModelOf(s.Plant.Process)
	take := func(at time.Duration) {
		if at < time.Duration(s.Epochs-1)*s.Protocol.Epoch {
			last = max(last, at)
		}
	}
	for _, step := range m.Setpoints {
		take(step.At)
	}
	for _, step := range m.Disturbances {
		take(step.At)
	}
	return last
}

// behaviour says what an output does after a time: it settles, or else what it does in the
// last third, where a swing that does not shrink is a limit cycle or noise.
func (c clock) behaviour(points []montecarlo.Point, since time.Duration, signal scenario.Signal) string {
	const band, sameSwing = 0.05, 0.6
	if len(points) == 0 {
		return "is not seen"
	}
	end := points[len(points)-1].At
	extremes := func(from, to time.Duration) (low, high float64) {
		low, high = math.Inf(1), math.Inf(-1)
		for _, p := range points {
			if p.At >= min(from, end) && p.At <= to {
				low, high = min(low, p.Value), max(high, p.Value)
			}
		}
		return low, high
	}
	low, high := extremes(since, end)
	peak, settled, third := max(-low, high), since, (end-since)/3
	for i, p := range points {
		if p.At >= since && math.Abs(p.Value) > band*peak {
			settled = points[min(i+1, len(points)-1)].At
		}
	}
	low, high = extremes(end-third, end)
	earlierLow, earlierHigh := extremes(end-2*third, end-third)
	switch {
	case peak == 0:
		return "stays at 0"
	case settled < end-third/2:
		return "settles in " + c.format(settled-since)
	case low*high < 0 && high-low > sameSwing*(earlierHigh-earlierLow):
		return "keeps swinging by ±" + inUnit((high-low)/2, signal)
	}
	return "has not settled, and ends at " + inUnit(points[len(points)-1].Value, signal)
}

func (r *report) input(c clock, i int) *figure {
	stated := r.Stated()
	signal, low, high := stated.Inputs[i], 0.0, 0.0
	for _, v := range variants {
		for _, p := range r.Days[v].Inputs[i] {
			low, high = min(low, p.Value), max(high, p.Value)
		}
	}
	f := newFigure(fmt.Sprintf("input-%d", i+1),
		fmt.Sprintf("%s needs from %s to %s", signal.Name, human.Digits(low, 3), inUnit(high, signal)),
		c.axis, axis{name: fmt.Sprintf("Command (%s)", cmp.Or(signal.Unit, "the plant's unit"))}, "variant", c.column,
		"value")
	f.Height = 160
	c.trace(f, 1, func(v wcb.Variant) []montecarlo.Point { return r.Days[v].Inputs[i] })
	if stated.Plant.InputLimits == nil {
		return f
	}
	limits, run := stated.Plant.InputLimits[i], time.Duration(stated.Epochs)*stated.Protocol.Epoch
	f.line(stroke{"Limits", grey, 1.5, true}, []point{
		f.at(0, limits.Min), f.at(c.at(run), limits.Min), gap, f.at(0, limits.Max), f.at(c.at(run), limits.Max),
	})
	switch e, p := r.sim.EventTriggered.Saturated, r.sim.Periodic.Saturated; {
	case e == nil:
	case e[i].Mean+p[i].Mean == 0:
		f.Title += ", and never saturates"
	default:
		lasting := func(share float64) string { return c.format(time.Duration(share * float64(run))) }
		f.Title = fmt.Sprintf("%s saturates for %s of a run under WCB-E, and %s under WCB-P", signal.Name,
			lasting(e[i].Mean), lasting(p[i].Mean))
	}
	return f
}

// format writes a time in the unit that suits it.
func (clock) format(d time.Duration) string {
	switch {
	case d >= 2*time.Hour:
		return human.Digits(d.Hours(), 3) + " h"
	case d >= 5*time.Minute:
		return human.Digits(d.Minutes(), 3) + " min"
	}
	return human.Digits(d.Seconds(), 3) + " s"
}
