package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/scenario"
)

func (a *app) fileFlag(c *cobra.Command) {
	c.Flags().StringVarP(&a.output, "output", "o", "", "write to a `FILE` instead of standard output")
}

func (a *app) initCommand() *cobra.Command {
	var from string
	c := &cobra.Command{
		Use: "init [hall | dept | blank | --from params.py]", Short: "Print a commented scenario file to start from",
		Long: `Print a commented scenario file to start from. Name a preset (hall by default), or "blank" for a
short file to fill in with your own site. Name a chip (cc2538, cc2420, nrf52840) to print its radio
profile, which you can edit and give as radio.profile.`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			if err := refuse(c, "has no effect here; edit the file", "set"); err != nil {
				return err
			}
			if info, err := os.Stat(a.output); err == nil && info.Mode().IsRegular() {
				return fmt.Errorf("%s: exists already; remove it, or name another file", a.output)
			}
			text, err := scenario.Template(append(args, "hall")[0])
			if from != "" && len(args) > 0 {
				return errors.New("give a preset or --from, not both")
			} else if from != "" {
				text, err = a.importParams(from)
			}
			if err != nil {
				return err
			}
			return a.emit(text)
		},
	}
	a.fileFlag(c)
	c.Flags().StringVar(&from, "from", "", "read the firmware's settings from a `FILE`, without executing it")
	settings.IgnoreSharedSetting("flood", c.Flag("from"))
	return c
}

func (a *app) importParams(path string) ([]byte, error) {
	const maxMiB = 4
	params, err := textfile.ReadAtMost(path, maxMiB, "a params.py")
	if err != nil {
		return nil, err
	}
	text, warnings, err := firmware.Import(path, params)
	a.warn(warnings...)
	return text, err
}

func (a *app) schemaCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "schema", Short: "Print the JSON Schema of a scenario file, for editors", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return a.emit(scenario.Schema()) },
	}
	a.fileFlag(c)
	return c
}

func (a *app) exportCommand() *cobra.Command {
	c := a.scenarioCommand("export", "Print the firmware's params.py",
		"It warns where the firmware cannot follow the scenario. It lists the edits that the firmware's source\n"+
			"needs, and the code that you must still write.",
		func(c *cobra.Command, s *scenario.Scenario) error {
			params, warnings, err := planner.Export(c.Context(), s, a.plannerOptions())
			if err != nil {
				return err
			}
			a.warn(warnings...)
			return a.emit(params)
		})
	a.fileFlag(c)
	return c
}

func (a *app) calibrateCommand() *cobra.Command {
	var baseName string
	c := &cobra.Command{
		Use: "calibrate LOG...", Short: "Make a scenario from the slot times and losses in firmware logs",
		Args: cobra.MinimumNArgs(1),
		Long: `Make a scenario from the settings, slot times and losses in firmware logs. Give a testbed's log, or
the serial log of each node. It prints the scenario, with the measurements and their intervals in a
comment, unless --write names a file for it.`,
		RunE: func(_ *cobra.Command, paths []string) (err error) {
			var base *scenario.Scenario
			if baseName != "" {
				if base, err = a.load(baseName); err != nil {
					return err
				}
			}
			r, err := firmware.Calibrate(paths, base, a.settings()...)
			if err != nil {
				return err
			}
			v := explain.Calibration(r)
			return a.deliverScenario(r.Scenario, v.Text(), v)
		},
	}
	c.Flags().StringVar(&baseName, "base", "",
		"the `SCENARIO` that the firmware ran, for its topology and plant; it must have the log's roles")
	a.writeFlagOnly(c)
	return c
}
