package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/scenario"
)

func (a *app) compareCommand() *cobra.Command {
	var labels []string
	c := &cobra.Command{
		Use:   "compare SCENARIO SCENARIO...",
		Short: "Set designs side by side, and say which differences are beyond chance",
		Long: `Set designs side by side: the keys in which they differ, and their simulated energy, battery life,
latency, failures, control error and requirements. Each design is compared with the first, on the
same random events and noise.

A design runs the variant that it names, or else the recommended one. --set changes all designs.`,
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
			return a.compare(c.Context(), paths, labels)
		},
	}
	c.Flags().StringArrayVar(&labels, "label", nil,
		"a `NAME` for each scenario, in order (repeatable; default the name of its file)")
	a.simulationFlags(c)
	a.outputFlag(c)
	return c
}

func allDifferent(names []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
}

// labelsFor names the designs after their files. If two names are equal it adds the folders, and if that
// does not tell them apart it numbers them.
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

func (a *app) compare(ctx context.Context, paths, labels []string) error {
	var designs []planner.Design
	for i, path := range paths {
		s, err := scenario.Load(path, a.settings()...)
		if err != nil {
			return err
		}
		designs = append(designs, planner.Design{Label: labels[i], Scenario: s})
	}
	r, err := planner.Compare(ctx, designs, a.plannerOptions())
	if err != nil {
		return err
	}
	return a.show(explain.Comparison(r), func(w io.Writer) error { return charts.Comparison(w, r, a.flagsToRepeat()) })
}
