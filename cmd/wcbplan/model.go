package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func (a *app) solve(c *cobra.Command, s *scenario.Scenario) (*model.Result, error) {
	m, err := model.Solve(c.Context(), s, model.Options{Seed: a.seed})
	if err == nil {
		a.warn(m.Warnings...)
	}
	return m, a.explain(c, s, false, err)
}

func (a *app) modelCommand() *cobra.Command {
	c := a.scenarioCommand("model", "Evaluate the closed forms", "",
		func(c *cobra.Command, s *scenario.Scenario) error {
			m, err := a.solve(c, s)
			if err != nil {
				return err
			}
			a.warn(firmware.Limits(s)...)
			choice := assess.RecommendByFormulas(s, m)
			text := func() string { return paragraphs(explain.Verdict(choice), modelText(s, m)) }
			return a.answer(c, s, a.print,
				view{json: jsonOf(modelAnswer{m, choice, explain.LivesByFormula(s, m)}), text: text},
				choice)
		})
	a.checkFlag(c)
	return c
}

func modelText(s *scenario.Scenario, m *model.Result) string {
	costs := table.New(m.Name, "WCB-E", "WCB-P")
	both := func(label string, of func(*model.Variant) string) {
		costs.Add(label, of(m.Of(wcb.EventTriggered)), of(m.Of(wcb.Periodic)))
	}
	ms := human.Milliseconds.Format
	both("Radio-on time in an epoch", func(v *model.Variant) string { return ms(v.RadioOnMs) })
	costs.Add("  in a quiet epoch", ms(m.EventTriggered.QuietEpochMs))
	costs.Add("  in an epoch with an event", ms(m.EventTriggered.EventEpochMs))
	both("  by the paper's formula", func(v *model.Variant) string { return ms(v.PaperRadioOnMs) })
	both("Duty cycle", func(v *model.Variant) string { return human.Percent(v.DutyCycle) })
	both("Latency", func(v *model.Variant) string { return ms(v.LatencyMs) })
	both("Mean current", func(v *model.Variant) string { return human.Milliamperes.Format(v.CurrentMA) })
	both("Life of the mean node", func(v *model.Variant) string { return human.Days(v.LifetimeDays) })
	both("Life of the worst node", func(v *model.Variant) string {
		return human.Days(v.WorstNode.LifetimeDays) + " (node " + v.WorstNode.ID + ")"
	})
	if m.Periodic.Samples != nil {
		both("Samples in a run", func(v *model.Variant) string { return human.Number(*v.Samples) })
		both("IAE sum", func(v *model.Variant) string { return human.Number(*v.IAESum) })
	}

	f, paper, p := m.Failure, m.PaperFailure, human.Probability
	failures := table.New("For each epoch with an event", "Probability", "Paper's formula")
	seen := m.FailureSeen
	failures.Add("A node misses an event", explain.Bounded(f.EventDetection, seen.EventDetection),
		p(paper.EventDetection))
	failures.Add("Recovery is needed", explain.Bounded(f.CollectionFirstPass, seen.CollectionFirstPass),
		p(paper.CollectionFirstPass))
	failures.Add("A reading is lost", explain.Bounded(f.Collection, seen.Collection), "at least "+p(paper.Collection))
	failures.Add("A command is lost", explain.Bounded(f.Actuation, seen.Actuation), p(paper.Actuation))
	failures.Add("WCB-E fails end to end", explain.Bounded(f.EndToEnd, seen.EndToEnd))
	failures.Add("WCB-P fails end to end", explain.Bounded(f.EndToEndPeriodic, seen.EndToEndPeriodic))

	slots := table.New("Slot", "N", "Window", "Radio-on time", "From", "Loss", "From")
	for _, s := range m.Slots {
		slots.Add(s.Type, fmt.Sprint(s.N), ms(s.WindowMs), ms(s.RadioOnMs), string(s.RadioOnSource), p(s.Loss),
			string(s.LossSource))
	}
	lossCaveat := ""
	if slices.ContainsFunc(m.Slots[:], func(slot model.Slot) bool { return slot.LossSource != model.Stated }) {
		lossCaveat = explain.LossCaveat(s)
	}
	caveat := ""
	if !m.Exact {
		caveat = `These are approximations for this scenario; "wcbplan validate" checks them against a simulation.`
	}
	return paragraphs(costs.Text(), explain.SleepNote(s), failures.Text(), lossCaveat, slots.Text(),
		explain.Lives(explain.LivesByFormula(s, m), human.Days).Text(), caveat)
}
