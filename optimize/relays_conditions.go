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

// condition is a state of the site in which the requirements must hold.
type condition struct {
	// when names the condition at the start of a clause, such as "if relay R1 dies, ". It is empty for the main
	// condition, which is at the margin with all relays working.
	when    string
	dead    string // the id of the relay that is dead, if one is
	changes []scenario.Setting
	trial   *assess.Trial // nil until the condition is tried
}

func worstFirst(a, b *condition) int { return cmp.Compare(b.trial.Shortfall(), a.trial.Shortfall()) }

// conditionsOf returns the conditions that a set must pass, the main one first. On a site with very many relays it
// tries the deaths of only those that other nodes rely on most.
func (s *relaySearch) conditionsOf(a *attempt) []*condition {
	all := []*condition{{changes: []scenario.Setting{s.atMargin()}, trial: a.screened[a.variant]}}
	if s.MarginDB > 0 { // stronger links are not always better, as concurrent frames may disturb each other more
		all = append(all, &condition{when: "with the links at full strength, "})
	}
	if s.Redundant {
		relays := assess.RelaysByImportance(a.deployed.Network)
		for _, id := range firstN(relays, assess.DefaultRelayTrials(s.site)+len(a.set)) {
			changes := []scenario.Setting{s.atMargin(), override.WithoutNodes(a.deployed, id)}
			all = append(all, &condition{when: "if relay " + id + " dies, ", dead: id, changes: changes})
		}
	}
	return all
}

// examine judges a screened set under all conditions. It takes the variant with the lower current if that is feasible,
// and otherwise tries the other. It skips a variant that screening showed to miss a requirement clearly.
func (s *relaySearch) examine(ctx context.Context, a *attempt) error {
	a.examined = true
	byCurrent := func(x, y wcb.Variant) int { return cmp.Compare(a.screened[x].CurrentMA, a.screened[y].CurrentMA) }
	var nearest *attempt
	for _, v := range slices.SortedStableFunc(slices.Values(s.variants), byCurrent) {
		if !a.screened[v].MissesNothing() && !a.screened[v].NearALimit() {
			continue
		}
		withVariant := *a
		withVariant.variant = v
		if err := s.examineVariant(ctx, &withVariant); err != nil {
			return err
		}
		if nearest == nil || withVariant.feasible || byNearness(&withVariant, nearest) < 0 {
			nearest = &withVariant
		}
		if withVariant.feasible {
			break
		}
	}
	if nearest != nil {
		*a = *nearest
	}
	return nil
}

// examineVariant judges the attempt's variant under all conditions, and stops at the first that it clearly fails. It
// first uses the screening's few floods. Unless the site is large, it then repeats with all floods the conditions
// that came near a limit.
func (s *relaySearch) examineVariant(ctx context.Context, a *attempt) error {
	passes := s.hasHeadroom
	if len(a.set) == 0 && !s.isLarge() {
		// If the formulas cannot tell whether the site needs a relay at all, the simulation should decide.
		passes = (*assess.Trial).MissesNothing
	}
	mayPass := func(t *assess.Trial) bool { return passes(t) || !s.isLarge() && t.NearALimit() }
	if screened := a.screened[a.variant]; screened != nil && !mayPass(screened) {
		a.worst = screened
		return nil
	}
	conditions := s.conditionsOf(a)
	untried := slices.DeleteFunc(slices.Clone(conditions), func(c *condition) bool { return c.trial != nil })
	passed, err := s.tryConditions(ctx, a, untried, assess.ScreeningEffort, mayPass)
	if passed && !s.isLarge() {
		slices.SortStableFunc(conditions, worstFirst)
		passed, err = s.tryConditions(ctx, a, worthAllFloods(conditions, passes), assess.FullEffort, passes)
	}
	if err != nil {
		return err
	}
	a.feasible = passed
	a.recordWorst(conditions)
	return nil
}

// worthAllFloods returns the conditions that are near a limit. They must be sorted worst first. Many deaths leave the
// figures as they are, so a death that passes is kept only if it is among the four worst conditions.
func worthAllFloods(conditions []*condition, passes func(*assess.Trial) bool) (near []*condition) {
	const worstKept = 4
	for rank, c := range conditions {
		isHarmlessDeath := c.dead != "" && passes(c.trial) && rank >= worstKept
		if c.trial.NearALimit() && !isHarmlessDeath {
			near = append(near, c)
		}
	}
	return near
}

// recordWorst notes the worst of the conditions that were tried, and the worst death among them. A condition that
// misses a requirement counts as worse than any that does not.
func (a *attempt) recordWorst(conditions []*condition) {
	conditions = slices.DeleteFunc(conditions, func(c *condition) bool { return c.trial == nil })
	slices.SortStableFunc(conditions, worstFirst)
	firstMiss := slices.IndexFunc(conditions, func(c *condition) bool { return !c.trial.MissesNothing() })
	worst := conditions[max(firstMiss, 0)]
	a.worst, a.worstWhen = worst.trial, worst.when
	if i := slices.IndexFunc(conditions, func(c *condition) bool { return c.dead != "" }); i >= 0 {
		a.worstDeath = conditions[i].dead
	}
}

// tryConditions gives conditions their trials, and stops once one does not pass. It works in batches of a fixed size,
// so that where it stops does not depend on the number of workers.
func (s *relaySearch) tryConditions(
	ctx context.Context, a *attempt, conditions []*condition, effort assess.Effort, passes func(*assess.Trial) bool,
) (allPassed bool, err error) {
	const batchSize = 2
	for batch := range slices.Chunk(conditions, batchSize) {
		err := parallel.Each(ctx, len(batch), s.Workers, func(i int) (err error) {
			batch[i].trial, err = s.judge.Try(ctx, a.deployed, a.variant, effort, batch[i].changes...)
			return err
		})
		if err != nil || slices.ContainsFunc(batch, func(c *condition) bool { return !passes(c.trial) }) {
			return false, err
		}
	}
	return true, nil
}

// hasHeadroom reports whether a trial keeps its limits, and by as much as the search's headroom asks.
func (s *relaySearch) hasHeadroom(t *assess.Trial) bool {
	return t.MayBeWithinLimits() && !slices.ContainsFunc(t.Requirements, func(r assess.Requirement) bool {
		needed, isSet := s.headroom[r.Key]
		return isSet && r.Shortfall() > -needed
	})
}
