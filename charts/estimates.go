package charts

import (
	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
)

// measurement is a simulated figure with its confidence interval.
type measurement struct {
	at       float64 // its place along the other axis
	estimate montecarlo.Estimate
	tip      string
}

// errorBars draws each mean with a vertical bar for its interval, after multiplying both by factor. A
// logarithmic axis cannot show an interval that reaches 0, so an arrow marks the upper end instead.
func (f *figure) errorBars(name, colour string, factor float64, all []measurement) {
	var bars []point
	var means, caps, bounds []mark
	for _, m := range all {
		mean, low, high := factor*m.estimate.Mean, factor*m.estimate.Low, factor*m.estimate.High
		if f.y.log && low <= 0 {
			bound := f.mark(m.at, high, m.tip)
			bound.Symbol = downArrow
			bounds = append(bounds, bound)
			continue
		}
		means = append(means, f.mark(m.at, mean, m.tip))
		bars = append(bars, f.at(m.at, low), f.at(m.at, high), gap)
		caps = append(caps, f.mark(m.at, low, m.tip), f.mark(m.at, high, m.tip))
	}
	if len(means) > 0 {
		f.line(stroke{colour: colour, width: 1.5}, bars)
		f.dots("", colour, errorCap, 14, caps)
		f.series[len(f.series)-1].SymbolKeepAspect = opts.Bool(true)
	}
	f.dots(name, colour, "circle", 7, means)
	f.dots(name+", upper bound", colour, "down", 11, bounds)
}

// horizontalErrorBars is like errorBars for a figure that has a row for each measurement. If labelled is
// true, it writes each value beside its mark. A logarithmic x axis must be one of probabilities.
func (f *figure) horizontalErrorBars(factor float64, labelled bool, all []measurement) {
	var bars []point
	var means, bounds []mark
	for _, m := range all {
		mean, low, high := factor*m.estimate.Mean, factor*m.estimate.Low, factor*m.estimate.High
		dot, bound := f.mark(mean, m.at, m.tip), f.mark(high, m.at, m.tip)
		if labelled {
			dot.Text, bound.Text = human.Digits(mean, 3), "< "+human.Probability(high)
		}
		if f.x.log && low <= 0 {
			bound.Symbol = leftArrow
			bounds = append(bounds, bound)
			continue
		}
		means = append(means, dot)
		bars = append(bars, f.at(low, m.at), f.at(high, m.at), gap)
	}
	f.line(stroke{colour: ink, width: 1.5}, bars)
	f.dots("Simulated, with its 95 % interval", ink, "circle", 7, means)
	f.dots("Simulated upper bound", ink, "left", 11, bounds)
}

// These symbols are SVG paths, because ECharts has none like them.
const (
	errorCap  = "path://M0,0H10V1H0Z"
	downArrow = "path://M0,0H10L5,9Z"
	leftArrow = "path://M9,0V10L0,5Z"
)
