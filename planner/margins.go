package planner

import (
	"context"
	"errors"
	"fmt"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Margins says how much worse the site and the control loop may get. A part that does not apply is nil,
// and its keys are missing from the JSON.
type Margins struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	// Robustness has the link margin, the plausible sites and the relays that the design depends on.
	// It needs requirements, and links or positions.
	*assess.Robustness
	// LoopMargins needs a linear plant and controller.
	*LoopMargins
	Warnings []string `json:"warnings,omitempty"`

	Scenario *scenario.Scenario `json:"-"`
	// PlantDiverges says that Robustness is nil because the plant diverges even when no packet is lost.
	PlantDiverges bool `json:"-"`
}

// LoopMargins are the ranges of epoch, latency and loss in which a linear control loop is stable.
type LoopMargins struct {
	// PeriodicLimits are exact, and hold under WCB-P. Checks says whether a simulation agrees with each.
	*assess.PeriodicLimits
	Checks assess.LimitChecks `json:"checked_by_simulation"`
	// EventTriggered are the limits under WCB-E, which are found by simulation.
	EventTriggered *assess.Limits `json:"event_triggered"`
	// Network is what the scenario's network gives the loop.
	Network struct {
		EpochS                  float64 `json:"epoch_s"`
		LatencyMs               float64 `json:"latency_ms"` // under WCB-P
		EventTriggeredLatencyMs float64 `json:"event_triggered_latency_ms"`
		Loss                    float64 `json:"loss"` // the probability that some actuator misses its command
		LossIsUpperBound        bool    `json:"loss_is_upper_bound"`
	} `json:"network"`
	// Formulas is the result from which Network is taken, for an event in every epoch.
	Formulas *model.Result `json:"-"`
}

// FindMargins finds the margins of the site and of the loop, as far as the scenario has them. It is an
// error if it has neither.
//
// The site's margins are for the variant that the scenario names, or else the one that the formulas
// recommend. A simulation checks the link margin.
func FindMargins(ctx context.Context, s *scenario.Scenario, o Options) (m *Margins, err error) {
	m = &Margins{Version: model.Version, Name: s.Name, Scenario: s}
	solver := o.newSolver()
	hasLoop := assess.LinearLoopOf(s, wcb.Periodic) != nil
	if noSite := assess.CheckSite(s); noSite == nil {
		m.Robustness, err = o.siteMargins(ctx, s, solver)
	} else if !hasLoop {
		return nil, errors.Join(noSite, s.Fault("plant",
			"is missing, or event_rate or events switch it off, so there is no control loop to analyse either"))
	}
	m.PlantDiverges = hasLoop && assess.IsDivergence(err)
	if err != nil && !m.PlantDiverges {
		return nil, o.withCauseOfDivergence(ctx, s, withoutLosses, err)
	}
	if m.Robustness != nil {
		m.Warnings = m.Robustness.Warnings(s)
	}
	if hasLoop {
		if m.LoopMargins, err = o.loopMargins(ctx, s, solver); err != nil {
			return nil, err
		}
		m.Warnings = append(m.Warnings, m.Formulas.Warnings...)
	}
	return m, nil
}

func (o Options) siteMargins(
	ctx context.Context, s *scenario.Scenario, solver *model.Solver,
) (*assess.Robustness, error) {
	variant := s.Variant
	var solved *model.Result
	if variant == nil {
		onTopology, err := s.With(override.WithoutMeasurements()...)
		if err != nil {
			return nil, err
		}
		if solved, err = solver.Solve(ctx, onTopology); err != nil {
			return nil, err
		}
		variant = &assess.RecommendByFormulas(onTopology, solved).Shown
	}
	if err := assess.CheckLoopStability(s, *variant); err != nil {
		return nil, err
	}
	robustness := o.robustness(solver, solved)
	robustness.Simulate = true
	return assess.RobustnessOf(ctx, s, *variant, robustness)
}

// robustness returns the options for trying other sites, which reuse what is already solved.
func (o Options) robustness(solver *model.Solver, solved *model.Result) assess.RobustnessOptions {
	return assess.RobustnessOptions{
		Sites: o.Sites, Relays: o.Relays, Seed: o.Seed, Workers: o.Workers, Solver: solver, Solved: solved,
		Progress: o.startStage("trying other sites"),
	}
}

func (o Options) loopMargins(ctx context.Context, s *scenario.Scenario, solver *model.Solver) (*LoopMargins, error) {
	network, err := s.With(override.WithoutPlant(1)...) // The formulas cannot run a plant that diverges.
	if err != nil {
		return nil, err
	}
	m, err := solver.Solve(ctx, network)
	if err != nil {
		return nil, err
	}
	r := &LoopMargins{Formulas: m}
	r.Network.EpochS, r.Network.Loss = s.Protocol.Epoch.Seconds(), m.Failure.Actuation
	r.Network.LossIsUpperBound = m.FailureBounds().Actuation
	r.Network.LatencyMs, r.Network.EventTriggeredLatencyMs = m.Periodic.LatencyMs, m.EventTriggered.LatencyMs
	loop := assess.LinearLoopOf(s, wcb.Periodic)
	if r.PeriodicLimits, err = loop.PeriodicLimits(ctx); err != nil {
		return nil, fmt.Errorf("plant: %w", err)
	}
	if r.Checks, err = loop.CheckLimits(r.PeriodicLimits, o.Seed); err != nil {
		return nil, err
	}
	r.EventTriggered, err = assess.LinearLoopOf(s, wcb.EventTriggered).EventTriggeredLimits(ctx, o.Seed)
	return r, err
}
