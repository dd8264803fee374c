package explain

import (
	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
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
func Margins(s *scenario.Scenario, m *model.Result, p *assess.PeriodicLimits) *table.Table {
	t, limits := table.New("Stable range of", "This network", "Under WCB-P"), LimitTexts(&p.Limits)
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

const noMargin = "no margin"

// LimitTexts writes the stable ranges of the epoch, the latency and the loss.
func LimitTexts(l *assess.Limits) [3]string {
	if l.Undecided {
		return [3]string{"undecided", "undecided", "undecided"}
	}
	text := func(shortest, longest *float64, stableUpTo float64, format func(float64) string) string {
		start := "up to "
		if shortest != nil {
			start = "from " + format(*shortest) + " to "
		}
		switch {
		case longest != nil:
			return start + format(*longest)
		case stableUpTo > 0:
			return start + "at least " + format(stableUpTo)
		}
		return noMargin
	}
	return [3]string{
		text(l.ShortestEpochS, l.LongestEpochS, l.StableUpToEpochS, seconds),
		text(l.ShortestLatencyMs, l.LongestLatencyMs, l.StableUpToLatencyMs, milliseconds),
		lossText(l.LargestLoss),
	}
}

func lossText(loss *float64) string {
	switch {
	case loss == nil:
		return noMargin
	case *loss == 1:
		return "at any loss"
	}
	return "up to " + human.Number(*loss)
}
