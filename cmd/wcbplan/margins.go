package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/internal/table"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"

	"github.com/wcbplan/wcbplan/explain"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// marginsAnswer has the keys of either part at the top, and lacks those of a part that does not apply.
type marginsAnswer struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	*assess.Robustness
	*loopMargins
	Warnings []string `json:"warnings,omitempty"`
}

func (a *app) marginsCommand() *cobra.Command {
	c := a.scenarioCommand("margins", "Find how much worse the site and the control loop may get",
		`With requirements and links or positions: by how many dB all links may weaken, the share of
plausible sites that meet the requirements, and the relays whose death breaks one.

With a linear plant: the ranges of epoch and latency and the largest loss that the loop can stand.
They are exact under periodic control, and simulated under WCB-E.`,
		a.margins)
	a.siteFlags(c)
	return c
}

func (a *app) siteFlags(c *cobra.Command) {
	c.Flags().Var(count{&a.site.Sites, 1}, "sites",
		"plausible sites to draw (default 100, fewer above 30 nodes or for a very small max_failure)")
	c.Flags().Var(count{&a.site.Relays, 1}, "relays",
		"the most relays whose death is tried (default all, fewer above 100 nodes)")
}

func (a *app) margins(c *cobra.Command, s *scenario.Scenario) (err error) {
	a.site.Simulate = true
	r, hasLoop := marginsAnswer{Version: model.Version, Name: s.Name}, assess.LinearLoopOf(s, wcb.Periodic) != nil
	var parts []string
	switch why := assess.CheckSite(s); {
	case why == nil:
		var v wcb.Variant
		if v, err = a.ownVariant(c, s); err == nil {
			r.Robustness, err = a.assess(c, s, v)
		}
	case !hasLoop:
		return errors.Join(why, s.Fault("plant",
			"is missing, or event_rate or events switch it off, so there are no margins of a loop either"))
	default:
		parts = append(parts, "For the site's link margin, give requirements, and links or positions.")
	}
	if assess.IsDivergence(err) && hasLoop {
		parts = append(parts, "The site has no link margin, as the plant diverges even with no loss.")
	} else if err != nil {
		return a.explain(c, s, false, err)
	}
	if r.Robustness != nil {
		r.Warnings = explain.RobustnessWarnings(s, r.Robustness)
		a.warn(r.Warnings...)
		parts = append(parts, siteMarginsText(s, r.Robustness))
	}
	if hasLoop {
		if r.loopMargins, err = a.loopMargins(c, s); err != nil {
			return err
		}
		r.Warnings = append(r.Warnings, r.network.Warnings...)
		parts = append(parts, r.text(s))
		if r.Robustness == nil {
			slices.Reverse(parts)
		}
	}
	return a.print(view{json: jsonOf(r), text: func() string { return paragraphs(parts...) }})
}

// ownVariant is the one that the scenario names, or else that which the formulas recommend.
// It fails if the plant diverges under that variant.
func (a *app) ownVariant(c *cobra.Command, s *scenario.Scenario) (wcb.Variant, error) {
	if s.Variant != nil {
		return *s.Variant, assess.CheckLoopStability(s, *s.Variant)
	}
	onTopology, err := s.With(override.Unstated()...)
	if err != nil {
		return 0, err
	}
	m, err := model.Solve(c.Context(), onTopology, model.Options{Seed: a.seed})
	if err != nil {
		return 0, err
	}
	v := assess.RecommendByFormulas(onTopology, m).Shown
	return v, assess.CheckLoopStability(s, v)
}

func (a *app) assess(c *cobra.Command, s *scenario.Scenario, v wcb.Variant) (*assess.Robustness, error) {
	o := a.site
	o.Seed, o.Workers, o.Progress = a.seed, a.workers, a.progress("trying other sites")
	return assess.RobustnessOf(c.Context(), s, v, o)
}

func siteMarginsText(s *scenario.Scenario, r *assess.Robustness) string {
	notes := explain.SleepNote(s)
	if r.Relays > 0 {
		notes = explain.DeathsNote + " " + notes
	}
	return paragraphs(table.Printable(explain.Robustness(r)), explain.SimulatedAtTheMargin(r),
		explain.SiteSpread(r).Text(), explain.SitesNote(s, r),
		textOf(explain.Deaths(r)), notes, explain.LossCaveat(s))
}
