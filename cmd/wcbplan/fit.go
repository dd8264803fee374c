package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"

	"github.com/wcbplan/wcbplan/validation"
)

func (a *app) fitCommand() *cobra.Command {
	var floods int
	var paper bool
	c := &cobra.Command{
		Use: "fit {SCENARIO | --paper}", Short: "Fit the interference to the stated losses",
		Long: `Fit the interference to the stated losses.

It finds one power, burst length and pause for all of network.interference, from the pdr of
the sync, data, ack and control slots. The event slot stays a prediction.

With --paper it chooses the presets' path loss on the paper's DEPT testbed, which takes minutes.`,
		RunE: func(c *cobra.Command, args []string) error {
			if paper {
				return a.fitPresets(c, args, floods)
			}
			if err := oneScenario(c, args); err != nil {
				return err
			}
			return a.fitInterference(c, args[0], floods)
		},
	}
	c.Flags().Var(count{&floods, 100}, "floods",
		"floods of each slot type for each candidate (default 1e5, less above 40 nodes)")
	c.Flags().BoolVar(&paper, "paper", false,
		"choose the presets' free parameters again, and show the spread over seeds")
	a.writeFlagOnly(c)
	return c
}

func (a *app) fitInterference(c *cobra.Command, name string, floods int) error {
	s, err := a.load(name)
	if err != nil {
		return err
	}
	r, err := validation.Fit(c.Context(), s,
		validation.FitOptions{Floods: floods, Seed: a.seed, Workers: a.workers, Progress: a.progress("fitting")})
	if err != nil {
		return err
	}
	a.warn(r.Warnings...)
	t := table.New("Slot", "Stated loss", "With the fit [95 %]")
	for _, slot := range r.Slots {
		t.Add(slot.Type, human.Probability(slot.StatedLoss), explain.Estimate(human.Chance, &slot.FittedLoss))
	}
	found := fmt.Sprintf("Fitted: power_dbm: %v, mean_on: %vms, mean_off: %vms", r.PowerDBm, r.MeanOnMs, r.MeanOffMs)
	if err := a.saveScenario(r.Scenario, found); err != nil {
		return err
	}
	return a.print(view{json: jsonOf(r), text: func() string { return paragraphs(found, t.Text()) }})
}

func (a *app) fitPresets(c *cobra.Command, args []string, floods int) error {
	if len(args) > 0 {
		return errors.New("--paper takes no scenario; it runs both presets")
	}
	if err := refuse(c, "does not go with --paper, whose settings are the paper's", "set", "write",
		"output"); err != nil {
		return err
	}
	r, err := validation.FitPresets(c.Context(),
		validation.PresetFitOptions{Floods: floods, Seed: a.seed, Workers: a.workers, Progress: a.progress("fitting")})
	if err != nil {
		return err
	}
	return a.print(view{json: jsonOf(r), text: func() string { return tuningText(r) }})
}

func tuningText(r *validation.PresetFit) string {
	best := r.Candidates[0]
	found := fmt.Sprintf("Fitted to DEPT: at_1m_db: %v, shadowing_db: %v, and db_per_m: %v in the corner.", best.At1mDB,
		best.ShadowingDB, best.CornerDBPerM)
	candidates := table.New("at_1m_db", "shadowing_db", "Corner, dB/m", "Mean misfit", "On target at seed 1")
	for _, c := range r.Candidates {
		candidates.Add(fmt.Sprint(c.At1mDB), fmt.Sprint(c.ShadowingDB), fmt.Sprint(c.CornerDBPerM),
			human.Digits(c.Misfit, 3), fmt.Sprint(c.OnTarget))
	}
	return paragraphs(found, candidates.Text(),
		"With other draws of the shadowing and the fading:\n"+variationTable(r.Seeds).Text(),
		"With the channel's own fitted figures 1 dB off, at seed 1:\n"+variationTable(r.Receiver).Text())
}

func variationTable(variations []validation.PresetVariation) *table.Table {
	t := table.New("Testbed", "Change", "Misfit", "Table 9, worst", "Table 3, worst", "Table 4 within 3×",
		"Detection too good", "Enter recovery")
	for _, v := range variations {
		t.Add(v.Testbed, v.Change, human.Digits(v.Misfit, 3), fmt.Sprintf("%+.1f %%", 100*v.RadioOnError),
			human.Digits(v.SlotLossFactor, 2)+"×",
			fmt.Sprint(v.EventLossesWithin, " of 22"), human.Digits(v.DetectionOptimism, 2)+"×",
			human.Percent(v.FirstPassIncomplete))
	}
	return t
}
