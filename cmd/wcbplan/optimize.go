package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/optimize"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/internal/shell"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/wcb"
)

func (a *app) optimizeCommand() *cobra.Command {
	var o optimize.Options
	var vary []string
	c := a.scenarioCommand("optimize", "Find the parameters that meet the requirements at the least energy",
		`It searches the variant, N and W of each slot type, E, R, C and the recovery design with the
closed forms, and confirms its choice by simulation. --vary adds to the search, or narrows it:

  epoch, radio.tx_power_dbm     by default the scenario's own
  radio.phy                     the same
  protocol.event_slots          1:4:1
  protocol.recovery_pairs       0:5:1
  protocol.control_slots        1:4:1
  n                             1:4:1, for every slot type
  spare_steps                   0,2,4, in a window beyond a lossless flood's

The status is 1 unless a design is confirmed.`,
		func(c *cobra.Command, s *scenario.Scenario) error {
			if _, err := a.outputFormat(); err != nil {
				return err
			}
			command := []string{"wcbplan", "optimize", "scenario.yaml", "--no-config", "--seed", fmt.Sprint(a.seed)}
			for _, text := range vary {
				if err := addToSpace(&o.Space, text); err != nil {
					return fmt.Errorf("--vary %w", err)
				}
				command = append(command, "--vary", text)
			}
			if o.MarginDB > 0 {
				command = append(command, "--margin", fmt.Sprint(o.MarginDB))
			}
			o.Seed, o.Workers, o.Progress = a.seed, a.workers, a.progress("optimising")
			r, err := optimize.Search(c.Context(), s, o)
			if err != nil {
				return err
			}
			command = append(append(command, explain.Flags(sweep.Simulation{Budget: o.Budget})...), "-o",
				"optimize.html")
			return a.showOptimum(s, r, shell.Join(command...))
		})
	c.PreRun = func(*cobra.Command, []string) { a.own = []scenario.Setting{scenario.AllowShortEpoch()} }
	c.Aliases = []string{"optimise"}
	c.Flags().StringArrayVar(&vary, "vary", nil, "the values to try for a parameter, as `KEY=VALUES` (repeatable)")
	settings.LeaveSharedTo("sweep", c.Flag("vary"))
	c.Flags().Var(count{&o.Budget, 1}, "budget",
		"the most slots to simulate for confirming one design (default 1e7, less above 40 nodes)")
	c.Flags().Var(decibels{&o.MarginDB}, "margin", "meet the requirements with every link so much weaker, such as 6dB")
	a.outputFlag(c)
	a.writeFlag(c, "the choice")
	return c
}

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

func (a *app) showOptimum(s *scenario.Scenario, r *optimize.Optimum, command string) error {
	a.warn(r.Warnings...)
	a.warn(firmware.Limits(cmp.Or(r.Scenario, s))...)
	origin, err := a.saveChoice(s, r.Scenario, r.Outcome, r.Summary)
	if err != nil {
		return err
	}
	err = a.show(view{
		json: jsonOf(r), csv: designRows(r).WriteCSV,
		html: func(w io.Writer) error { return charts.Optimum(w, r, origin, command) },
		text: func() string {
			checks := ""
			if len(r.Checks) > 0 {
				checks = "Simulated with fresh seeds:\n" + explain.Checks(r).Text()
			}
			costs, note := "", explain.DesignsNote
			if t := explain.MarginCosts(r); t != nil {
				costs = explain.MarginCostsCaption + ":\n" + t.Text()
				note += fmt.Sprintf(" All are with every link %v dB weaker.", r.MarginDB)
			}
			return paragraphs(r.Summary, costs, explain.Designs(r, 16).Text(), note, checks, explain.SleepNote(s))
		},
	})
	if err == nil && r.Outcome != optimize.Confirmed {
		err = checkFailed("no design is confirmed to meet the requirements")
	}
	return err
}

// saveChoice serves --write for a search that found something, and returns the origin for its page.
func (a *app) saveChoice(
	given, chosen *scenario.Scenario, outcome optimize.Outcome, comment string,
) (sweep.Origin, error) {
	origin, err := sweep.NewOrigin(given, a.seed)
	if err == nil && outcome != optimize.Infeasible {
		err = a.saveScenario(chosen, comment)
	}
	return origin, err
}

func designRows(r *optimize.Optimum) *table.Table {
	header := []string{
		"design", "variant", "recovery", "feasible", "epoch_s", "tx_power_dbm", "event_slots", "recovery_pairs",
		"control_slots", "current_ma", "duty_cycle", "latency_ms", "failure", "lifetime_days",
	}
	for t := range wcb.SlotTypes {
		header = append(header, t.String()+".n", t.String()+".window_ms")
	}
	t := table.New(append(header, "phy", "undecided")...)
	feasible, others := explain.FeasibleFirst(r.Front)
	for i, d := range slices.Concat([]optimize.Design{r.Choice, r.Baseline}, feasible, others) {
		row := append([]string{[...]string{"choice", "baseline", "front"}[min(i, 2)], d.Variant, d.Recovery,
			strconv.FormatBool(d.Feasible)}, table.Numbers(
			d.EpochS, d.TxPowerDBm, float64(d.EventSlots), float64(d.RecoveryPairs), float64(d.ControlSlots),
			d.CurrentMA, d.DutyCycle, d.LatencyMs, d.Failure, d.LifetimeDays)...)
		for _, slot := range d.Slots {
			row = append(row, table.Numbers(float64(slot.N), slot.WindowMs)...)
		}
		t.Add(append(row, d.PHY, strconv.FormatBool(d.Undecided))...)
	}
	return t
}
