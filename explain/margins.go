package explain

import (
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Margins is the view of the margins of the site and of the control loop.
func Margins(m *planner.Margins) View {
	return newView(m, m.Warnings, func() []string {
		var loop []string
		if m.LoopMargins != nil {
			loop = loopParagraphs(m.Scenario, m.LoopMargins)
		}
		switch {
		case m.Robustness != nil:
			return append(siteParagraphs(m.Scenario, m.Robustness), loop...)
		case m.PlantDiverges:
			return append(loop, "The site has no link margin, because the plant diverges even when no packet is lost.")
		}
		return append(loop, "To get the site's link margin too, give requirements, and links or positions.")
	})
}

func loopParagraphs(s *scenario.Scenario, r *planner.LoopMargins) []string {
	lead := fmt.Sprintf("Under WCB-P the loop is stable on this network: its slowest mode is multiplied by %s "+
		"in each epoch.", human.Digits(r.SpectralRadius, 6))
	if !r.Stable {
		lead = fmt.Sprintf("Under WCB-P the loop is unstable on this network: it grows %s-fold in each epoch.",
			human.Digits(r.SpectralRadius, 6))
	} else if min(*r.LargestLoss, *r.LargestLossTogether) < r.Network.Loss {
		lead = "Under WCB-P the loop is stable with no loss, but this network may lose more commands than it can stand."
	}
	if r.EventTriggered.Undecided {
		lead += " Its stability under WCB-E is undecided, because it is too slow for a simulation to show a decay."
	} else if !r.EventTriggered.Stable {
		lead += " Under WCB-E it is unstable."
	}
	t, note := LoopTable(s, r.Formulas, r.PeriodicLimits)
	triggered := stableRanges(r.EventTriggered)
	moreColumns := [][]string{
		{"Checked by simulation", "Under WCB-E, simulated"},
		{string(r.Checks.Epoch), triggered[0]}, {string(r.Checks.Latency), triggered[1]},
		{string(r.Checks.Loss), triggered[2]}, {"", ""},
	}
	for i, row := range *t {
		(*t)[i] = slices.Concat(row, moreColumns[i])
	}
	note += fmt.Sprintf(" WCB-E has a latency of %s. Its largest loss is the highest at which one long run stays "+
		"bounded, which is a weaker test than mean-square stability.",
		human.Milliseconds.Format(r.Network.EventTriggeredLatencyMs))
	return []string{lead, t.Text(), note}
}

// LoopTable sets the ranges in which a loop is stable under WCB-P beside what its network gives it.
func LoopTable(s *scenario.Scenario, m *model.Result, p *assess.PeriodicLimits) (t *Table, note string) {
	t = table.New("Stable range of", "This network", "Under WCB-P")
	ranges := stableRanges(&p.Limits)
	lostCommands := probabilityOrBound(m.Failure.Actuation, m.FailureBounds().Actuation)
	t.Add("Epoch", seconds(s.Protocol.Epoch.Seconds()), ranges[0])
	t.Add("Latency", human.Milliseconds.Format(m.Of(wcb.Periodic).LatencyMs), ranges[1])
	t.Add("Loss of commands, in mean square", lostCommands, ranges[2])
	if len(s.Inputs) > 1 {
		t.Add("  if all are lost together", lostCommands, stableLosses(p.LargestLossTogether))
	}
	return t, "Each range holds when only that one figure changes. The analysis is linear, so it ignores input " +
		"limits and quantisation. It assumes that an actuator holds its input when a command is lost, that losses " +
		"are independent from epoch to epoch, and that every reading arrives."
}

const noMargin = "no margin"

// stableRanges writes the ranges of the epoch, the latency and the loss in which a loop is stable.
func stableRanges(l *assess.Limits) [3]string {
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
	latency := func(ms float64) string {
		if ms >= 10_000 {
			return seconds(ms / 1000)
		}
		return human.Milliseconds.Format(ms)
	}
	return [3]string{
		text(l.ShortestEpochS, l.LongestEpochS, l.StableUpToEpochS, seconds),
		text(l.ShortestLatencyMs, l.LongestLatencyMs, l.StableUpToLatencyMs, latency),
		stableLosses(l.LargestLoss),
	}
}

func stableLosses(largest *float64) string {
	switch {
	case largest == nil:
		return noMargin
	case *largest == 1:
		return "at any loss"
	}
	return "up to " + human.Number(*largest)
}
