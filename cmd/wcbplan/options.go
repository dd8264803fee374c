package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/shell"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/validation"
)

var simulationFlagNames = []string{"runs", "rare", "precision", "budget"}

func (a *app) simulationFlags(c *cobra.Command) {
	flags := c.Flags()
	flags.Var(count{&a.Runs, 1}, "runs",
		fmt.Sprintf("the number of independent runs (default %d)", montecarlo.DefaultRuns))
	flags.Var(count{&a.epochs, 1}, "epochs",
		"the number of epochs in each run (default one day, or the scenario's duration)")
	flags.BoolVar(&a.rare, "rare", false,
		"measure every small failure probability to ±10 % by splitting; --rare=false turns splitting off")
	flags.Var(share{&a.Precision}, "precision",
		"add runs until each interval is within this share of its mean, such as 1%")
	flags.Var(count{&a.Budget, 1}, "budget",
		"the most slots to simulate (default 5e7 with --precision or --rare, and otherwise 8e6 for deciding the "+
			"failure limit; both are lower for large networks)")
}

// validationFlags are those of the commands that compare the formulas with the simulation.
func (a *app) validationFlags(c *cobra.Command) {
	a.simulationFlags(c)
	a.checkFlag(c)
	a.Tolerance, a.FailureFactor = validation.DefaultTolerance, validation.DefaultFailureFactor
	c.Flags().Var(share{&a.Tolerance}, "tolerance",
		"the share by which approximate formulas may differ from the simulation in times, rates and energy")
	c.Flags().Var(above{&a.FailureFactor, 1}, "failure-factor",
		"the factor by which formulas and simulation may differ in failure probabilities")
}

func (a *app) checkFlag(c *cobra.Command) {
	c.Flags().BoolVar(&a.checkRequirements, "check", false,
		"exit with status 1 if a requirement is missed, or the design does not work")
}

func (a *app) siteFlags(c *cobra.Command) {
	c.Flags().Var(count{&a.Sites, 1}, "sites",
		"the number of plausible sites to draw (default 100, fewer above 30 nodes or for a very low failure limit)")
	c.Flags().Var(count{&a.Relays, 1}, "relays",
		"the most relays whose failure is tried (default all, fewer above 100 nodes)")
}

// plannerOptions returns the flags as the planner takes them.
func (a *app) plannerOptions() planner.Options {
	o := a.Options
	o.Progress = a.progress
	if a.rare {
		o.Splitting = planner.SplitAlways
	} else if a.command.Flags().Changed("rare") {
		o.Splitting = planner.SplitNever
	}
	return o
}

// simulation returns the simulation's flags as a sweep records them.
func (a *app) simulation() sweep.Simulation {
	return sweep.Simulation{Runs: a.Runs, Rare: a.rare, Precision: a.Precision, Budget: a.Budget}
}

// flagsToRepeat returns the flags that repeat this run, for the command line that a page shows. A page
// carries its scenario with all changes applied, so that line needs no --set.
func (a *app) flagsToRepeat() []string {
	words := append([]string{"--no-config", "--seed", fmt.Sprint(a.Seed)}, explain.SimulationFlags(a.simulation())...)
	if a.plannerOptions().Splitting == planner.SplitNever {
		words = append(words, "--rare=false")
	}
	return words
}

// commandToRepeat returns the command line that makes a page again from the scenario that the page carries.
func (a *app) commandToRepeat(name string, moreFlags ...string) string {
	start := []string{"wcbplan", name, "scenario.yaml"}
	return shell.Join(slices.Concat(start, a.flagsToRepeat(), moreFlags, []string{"-o", name + ".html"})...)
}

// flagIfSet returns a flag with its value, or nothing if the value is 0.
func flagIfSet[T int | float64](name string, value T) []string {
	if value == 0 {
		return nil
	}
	return []string{name, fmt.Sprint(value)}
}
