package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/internal/shell"
	"github.com/wcbplan/wcbplan/internal/table"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/stability"

	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/validation"
)

func (a *app) reportCommand() *cobra.Command {
	var o validation.Options
	c := &cobra.Command{
		Use: "report [SCENARIO] -o FILE", Short: "Write the answers, checked by simulation, as one HTML file",
		Long: "Write the answers, checked by simulation, as one HTML file that works offline.\nWithout a scenario " +
			"it is for the preset hall. A large scenario gets fewer runs by default.",
		Args: cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			if format, _ := a.outputFormat(); a.output == "" || format != "" && format != formatHTML {
				return errors.New("a report is an HTML file; name it with -o report.html (\"wcbplan validate\" " +
					"gives its figures as JSON or CSV)")
			}
			s, err := a.load(append(args, "hall")[0])
			if err != nil {
				return err
			}
			if a.simulation.Runs == 0 {
				a.simulation.Runs = affordableRuns(s)
			}
			return a.report(c, s, o)
		},
	}
	a.checkFlagSet(c, &o)
	a.siteFlags(c)
	c.Flags().StringVarP(&a.output, "output", "o", "", "the HTML `FILE` to write")
	return c
}

func (a *app) report(c *cobra.Command, s *scenario.Scenario, o validation.Options) error {
	a.warn(firmware.Limits(s)...)
	var unstable *sweep.Unstable
	r, err := a.check(c, s, &o)
	if assess.IsDivergence(err) {
		unstable, s, err = a.withoutUnstablePlant(c, s, err)
		if err == nil {
			r, err = a.check(c, s, &o)
		}
	}
	if err != nil {
		return err
	}
	site, err := a.assessForAPage(c, s, r, unstable)
	if err != nil {
		return err
	}
	if err := a.saveAs(a.output,
		func(w io.Writer) error { return a.writeReport(c, w, s, r, o, unstable, site) }); err != nil {
		return err
	}
	choice := assess.RecommendBySimulation(s, r.Simulation)
	if unstable != nil {
		choice = assess.RecommendWithDivergence(unstable.Scenario, r.Simulation, unstable.Why)
	}
	margin := ""
	if site != nil {
		a.warn(explain.RobustnessWarnings(s, site)...)
		margin, _ = explain.RobustnessBeside(site, choice.StatusOf(site.Variant))
		margin = table.Printable(margin)
	}
	text := func() string { return paragraphs(explain.Verdict(choice), margin, r.Summary, explain.SleepNote(s)) }
	err = a.answer(c, s, a.print, view{json: jsonOf(validationAnswer{r, choice}), text: text}, choice)
	if err == nil && unstable != nil {
		return checkFailed("the plant diverges, so the report's figures are for an event in every epoch")
	}
	return err
}

// withoutUnstablePlant finds why a plant diverged, and returns the network without it.
func (a *app) withoutUnstablePlant(
	c *cobra.Command, s *scenario.Scenario, diverged error,
) (*sweep.Unstable, *scenario.Scenario, error) {
	why, err := a.whyUnstable(c, s, true)
	if err != nil || why == [2]string{} {
		return nil, nil, cmp.Or(err, diverged)
	}
	network, err := s.With(override.WithoutPlant(1)...)
	return &sweep.Unstable{Scenario: s, Why: why}, network, err
}

// affordableRuns keeps a report to some seconds, where two runs allow that.
func affordableRuns(s *scenario.Scenario) int {
	const nodeSlots = 100_000_000
	slots := len(s.Network.Roles.Sensors) + s.Protocol.ControlSlots + 2
	return min(max(nodeSlots/len(s.Network.IDs)/slots/s.Epochs, 2), montecarlo.DefaultRuns)
}

// assessForAPage is for the variant that the scenario names, or else the one that the page shows.
// It returns nil where there is no link margin to find.
func (a *app) assessForAPage(
	c *cobra.Command, s *scenario.Scenario, r *validation.Result, unstable *sweep.Unstable,
) (*assess.Robustness, error) {
	if applies := unstable == nil && assess.CheckSite(s) == nil; !applies {
		return nil, nil
	}
	v := *cmp.Or(s.Variant, &assess.RecommendBySimulation(s, r.Simulation).Shown)
	if assess.IsDivergence(assess.CheckLoopStability(s, v)) {
		return nil, nil
	}
	return a.assess(c, s, v)
}

func (a *app) writeReport(
	c *cobra.Command, w io.Writer, s *scenario.Scenario, r *validation.Result, o validation.Options,
	unstable *sweep.Unstable, site *assess.Robustness,
) error {
	studied, err := sweep.NewStudy(c.Context(), s, r.Model, sweep.StudyOptions{
		Seed: a.seed, Workers: a.workers, Progress: a.progress("sweeping"), Solver: o.Solver, Unstable: unstable,
	})
	if err != nil {
		return err
	}
	studied.Certificate = stability.Briefly(c.Context(), studied.Stated())
	studied.Robustness = site
	simulation := a.simulation
	if simulation.Runs == 0 {
		simulation.Runs = montecarlo.DefaultRuns
	}
	// The page carries the resolved scenario, so the command needs no --set.
	command := append([]string{"wcbplan", "report", "scenario.yaml"}, a.simulationWords(c, simulation)...)
	if a.site.Sites > 0 {
		command = append(command, "--sites", fmt.Sprint(a.site.Sites))
	}
	if a.site.Relays > 0 {
		command = append(command, "--relays", fmt.Sprint(a.site.Relays))
	}
	if o.Tolerance != validation.DefaultTolerance || o.FailureFactor != validation.DefaultFailureFactor {
		command = append(command, "--tolerance", fmt.Sprint(o.Tolerance), "--failure-factor",
			fmt.Sprint(o.FailureFactor))
	}
	return charts.Report(w, r, studied, shell.Join(append(command, "-o", "report.html")...))
}
