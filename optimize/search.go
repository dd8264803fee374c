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

// search covers one epoch and one transmit power.
//
// The four phases add up in current and latency, and fail independently. So it
// scores each phase's options alone, drops those that another beats in every
// respect, and combines the rest, dropping again after each phase.
//
// The sum is not quite exact: what a missed event costs depends on the later phases.
// So it scores again around the best design, until that stays the best.
type search struct {
	*optimizer
	base *scenario.Scenario // with this epoch and power, and no plant
	own  Parameters
	// events is a result with the plant, whose events all designs are taken to have.
	events *model.Result
	// collections are the options of that phase that the first round left unbeaten. Later
	// rounds keep to them, as the other phases hardly change their order.
	collections []Parameters
}

// phase is the parameters of one part of the epoch.
type phase struct {
	options []Parameters
	copyTo  func(to *Parameters, from *Parameters)
	failure func(*model.Result, wcb.Variant) float64
}

// score is what an option adds to the base, or a sum of such. Less is better.
type score struct {
	parameters                          Parameters
	current, worstDrain, latency, fails float64
}

func (a *score) beats(b *score) bool {
	return a.current <= b.current && a.latency <= b.latency && a.fails <= b.fails && a.worstDrain <= b.worstDrain
}

// slotOptions are windows with each number of spare steps, and the
// scenario's own. Stated losses on the Bernoulli channel cannot follow N or W.
func (s *search) slotOptions(t wcb.SlotType) []SlotParameters {
	options := []SlotParameters{s.own.Slots[t]}
	if s.base.Network.Model == scenario.Bernoulli {
		return options
	}
	for _, n := range s.Transmissions {
		for _, spare := range s.SpareSteps {
			slot := s.base.Protocol.Slots[t]
			slot.Transmissions = n
			steps := slot.StepsFor(s.base.Network.MaxHops) + spare
			window := s.base.WindowFor(t, steps)
			if wcb.WholeTicks(window) < time.Duration(steps)*slot.Step { // the timer rounds down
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

// vary returns each of some parameters with each of some values.
func vary[T any](all []Parameters, values []T, apply func(*Parameters, T)) []Parameters {
	var out []Parameters
	for _, p := range all {
		for _, value := range values {
			apply(&p, value)
			out = append(out, p)
		}
	}
	return out
}

func (s *search) phases(around Parameters) []phase {
	slot := func(all []Parameters, t wcb.SlotType) []Parameters {
		return vary(all, s.slotOptions(t), func(p *Parameters, option SlotParameters) { p.Slots[t] = option })
	}
	own := []Parameters{around}
	collection := vary(own, s.collections, func(p *Parameters, from Parameters) { copyCollection(p, &from) })
	if s.collections == nil {
		collection = vary(slot(slot(own, wcb.Data), wcb.Ack), s.RecoveryPairs,
			func(p *Parameters, r int) { p.RecoveryPairs = r })
		collection = vary(collection, []wcb.Recovery{wcb.Competing, wcb.Dedicated},
			func(p *Parameters, r wcb.Recovery) { p.Recovery = r.String() })
	}
	return []phase{{
		slot(own, wcb.Sync),
		func(to, from *Parameters) { to.Slots[wcb.Sync] = from.Slots[wcb.Sync] },
		func(m *model.Result, v wcb.Variant) float64 { return m.OutOfStep[v] },
	}, {
		vary(slot(own, wcb.Event), s.EventSlots, func(p *Parameters, e int) { p.EventSlots = e }),
		func(to, from *Parameters) {
			to.Slots[wcb.Event], to.EventSlots = from.Slots[wcb.Event], from.EventSlots
		},
		func(m *model.Result, v wcb.Variant) float64 {
			return max(m.Failure.EndToEndOf(v)-m.Failure.EndToEndPeriodic, 0)
		},
	}, {
		collection,
		copyCollection,
		func(m *model.Result, _ wcb.Variant) float64 { return m.Failure.Collection },
	}, {
		vary(slot(own, wcb.Control), s.ControlSlots, func(p *Parameters, c int) { p.ControlSlots = c }),
		func(to, from *Parameters) {
			to.Slots[wcb.Control], to.ControlSlots = from.Slots[wcb.Control], from.ControlSlots
		},
		func(m *model.Result, _ wcb.Variant) float64 { return m.Failure.Actuation },
	}}
}

const collectionPhase = 2 // its place among the phases

func copyCollection(to, from *Parameters) {
	to.Slots[wcb.Data], to.Slots[wcb.Ack] = from.Slots[wcb.Data], from.Slots[wcb.Ack]
	to.RecoveryPairs, to.Recovery = from.RecoveryPairs, from.Recovery
}

// solveAll leaves nil where parameters are not valid. An option that is too long for
// the epoch may still fit once combined with others, so only finalists have to.
func (s *search) solveAll(ctx context.Context, all []Parameters, mustFit bool) ([]*model.Result, error) {
	results := make([]*model.Result, len(all))
	s.result.Screened += len(all)
	return results, parallel.Each(ctx, len(all), s.Workers, func(i int) error {
		defer s.advance()
		settings := all[i].settings(s.own)
		if !mustFit {
			settings = append(settings, scenario.AllowShortEpoch())
		}
		changed, invalid := s.base.With(settings...)
		if invalid != nil {
			return nil // such parameters are just no candidates
		}
		m, err := s.screener.SolveLike(ctx, changed, s.events)
		if err == nil {
			m.Nodes = nil // thousands of results are kept
			results[i] = m
		}
		return err
	})
}

// run returns designs among which are those that no other beats.
func (s *search) run(ctx context.Context) ([]Design, error) {
	var all []Design
	seen := map[Parameters]bool{}
	for best := (Design{Parameters: s.own, CurrentMA: math.Inf(1)}); ; {
		around := best.Parameters
		found, err := s.combine(ctx, around, seen)
		if err != nil {
			return nil, err
		}
		for _, d := range found {
			all = append(all, d)
			if d.Feasible && d.CurrentMA < best.CurrentMA {
				best = d
			}
		}
		if best.Parameters == around {
			return all, nil
		}
	}
}

// combine scores each option as a change to one valid design. It returns the unbeaten
// sums that have not been seen.
func (s *search) combine(ctx context.Context, around Parameters, seen map[Parameters]bool) ([]Design, error) {
	base, err := s.solveAll(ctx, []Parameters{around}, false)
	if err != nil {
		return nil, err
	}
	var sums [2][]score
	for _, v := range variants {
		sums[v] = []score{{parameters: around}}
		sums[v][0].parameters.Variant = override.VariantKeys[v]
	}
	phases := s.phases(around)
	for _, p := range phases {
		s.planned.Add(int64(len(p.options)))
	}
	firstRound := s.collections == nil
	for i, p := range phases {
		results, err := s.solveAll(ctx, p.options, false)
		if err != nil {
			return nil, err
		}
		for _, v := range variants {
			options := s.unbeaten(p.scores(results, base[0], v))
			sums[v] = s.unbeaten(p.add(sums[v], options))
			for _, option := range options {
				if firstRound && i == collectionPhase && !slices.Contains(s.collections, option.parameters) {
					s.collections = append(s.collections, option.parameters)
				}
			}
		}
	}
	var finalists []Parameters
	for _, sum := range slices.Concat(s.worthSolving(sums[0]), s.worthSolving(sums[1])) {
		if !seen[sum.parameters] {
			finalists, seen[sum.parameters] = append(finalists, sum.parameters), true
		}
	}
	return s.designs(ctx, finalists)
}

// worthSolving tells failure probabilities apart only by their power of ten, as the front
// does, unless they are near the limit.
func (s *search) worthSolving(sums []score) []score {
	limit := s.requirements.MaxFailure
	for i, sum := range sums {
		if sum.fails < limit/10 || sum.fails > limit*10 {
			sums[i].fails = math.Pow(10, math.Ceil(math.Log10(sum.fails)))
		}
	}
	return s.unbeaten(sums)
}

func (s *search) designs(ctx context.Context, all []Parameters) ([]Design, error) {
	results, err := s.solveAll(ctx, all, true)
	var designs []Design
	for i, m := range results {
		if m != nil {
			designs = append(designs, newDesign(all[i], m, s.requirements))
		}
	}
	return designs, err
}

func (p phase) scores(results []*model.Result, base *model.Result, v wcb.Variant) []score {
	var scores []score
	for i, m := range results {
		if m != nil {
			own, from := m.Of(v), base.Of(v)
			scores = append(scores, score{
				p.options[i], own.CurrentMA - from.CurrentMA, own.WorstNode.CurrentMA - from.WorstNode.CurrentMA,
				own.LatencyMs - from.LatencyMs, p.failure(m, v),
			})
		}
	}
	return scores
}

func (p phase) add(sums, options []score) []score {
	var out []score
	for _, sum := range sums {
		for _, o := range options {
			next := score{
				sum.parameters, sum.current + o.current, sum.worstDrain + o.worstDrain, sum.latency + o.latency,
				sum.fails + o.fails,
			}
			p.copyTo(&next.parameters, &o.parameters)
			out = append(out, next)
		}
	}
	return out
}

// unbeaten keeps the first of equal scores, which is the scenario's own if that is
// among them. Differences that no requirement can tell apart do not count.
func (s *search) unbeaten(scores []score) []score {
	negligible := min(cmp.Or(s.requirements.MaxFailure, 1), 1e-6) * 1e-4
	for i := range scores {
		scores[i].fails = max(scores[i].fails, negligible)
		scores[i].latency = math.Round(scores[i].latency*1e4) / 1e4
		if s.requirements.MinLifetime == 0 {
			scores[i].worstDrain = 0
		}
	}
	slices.SortStableFunc(scores, func(a, b score) int {
		return cmp.Or(cmp.Compare(a.current, b.current), cmp.Compare(a.latency, b.latency),
			cmp.Compare(a.fails, b.fails))
	})
	var kept []score
	for i := range scores {
		beaten := false
		for k := len(kept) - 1; k >= 0 && !beaten; k-- {
			beaten = kept[k].beats(&scores[i])
		}
		if !beaten {
			kept = append(kept, scores[i])
		}
	}
	return kept
}
