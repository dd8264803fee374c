package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// phaseSearch screens the designs of one epoch, transmit power and physical layer.
//
// The four phases of an epoch add up in current and in latency, and they fail independently. So the search scores
// each option of a phase alone, as a change to one reference design. It drops the options that are dominated, which
// means that another is at least as good in every figure. It then adds up the remaining options one phase after
// another, and drops the dominated sums each time.
//
// The sums are not quite exact, because the cost of a missed event depends on the later phases. So the search repeats
// with the best design as the reference, until that design stays the best.
type phaseSearch struct {
	*parameterSearch
	base    *scenario.Scenario // has this epoch, power and physical layer, and no plant
	initial Parameters         // those of base
	// events is the result from which every design takes its events, so that the plant need not run again.
	events *model.Result
	// collections are the options of the collection phase that were not dominated in the first round. That phase has
	// by far the most options, and the other phases hardly change their order, so later rounds try only these.
	collections []Parameters
}

// phase is one part of the epoch, with the parameters that belong to it.
type phase struct {
	// options are copies of the reference design that differ only in this phase.
	options []Parameters
	// copy copies the parameters of this phase from one design to another.
	copy func(to *Parameters, from Parameters)
	// failure returns the part of the failure probability that this phase causes.
	failure func(*model.Result, wcb.Variant) float64
}

// score has the figures of one option, or the sums over one option from each of several phases. Lower is better.
type score struct {
	parameters Parameters
	// These are differences from the reference design. worstCurrentMA is that of the shortest-lived node.
	currentMA, worstCurrentMA, latencyMs float64
	// failure is the probability that the phases in this score make an event fail.
	failure float64
}

func (a *score) dominates(b *score) bool {
	return a.currentMA <= b.currentMA && a.latencyMs <= b.latencyMs && a.failure <= b.failure &&
		a.worstCurrentMA <= b.worstCurrentMA
}

// run returns the designs of all rounds. A design of one round may be dominated by one of another.
func (s *phaseSearch) run(ctx context.Context) (all []Design, err error) {
	seen := map[Parameters]bool{}
	best := Design{Parameters: s.initial, CurrentMA: math.Inf(1)}
	for {
		reference := best.Parameters
		found, err := s.round(ctx, reference, seen)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
		for _, d := range found {
			if d.Feasible && d.CurrentMA < best.CurrentMA {
				best = d
			}
		}
		if best.Parameters == reference {
			return all, nil
		}
	}
}

// round combines the phases around a reference design, and solves each combination that is not dominated. It skips
// those that are in seen, and adds the others to it.
func (s *phaseSearch) round(ctx context.Context, reference Parameters, seen map[Parameters]bool) ([]Design, error) {
	sums, err := s.combine(ctx, reference)
	if err != nil {
		return nil, err
	}
	var finalists []Parameters
	for _, sum := range slices.Concat(s.worthSolving(sums[wcb.EventTriggered]), s.worthSolving(sums[wcb.Periodic])) {
		if !seen[sum.parameters] {
			seen[sum.parameters] = true
			finalists = append(finalists, sum.parameters)
		}
	}
	results, err := s.solveAll(ctx, finalists)
	var designs []Design
	for i, m := range results {
		if m != nil {
			designs = append(designs, newDesign(finalists[i], m, s.requirements))
		}
	}
	return designs, err
}

// combine returns, for each variant, the sums over all four phases that are not dominated. An option that is too long
// for the epoch is scored too, since it may fit together with shorter options of the other phases.
func (s *phaseSearch) combine(ctx context.Context, reference Parameters) (sums [2][]score, err error) {
	solvedReference, err := s.solveAll(ctx, []Parameters{reference}, scenario.AllowShortEpoch())
	if err != nil {
		return sums, err
	}
	for _, v := range bothVariants {
		sums[v] = []score{{parameters: reference}}
		sums[v][0].parameters.Variant = override.VariantKeys[v]
	}
	phases := s.phases(reference)
	for _, p := range phases {
		s.planned.Add(int64(len(p.options)))
	}
	firstRound := s.collections == nil
	for i, p := range phases {
		results, err := s.solveAll(ctx, p.options, scenario.AllowShortEpoch())
		if err != nil {
			return sums, err
		}
		for _, v := range bothVariants {
			options := s.dropDominated(p.scores(results, solvedReference[0], v))
			sums[v] = s.dropDominated(p.add(sums[v], options))
			for _, option := range options {
				if firstRound && i == collectionPhase && !slices.Contains(s.collections, option.parameters) {
					s.collections = append(s.collections, option.parameters)
				}
			}
		}
	}
	return sums, nil
}

// collectionPhase is the index of the collection phase in the result of [phaseSearch.phases].
const collectionPhase = 2

// phases returns the synchronisation, event, collection and control phases, with their options.
func (s *phaseSearch) phases(reference Parameters) []phase {
	varySlot := func(all []Parameters, t wcb.SlotType) []Parameters {
		return vary(all, s.slotOptions(t), func(p *Parameters, option SlotParameters) { p.Slots[t] = option })
	}
	copyCollection := func(to *Parameters, from Parameters) {
		to.Slots[wcb.Data], to.Slots[wcb.Ack] = from.Slots[wcb.Data], from.Slots[wcb.Ack]
		to.RecoveryPairs, to.Recovery = from.RecoveryPairs, from.Recovery
	}
	start := []Parameters{reference}
	collections := vary(start, s.collections, copyCollection)
	if s.collections == nil {
		collections = varySlot(varySlot(start, wcb.Data), wcb.Ack)
		collections = vary(collections, s.RecoveryPairs, func(p *Parameters, r int) { p.RecoveryPairs = r })
		collections = vary(collections, []wcb.Recovery{wcb.Competing, wcb.Dedicated},
			func(p *Parameters, r wcb.Recovery) { p.Recovery = r.String() })
	}
	return []phase{{
		options: varySlot(start, wcb.Sync),
		copy:    func(to *Parameters, from Parameters) { to.Slots[wcb.Sync] = from.Slots[wcb.Sync] },
		failure: func(m *model.Result, v wcb.Variant) float64 { return m.OutOfStep[v] },
	}, {
		options: vary(varySlot(start, wcb.Event), s.EventSlots, func(p *Parameters, e int) { p.EventSlots = e }),
		copy: func(to *Parameters, from Parameters) {
			to.Slots[wcb.Event], to.EventSlots = from.Slots[wcb.Event], from.EventSlots
		},
		failure: func(m *model.Result, v wcb.Variant) float64 {
			return max(m.Failure.EndToEndOf(v)-m.Failure.EndToEndPeriodic, 0)
		},
	}, {
		options: collections,
		copy:    copyCollection,
		failure: func(m *model.Result, _ wcb.Variant) float64 { return m.Failure.Collection },
	}, {
		options: vary(varySlot(start, wcb.Control), s.ControlSlots, func(p *Parameters, c int) { p.ControlSlots = c }),
		copy: func(to *Parameters, from Parameters) {
			to.Slots[wcb.Control], to.ControlSlots = from.Slots[wcb.Control], from.ControlSlots
		},
		failure: func(m *model.Result, _ wcb.Variant) float64 { return m.Failure.Actuation },
	}}
}

// vary returns every combination of one of the designs with one of the values, which apply writes into it.
func vary[T any](designs []Parameters, values []T, apply func(*Parameters, T)) (combinations []Parameters) {
	for _, p := range designs {
		for _, value := range values {
			apply(&p, value)
			combinations = append(combinations, p)
		}
	}
	return combinations
}

// slotOptions returns the choices of N and W for a slot type: first the scenario's, and then each N with each number
// of spare steps. On the Bernoulli channel the losses do not depend on N and W, so there is only the first.
func (s *phaseSearch) slotOptions(t wcb.SlotType) []SlotParameters {
	options := []SlotParameters{s.initial.Slots[t]}
	if s.base.Network.Model == scenario.Bernoulli {
		return options
	}
	for _, n := range s.Transmissions {
		for _, spare := range s.SpareSteps {
			slot := s.base.Protocol.Slots[t]
			slot.Transmissions = n
			steps := slot.StepsFor(s.base.Network.MaxHops) + spare
			window := s.base.WindowFor(t, steps)
			if wcb.WholeTicks(window) < time.Duration(steps)*slot.Step { // the timer would cut off the last step
				window += time.Millisecond
			}
			option := SlotParameters{n, float64(window) / float64(time.Millisecond)}
			if !slices.Contains(options, option) {
				options = append(options, option)
			}
		}
	}
	return options
}

// shortestSchedule returns the parameters in the search space that have the shortest schedule.
func (s *phaseSearch) shortestSchedule() Parameters {
	p := s.initial
	p.EventSlots = slices.Min(s.EventSlots)
	p.RecoveryPairs = slices.Min(s.RecoveryPairs)
	p.ControlSlots = slices.Min(s.ControlSlots)
	p.Recovery = wcb.Dedicated.String()
	byWindow := func(a, b SlotParameters) int { return cmp.Compare(a.WindowMs, b.WindowMs) }
	for t := range wcb.SlotTypes {
		p.Slots[t] = slices.MinFunc(s.slotOptions(t), byWindow)
	}
	return p
}

// solveAll evaluates the formulas for each design, with some further settings. The result of a design is nil if it
// does not make a valid scenario, for example because its schedule does not fit the epoch.
func (s *phaseSearch) solveAll(
	ctx context.Context, designs []Parameters, further ...scenario.Setting,
) ([]*model.Result, error) {
	results := make([]*model.Result, len(designs))
	s.result.Screened += len(designs)
	return results, parallel.Each(ctx, len(designs), s.Workers, func(i int) error {
		defer s.countEvaluation()
		changed, invalid := s.base.With(append(designs[i].settings(s.initial), further...)...)
		if invalid != nil {
			return nil // an invalid design is no error of the search
		}
		m, err := s.screener.SolveLike(ctx, changed, s.events)
		if err == nil {
			m.Nodes = nil // saves memory, as thousands of results are kept
			results[i] = m
		}
		return err
	})
}

// countEvaluation reports progress. It never reports more than half, because further rounds and the simulations follow.
func (s *phaseSearch) countEvaluation() {
	if done := int(s.done.Add(1)); s.Progress != nil {
		s.Progress(done, 2*max(done, int(s.planned.Load())))
	}
}

// scores returns the score of each valid option under one variant. The results are those of the options, in order.
func (p phase) scores(results []*model.Result, reference *model.Result, v wcb.Variant) (scores []score) {
	for i, m := range results {
		if m != nil {
			with, from := m.Of(v), reference.Of(v)
			scores = append(scores, score{
				parameters: p.options[i], currentMA: with.CurrentMA - from.CurrentMA, failure: p.failure(m, v),
				worstCurrentMA: with.WorstNode.CurrentMA - from.WorstNode.CurrentMA,
				latencyMs:      with.LatencyMs - from.LatencyMs,
			})
		}
	}
	return scores
}

// add extends each sum over the earlier phases by each option of this phase.
func (p phase) add(sums, options []score) (extended []score) {
	for _, sum := range sums {
		for _, o := range options {
			next := score{
				parameters: sum.parameters, currentMA: sum.currentMA + o.currentMA, failure: sum.failure + o.failure,
				worstCurrentMA: sum.worstCurrentMA + o.worstCurrentMA, latencyMs: sum.latencyMs + o.latencyMs,
			}
			p.copy(&next.parameters, o.parameters)
			extended = append(extended, next)
		}
	}
	return extended
}

// worthSolving thins out the final sums. A failure probability that is more than a factor of ten from the limit is
// rounded up to a power of ten, as on the front, so that small differences in it no longer keep a sum in the search.
func (s *phaseSearch) worthSolving(sums []score) []score {
	limit := s.requirements.MaxFailure
	for i, sum := range sums {
		if sum.failure < limit/10 || sum.failure > limit*10 {
			sums[i].failure = math.Pow(10, math.Ceil(math.Log10(sum.failure)))
		}
	}
	return s.dropDominated(sums)
}

// dropDominated returns the scores that no other dominates, by rising current. Of equal scores it keeps the first,
// which favours the scenario's N and W. It first rounds away the differences that no requirement depends on.
func (s *phaseSearch) dropDominated(scores []score) (kept []score) {
	negligible := min(s.requirements.MaxFailure, 1e-6) * 1e-4
	for i := range scores {
		scores[i].failure = max(scores[i].failure, negligible)
		scores[i].latencyMs = math.Round(scores[i].latencyMs*1e4) / 1e4
		if s.requirements.MinLifetime == 0 {
			scores[i].worstCurrentMA = 0
		}
	}
	slices.SortStableFunc(scores, func(a, b score) int {
		return cmp.Or(cmp.Compare(a.currentMA, b.currentMA), cmp.Compare(a.latencyMs, b.latencyMs),
			cmp.Compare(a.failure, b.failure))
	})
	for i := range scores {
		dominated := false
		for k := len(kept) - 1; k >= 0 && !dominated; k-- {
			dominated = kept[k].dominates(&scores[i])
		}
		if !dominated {
			kept = append(kept, scores[i])
		}
	}
	return kept
}
