package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation"
)

// The JSON of the commands that recommend a variant.
type (
	modelAnswer struct {
		*model.Result
		Recommendation *assess.Recommendation      `json:"recommendation"`
		Lives          []explain.NodeLife[float64] `json:"nodes"`
	}
	simulationAnswer struct {
		*montecarlo.Result
		Recommendation *assess.Recommendation                  `json:"recommendation"`
		Lives          []explain.NodeLife[montecarlo.Estimate] `json:"nodes"`
	}
	validationAnswer struct {
		*validation.Result
		Recommendation *assess.Recommendation `json:"recommendation"`
	}
)

func (a *app) checkFlag(c *cobra.Command) {
	c.Flags().BoolVar(&a.checkRequirements, "check", false,
		"exit with status 1 if a requirement is missed, or the design does not work")
}

// answer shows a result, and then serves --check.
func (a *app) answer(
	c *cobra.Command, s *scenario.Scenario, show func(view) error, v view, r *assess.Recommendation,
) error {
	if err := show(v); err != nil || !a.checkRequirements {
		return err
	}
	passes, remark, err := r.Check(c.Context(), s, assess.ConfirmOptions{Seed: a.seed, Workers: a.workers})
	switch {
	case err != nil:
		return err
	case !passes:
		return checkFailed(remark)
	case remark != "":
		a.warn(remark)
	case len(r.Requirements) == 0:
		a.warn("--check has nothing to check, as the scenario states no requirements")
	}
	return nil
}

// resolvingFailures is the simulation of a command that decides failure probabilities
// unasked. --rare asks for more, and --rare=false for plain runs alone.
func (a *app) resolvingFailures(c *cobra.Command, s *scenario.Scenario) montecarlo.Options {
	o := a.simulationOptions()
	if !a.given(c, "rare") && s.EpochsAreAlike() {
		o.Rare, o.Focus = true, &montecarlo.Focus{Limit: s.Requirements.MaxFailure}
	}
	return o
}

// whyUnstable looks for the cause of a divergence, among the losses too if simulated is set.
func (a *app) whyUnstable(c *cobra.Command, s *scenario.Scenario, simulated bool) ([2]string, error) {
	o := montecarlo.Options{Seed: a.seed, Workers: a.workers}
	if simulated {
		o.Runs = cmp.Or(a.simulation.Runs, montecarlo.DefaultRuns)
	}
	return assess.WhyUnstable(c.Context(), s, o)
}

// explain replaces the error of a plant that diverges by one that names the cause.
func (a *app) explain(c *cobra.Command, s *scenario.Scenario, simulated bool, err error) error {
	if !assess.IsDivergence(err) {
		return err
	}
	why, searchErr := a.whyUnstable(c, s, simulated)
	if searchErr != nil || why == [2]string{} {
		return cmp.Or(searchErr, err)
	}
	return checkFailed(assess.DescribeInstability(why))
}

// warnOfThePlant is for a design on its way to the firmware.
func (a *app) warnOfThePlant(c *cobra.Command, s *scenario.Scenario) error {
	if s.Plant == nil {
		return nil
	}
	why, err := a.whyUnstable(c, s, false)
	if why != [2]string{} {
		a.warn(assess.DescribeInstability(why))
	}
	return err
}
