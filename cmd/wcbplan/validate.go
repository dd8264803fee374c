package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/shell"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/validation"
)

func (a *app) validateCommand() *cobra.Command {
	var paper bool
	var deptLinks string
	c := &cobra.Command{
		Use:   "validate {SCENARIO | --paper}",
		Short: "Check the formulas against the simulation, or both against the paper",
		Long: `Check a scenario's formulas against its simulation, and say why they differ.
With --paper, set the published figures beside ours.

The exit status is 1 if a figure disagrees, or if a published figure is no longer reproduced.`,
		RunE: func(c *cobra.Command, args []string) error {
			if _, err := a.outputFormat(); err != nil {
				return err
			}
			if paper {
				return a.validatePaper(c, args, deptLinks)
			}
			if err := errors.Join(oneScenario(c, args), refuse(c, "only goes with --paper", "dept-links")); err != nil {
				return err
			}
			return a.validateScenario(c.Context(), args[0])
		},
	}
	a.validationFlags(c)
	a.outputFlag(c)
	c.Flags().BoolVar(&paper, "paper", false, "reproduce the paper's tables and claims")
	c.Flags().StringVar(&deptLinks, "dept-links", "",
		"with --paper: also test Table 9 on a `FILE` of RSSI measured in DEPT at +3 dBm")
	return c
}

func (a *app) validateScenario(ctx context.Context, name string) error {
	s, err := a.load(name)
	if err != nil {
		return err
	}
	r, err := planner.Validate(ctx, s, a.plannerOptions())
	if err != nil {
		return err
	}
	page := func(w io.Writer) error {
		report, err := r.Report(ctx)
		if err != nil {
			return err
		}
		return a.writeReport(w, report)
	}
	return a.checkAfter(a.show(explain.Validation(r), page), s, r.Recommendation)
}

func (a *app) validatePaper(c *cobra.Command, args []string, deptLinks string) error {
	unused := append([]string{"set", "epochs", "tolerance", "failure-factor", "check"}, simulationFlagNames...)
	if err := refuseWithPaper(c, args, unused...); err != nil {
		return err
	}
	r, err := validation.Paper(c.Context(), validation.PaperOptions{
		DeptLinks: deptLinks, Seed: a.Seed, Workers: a.Workers, Progress: a.progress("reproducing"),
	})
	if err != nil {
		return err
	}
	command := []string{"wcbplan", "validate", "--paper", "--no-config", "--seed", fmt.Sprint(a.Seed), "-o",
		"paper.html"}
	if deptLinks != "" {
		command = append(command, "--dept-links", deptLinks)
	}
	return a.show(explain.Paper(r), func(w io.Writer) error { return charts.Paper(w, r, shell.Join(command...)) })
}

// refuseWithPaper returns an error if --paper comes with a scenario, or with flags that it would ignore.
func refuseWithPaper(c *cobra.Command, args []string, flags ...string) error {
	if len(args) > 0 {
		return errors.New("--paper takes no scenario; it runs both presets")
	}
	return refuse(c, "does not go with --paper, whose settings are the paper's", flags...)
}
