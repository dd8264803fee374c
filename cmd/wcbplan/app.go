package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/cmd/internal/fileguard"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

// app holds the flags that commands share, and where they write.
type app struct {
	stdout, stderr io.Writer
	bar            progressBar
	warned         map[string]bool
	afterInterrupt string // what to tell the user besides

	command   *cobra.Command // the one that runs
	notedSets bool

	sets    []string
	format  string
	seed    uint64
	workers int

	output, write string // the files of -o and --write
	files         *fileguard.Guard
	refusal       atomic.Pointer[error] // of an input that is also an output; it ends the run

	simulation sweep.Simulation
	epochs     int

	site assess.RobustnessOptions

	checkRequirements bool
	// own are the settings that a command adds: those that its flags stand for, and the faults that it mends.
	own []scenario.Setting
}

func (a *app) checkFlags() error {
	a.format = strings.ToLower(a.format)
	if !slices.Contains([]string{"", formatTable, formatJSON, formatCSV}, a.format) {
		return fmt.Errorf("--format %q is not known; use table, json or csv", a.format)
	}
	if a.workers < 0 {
		return errors.New("--workers must not be negative; leave it out to use all cores")
	}
	if a.site.Sites > assess.MostSites {
		return fmt.Errorf("--sites may be at most %d", assess.MostSites)
	}
	for _, setting := range a.sets {
		if key, _, ok := strings.Cut(setting, "="); !ok || strings.TrimSpace(key) == "" {
			return fmt.Errorf("--set %q is not KEY=VALUE; write it like --set epoch=30s", setting)
		}
	}
	return a.checkFiles()
}

func (a *app) settings() (settings []scenario.Setting) {
	a.noteSets()
	for _, setting := range a.sets {
		key, value, _ := strings.Cut(setting, "=")
		settings = append(settings, scenario.Set(key, value))
	}
	if a.epochs > 0 {
		settings = append(settings, scenario.Set("epochs", strconv.Itoa(a.epochs)))
	}
	return append(settings, a.own...)
}

// load prints the scenario's warnings at once, as they may explain a later error.
func (a *app) load(name string) (*scenario.Scenario, error) {
	if a.writeMayUpdate() {
		a.files.AllowUpdate(a.write, name)
	}
	s, err := scenario.Load(name, a.settings()...)
	if err == nil {
		a.warn(s.Warnings...)
	}
	return s, err
}

func (a *app) note(line string) {
	a.bar.clear()
	_, _ = fmt.Fprintln(a.stderr, line) // there is nowhere to report a failure
}

// warn prints each warning once.
func (a *app) warn(warnings ...string) {
	if a.warned == nil {
		a.warned = map[string]bool{}
	}
	for _, w := range warnings {
		if !a.warned[w] {
			a.note("warning: " + table.Printable(w))
		}
		a.warned[w] = true
	}
}

// scenarioCommand returns a command that takes one scenario.
func (a *app) scenarioCommand(
	name, short, long string, do func(*cobra.Command, *scenario.Scenario) error,
) *cobra.Command {
	return &cobra.Command{
		Use: name + " SCENARIO", Short: short, Long: strings.TrimSpace(short + ".\n\n" + long), Args: oneScenario,
		RunE: func(c *cobra.Command, args []string) error {
			s, err := a.load(args[0])
			if err != nil {
				return err
			}
			return do(c, s)
		},
	}
}

func oneScenario(c *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one scenario, and got %d; name a preset (hall, dept) or a file", c.Name(),
			len(args))
	}
	return nil
}

var simulationFlagNames = []string{"runs", "rare", "precision", "budget"}

func (a *app) simulationFlags(c *cobra.Command) {
	flags, sim := c.Flags(), &a.simulation
	flags.Var(count{&sim.Runs, 1}, "runs", fmt.Sprintf("independent runs (default %d)", montecarlo.DefaultRuns))
	flags.Var(count{&a.epochs, 1}, "epochs", "epochs in each run (default one day, or the scenario's duration)")
	flags.BoolVar(&sim.Rare, "rare", false,
		"resolve all small failure probabilities by splitting, to ±10 %; --rare=false resolves none")
	flags.Var(share{&sim.Precision}, "precision",
		"go on until each interval is within this share of its mean, such as 1%")
	flags.Var(count{&sim.Budget, 1}, "budget",
		"the most slots to simulate for --precision or --rare (default 5e7, less above 20 nodes), "+
			"or for deciding failures unasked (8e6 at most)")
}

// simulationWords are the flags with which a page's command repeats a simulation.
func (a *app) simulationWords(c *cobra.Command, sim sweep.Simulation) []string {
	words := append([]string{"--no-config", "--seed", fmt.Sprint(a.seed)}, explain.Flags(sim)...)
	if a.given(c, "rare") && !sim.Rare {
		words = append(words, "--rare=false")
	}
	return words
}

func (a *app) simulationOptions() montecarlo.Options {
	sim := a.simulation
	return montecarlo.Options{
		Runs: sim.Runs, Rare: sim.Rare, Precision: sim.Precision, Budget: sim.Budget, Seed: a.seed, Workers: a.workers,
		Progress: a.progress("simulating"),
	}
}
