package main

import (
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/internal/shell"
	"github.com/wcbplan/wcbplan/internal/table"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
)

func (a *app) placeCommand() *cobra.Command {
	var o optimize.PlacementOptions
	var candidates string
	c := a.scenarioCommand("place", "Find the fewest relays with which the requirements hold",
		`It needs positions, and starts from a site that may not be connected. Relays go on a grid, or at
the spots of --candidates or network.candidates, and never inside an obstacle. A simulation
confirms them. -o with an HTML file draws the site before and after.

The status is 1 unless a set of relays is confirmed.`,
		func(c *cobra.Command, s *scenario.Scenario) error {
			if _, err := a.outputFormat(); err != nil {
				return err
			}
			o.Seed, o.Workers, o.Progress = a.seed, a.workers, a.progress("placing")
			o.Step = func(text string) { a.note(table.Printable(text)) }
			r, err := optimize.PlaceRelays(c.Context(), s, o)
			if err != nil {
				return err
			}
			return a.showPlacement(r, placeCommandLine(o))
		})
	c.PreRun = func(*cobra.Command, []string) {
		a.own = []scenario.Setting{scenario.AllowShortEpoch(), scenario.AllowOutOfReach()}
		if candidates != "" {
			a.own = append(a.own, scenario.Set("network.candidates", strconv.Quote(candidates)))
		}
	}
	flags := c.Flags()
	flags.Var(decibels{&o.MarginDB}, "margin", "meet the requirements with every link so much weaker, such as 6dB")
	flags.Var(metres{&o.GridM}, "grid",
		"spacing of the candidate spots, such as 5m (default: the listed ones, or about 400)")
	flags.StringVar(&candidates, "candidates", "", "a `FILE` of id, x and y with the spots where a relay may go")
	settings.Alternatives(c.Flag("grid"), c.Flag("candidates"))
	c.MarkFlagsMutuallyExclusive("grid", "candidates")
	flags.BoolVar(&o.Redundant, "redundant", false, "meet the requirements after the death of any one relay too")
	flags.BoolVar(&o.Prune, "prune", false, "also point out relays of the site that can go")
	flags.Var(count{&o.Most, 1}, "most", fmt.Sprintf("the most relays to add (default %d)", optimize.DefaultMostRelays))
	flags.Var(count{&o.Budget, 1}, "budget",
		"the most slots to simulate for confirming one set (default 1e7, less above 20 nodes)")
	a.outputFlag(c)
	a.writeFlag(c, "the site with its relays")
	return c
}

// placeCommandLine needs no --candidates, as the page's scenario lists them.
func placeCommandLine(o optimize.PlacementOptions) string {
	words := []string{"wcbplan", "place", "scenario.yaml", "--no-config", "--seed", fmt.Sprint(o.Seed)}
	add := func(given bool, flag ...string) {
		if given {
			words = append(words, flag...)
		}
	}
	add(o.MarginDB > 0, "--margin", fmt.Sprint(o.MarginDB))
	add(o.GridM > 0, "--grid", fmt.Sprint(o.GridM))
	add(o.Redundant, "--redundant")
	add(o.Prune, "--prune")
	add(o.Most > 0, "--most", fmt.Sprint(o.Most))
	add(o.Budget > 0, "--budget", fmt.Sprint(o.Budget))
	return shell.Join(append(words, "-o", "place.html")...)
}

func (a *app) showPlacement(r *optimize.Placement, command string) error {
	a.warn(r.Warnings...)
	origin, err := a.saveChoice(r.Given, r.Scenario, r.Outcome, r.Summary)
	if err != nil {
		return err
	}
	err = a.show(view{
		json: jsonOf(r), csv: relayRows(r).WriteCSV,
		html: func(w io.Writer) error { return charts.Placement(w, r, origin, command) },
		text: func() string {
			return paragraphs(table.Printable(r.Summary), textOf(explain.Relays(r)), explain.BeforeAndAfter(r).Text(),
				bullets(explain.PlacementNotes(r)), explain.SleepNote(r.Given))
		},
	})
	if err == nil && r.Outcome != optimize.Confirmed {
		err = checkFailed("no set of relays is confirmed to meet the requirements")
	}
	return err
}

func relayRows(r *optimize.Placement) *table.Table {
	rows := table.New("id", "x", "y", "z")
	for _, relay := range r.Added {
		rows.Add(append([]string{relay.ID}, table.Numbers(relay.X, relay.Y, relay.Z)...)...)
	}
	return rows
}
