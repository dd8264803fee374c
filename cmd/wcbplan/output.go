package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/cmd/internal/atomicfile"
	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/scenario"
)

const (
	formatTable = "table"
	formatJSON  = "json"
	formatCSV   = "csv"
	formatHTML  = "html"
)

func (a *app) outputFlag(c *cobra.Command) {
	c.Flags().StringVarP(&a.output, "output", "o", "", "write to a `FILE`, whose extension picks HTML, CSV or JSON")
}

func (a *app) writeFlag(c *cobra.Command, what string) {
	c.Flags().StringVar(&a.write, "write", "", "save "+what+" as a scenario `FILE` in YAML")
}

// writeFlagOnly adds --write to a command whose only product is a scenario, and -o with the same meaning.
func (a *app) writeFlagOnly(c *cobra.Command) {
	a.writeFlag(c, "the result")
	c.Flags().StringVarP(&a.write, "output", "o", "",
		"like --write `FILE`, but it never replaces the scenario that was read")
	settings.MarkAlternatives(c.Flag("write"), c.Flag("output"))
}

// writeMayUpdate reports whether the command may replace the scenario that it read. Only --write allows
// that, even in a command where -o otherwise means the same.
func (a *app) writeMayUpdate() bool {
	return a.write != "" && (a.output != "" || !a.command.Flags().Changed("output"))
}

func (a *app) checkFiles() error {
	if ext := strings.ToLower(filepath.Ext(a.write)); ext == ".json" || ext == ".toml" {
		return fmt.Errorf("%s: a scenario is written as YAML; end its name in .yaml", a.write)
	}
	return a.reserve(a.output, a.write)
}

// reserve announces the files that a command will write, so that a clash shows before the work starts.
func (a *app) reserve(paths ...string) error {
	for _, path := range paths {
		if path != "" {
			if err := a.files.Reserve(path); err != nil {
				return err
			}
		}
	}
	return nil
}

// outputFormat returns the format of the file of -o. Commands call it before their work, to fail early.
func (a *app) outputFormat() (string, error) {
	byExtension := map[string]string{".html": formatHTML, ".htm": formatHTML, ".csv": formatCSV, ".json": formatJSON}
	format := cmp.Or(byExtension[strings.ToLower(filepath.Ext(a.output))], a.format)
	if a.output != "" && format == "" {
		return "", fmt.Errorf("%s: its extension names no format; use .html, .csv or .json", a.output)
	}
	return format, nil
}

// show prints an answer, and also writes it to the file of -o if there is one. page writes its HTML.
func (a *app) show(v explain.View, page func(io.Writer) error) error {
	a.warn(v.Warnings...)
	if a.output != "" {
		if err := a.save(v, page); err != nil {
			return err
		}
	}
	return a.print(v)
}

func (a *app) save(v explain.View, page func(io.Writer) error) error {
	format, err := a.outputFormat()
	switch {
	case err != nil:
		return err
	case format == formatHTML:
		return a.saveAs(a.output, page)
	}
	return a.saveAs(a.output, writerOf(v, format))
}

// saveAs is the one way to write a user's file. It does nothing for an empty path, which is a flag that
// was not given.
func (a *app) saveAs(path string, fill func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	if err := a.files.Check(path); err != nil {
		return err
	}
	if err := atomicfile.Write(path, fill); err != nil {
		return err
	}
	a.note("wrote " + table.Printable(path))
	return nil
}

// print writes an answer to standard output, and its warnings to standard error. If the answer is a no,
// it returns a [checkFailed].
func (a *app) print(v explain.View) error {
	a.warn(v.Warnings...)
	a.bar.clear()
	out := bufio.NewWriter(a.stdout)
	if err := writerOf(v, a.format)(out); err != nil {
		return err
	}
	if err := out.Flush(); err != nil || v.FailedCheck == "" {
		return err
	}
	return checkFailed(v.FailedCheck)
}

func content(text []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(text)
		return err
	}
}

// emit writes a file's content to -o, or else to standard output.
func (a *app) emit(text []byte) error {
	if a.output != "" {
		return a.saveAs(a.output, content(text))
	}
	return content(text)(a.stdout)
}

// scenarioFile writes a scenario under a comment. The paths in it are relative to the folder of path.
func scenarioFile(s *scenario.Scenario, path, comment string) ([]byte, error) {
	yaml, err := s.YAML(filepath.Dir(path))
	var text []byte
	for line := range strings.Lines(comment) {
		text = fmt.Appendf(text, "# %s\n", table.Printable(strings.TrimSuffix(line, "\n")))
	}
	return append(text, yaml...), err
}

// saveScenario serves --write.
func (a *app) saveScenario(s *scenario.Scenario, comment string) error {
	if a.write == "" {
		return nil
	}
	text, err := scenarioFile(s, a.write, comment)
	if err != nil {
		return err
	}
	return a.saveAs(a.write, content(text))
}

// deliverScenario is for a command whose product is a scenario. It saves that to the file of --write and
// prints the view. Without --write, the scenario itself takes the place of the view's text.
func (a *app) deliverScenario(s *scenario.Scenario, comment string, v explain.View) error {
	a.warn(v.Warnings...)
	if err := a.saveScenario(s, comment); err != nil {
		return err
	}
	if a.write != "" || a.format == formatJSON || a.format == formatCSV {
		return a.print(v)
	}
	file, err := scenarioFile(s, ".", comment)
	if err != nil {
		return err
	}
	a.bar.clear()
	return a.emit(file)
}

// writerOf returns the function that writes a view in a format other than HTML.
func writerOf(v explain.View, format string) func(io.Writer) error {
	switch format {
	case formatJSON:
		return v.WriteJSON
	case formatCSV:
		return v.WriteCSV
	}
	return content([]byte(v.Text()))
}
