package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/wcb"
)

// Solution is the view of the formulas' answer.
func Solution(m *planner.Solution) View {
	s := m.Scenario
	return newView(m, slices.Concat(m.Warnings, firmware.Limits(s)), func() []string {
		var lossNote, exactnessNote string
		if slices.ContainsFunc(m.Slots[:], func(slot model.Slot) bool { return slot.LossSource != model.Stated }) {
			lossNote = LossNote(s)
		}
		if !m.Exact {
			exactnessNote = `For this scenario the formulas are approximations. "wcbplan validate" checks them ` +
				"against a simulation."
		}
		return afterVerdict(m.Recommendation, formulaCosts(m.Result).Text(), SleepNote(s),
			formulaFailures(m.Result).Text(), paperNote, lossNote, slotsTable(m.Result).Text(),
			livesTable(m.Lives, human.Days).Text(), exactnessNote)
	})
}

const paperNote = "The simpler formulas of the WCB paper are shown only for comparison. Plan with the other figures."

func formulaCosts(m *model.Result) *Table {
	t, ms := table.New(m.Name, "WCB-E", "WCB-P"), human.Milliseconds.Format
	both := func(label string, cell func(*model.Variant) string) {
		t.Add(label, cell(m.Of(wcb.EventTriggered)), cell(m.Of(wcb.Periodic)))
	}
	both("Radio-on time in an epoch", func(v *model.Variant) string { return ms(v.RadioOnMs) })
	t.Add("  in a quiet epoch", ms(m.EventTriggered.QuietEpochMs))
	t.Add("  in an epoch with an event", ms(m.EventTriggered.EventEpochMs))
	both("  mean, by the paper's formula", func(v *model.Variant) string { return ms(v.PaperRadioOnMs) })
	both("Duty cycle", func(v *model.Variant) string { return human.Percent(v.DutyCycle) })
	both("Latency", func(v *model.Variant) string { return ms(v.LatencyMs) })
	both("Mean current", func(v *model.Variant) string { return human.Milliamperes.Format(v.CurrentMA) })
	both("Battery life of the mean node", func(v *model.Variant) string { return human.Days(v.LifetimeDays) })
	both("Shortest battery life", func(v *model.Variant) string {
		return human.Days(v.WorstNode.LifetimeDays) + " (node " + v.WorstNode.ID + ")"
	})
	if m.Periodic.Samples != nil {
		both("Samples in a run", func(v *model.Variant) string { return human.Number(*v.Samples) })
		both("Control error (IAE sum)", func(v *model.Variant) string { return human.Number(*v.IAESum) })
	}
	return t
}

func formulaFailures(m *model.Result) *Table {
	f, isBound, p := m.Failure, m.FailureBounds(), probabilityOrBound
	ours := [len(failureLabels)]string{
		p(f.EventDetection, isBound.EventDetection), p(f.CollectionFirstPass, isBound.CollectionFirstPass),
		p(f.Collection, isBound.Collection), p(f.Actuation, isBound.Actuation),
		p(f.EndToEnd, isBound.EndToEnd), p(f.EndToEndPeriodic, isBound.EndToEndPeriodic),
	}
	byPaper := paperFailures(m)
	t := table.New("For each epoch with an event", "Probability", "Paper's formula")
	for i, label := range failureLabels {
		t.Add(label, ours[i], byPaper[i])
	}
	return t
}

// paperFailures writes the failure probabilities by the paper's formulas. Each of these takes the loss of one slot
// type, and so is an upper bound if that loss is one.
func paperFailures(m *model.Result) [len(failureLabels)]string {
	fromLossOf := func(t wcb.SlotType, p float64) string {
		return probabilityOrBound(p, m.Slots[t].LossSource == model.UpperBound)
	}
	paper := m.PaperFailure
	collection := "at least " + human.Probability(paper.Collection)
	if m.Slots[wcb.Data].LossSource == model.UpperBound {
		collection = fromLossOf(wcb.Data, paper.Collection) + " if recovery never fails"
	}
	return [len(failureLabels)]string{
		fromLossOf(wcb.Event, paper.EventDetection), fromLossOf(wcb.Data, paper.CollectionFirstPass), collection,
		fromLossOf(wcb.Control, paper.Actuation),
	}
}

func slotsTable(m *model.Result) *Table {
	t := table.New("Slot", "Transmissions", "Window", "Radio-on time", "Time is", "Floods missed", "Loss is")
	ms := human.Milliseconds.Format
	for _, s := range m.Slots {
		loss := probabilityOrBound(s.Loss, s.LossSource == model.UpperBound)
		t.Add(s.Type, fmt.Sprint(s.N), ms(s.WindowMs), ms(s.RadioOnMs), string(s.RadioOnSource),
			loss, strings.ReplaceAll(string(s.LossSource), "_", " "))
	}
	return t
}

// BreakEven is the view of the break-even.
func BreakEven(b *planner.BreakEven) View {
	return newView(b, b.Warnings, func() []string {
		note := BreakEvenNote(b.Epoch, b.BreakEvenEventRate)
		if b.DoesNotWork {
			note = "These figures are for radio-on time alone, and mean little until the design works."
		}
		t, ms := table.New("Radio-on time", ""), human.Milliseconds.Format
		t.Add("WCB-E, quiet epoch", ms(b.EventTriggered.QuietEpochMs))
		t.Add("WCB-E, epoch with an event", ms(b.EventTriggered.EventEpochMs))
		t.Add("WCB-P, every epoch", ms(b.Periodic.RadioOnMs))
		return []string{table.Printable(b.Summary), note, t.Text(),
			"The paper's formula puts the break-even at " + human.Percent(b.PaperBreakEvenEventRate) +
				" of epochs. It assumes that an event (EV) slot costs the same whether or not anyone sends in it."}
	})
}
