package summary

import (
	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/base/table"
	"github.com/wcbplan/wcbplan/internal/core/margins"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// MarginsNote qualifies [Margins].
const MarginsNote = "Each margin holds with the other two as they are, for the linear loop: " +
	"input limits and rounding are left out. " +
	"An actuator holds its input when a command is lost. Losses are taken as independent from epoch to epoch, " +
	"and readings as arriving."

// Margins sets a loop's limits under periodic control beside what its network gives.
func Margins(s *scenario.Scenario, m *model.Result, p *margins.Periodic) *table.Table {
	t, limits := table.New("The loop is stable up to", "This network", "Under WCB-P"), LimitTexts(&p.Limits)
	t.Add("Epoch", seconds(s.Protocol.Epoch.Seconds()), limits[0])
	t.Add("Latency", human.Milliseconds.Format(m.Of(wcb.Periodic).LatencyMs), limits[1])
	commands := Bounded(m.Failure.Actuation, m.FailureSeen.Actuation)
	t.Add("Loss of commands, in mean square", commands, limits[2])
	if len(s.Inputs) > 1 {
		t.Add("  if all are lost together", commands, lossText(p.LargestLossTogether))
	}
	return t
}

func milliseconds(v float64) string {
	if v >= 10_000 {
		return seconds(v / 1000)
	}
	return human.Milliseconds.Format(v)
}

func seconds(v float64) string { return human.Number(v) + " s" }

// LimitTexts writes the longest epoch, the longest latency and the largest loss.
func LimitTexts(l *margins.Limits) [3]string {
	text := func(limit *float64, stableUpTo float64, format func(float64) string) string {
		switch {
		case limit != nil:
			return format(*limit)
		case stableUpTo > 0:
			return "beyond " + format(stableUpTo)
		}
		return "none"
	}
	return [3]string{
		text(l.LongestEpochS, l.StableUpToEpochS, seconds),
		text(l.LongestLatencyMs, l.StableUpToLatencyMs, milliseconds),
		lossText(l.LargestLoss),
	}
}

func lossText(loss *float64) string {
	switch {
	case loss == nil:
		return "none"
	case *loss == 1:
		return "any"
	}
	return human.Number(*loss)
}
