package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/validation"
)

func (a *app) fitCommand() *cobra.Command {
	var floods int
	var paper bool
	c := &cobra.Command{
		Use: "fit {SCENARIO | --paper}", Short: "Fit the interference to losses that you measured",
		Long: `Fit the interference to losses that you measured.

From the delivery ratios (pdr) that the scenario gives for the sync, data, ack and control slots, it
finds one power, burst length and pause for all sources under network.interference. The event slot
is not used in the fit, so its loss remains a prediction.
With --paper it fits the presets' path loss to the paper's DEPT testbed, which takes minutes.`,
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
		"the number of floods of each slot type that test a candidate (default 1e5, fewer above 40 nodes)")
	c.Flags().BoolVar(&paper, "paper", false,
		"fit the presets' path loss again, and show how the result varies with the seed")
	a.writeFlagOnly(c)
	return c
}

func (a *app) fitInterference(c *cobra.Command, name string, floods int) error {
	s, err := a.load(name)
	if err != nil {
		return err
	}
	r, err := validation.Fit(c.Context(), s,
		validation.FitOptions{Floods: floods, Seed: a.Seed, Workers: a.Workers, Progress: a.progress("fitting")})
	if err != nil {
		return err
	}
	v := explain.InterferenceFit(r)
	fitted, _, _ := strings.Cut(v.Text(), "\n")
	if err := a.saveScenario(r.Scenario, fitted); err != nil {
		return err
	}
	return a.print(v)
}

func (a *app) fitPresets(c *cobra.Command, args []string, floods int) error {
	if err := refuseWithPaper(c, args, "set", "write", "output"); err != nil {
		return err
	}
	r, err := validation.FitPresets(c.Context(),
		validation.PresetFitOptions{Floods: floods, Seed: a.Seed, Workers: a.Workers, Progress: a.progress("fitting")})
	if err != nil {
		return err
	}
	return a.print(explain.PresetFit(r))
}
