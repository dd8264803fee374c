package main

import (
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/validation"
)

func (a *app) reportCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "report [SCENARIO] -o FILE", Short: "Write the answers, checked by simulation, as one HTML file",
		Long: `Write the answers, checked by simulation, as one HTML file that works offline.
If no scenario is named, the report is for the preset hall. A large scenario gets fewer runs by default.`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			if format, _ := a.outputFormat(); a.output == "" || format != "" && format != formatHTML {
				return errors.New(`a report is an HTML file; name it with -o report.html ("wcbplan validate" ` +
					"gives its figures as JSON or CSV)")
			}
			s, err := a.load(append(args, "hall")[0])
			if err != nil {
				return err
			}
			r, err := planner.NewReport(c.Context(), s, a.plannerOptions())
			if err != nil {
				return err
			}
			if err := a.saveAs(a.output, func(w io.Writer) error { return a.writeReport(w, r) }); err != nil {
				return err
			}
			return a.checkAfter(a.print(explain.Report(r)), r.Scenario, r.Recommendation)
		},
	}
	a.validationFlags(c)
	a.siteFlags(c)
	c.Flags().StringVarP(&a.output, "output", "o", "", "the HTML `FILE` to write")
	return c
}

func (a *app) writeReport(w io.Writer, r *planner.Report) error {
	a.Runs = r.Runs // The page's command names the number of runs, since report and validate differ in their default.
	flags := slices.Concat(flagIfSet("--sites", a.Sites), flagIfSet("--relays", a.Relays))
	if a.Tolerance != validation.DefaultTolerance || a.FailureFactor != validation.DefaultFailureFactor {
		flags = slices.Concat(flags, flagIfSet("--tolerance", a.Tolerance), flagIfSet("--failure-factor",
			a.FailureFactor))
	}
	return charts.Report(w, r.Result, r.Study, a.commandToRepeat("report", flags...))
}
