package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario"
)

func (a *app) fileFlag(c *cobra.Command) {
	c.Flags().StringVarP(&a.output, "output", "o", "", "write to a `FILE` in place of standard output")
}

func (a *app) initCommand() *cobra.Command {
	var from string
	c := &cobra.Command{
		Use: "init [hall | dept | blank | --from params.py]", Short: "Print a commented scenario file to start from",
		Long: "Print a commented scenario file to start from: a preset (hall by default), or with blank a short " +
			"site of your own.\nThe name of a chip (cc2538, cc2420, nrf52840) gives its radio profile, " +
			"for radio.profile.",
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
	settings.LeaveSharedTo("flood", c.Flag("from"))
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
			params, warnings, err := firmware.Export(s)
			if err != nil {
				return err
			}
			a.warn(warnings...)
			if err := a.warnOfThePlant(c, s); err != nil {
				return err
			}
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
		Long: "Make a scenario from the settings, slot times and losses in firmware logs: a testbed's, or a plain\n" +
			"serial log of each node. It prints the scenario, with the intervals in a comment,\nunless --write " +
			"names a file.",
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
			a.warn(r.Warnings...)
			text := calibrationText(r)
			file, err := scenarioFile(r.Scenario, ".", text)
			if err := errors.Join(err, a.saveScenario(r.Scenario, text)); err != nil {
				return err
			} else if a.write == "" {
				text = string(file)
			}
			return a.print(view{json: jsonOf(r), text: func() string { return text }})
		},
	}
	c.Flags().StringVar(&baseName, "base", "",
		"the `SCENARIO` that the firmware ran, for its topology and plant; it must have the log's roles")
	a.writeFlagOnly(c)
	return c
}

func calibrationText(r *firmware.Calibration) string {
	t := table.New("Slot", "Radio-on time", "When quiet", "Loss", "Trials")
	for _, s := range r.Slots {
		t.Add(s.Type, explain.Estimate(human.Milliseconds, s.RadioOnMs), explain.Estimate(human.Milliseconds,
			s.RadioOnQuietMs), explain.Estimate(human.Chance, s.Loss), fmt.Sprint(s.Trials))
	}
	totals := fmt.Sprintf("Measured over %s, with %d missing, %s and %s. Brackets hold 95 %% intervals.\nEvent "+
		"rate: %s\n%s",
		human.Count(r.Epochs, "epoch"), r.MissingEpochs, human.Count(r.Restarts, "restart"),
		human.Count(r.GarbledLines, "garbled line"),
		explain.Estimate(human.Fraction, r.EventRate), t.Text())
	return paragraphs(totals, loggedSettingsText(r), nodeLossText(r))
}

func loggedSettingsText(r *firmware.Calibration) string {
	var general []string
	slots := 0
	for _, s := range r.Settings {
		if !strings.HasPrefix(s.Key, "protocol.slots.") {
			general = append(general, s.Key+" "+s.Value)
		} else if strings.HasSuffix(s.Key, ".n") {
			slots++
		}
	}
	if slots > 0 {
		general = append(general, "N, W and payload of "+human.Count(slots, "slot type"))
	}
	if general == nil {
		return ""
	}
	return "Read from the log: " + strings.Join(general, ", ") + "."
}

func nodeLossText(r *firmware.Calibration) string {
	header := []string{"Node", "Hops"}
	for _, s := range r.Slots {
		header = append(header, s.Type)
	}
	t := table.New(header...)
	for _, node := range r.Nodes {
		row := slices.Repeat([]string{"-"}, len(header))
		row[0] = node.ID
		if node.Hops > 0 {
			row[1] = fmt.Sprint(node.Hops)
		}
		for i, loss := range node.Slots {
			if loss.Trials > 0 {
				row[2+i] = fmt.Sprintf("%d/%d", loss.Lost, loss.Trials)
			}
			if loss.StandsOut {
				row[2+i] += " *"
			}
		}
		t.Add(row...)
	}
	return "Floods that each node missed; for data, its readings that the controller missed. * is beyond " +
		"chance.\n" + t.Text()
}
