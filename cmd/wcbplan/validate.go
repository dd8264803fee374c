package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/shell"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation"
)

func (a *app) checkFlagSet(c *cobra.Command, o *validation.Options) {
	a.simulationFlags(c)
	a.checkFlag(c)
	o.Tolerance, o.FailureFactor = validation.DefaultTolerance, validation.DefaultFailureFactor
	c.Flags().Var(share{&o.Tolerance}, "tolerance",
		"how far times, rates and energy may differ where the formulas are approximate")
	c.Flags().Var(above{&o.FailureFactor, 1}, "failure-factor", "the same for failure probabilities, as a factor")
}

// check leaves in o the solver, which has measured the site's floods, for a page to use.
func (a *app) check(c *cobra.Command, s *scenario.Scenario, o *validation.Options) (*validation.Result, error) {
	o.Options = a.resolvingFailures(c, s)
	o.Solver = model.NewSolver(model.Options{Seed: a.seed})
	r, err := validation.Check(c.Context(), s, *o)
	if err == nil {
		a.warn(r.Warnings...)
	}
	return r, err
}

func (a *app) validateCommand() *cobra.Command {
	var o validation.Options
	var paper bool
	var deptLinks string
	c := &cobra.Command{
		Use:   "validate {SCENARIO | --paper}",
		Short: "Check the closed forms against the simulation, or both against the paper",
		Long: "Check a scenario's closed forms against its simulation, and say why they part.\nWith --paper, " +
			"set the published figures beside ours.\n\nThe status is 1 if a figure disagrees, " +
			"or if a published one no longer holds.",
		RunE: func(c *cobra.Command, args []string) error {
			if _, err := a.outputFormat(); err != nil {
				return err
			}
			if paper {
				return a.validatePaper(c, args, deptLinks)
			}
			if err := errors.Join(oneScenario(c, args), refuse(c, "only goes with --paper", "dept-links")); err != nil {
				return err
			}
			return a.validateScenario(c, args[0], o)
		},
	}
	a.checkFlagSet(c, &o)
	a.outputFlag(c)
	c.Flags().BoolVar(&paper, "paper", false, "reproduce the paper's tables and claims")
	c.Flags().StringVar(&deptLinks, "dept-links", "",
		"with --paper: also test Table 9 on a `FILE` of RSSI measured in DEPT at +3 dBm")
	return c
}

func (a *app) validateScenario(c *cobra.Command, name string, o validation.Options) error {
	s, err := a.load(name)
	if err != nil {
		return err
	}
	r, err := a.check(c, s, &o)
	if err != nil {
		return a.explain(c, s, true, err)
	}
	choice := assess.RecommendBySimulation(s, r.Simulation)
	rows := table.New("key", "unit", "formula", "simulated", "simulated.low", "simulated.high", "tolerance", "verdict")
	for _, row := range r.Rows {
		rows.Add(slices.Concat([]string{row.Key, row.Unit, table.Number(row.Formula)}, estimateCells(row.Simulated),
			[]string{row.Tolerance, string(row.Verdict)})...)
	}
	err = a.answer(c, s, a.show, view{
		json: jsonOf(validationAnswer{r, choice}),
		csv:  rows.WriteCSV,
		html: func(w io.Writer) error {
			site, err := a.assessForAPage(c, s, r, nil)
			if err != nil {
				return err
			}
			return a.writeReport(c, w, s, r, o, nil, site)
		},
		text: func() string {
			stated := ""
			if t := explain.StatedLosses(r); t != nil {
				stated = explain.StatedLossesNote + "\n" + t.Text()
			}
			return paragraphs(explain.Verdict(choice), explain.Comparison(r).Text(), r.Summary, explain.SleepNote(s), stated,
				bullets(explain.Findings(r)))
		},
	}, choice)
	if err == nil && r.Verdict == validation.Disagrees {
		err = checkFailed("the closed forms and the simulation disagree")
	}
	return err
}

func (a *app) validatePaper(c *cobra.Command, args []string, deptLinks string) error {
	if len(args) > 0 {
		return errors.New("--paper takes no scenario; it runs both presets")
	}
	if err := refuse(c, "does not go with --paper, whose settings are the paper's",
		append([]string{"set", "epochs", "tolerance", "failure-factor", "check"},
			simulationFlagNames...)...); err != nil {
		return err
	}
	r, err := validation.Paper(c.Context(), validation.PaperOptions{
		DeptLinks: deptLinks, Seed: a.seed, Workers: a.workers, Progress: a.progress("reproducing"),
	})
	if err != nil {
		return err
	}
	rows := table.New("source", "testbed", "figure", "unit", "published", "ours", "ours.low", "ours.high", "tolerance",
		"verdict", "basis", "cause", "known_band", "restates")
	for _, row := range r.Rows {
		rows.Add(slices.Concat([]string{row.Source, row.Testbed, row.Figure, row.Unit, table.Number(row.Published)},
			estimateCells(row.Ours),
			[]string{row.Tolerance, string(row.Verdict), string(row.Basis), row.Cause, row.KnownBand, row.Restates})...)
	}
	command := []string{
		"wcbplan", "validate", "--paper", "--no-config", "--seed", fmt.Sprint(a.seed), "-o", "paper.html",
	}
	if deptLinks != "" {
		command = append(command, "--dept-links", deptLinks)
	}
	err = a.show(view{
		json: jsonOf(r), csv: rows.WriteCSV,
		html: func(w io.Writer) error { return charts.Paper(w, r, shell.Join(command...)) },
		text: func() string {
			t, causes := explain.Published(r.Rows)
			return paragraphs(t.Text(), bullets(causes),
				"A node decodes neither of two event slots:\n"+explain.TwoSlots(r.TwoSlots).Text(),
				explain.EpochRulesNote(r.EpochRules)+"\n"+explain.EpochRules(r.EpochRules).Text(), r.Summary)
		},
	})
	if err == nil && r.Verdict == validation.Broken {
		err = checkFailed("a published figure that used to hold no longer does")
	}
	return err
}
