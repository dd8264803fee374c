package planner

import (
	"cmp"
	"context"
	"fmt"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Design is one of the scenarios to compare, with the name under which the comparison shows it.
type Design struct {
	Label    string             `json:"label"`
	Scenario *scenario.Scenario `json:"-"`
}

// Comparison sets simulated designs side by side, and compares each with the first.
type Comparison struct {
	Version int              `json:"version"`
	Summary string           `json:"summary"`
	Seed    uint64           `json:"seed"`
	Designs []ComparedDesign `json:"designs"`
	Keys    []DifferingKey   `json:"differing_keys"`
	Figures []ComparedFigure `json:"figures"`
	// Warnings each begin with the label of the design that they concern.
	Warnings []string `json:"warnings,omitempty"`
}

// ComparedDesign is a design with its simulation, under the variant that its scenario names, or
// else under the recommended one.
type ComparedDesign struct {
	Design
	VariantKey   string               `json:"variant"` // event_triggered or periodic
	Requirements []assess.Requirement `json:"requirements"`
	// LinkMarginDB comes from the formulas. It is nil without requirements or links, if the formulas
	// show no margin, if the simulation contradicts them, or if neither shows that the requirements are met.
	LinkMarginDB *float64 `json:"link_margin_db"`
	WorstNode    string   `json:"worst_node"` // the node whose battery runs out first
	SleepMode    string   `json:"sleep_mode"`

	Variant    wcb.Variant        `json:"-"`
	Simulation *montecarlo.Result `json:"-"`

	recommendation *assess.Recommendation
}

// Compare simulates two or more designs on the same random events and noise, and says which of their
// differences from the first design are beyond chance.
func Compare(ctx context.Context, designs []Design, o Options) (c *Comparison, err error) {
	if len(designs) < 2 {
		return nil, fmt.Errorf("a comparison needs two or more designs, and got %d", len(designs))
	}
	for _, d := range designs { // Check them all before the first slow step.
		if err := d.Scenario.RequireEvents(); err != nil {
			return nil, err
		}
	}
	c = &Comparison{Version: montecarlo.Version, Seed: o.Seed}
	for _, d := range designs {
		simulated, err := o.simulateDesign(ctx, d)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", d.Label, o.withCauseOfDivergence(ctx, d.Scenario, withLosses, err))
		}
		c.Designs = append(c.Designs, simulated)
		for _, warning := range simulated.Simulation.Warnings {
			c.Warnings = append(c.Warnings, d.Label+": "+warning)
		}
		if simulated.LinkMarginDB != nil && !d.Scenario.Network.HasRSSI {
			c.Warnings = append(c.Warnings, d.Label+": "+assess.NoRSSIWarning)
		}
	}
	if c.Keys, err = differingKeys(designs); err != nil {
		return nil, err
	}
	c.Figures = comparedFigures(c.Designs)
	c.Summary = c.summarise()
	return c, nil
}

func (o Options) simulateDesign(ctx context.Context, design Design) (ComparedDesign, error) {
	s := design.Scenario
	r, err := montecarlo.Simulate(ctx, s, o.simulation(s, true))
	if err != nil {
		return ComparedDesign{}, err
	}
	recommendation := assess.RecommendBySimulation(s, r)
	v := *cmp.Or(s.Variant, &recommendation.Shown)
	d := ComparedDesign{
		Design: design, VariantKey: override.VariantKeys[v], WorstNode: r.Of(v).WorstNode.ID, SleepMode: r.SleepMode,
		Requirements: recommendation.Requirements, Variant: v, Simulation: r, recommendation: recommendation,
	}
	if v != recommendation.Shown {
		d.Requirements = recommendation.OtherRequirements
	}
	if hasMargin := assess.CheckSite(s) == nil; !hasMargin {
		return d, nil
	}
	margin, err := assess.LinkMargin(ctx, s, v, o.Seed)
	if err != nil {
		return d, err
	}
	// The margin is left out if the simulation contradicts it, or if the formulas are undecided and the
	// simulation does not show that the requirements are met.
	simulated := recommendation.StatusOf(v)
	if !margin.Contradicts(simulated) && (!margin.IsUndecided || simulated == assess.Met) {
		d.LinkMarginDB = margin.LinkMarginDB
	}
	return d, nil
}

// figures returns the simulation's figures for the design's variant.
func (d ComparedDesign) figures() *montecarlo.Variant { return d.Simulation.Of(d.Variant) }
