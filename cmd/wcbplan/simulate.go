package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func (a *app) simulateCommand() *cobra.Command {
	var log, trajectories string
	c := a.scenarioCommand("simulate", "Simulate the floods, the protocol and the control loop",
		"Every figure comes with its 95 % interval.",
		func(c *cobra.Command, s *scenario.Scenario) error {
			for _, path := range []string{log, trajectories} {
				if path == "" {
					continue
				}
				if err := a.files.Reserve(path); err != nil {
					return err
				}
			}
			if trajectories != "" { // first, as they matter most where the plant diverges
				if err := a.saveTrajectories(c, s, trajectories); err != nil {
					return err
				}
			}
			o := a.simulationOptions()
			if s.Requirements.MaxFailure > 0 && o.Precision == 0 { // the verdict must be that of a report
				o = a.resolvingFailures(c, s)
			}
			r, err := montecarlo.Simulate(c.Context(), s, o)
			if err != nil {
				return a.explain(c, s, true, err)
			}
			a.warn(r.Warnings...)
			if log != "" {
				variant := *cmp.Or(s.Variant, new(wcb.EventTriggered))
				if err := a.saveAs(log, func(w io.Writer) error {
					return firmware.WriteLog(c.Context(), w, s, variant, a.seed)
				}); err != nil {
					return err
				}
			}
			choice := assess.RecommendBySimulation(s, r)
			text := func() string { return paragraphs(explain.Verdict(choice), simulationText(s, r)) }
			return a.answer(c, s, a.print,
				view{json: jsonOf(simulationAnswer{r, choice, explain.LivesBySimulation(s, r)}), text: text}, choice)
		})
	a.checkFlag(c)
	a.simulationFlags(c)
	c.Flags().StringVar(&log, "log", "", "also write the first run to a `FILE`, as the firmware would log it")
	c.Flags().StringVar(&trajectories, "trajectories", "",
		"also write the plant's outputs and inputs in the first run to a CSV `FILE`")
	return c
}

func simulationText(s *scenario.Scenario, r *montecarlo.Result) string {
	type estimate = *montecarlo.Estimate
	t := table.New(r.Name, "WCB-E", "WCB-P")
	both := func(label string, unit human.Unit, of func(*montecarlo.Variant) estimate) {
		if e, p := of(r.Of(wcb.EventTriggered)), of(r.Of(wcb.Periodic)); e != nil || p != nil {
			t.Add(label, explain.Estimate(unit, e), explain.Estimate(unit, p))
		}
	}
	t.Add("Event rate", explain.Estimate(human.Fraction, &r.EventRate))
	t.Add("Break-even event rate", explain.Estimate(human.Fraction, r.BreakEvenEventRate))
	t.Add("Saving", explain.Estimate(human.Fraction, &r.Saving))
	both("Radio-on time in an epoch", human.Milliseconds, func(v *montecarlo.Variant) estimate { return &v.RadioOnMs })
	t.Add("  in a quiet epoch", explain.Estimate(human.Milliseconds, r.EventTriggered.QuietEpochMs))
	t.Add("  in an epoch with an event", explain.Estimate(human.Milliseconds, r.EventTriggered.EventEpochMs))
	both("Duty cycle", human.Fraction, func(v *montecarlo.Variant) estimate { return &v.DutyCycle })
	both("Mean latency", human.Milliseconds, func(v *montecarlo.Variant) estimate { return v.LatencyMs })
	both("Mean current", human.Milliamperes, func(v *montecarlo.Variant) estimate { return &v.CurrentMA })
	both("Life of the mean node", human.Lifetime, func(v *montecarlo.Variant) estimate { return &v.LifetimeDays })
	both("Life of the worst node", human.Lifetime,
		func(v *montecarlo.Variant) estimate { return &v.WorstNode.LifetimeDays })
	t.Add("  which is", "node "+r.EventTriggered.WorstNode.ID, "node "+r.Periodic.WorstNode.ID)
	both("Samples in a run", human.Plain, func(v *montecarlo.Variant) estimate { return v.Samples })
	both("IAE sum", human.Plain, func(v *montecarlo.Variant) estimate { return v.IAESum })
	for i := 0; len(s.Outputs) > 1 && i < len(s.Outputs); i++ {
		both("  "+explain.SignalName(s.Outputs[i]), human.Plain,
			func(v *montecarlo.Variant) estimate { return &v.IAEByOutput[i] })
	}
	both("IAE max", human.Plain, func(v *montecarlo.Variant) estimate { return v.IAEMax })
	for i := range r.Periodic.Saturated {
		both(s.Inputs[i].Name+" is at a limit", human.Fraction,
			func(v *montecarlo.Variant) estimate { return &v.Saturated[i] })
	}

	f, failures := r.Failure, table.New("For each epoch with an event", "Probability")
	if r.Rare != nil {
		failures = table.New("For each epoch with an event", "Probability",
			fmt.Sprintf("Effective samples of %d", r.Rare.Replications), "Gain over plain runs")
	}
	labels := []string{
		"A node misses an event", "Recovery is needed", "A reading is lost", "A command is lost",
		"WCB-E fails end to end", "WCB-P fails end to end",
	}
	for i, e := range []estimate{f.EventDetection, f.CollectionFirstPass, f.Collection, f.Actuation, f.EndToEnd,
		f.EndToEndPeriodic} {
		switch {
		case r.Rare == nil:
			failures.Add(labels[i], explain.Estimate(human.Chance, e))
		case r.Rare.Failures[i].Trusted:
			failures.Add(labels[i], explain.Estimate(human.Chance, e),
				human.Digits(r.Rare.Failures[i].EffectiveSampleSize, 2), human.Digits(r.Rare.Failures[i].Gain, 2))
		default:
			failures.Add(labels[i], explain.Estimate(human.Chance, e),
				human.Digits(r.Rare.Failures[i].EffectiveSampleSize, 2)+", too few")
		}
	}
	return paragraphs(t.Text(), explain.SleepNote(s), failures.Text(), explain.LossCaveat(s),
		explain.Lives(explain.LivesBySimulation(s, r), explain.SimulatedLife).Text(),
		fmt.Sprintf("%s of %s, seed %d. Brackets hold 95 %% intervals.", human.Count(r.Runs, "run"),
			human.Count(r.Epochs, "epoch"), r.Seed))
}
