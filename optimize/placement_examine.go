package optimize

import (
	"cmp"
	"context"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/parallel"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// examine judges a set under every condition, with the variant that draws less first.
func (s *relaySearch) examine(ctx context.Context, a *attempt) error {
	a.examined = true
	variants := slices.Clone(s.variants)
	slices.SortStableFunc(variants,
		func(x, y wcb.Variant) int { return cmp.Compare(a.intact[x].CurrentMA, a.intact[y].CurrentMA) })
	var nearest *attempt
	for _, v := range variants {
		if !a.intact[v].MissesNothing() && !a.intact[v].NearALimit() {
			continue
		}
		own := *a
		own.variant, own.worst = v, nil
		if err := s.examineVariant(ctx, &own); err != nil {
			return err
		}
		if nearest == nil || own.feasible || own.nearerThan(nearest) {
			nearest = &own
		}
		if own.feasible {
			break
		}
	}
	if nearest != nil {
		*a = *nearest
	}
	return nil
}

// condition is a state of the site under which the requirements must hold.
type condition struct {
	when    string
	dead    string
	changes []scenario.Setting
	trial   *assess.Trial // nil until it is tried
}

func (s *relaySearch) conditionsOf(a *attempt) []*condition {
	all := []*condition{{changes: []scenario.Setting{s.weaker()}}}
	if s.MarginDB > 0 { // stronger links may beat against each other more
		all = append(all, &condition{when: "on the links as stated "})
	}
	if !s.Redundant {
		return all
	}
	relays := assess.RelaysByImportance(a.deployed.Network)
	for _, id := range relays[:min(len(relays), assess.DefaultRelays(s.site)+len(a.set))] {
		all = append(all, &condition{
			when: "without " + id + " ", dead: id,
			changes: []scenario.Setting{s.weaker(), override.Without(a.deployed, id)},
		})
	}
	return all
}

// examineVariant goes through the conditions quickly, and then with all floods through those that
// came near a limit, the nearest first. It stops at the first that is clearly missed.
func (s *relaySearch) examineVariant(ctx context.Context, a *attempt) error {
	conditions := s.conditionsOf(a)
	careful := !s.large()
	clears := s.clears
	if len(a.set) == 0 && !s.large() {
		// Where the formulas cannot tell whether the site needs any relay, the simulation decides, as in a report.
		clears = (*assess.Trial).MissesNothing
	}
	mayClear := func(t *assess.Trial) bool { return clears(t) || careful && t.NearALimit() }
	conditions[0].trial = a.intact[a.variant]
	if conditions[0].trial != nil && !mayClear(conditions[0].trial) {
		a.worst = conditions[0].trial
		return nil
	}
	untried := slices.DeleteFunc(slices.Clone(conditions), func(c *condition) bool { return c.trial != nil })
	passed, err := s.tryConditions(ctx, a, untried, assess.ScreeningEffort, mayClear)
	if passed && careful {
		slices.SortStableFunc(conditions, byShortfall)
		const mostCareful = 4 // many deaths leave the figures as they are
		near := slices.DeleteFunc(slices.Clone(conditions), func(c *condition) bool { return !c.trial.NearALimit() })
		near = slices.DeleteFunc(near, func(c *condition) bool {
			return c.dead != "" && clears(c.trial) && slices.Index(conditions, c) >= mostCareful
		})
		passed, err = s.tryConditions(ctx, a, near, assess.FullEffort, clears)
	}
	if err != nil {
		return err
	}
	conditions = slices.DeleteFunc(conditions, func(c *condition) bool { return c.trial == nil })
	slices.SortStableFunc(conditions, byShortfall)
	firstMiss := slices.IndexFunc(conditions, func(c *condition) bool { return !c.trial.MissesNothing() })
	worst := conditions[max(firstMiss, 0)]
	a.feasible, a.worst, a.worstWhen = passed, worst.trial, worst.when
	if death := slices.IndexFunc(conditions, func(c *condition) bool { return c.dead != "" }); death >= 0 {
		a.worstDeath = conditions[death].dead
	}
	return nil
}

func byShortfall(a, b *condition) int { return cmp.Compare(b.trial.Shortfall(), a.trial.Shortfall()) }

// tryConditions runs batches of a fixed size, so that the result does not depend on the workers.
func (s *relaySearch) tryConditions(
	ctx context.Context, a *attempt, conditions []*condition, care assess.Effort, passes func(*assess.Trial) bool,
) (passed bool, err error) {
	const batchSize = 2
	for batch := range slices.Chunk(conditions, batchSize) {
		err := parallel.Each(ctx, len(batch), s.Workers, func(i int) (err error) {
			batch[i].trial, err = s.judge.Try(ctx, a.deployed, a.variant, care, batch[i].changes...)
			return err
		})
		if err != nil || slices.ContainsFunc(batch, func(c *condition) bool { return !passes(c.trial) }) {
			return false, err
		}
	}
	return true, nil
}

// clears reports whether a trial keeps its limits, with the room that earlier simulations showed to be needed.
func (s *relaySearch) clears(t *assess.Trial) bool {
	return t.MayKeepLimits() && !slices.ContainsFunc(t.Requirements, func(r assess.Requirement) bool {
		needed, doubted := s.headroom[r.Key]
		return doubted && r.Shortfall() > -needed
	})
}
