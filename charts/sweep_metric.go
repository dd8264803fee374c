package charts

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/wcb"
)

// metric is a figure that a sweep's page draws. Its id is that of its chart.
type metric struct {
	id, name string
	unit     human.Unit
	variants []wcb.Variant // the variants to draw; a figure that is common to both lists just one
}

var (
	drawnOnce = variants[:1]
	metrics   = []metric{
		{"saving", "WCB-E's saving", human.Fraction, drawnOnce},
		{"duty-cycle", "duty cycle", human.Fraction, variants[:]},
		{"lifetime", "shortest battery life", human.Lifetime, variants[:]},
		{"latency", "latency", human.Milliseconds, variants[:]},
		{"failure", "failure probability", human.Chance, variants[:]},
		{"break-even", "break-even event rate", human.Fraction, drawnOnce},
		{"event-rate", "event rate", human.Fraction, drawnOnce},
		{"iae", "control error (IAE)", human.Plain, variants[:]},
	}
)

// pick returns the metric from a point's figures, which are either those of the formulas or the simulated ones.
func pick[T any](m metric, f *sweep.Figures[T], v wcb.Variant) T {
	own := f.Of(v)
	return map[string]T{
		"saving": f.Saving, "duty-cycle": own.DutyCycle, "lifetime": own.WorstNode.LifetimeDays,
		"latency":    own.LatencyMs,
		"failure":    [...]T{wcb.EventTriggered: f.Failure.EndToEnd, wcb.Periodic: f.Failure.EndToEndPeriodic}[v],
		"break-even": f.BreakEvenEventRate, "event-rate": f.EventRate, "iae": own.IAESum,
	}[m.id]
}

// values returns the metric at one point. The formula is NaN, and simulated is nil, if the point lacks that
// figure.
func (m metric) values(p sweep.Point, v wcb.Variant) (formula float64, simulated *montecarlo.Estimate) {
	if p.Model == nil || m.id == "iae" && p.Model.Periodic.Samples == 0 {
		return math.NaN(), nil
	} else if p.Simulation != nil {
		simulated = pick(m, p.Simulation, v)
	}
	return pick(m, p.Model, v), simulated
}

// canBeBound reports whether the formulas may give only an upper bound for the metric.
func (m metric) canBeBound() bool { return m.id == "failure" }

// isBound reports whether a point says that its formulas give only an upper bound for the metric.
func (m metric) isBound(p sweep.Point, v wcb.Variant) bool {
	return m.canBeBound() && p.FailureIsUpperBound != nil && p.FailureIsUpperBound.EndToEndOf(v)
}

// labelInDownload is like [metric.label], but keeps the released names, by which a script may select rows.
func (m metric) labelInDownload(v wcb.Variant) string {
	released := map[string]string{"lifetime": "worst node's life", "failure": "end-to-end failure", "iae": "IAE sum"}
	m.name = cmp.Or(released[m.id], m.name)
	return m.label(v)
}

// label names the metric at the start of a sentence.
func (m metric) label(v wcb.Variant) string {
	if len(m.variants) == 1 {
		return human.Capitalised(m.name)
	}
	return v.String() + "'s " + m.name
}

// extremes are the lowest and the highest value of a metric.
type extremes struct {
	low, high     float64
	lowAt, highAt string // descriptions of the two points
	// These say whether each value is only an upper bound.
	lowIsBound, highIsBound bool
}

// extremes finds the extremes under WCB-E, by the formulas. If no point has the metric, low is above high.
func (m metric) extremes(r *sweep.Result, points []sweep.Point) extremes {
	e, lowAt, highAt := extremes{low: math.Inf(1), high: math.Inf(-1)}, 0, 0
	for i, p := range points {
		value, _ := m.values(p, wcb.EventTriggered)
		if value < e.low {
			e.low, lowAt = value, i
		}
		if value > e.high {
			e.high, highAt = value, i
		}
	}
	e.lowAt, e.highAt = describePoint(r, points[lowAt]), describePoint(r, points[highAt])
	e.lowIsBound = m.isBound(points[lowAt], wcb.EventTriggered)
	e.highIsBound = m.isBound(points[highAt], wcb.EventTriggered)
	return e
}

// finding describes the metric's range in a sentence without a full stop.
func (m metric) finding(e extremes) string {
	label, format := m.label(wcb.EventTriggered), m.unit.Format
	if m.unit == human.Fraction {
		format = human.Percent
	}
	low, high := markIfBound(format(e.low), e.lowIsBound), markIfBound(format(e.high), e.highIsBound)
	if low == high {
		return fmt.Sprintf("%s stays at %s", label, low)
	}
	return fmt.Sprintf("%s ranges from %s (%s) to %s (%s)", label, low, e.lowAt, high, e.highAt)
}

// describePoint lists the varied keys with their values at a point, such as "epoch 5s, event_slots 2".
func describePoint(r *sweep.Result, p sweep.Point) string {
	var parts []string
	for i, axis := range r.Axes {
		parts = append(parts, strings.TrimPrefix(axis.Key, "protocol.")+" "+p.Values[i])
	}
	return strings.Join(parts, ", ")
}
