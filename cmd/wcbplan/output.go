package main

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/cmd/internal/atomicfile"
	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/scenario"
)

const (
	formatTable = "table"
	formatJSON  = "json"
	formatCSV   = "csv"
	formatHTML  = "html"
)

// view is a result in each format. Without csv, the JSON's keys are listed with
// their values.
type view struct {
	text            func() string
	json, csv, html func(io.Writer) error
}

func jsonOf[T any](result T) func(io.Writer) error {
	return func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", "  ")
		return encoder.Encode(result)
	}
}

// paragraphs joins the parts that are not empty with blank lines.
func paragraphs(parts ...string) string {
	parts = slices.DeleteFunc(parts, func(p string) bool { return p == "" })
	for i, part := range parts {
		parts[i] = strings.TrimRight(part, "\n")
	}
	return strings.Join(parts, "\n\n") + "\n"
}

// textOf is empty for a table that is nil.
func textOf(t *table.Table) string {
	if t == nil {
		return ""
	}
	return t.Text()
}

func bullets(items []string) (text string) {
	for _, item := range items {
		text += "- " + table.Printable(item) + "\n"
	}
	return text
}

func (a *app) outputFlag(c *cobra.Command) {
	c.Flags().StringVarP(&a.output, "output", "o", "", "write to a `FILE`, whose extension picks HTML, CSV or JSON")
}

func (a *app) writeFlag(c *cobra.Command, what string) {
	c.Flags().StringVar(&a.write, "write", "", "save "+what+" as a scenario `FILE` in YAML")
}

// writeFlagOnly is for commands whose one product is a scenario, so -o means the same.
func (a *app) writeFlagOnly(c *cobra.Command) {
	a.writeFlag(c, "the result")
	c.Flags().StringVarP(&a.write, "output", "o", "", "like --write `FILE`, but never over the scenario that was read")
	settings.Alternatives(c.Flag("write"), c.Flag("output"))
}

// writeMayUpdate reports whether the scenario that was named may be replaced. That takes
// --write itself, even where -o otherwise means the same.
func (a *app) writeMayUpdate() bool {
	return a.write != "" && (a.output != "" || !a.given(a.command, "output"))
}

func (a *app) checkFiles() error {
	if ext := strings.ToLower(filepath.Ext(a.write)); ext == ".json" || ext == ".toml" {
		return fmt.Errorf("%s: a scenario is written as YAML; end its name in .yaml", a.write)
	}
	for _, path := range []string{a.output, a.write} {
		if path != "" {
			if err := a.files.Reserve(path); err != nil {
				return err
			}
		}
	}
	return nil
}

// outputFormat is that of -o. Commands call it before their work, to fail early.
func (a *app) outputFormat() (string, error) {
	byExtension := map[string]string{".html": formatHTML, ".htm": formatHTML, ".csv": formatCSV, ".json": formatJSON}
	format := cmp.Or(byExtension[strings.ToLower(filepath.Ext(a.output))], a.format)
	if a.output != "" && format == "" {
		return "", fmt.Errorf("%s: its extension names no format; use .html, .csv or .json", a.output)
	}
	return format, nil
}

// show prints a result, and writes it to the file of -o if there is one.
func (a *app) show(v view) error {
	if a.output != "" {
		if err := a.save(v); err != nil {
			return err
		}
	}
	return a.print(v)
}

func (a *app) save(v view) error {
	format, err := a.outputFormat()
	if err != nil {
		return err
	}
	return a.saveAs(a.output, v.writer(format))
}

// saveAs is the one way to write a user's file.
func (a *app) saveAs(path string, fill func(io.Writer) error) error {
	if err := a.files.Check(path); err != nil {
		return err
	}
	if err := atomicfile.Write(path, fill); err != nil {
		return err
	}
	a.note("wrote " + table.Printable(path))
	return nil
}

func (a *app) print(v view) error {
	a.bar.clear()
	out := bufio.NewWriter(a.stdout)
	if err := v.writer(a.format)(out); err != nil {
		return err
	}
	return out.Flush()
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

// scenarioFile is a scenario under a comment, to be saved at a path.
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

func (v view) writer(format string) func(io.Writer) error {
	switch {
	case format == formatHTML:
		return v.html
	case format == formatJSON:
		return v.json
	case format == formatCSV && v.csv != nil:
		return v.csv
	case format == formatCSV:
		return v.keysAndValues
	}
	return func(w io.Writer) error { return content([]byte(v.text()))(w) }
}

// keysAndValues lists the JSON's leaves by their dotted keys, with list entries
// counted from 1. An estimate is one row.
func (v view) keysAndValues(w io.Writer) error {
	var text bytes.Buffer
	if err := v.json(&text); err != nil {
		return err
	}
	decoder, t := json.NewDecoder(&text), table.New("key", "value", "low", "high")
	decoder.UseNumber()
	if err := flatten(decoder, "", t); err != nil {
		return err
	}
	return t.WriteCSV(w)
}

func flatten(decoder *json.Decoder, key string, t *table.Table) error {
	token, err := decoder.Token()
	opening, nested := token.(json.Delim)
	if !nested {
		parent, last := key[:max(strings.LastIndex(key, "."), 0)], key[strings.LastIndex(key, ".")+1:]
		if column := slices.Index([]string{"low", "high"}, last); column >= 0 {
			(*t)[len(*t)-1][2+column] = fmt.Sprint(token)
		} else if last == "mean" {
			t.Add(parent, fmt.Sprint(token), "", "")
		} else if token != nil {
			t.Add(key, fmt.Sprint(token), "", "")
		}
		return err
	}
	for i := 1; decoder.More() && err == nil; i++ {
		name := json.Token(strconv.Itoa(i))
		if opening == '{' {
			name, err = decoder.Token()
		}
		err = errors.Join(err, flatten(decoder, strings.TrimPrefix(fmt.Sprint(key, ".", name), "."), t))
	}
	_, closeErr := decoder.Token()
	return cmp.Or(err, closeErr)
}
