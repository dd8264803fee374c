package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// screen returns the unbeaten designs of every epoch, power and PHY, by rising current.
func (o *optimizer) screen(ctx context.Context) ([]Design, error) {
	var designs []Design
	var refusal error
	settings := vary([]Parameters{{}}, o.Epochs,
		func(p *Parameters, epoch time.Duration) { p.EpochS = epoch.Seconds() })
	settings = vary(settings, o.PowersDBm, func(p *Parameters, power float64) { p.TxPowerDBm = power })
	for _, p := range vary(settings, o.PHYs, func(p *Parameters, phy string) { p.PHY = phy }) {
		epoch := time.Duration(math.Round(p.EpochS * float64(time.Second)))
		s, err := o.newSearch(ctx, epoch, p.TxPowerDBm, p.PHY)
		if _, invalid := errors.AsType[*scenario.Error](err); invalid || assess.IsDivergence(err) {
			refusal = err
			o.warn(fmt.Sprintf("an epoch of %s at %v dBm on %s is left out: %s", scenario.FormatDuration(epoch),
				p.TxPowerDBm, p.PHY, override.Reason(err)))
			continue
		} else if err != nil {
			return nil, err
		}
		found, err := s.run(ctx)
		if err != nil {
			return nil, err
		}
		designs = append(designs, found...)
	}
	if len(designs) == 0 {
		return nil, cmp.Or(refusal,
			o.scenario.Fault("epoch",
				"is shorter than every schedule in the search space; lengthen it, or try others with --vary epoch=…"))
	}
	slices.SortStableFunc(designs, byCurrent)
	return designs, nil
}

// judgeBaseline gives the scenario's own parameters their figures, even if they cannot run.
func (o *optimizer) judgeBaseline(ctx context.Context) error {
	s := o.scenario
	fits := s.Protocol.Active(wcb.EventTriggered, len(s.Network.Roles.Sensors)) <= s.Protocol.Epoch
	m, err := o.solver.Solve(ctx, s)
	unstable := assess.IsDivergence(err)
	if unstable {
		busy, invalid := s.With(append(override.WithoutPlant(1), scenario.AllowShortEpoch())...)
		if invalid != nil {
			return invalid
		}
		m, err = o.solver.Solve(ctx, busy)
	}
	if err != nil {
		return err
	}
	o.result.Baseline = newDesign(parametersOf(s, *cmp.Or(s.Variant, new(m.Cheaper()))), m, o.requirements)
	if !fits {
		o.warn("the scenario's own schedule does not fit its epoch, so its figures are for comparison only")
	} else if unstable {
		o.warn("the plant diverges with the scenario's own parameters, so their figures are for an event " +
			"in every epoch")
	}
	if baseline := &o.result.Baseline; !fits || unstable || assess.CheckLoopStability(s, baseline.Kind()) != nil {
		baseline.Feasible, baseline.Undecided = false, false
	}
	return nil
}

func (o *optimizer) newSearch(ctx context.Context, epoch time.Duration, power float64, phy string) (*search, error) {
	settings := []scenario.Setting{scenario.AllowShortEpoch(), override.Set("epoch", scenario.FormatDuration(epoch))}
	if power != o.scenario.TxPowerDBm { // or else the network stays, with the losses found on it
		settings = append(settings, override.Set("radio.tx_power_dbm", power))
	}
	if phy != o.scenario.Profile.PHY {
		settings = append(settings, override.Set("radio.phy", phy))
	}
	base, err := o.scenario.With(settings...)
	if err != nil {
		return nil, err
	}
	s := &search{optimizer: o, base: base, own: parametersOf(base, wcb.EventTriggered)}
	// Where the scenario's own schedule is too slow for the epoch or the plant, the fastest may do.
	for _, p := range []Parameters{s.own, s.fastest()} {
		var trial *scenario.Scenario
		if trial, err = base.With(p.settings(s.own)...); err != nil {
			continue
		}
		if s.events, err = o.screener.Solve(ctx, trial); err == nil {
			break
		}
	}
	if err != nil || base.Plant == nil {
		return s, err
	}
	s.base, err = base.With(append(override.WithoutPlant(s.events.EventRate), scenario.AllowShortEpoch())...)
	return s, err
}

// fastest is the shortest schedule in the space.
func (s *search) fastest() Parameters {
	p := s.own
	p.EventSlots = slices.Min(s.EventSlots)
	p.RecoveryPairs = slices.Min(s.RecoveryPairs)
	p.ControlSlots = slices.Min(s.ControlSlots)
	p.Recovery = wcb.Dedicated.String()
	for t := range wcb.SlotTypes {
		p.Slots[t] = slices.MinFunc(s.slotOptions(t),
			func(a, b SlotParameters) int { return cmp.Compare(a.WindowMs, b.WindowMs) })
	}
	return p
}

// refreshFront gives the designs that were judged with all floods those figures here too.
func (o *optimizer) refreshFront() {
	r := o.result
	for i, d := range r.Front {
		for _, judged := range []Design{r.Baseline, r.Choice} {
			if d.Parameters == judged.Parameters {
				r.Front[i] = judged
			}
		}
	}
	slices.SortStableFunc(r.Front, byCurrent)
}

func byCurrent(a, b Design) int { return cmp.Compare(a.CurrentMA, b.CurrentMA) }

// front takes designs by rising current.
func front(designs []Design) []Design {
	decade := func(d Design) float64 { return math.Ceil(math.Log10(max(d.Failure, 1e-12))) }
	var kept []Design
	for _, d := range designs {
		if !slices.ContainsFunc(kept, func(k Design) bool {
			return k.LatencyMs <= d.LatencyMs && decade(k) <= decade(d) && (k.Feasible || !d.Feasible)
		}) {
			kept = append(kept, d)
		}
	}
	return kept
}
