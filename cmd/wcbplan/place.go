package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
)

func (a *app) placeCommand() *cobra.Command {
	var o optimize.PlacementOptions
	var candidates string
	c := a.scenarioCommand("place", "Find the fewest relays with which the requirements hold",
		`The scenario must give positions, but its nodes need not be connected yet. Relays go on a grid, or at
the spots that --candidates or network.candidates lists, and never inside an obstacle. A simulation
confirms the result. If -o names an HTML file, it draws the site before and after.

The exit status is 1 unless a set of relays is confirmed.`,
		func(c *cobra.Command, s *scenario.Scenario) error {
			if _, err := a.outputFormat(); err != nil {
				return err
			}
			o.Seed, o.Workers, o.Progress = a.Seed, a.Workers, a.progress("placing")
			o.Log = func(text string) { a.note(table.Printable(text)) }
			r, err := optimize.PlaceRelays(c.Context(), s, o)
			if err != nil {
				return err
			}
			origin, err := a.saveChoice(r.Given, r.Scenario, r.Outcome, r.Summary)
			if err != nil {
				return err
			}
			return a.show(explain.Placement(r), func(w io.Writer) error {
				return charts.Placement(w, r, origin, a.commandToRepeat("place", placeFlags(o)...))
			})
		})
	c.PreRun = func(*cobra.Command, []string) {
		a.ownSettings = []scenario.Setting{scenario.AllowShortEpoch(), scenario.AllowOutOfReach()}
		if candidates != "" {
			a.ownSettings = append(a.ownSettings, scenario.Set("network.candidates", strconv.Quote(candidates)))
		}
	}
	flags := c.Flags()
	flags.Var(decibels{&o.MarginDB}, "margin",
		"meet the requirements even if every link is this much weaker, such as 6dB")
	flags.Var(metres{&o.GridM}, "grid",
		"the spacing of the candidate spots, such as 5m (default: the listed spots, or else a grid of about 400)")
	flags.StringVar(&candidates, "candidates", "", "a `FILE` of id, x and y with the spots where a relay may go")
	settings.MarkAlternatives(c.Flag("grid"), c.Flag("candidates"))
	c.MarkFlagsMutuallyExclusive("grid", "candidates")
	flags.BoolVar(&o.Redundant, "redundant", false, "meet the requirements even if any one relay fails")
	flags.BoolVar(&o.Prune, "prune", false, "also look for existing relays that can be removed")
	flags.Var(count{&o.MaxRelays, 1}, "most", fmt.Sprintf("the most relays to add (default %d)",
		optimize.DefaultMaxRelays))
	flags.Var(count{&o.Budget, 1}, "budget",
		"the most slots to simulate for confirming one set (default 1e7, fewer above 20 nodes)")
	a.outputFlag(c)
	a.writeFlag(c, "the site with its relays")
	return c
}

// placeFlags returns the flags that repeat a search. The page's scenario lists the candidates itself.
func placeFlags(o optimize.PlacementOptions) []string {
	flags := slices.Concat(flagIfSet("--margin", o.MarginDB), flagIfSet("--grid", o.GridM))
	if o.Redundant {
		flags = append(flags, "--redundant")
	}
	if o.Prune {
		flags = append(flags, "--prune")
	}
	return slices.Concat(flags, flagIfSet("--most", o.MaxRelays), flagIfSet("--budget", o.Budget))
}
