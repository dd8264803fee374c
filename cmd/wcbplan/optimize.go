package main

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

func (a *app) optimizeCommand() *cobra.Command {
	var o optimize.Options
	var vary []string
	c := a.scenarioCommand("optimize", "Find the parameters that meet the requirements at the least energy",
		`It searches over the variant, the transmissions (N) and window (W) of each slot type, the numbers of
event slots (E), recovery pairs (R) and control slots (C), and the kind of recovery. It screens
designs with the formulas, and confirms its choice by simulation.

--vary sets the values to try for one of these keys. The defaults are:

  epoch, radio.tx_power_dbm, radio.phy   the scenario's own value
  protocol.event_slots                   1,2,3,4
  protocol.recovery_pairs                0,1,2,3,4,5
  protocol.control_slots                 1,2,3,4
  n                                      1,2,3,4, for each slot type
  spare_steps                            0,2,4 steps in a window beyond what a lossless flood needs

The exit status is 1 unless a design is confirmed.`,
		func(c *cobra.Command, s *scenario.Scenario) error {
			if _, err := a.outputFormat(); err != nil {
				return err
			}
			var flags []string
			for _, text := range vary {
				if err := addToSpace(&o.Space, text); err != nil {
					return fmt.Errorf("--vary %w", err)
				}
				flags = append(flags, "--vary", text)
			}
			o.Seed, o.Workers, o.Progress = a.Seed, a.Workers, a.progress("optimising")
			r, err := optimize.Search(c.Context(), s, o)
			if err != nil {
				return err
			}
			origin, err := a.saveChoice(s, r.Scenario, r.Outcome, r.Summary)
			if err != nil {
				return err
			}
			flags = slices.Concat(flags, flagIfSet("--margin", o.MarginDB), flagIfSet("--budget", o.Budget))
			return a.show(explain.Optimum(s, r), func(w io.Writer) error {
				return charts.Optimum(w, r, origin, a.commandToRepeat("optimize", flags...))
			})
		})
	c.PreRun = func(*cobra.Command, []string) { a.ownSettings = []scenario.Setting{scenario.AllowShortEpoch()} }
	c.Aliases = []string{"optimise"}
	c.Flags().StringArrayVar(&vary, "vary", nil, "the values to try for a parameter, as `KEY=VALUES` (repeatable)")
	settings.IgnoreSharedSetting("sweep", c.Flag("vary"))
	c.Flags().Var(count{&o.Budget, 1}, "budget",
		"the most slots to simulate for confirming one design (default 1e7, fewer above 40 nodes)")
	c.Flags().Var(decibels{&o.MarginDB}, "margin",
		"meet the requirements even if every link is this much weaker, such as 6dB")
	a.outputFlag(c)
	a.writeFlag(c, "the choice")
	return c
}

// addToSpace adds the values of one --vary to the search.
func addToSpace(space *optimize.Space, text string) error {
	axis, err := sweep.ParseAxis(text)
	if err != nil {
		return err
	}
	if axis.Key == "radio.phy" {
		space.PHYs = append(space.PHYs, axis.Values...)
		return nil
	}
	const mostValues = 32
	values, unit := axis.Numbers()
	counts := map[string]struct {
		list  *[]int
		least float64
	}{
		"n": {&space.Transmissions, 1}, "spare_steps": {&space.SpareSteps, 0},
		"protocol.event_slots":    {&space.EventSlots, 1},
		"protocol.recovery_pairs": {&space.RecoveryPairs, 0}, "protocol.control_slots": {&space.ControlSlots, 1},
	}
	if values == nil || len(values) > mostValues || (unit != "") != (axis.Key == "epoch") {
		return fmt.Errorf("%q needs up to %d numbers, or durations for epoch", text, mostValues)
	}
	for _, v := range values {
		switch c, isCount := counts[axis.Key]; {
		case axis.Key == "epoch":
			space.Epochs = append(space.Epochs, time.Duration(v*float64(time.Second)+0.5))
		case axis.Key == "radio.tx_power_dbm":
			space.PowersDBm = append(space.PowersDBm, v)
		case !isCount:
			return fmt.Errorf("%q names nothing that is searched; see \"wcbplan optimize --help\"", text)
		case v < c.least || v > mostValues || v != float64(int(v)):
			return fmt.Errorf("%q needs whole numbers from %v to %d", text, c.least, mostValues)
		default:
			*c.list = append(*c.list, int(v))
		}
	}
	return nil
}

// saveChoice serves --write for a search that found something, and returns what its page needs to repeat it.
func (a *app) saveChoice(
	given, chosen *scenario.Scenario, outcome optimize.Outcome, comment string,
) (sweep.Origin, error) {
	origin, err := sweep.NewOrigin(given, a.Seed)
	if err == nil && outcome != optimize.Infeasible {
		err = a.saveScenario(chosen, comment)
	}
	return origin, err
}
