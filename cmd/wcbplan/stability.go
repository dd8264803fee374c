package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/stability"
)

func (a *app) certifyCommand() *cobra.Command {
	var decay float64
	var withLatency bool
	c := a.scenarioCommand("certify", "Prove that the gain and triggers are stable at a decay rate",
		"It checks Theorem 1 of the paper with the solver CSDP, and verifies what that returns.\nWithout --decay it "+
			"finds the best rate. The status is 1 if there is no certificate.",
		func(c *cobra.Command, s *scenario.Scenario) error {
			r, err := stability.Certify(c.Context(), s,
				stability.CertifyOptions{Decay: decay, WithLatency: withLatency, Progress: a.progress("solving")})
			if err != nil {
				return err
			}
			if err := a.print(view{json: jsonOf(r),
				text: func() string { return paragraphs(r.Statement) }}); err != nil || r.Certified {
				return err
			}
			return checkFailed("no certificate")
		})
	c.Flags().Var(above{&decay, 0}, "decay", "the decay `RATE`, per plant.time_unit")
	c.Flags().BoolVar(&withLatency, "with-latency", false,
		"prove it with WCB-E's latency between sampling and actuation")
	return c
}

func (a *app) designTriggerCommand() *cobra.Command {
	o := stability.DesignOptions{Rounds: 2}
	c := a.scenarioCommand("design-trigger", "Find certified triggers that sample seldom",
		"It finds each sensor's M and N with the solver CSDP, and then θ by simulation. "+
			"It prints\nthe scenario with them, unless --write names a file. The status is 1 if it finds none.",
		func(c *cobra.Command, s *scenario.Scenario) error {
			if o.Decay == 0 {
				return errors.New("--decay is missing; give the rate to certify, per plant.time_unit (\"wcbplan " +
					"certify\" finds that of the present triggers)")
			}
			o.Seed, o.Workers, o.Progress = a.seed, a.workers, a.progress("designing")
			r, err := stability.Design(c.Context(), s, o)
			if err != nil {
				return err
			}
			text := paragraphs(r.Summary)
			if r.Found {
				file, err := scenarioFile(r.Scenario, ".", r.Summary)
				if err := errors.Join(err, a.saveScenario(r.Scenario, r.Summary)); err != nil {
					return err
				}
				if text = string(file); a.write != "" {
					text = paragraphs(r.Summary, triggerTable(r.Triggers).Text())
				}
			}
			if err := a.print(view{json: jsonOf(r), text: func() string { return text }}); err != nil || r.Found {
				return err
			}
			return checkFailed("no triggers")
		})
	flags := c.Flags()
	flags.Var(above{&o.Decay, 0}, "decay", "the decay `RATE` to certify, per plant.time_unit")
	flags.Var(above{&o.MaxIAE, 0}, "max-iae",
		"the allowed IAE sum (default requirements.max_iae, or 1 % above periodic control)")
	flags.BoolVar(&o.WithLatency, "with-latency", false,
		"certify them with WCB-E's latency between sampling and actuation")
	flags.Var(count{&o.Rounds, 1}, "rounds", "the most rounds of the iteration")
	a.writeFlagOnly(c)
	return c
}

func triggerTable(triggers []stability.Trigger) *table.Table {
	t := table.New("Sensor", "States", "M", "N", "θ")
	for i, trigger := range triggers {
		t.Add(fmt.Sprint(i+1), fmt.Sprint(trigger.States), fmt.Sprintf("%.4g", trigger.M),
			fmt.Sprintf("%.4g", trigger.N), human.Number(trigger.Theta))
	}
	return t
}
