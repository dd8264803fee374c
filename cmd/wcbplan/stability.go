package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/stability"
)

func (a *app) certifyCommand() *cobra.Command {
	var decay float64
	var withLatency bool
	c := a.scenarioCommand("certify", "Prove that the gain and triggers are stable at a decay rate",
		`It checks Theorem 1 of the paper with the solver CSDP, and verifies the solver's answer.
Without --decay it finds the highest rate that it can prove. The exit status is 1 if it finds no proof.`,
		func(c *cobra.Command, s *scenario.Scenario) error {
			r, err := stability.Certify(c.Context(), s,
				stability.CertifyOptions{Decay: decay, WithLatency: withLatency, Progress: a.progress("solving")})
			if err != nil {
				return err
			}
			return a.print(explain.Certificate(r))
		})
	c.Flags().Var(above{&decay, 0}, "decay", "the decay `RATE`, per plant.time_unit")
	c.Flags().BoolVar(&withLatency, "with-latency", false,
		"prove it with WCB-E's latency between sampling and actuation")
	return c
}

func (a *app) designTriggerCommand() *cobra.Command {
	o := stability.DesignOptions{Rounds: 2}
	c := a.scenarioCommand("design-trigger", "Find certified triggers that sample seldom",
		`It finds each sensor's trigger matrices M and N with the solver CSDP, and then its threshold θ by
simulation. It prints the scenario with these triggers, unless --write names a file for it.
The exit status is 1 if it finds none.`,
		func(c *cobra.Command, s *scenario.Scenario) error {
			if o.Decay == 0 {
				return errors.New("--decay is missing; give the rate to certify, per plant.time_unit (\"wcbplan " +
					"certify\" finds that of the present triggers)")
			}
			o.Seed, o.Workers, o.Progress = a.Seed, a.Workers, a.progress("designing")
			r, err := stability.Design(c.Context(), s, o)
			if err != nil {
				return err
			}
			if !r.Found {
				return a.print(explain.Triggers(r))
			}
			return a.deliverScenario(r.Scenario, r.Summary, explain.Triggers(r))
		})
	flags := c.Flags()
	flags.Var(above{&o.Decay, 0}, "decay", "the decay `RATE` to certify, per plant.time_unit")
	flags.Var(above{&o.MaxIAE, 0}, "max-iae",
		"the largest control error (IAE sum) to allow (default requirements.max_iae, or 1 % above periodic control)")
	flags.BoolVar(&o.WithLatency, "with-latency", false,
		"certify them with WCB-E's latency between sampling and actuation")
	flags.Var(count{&o.Rounds, 1}, "rounds", "the most rounds in which the triggers are improved")
	a.writeFlagOnly(c)
	return c
}
