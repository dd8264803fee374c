package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// screen runs a [phaseSearch] for each combination of epoch, transmit power and physical layer, and returns all their
// designs by rising current. It leaves out, with a warning, a combination that is not valid or lets the plant diverge.
func (s *parameterSearch) screen(ctx context.Context) (designs []Design, err error) {
	all := vary([]Parameters{{}}, s.Epochs, func(p *Parameters, epoch time.Duration) { p.EpochS = epoch.Seconds() })
	all = vary(all, s.PowersDBm, func(p *Parameters, power float64) { p.TxPowerDBm = power })
	all = vary(all, s.PHYs, func(p *Parameters, phy string) { p.PHY = phy })
	var lastRefusal error
	for _, p := range all {
		phases, err := s.newPhaseSearch(ctx, p)
		if isInvalidScenario(err) || assess.IsDivergence(err) {
			lastRefusal = err
			s.warn(fmt.Sprintf("an epoch of %s at %v dBm on %s is left out of the search: %s",
				p.epochText(), p.TxPowerDBm, p.PHY, override.ErrorText(err)))
			continue
		} else if err != nil {
			return nil, err
		}
		found, err := phases.run(ctx)
		if err != nil {
			return nil, err
		}
		designs = append(designs, found...)
	}
	if len(designs) == 0 {
		return nil, cmp.Or(lastRefusal, s.scenario.Fault("epoch",
			"is shorter than every schedule in the search space; lengthen it, or try others with --vary epoch=…"))
	}
	slices.SortStableFunc(designs, byCurrent)
	return designs, nil
}

// newPhaseSearch prepares the screening at the epoch, transmit power and physical layer of p. It runs the plant, if
// there is one, to find the events that all designs are then taken to have.
func (s *parameterSearch) newPhaseSearch(ctx context.Context, p Parameters) (*phaseSearch, error) {
	settings := []scenario.Setting{scenario.AllowShortEpoch(), override.Set("epoch", p.epochText())}
	// The radio is set only if it differs. The scenario otherwise keeps its network, whose flood losses are cached.
	if p.TxPowerDBm != s.scenario.TxPowerDBm {
		settings = append(settings, override.Set("radio.tx_power_dbm", p.TxPowerDBm))
	}
	if p.PHY != s.scenario.Profile.PHY {
		settings = append(settings, override.Set("radio.phy", p.PHY))
	}
	base, err := s.scenario.With(settings...)
	if err != nil {
		return nil, err
	}
	ps := &phaseSearch{parameterSearch: s, base: base, initial: parametersOf(base, wcb.EventTriggered)}
	// If the scenario's schedule is too slow for the epoch or for the plant, the shortest schedule may still work.
	for _, schedule := range []Parameters{ps.initial, ps.shortestSchedule()} {
		var changed *scenario.Scenario
		if changed, err = base.With(schedule.settings(ps.initial)...); err != nil {
			continue
		}
		if ps.events, err = s.screener.Solve(ctx, changed); err == nil {
			break
		}
	}
	if err != nil || base.Plant == nil {
		return ps, err
	}
	ps.base, err = withEventRate(base, ps.events.EventRate)
	return ps, err
}

// epochText returns the epoch as a scenario has it, such as "250ms".
func (p Parameters) epochText() string {
	return scenario.FormatDuration(time.Duration(math.Round(p.EpochS * float64(time.Second))))
}

// withEventRate replaces a scenario's plant by events at a fixed rate.
func withEventRate(s *scenario.Scenario, rate float64) (*scenario.Scenario, error) {
	return s.With(append(override.WithoutPlant(rate), scenario.AllowShortEpoch())...)
}

// judgeBaseline solves the parameters that the scenario came with. They get figures for comparison even if their
// schedule does not fit the epoch or their plant diverges, but they are then not feasible.
func (s *parameterSearch) judgeBaseline(ctx context.Context) error {
	m, err := s.solver.Solve(ctx, s.scenario)
	diverges := assess.IsDivergence(err)
	if diverges {
		busy, invalid := withEventRate(s.scenario, 1)
		if invalid != nil {
			return invalid
		}
		m, err = s.solver.Solve(ctx, busy)
	}
	if err != nil {
		return err
	}
	variant := *cmp.Or(s.scenario.Variant, new(m.Cheaper()))
	baseline := newDesign(parametersOf(s.scenario, variant), m, s.requirements)
	fits := fitsEpoch(s.scenario)
	if !fits {
		s.warn("the scenario's original schedule does not fit its epoch, so its figures are for comparison only")
	} else if diverges {
		s.warn("the plant diverges with the scenario's original parameters, " +
			"so their figures assume an event in every epoch")
	}
	if !fits || diverges || assess.CheckLoopStability(s.scenario, variant) != nil {
		baseline.Feasible, baseline.Undecided = false, false
	}
	s.result.Baseline = baseline
	return nil
}

func byCurrent(a, b Design) int { return cmp.Compare(a.CurrentMA, b.CurrentMA) }

// paretoFront returns the designs of [Optimum.Front]. The given designs must be sorted by rising current.
func paretoFront(designs []Design) (front []Design) {
	decade := func(d Design) float64 { return math.Ceil(math.Log10(max(d.Failure, 1e-12))) }
	for _, d := range designs {
		dominates := func(cheaper Design) bool {
			return cheaper.LatencyMs <= d.LatencyMs && decade(cheaper) <= decade(d) && (cheaper.Feasible || !d.Feasible)
		}
		if !slices.ContainsFunc(front, dominates) {
			front = append(front, d)
		}
	}
	return front
}

// refreshFront replaces the screening's figures for the baseline and the choice, where these are on the front, by
// their more accurate ones. One design then has the same figures throughout the result.
func (r *Optimum) refreshFront() {
	for i, d := range r.Front {
		switch d.Parameters {
		case r.Choice.Parameters:
			r.Front[i] = r.Choice
		case r.Baseline.Parameters:
			r.Front[i] = r.Baseline
		}
	}
	slices.SortStableFunc(r.Front, byCurrent)
}
