package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/internal/comparison"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

func (a *app) compareCommand() *cobra.Command {
	var labels []string
	c := &cobra.Command{
		Use:   "compare SCENARIO SCENARIO...",
		Short: "Set designs side by side, and say which differences are beyond chance",
		Long: `Set designs side by side: the keys that differ, and simulated energy, life, latency, failures, IAE
and requirements. Each is compared with the first, on the same random events and noise.

A design runs the variant that it names, or else the recommended one. --set changes all of them.`,
		RunE: func(c *cobra.Command, paths []string) error {
			if len(paths) < 2 {
				return fmt.Errorf("compare takes two or more scenarios, and got %d; name presets (hall, dept) or files",
					len(paths))
			}
			if labels == nil {
				labels = labelsFor(paths)
			} else if len(labels) != len(paths) || !allDifferent(labels) {
				return fmt.Errorf("--label needs %d different names, one for each scenario", len(paths))
			}
			if _, err := a.outputFormat(); err != nil {
				return err
			}
			return a.compare(c, paths, labels)
		},
	}
	c.Flags().StringArrayVar(&labels, "label", nil,
		"a `NAME` for each scenario, in order (repeatable; default its file's)")
	a.simulationFlags(c)
	a.outputFlag(c)
	return c
}

func allDifferent(names []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
}

// labelsFor takes the files' names, or if some are equal their folders', or else numbers them.
func labelsFor(paths []string) []string {
	var files, folders, numbered []string
	for i, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		files, numbered = append(files, name), append(numbered, fmt.Sprintf("%s (%d)", name, i+1))
		folders = append(folders, filepath.ToSlash(filepath.Join(filepath.Base(filepath.Dir(path)), name)))
	}
	for _, labels := range [][]string{files, folders} {
		if allDifferent(labels) {
			return labels
		}
	}
	return numbered
}

func (a *app) compare(c *cobra.Command, paths, labels []string) error {
	var scenarios []*scenario.Scenario
	for _, path := range paths { // all before the first slow step
		s, err := scenario.Load(path, a.settings()...)
		if err == nil {
			err = s.RequireEvents()
		}
		if err != nil {
			return err
		}
		scenarios = append(scenarios, s)
	}
	var designs []comparison.Design
	for i, s := range scenarios {
		d, err := a.simulateDesign(c, labels[i], s)
		if err != nil {
			return fmt.Errorf("%s: %w", labels[i], a.explain(c, s, true, err))
		}
		designs = append(designs, d)
	}
	r, err := comparison.New(designs)
	if err != nil {
		return err
	}
	a.warn(r.Warnings...)
	flags := a.simulationWords(c, a.simulation)
	return a.show(view{
		json: jsonOf(r), csv: r.Rows().WriteCSV,
		html: func(w io.Writer) error { return charts.Comparison(w, r, flags) },
		text: func() string {
			return paragraphs(table.Printable(r.Summary), cmp.Or(textOf(r.KeysTable()), "No key differs."),
				r.FiguresTable().Text(), r.DifferencesTable().Text(), comparison.Note)
		},
	})
}

func (a *app) simulateDesign(c *cobra.Command, label string, s *scenario.Scenario) (comparison.Design, error) {
	r, err := montecarlo.Simulate(c.Context(), s, a.resolvingFailures(c, s))
	if err != nil {
		return comparison.Design{}, err
	}
	d := comparison.NewDesign(label, s, r)
	if hasMargin := assess.CheckSite(s) == nil; !hasMargin {
		return d, nil
	}
	margin, err := assess.LinkMargin(c.Context(), s, d.Kind, a.seed)
	if err == nil {
		d.SetLinkMargin(margin)
	}
	return d, err
}
