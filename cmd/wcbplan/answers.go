package main

import (
	"cmp"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func (a *app) modelCommand() *cobra.Command {
	c := a.scenarioCommand("model", "Answer with the closed-form formulas", "",
		func(c *cobra.Command, s *scenario.Scenario) error {
			r, err := planner.Solve(c.Context(), s, a.plannerOptions())
			if err != nil {
				return err
			}
			return a.checkAfter(a.print(explain.Solution(r)), s, r.Recommendation)
		})
	a.checkFlag(c)
	return c
}

func (a *app) breakEvenCommand() *cobra.Command {
	return a.scenarioCommand("breakeven", "Find how rare events must be for WCB-E to be cheaper than WCB-P",
		"The answer is given as a share of epochs with an event, and as a mean time between events.",
		func(c *cobra.Command, s *scenario.Scenario) error {
			r, err := planner.FindBreakEven(c.Context(), s, a.plannerOptions())
			if err != nil {
				return err
			}
			return a.print(explain.BreakEven(r))
		})
}

func (a *app) simulateCommand() *cobra.Command {
	var log, trajectories string
	c := a.scenarioCommand("simulate", "Simulate the floods, the protocol and the control loop",
		"Every figure comes with its 95 % confidence interval.",
		func(c *cobra.Command, s *scenario.Scenario) error {
			if err := a.reserve(log, trajectories); err != nil {
				return err
			}
			// The trajectories come first, because they matter most when the plant diverges.
			writeTrajectories := func(w io.Writer) error { return explain.WriteTrajectories(c.Context(), w, s, a.Seed) }
			if err := a.saveAs(trajectories, writeTrajectories); err != nil {
				return err
			}
			r, err := planner.Simulate(c.Context(), s, a.plannerOptions())
			if err != nil {
				return err
			}
			variant := *cmp.Or(s.Variant, new(wcb.EventTriggered))
			writeLog := func(w io.Writer) error { return firmware.WriteLog(c.Context(), w, s, variant, a.Seed) }
			if err := a.saveAs(log, writeLog); err != nil {
				return err
			}
			return a.checkAfter(a.print(explain.Simulation(r)), s, r.Recommendation)
		})
	a.checkFlag(c)
	a.simulationFlags(c)
	c.Flags().StringVar(&log, "log", "",
		"also write the first run of protocol.variant, or else of WCB-E, to a `FILE`, as the firmware would log it")
	c.Flags().StringVar(&trajectories, "trajectories", "",
		"also write the plant's outputs and inputs in the first run to a CSV `FILE`")
	return c
}

func (a *app) marginsCommand() *cobra.Command {
	c := a.scenarioCommand("margins", "Find how much worse the site and the control loop may get",
		`For a scenario with requirements, and links or positions, it finds by how many dB all links may
weaken, the share of plausible sites that meet the requirements, and the relays that must not fail.
For a linear plant, it finds the ranges of epoch, latency and loss in which the loop is stable.
These ranges are exact for WCB-P, and found by simulation for WCB-E.`,
		func(c *cobra.Command, s *scenario.Scenario) error {
			r, err := planner.FindMargins(c.Context(), s, a.plannerOptions())
			if err != nil {
				return err
			}
			return a.print(explain.Margins(r))
		})
	a.siteFlags(c)
	return c
}

// checkAfter runs --check after an answer was printed. It returns showErr, the error of printing, at once
// unless that is nil or a [checkFailed]. If the check fails, its error replaces showErr.
func (a *app) checkAfter(showErr error, s *scenario.Scenario, r *assess.Recommendation) error {
	if _, isNo := errors.AsType[checkFailed](showErr); !a.checkRequirements || showErr != nil && !isNo {
		return showErr
	}
	passes, remark, err := r.Check(a.command.Context(), s, assess.ConfirmOptions{Seed: a.Seed, Workers: a.Workers})
	switch {
	case err != nil:
		return err
	case !passes:
		return checkFailed(remark)
	case remark != "":
		a.warn(remark)
	case len(r.Requirements) == 0:
		a.warn("--check has nothing to check, because the scenario has no requirements")
	}
	return showErr
}
