package charts

import (
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/wcb"
)

// timeAxis is the x axis of a chart over one run, in a unit that suits the run's length.
type timeAxis struct {
	axis
	unit   time.Duration
	column string // the name of the CSV column, such as time_min
}

func newTimeAxis(run time.Duration) timeAxis {
	c, name := timeAxis{unit: time.Second}, "s"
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

// at converts a time to the axis's unit.
func (c timeAxis) at(d time.Duration) float64 { return float64(d) / float64(c.unit) }

// trace draws a signal under both variants, multiplied by factor. WCB-E's line is thinner and lies on top, so
// that both show where they coincide. The download has the values without the factor.
func (c timeAxis) trace(f *figure, factor float64, of func(wcb.Variant) []montecarlo.Point) {
	widths := [...]float32{wcb.EventTriggered: 1, wcb.Periodic: 2}
	for _, v := range slices.Backward(variants[:]) {
		var line []point
		for _, p := range of(v) {
			line = append(line, f.at(c.at(p.At), factor*p.Value))
			f.rows.Add(v.String(), human.Digits(c.at(p.At), 6), human.Digits(p.Value, 5))
		}
		f.line(stroke{name: v.String(), colour: variantColour[v], width: widths[v]}, line)
	}
}

// formatTime writes a time in seconds, minutes or hours, whichever suits it.
func formatTime(d time.Duration) string {
	switch {
	case d >= 2*time.Hour:
		return human.Digits(d.Hours(), 3) + " h"
	case d >= 5*time.Minute:
		return human.Digits(d.Minutes(), 3) + " min"
	}
	return human.Digits(d.Seconds(), 3) + " s"
}
