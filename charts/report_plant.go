package charts

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func withUnit(value float64, signal scenario.Signal) string {
	return strings.TrimSpace(human.Digits(value, 3) + " " + signal.Unit)
}

func signalAxis(name string, signal scenario.Signal) axis {
	return axis{name: fmt.Sprintf("%s (%s)", name, cmp.Or(signal.Unit, "the plant's unit"))}
}

// outputFigure draws the plant's i-th output over one run. Its title says whether the output settles.
func (r *report) outputFigure(c timeAxis, i int) *figure {
	given := r.Stated()
	signal, since := given.Outputs[i], lastStep(given)
	var behaviour [2]string
	for _, v := range variants {
		behaviour[v] = describeSettling(r.Days[v].Outputs[i], since, signal)
		if r.Unstable != nil && r.Unstable.Why[v] != "" {
			behaviour[v] = "diverges"
		}
	}
	title := fmt.Sprintf("%s %s under WCB-E, and %s under WCB-P", signal.Name, behaviour[wcb.EventTriggered],
		behaviour[wcb.Periodic])
	if behaviour[0] == behaviour[1] {
		title = fmt.Sprintf("%s %s under both variants", signal.Name, behaviour[0])
	}
	f := newFigure(fmt.Sprintf("output-%d", i+1), title, c.axis, signalAxis("Deviation from the reference", signal),
		"variant", c.column, "value")
	f.Height = 190
	if i == 0 {
		f.Note = fmt.Sprintf("Settling times count from the last change of a setpoint or disturbance, at %s. "+
			"An output has settled once it stays within 5 %% of its largest deviation since then.", formatTime(since))
	}
	c.trace(f, 1, func(v wcb.Variant) []montecarlo.Point { return r.Days[v].Outputs[i] })
	return f
}

// lastStep returns the time at which a setpoint or a disturbance last changes, before the last epoch of a run.
func lastStep(s *scenario.Scenario) (last time.Duration) {
	m, _ := etc.ModelOf(s.Plant.Process)
	consider := func(at time.Duration) {
		if at < time.Duration(s.Epochs-1)*s.Protocol.Epoch {
			last = max(last, at)
		}
	}
	for _, step := range m.Setpoints {
		consider(step.At)
	}
	for _, step := range m.Disturbances {
		consider(step.At)
	}
	return last
}

// describeSettling says what an output does after the time since, in words that follow the output's name.
//
// The output has settled if it stays within 5 % of its peak for more than the last sixth of that time. Otherwise
// it is said to oscillate if, in the last third, it crosses 0 and its range is over 60 % of that in the third
// before. Such an oscillation is a limit cycle or noise.
func describeSettling(points []montecarlo.Point, since time.Duration, signal scenario.Signal) string {
	const band, sustained = 0.05, 0.6
	if len(points) == 0 {
		return "was not recorded"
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
		return "settles in " + formatTime(settled-since)
	case low*high < 0 && high-low > sustained*(earlierHigh-earlierLow):
		return "keeps oscillating by ±" + withUnit((high-low)/2, signal)
	}
	return "has not settled, and ends at " + withUnit(points[len(points)-1].Value, signal)
}

// inputFigure draws the plant's i-th input over one run, with its limits if it has any.
func (r *report) inputFigure(c timeAxis, i int) *figure {
	given := r.Stated()
	signal, low, high := given.Inputs[i], 0.0, 0.0
	for _, v := range variants {
		for _, p := range r.Days[v].Inputs[i] {
			low, high = min(low, p.Value), max(high, p.Value)
		}
	}
	f := newFigure(fmt.Sprintf("input-%d", i+1),
		fmt.Sprintf("%s stays between %s and %s", signal.Name, human.Digits(low, 3), withUnit(high, signal)),
		c.axis, signalAxis("Command", signal), "variant", c.column, "value")
	f.Height = 160
	c.trace(f, 1, func(v wcb.Variant) []montecarlo.Point { return r.Days[v].Inputs[i] })
	if given.Plant.InputLimits == nil {
		return f
	}
	limits, run := given.Plant.InputLimits[i], time.Duration(given.Epochs)*given.Protocol.Epoch
	f.line(stroke{"Input limits", grey, 1.5, true}, []point{
		f.at(0, limits.Min), f.at(c.at(run), limits.Min), gap, f.at(0, limits.Max), f.at(c.at(run), limits.Max),
	})
	switch e, p := r.sim.EventTriggered.Saturated, r.sim.Periodic.Saturated; {
	case e == nil:
	case e[i].Mean+p[i].Mean == 0:
		f.Title += ", and never saturates"
	default:
		lasting := func(share float64) string { return formatTime(time.Duration(share * float64(run))) }
		f.Title = fmt.Sprintf("%s saturates for %s of a run under WCB-E, and for %s under WCB-P", signal.Name,
			lasting(e[i].Mean), lasting(p[i].Mean))
	}
	return f
}
