package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/cmd/internal/fileguard"
	"github.com/wcbplan/wcbplan/cmd/internal/sweeprun"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/scenario"
)

// app holds the flags that commands share, and the streams that they write to.
type app struct {
	stdout, stderr io.Writer
	bar            progressBar
	warned         map[string]bool
	command        *cobra.Command // the command that is running

	// Options has the flags that go to the planner as they are. Use [app.plannerOptions] to get all of them.
	planner.Options
	rare              bool
	epochs            int
	checkRequirements bool

	sets      []string // the values of --set
	notedSets bool
	// ownSettings are added by a command: those that its flags stand for, and those that allow a scenario
	// with a defect that the command is there to fix.
	ownSettings []scenario.Setting

	format        string
	output, write string // the files of -o and --write
	files         *fileguard.Guard
	sweeps        sweeprun.Runner
}

func (a *app) checkFlags() error {
	a.format = strings.ToLower(a.format)
	if !slices.Contains([]string{"", formatTable, formatJSON, formatCSV}, a.format) {
		return fmt.Errorf("--format %q is not known; use table, json or csv", a.format)
	}
	if a.Workers < 0 {
		return errors.New("--workers must not be negative; leave it out to use all cores")
	}
	if a.Sites > assess.MaxSites {
		return fmt.Errorf("--sites may be at most %d", assess.MaxSites)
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
	return append(settings, a.ownSettings...)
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
