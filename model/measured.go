package model

import (
	"context"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// measured is what the formulas keep of a [survey].
type measured struct {
	*bursts
	floods int

	// By node: its share of floods missed, as seen, and with the bound for too few.
	loss, lossBound []float64
	anyLost         bool // some node lost enough floods to measure
	// By state at the start, and by node.
	lossIn            [maxStates][]float64
	cost, costIfFails [maxStates][]Cost

	// One of these, by the slot type.
	repeats  *repeats
	readings *readings
	acks     *acks
}

type surveyKey struct {
	floods  scenario.CacheKey
	senders announcers
	most    int
	gap     time.Duration
}

// mostFloods is how many a survey may run.
func (solver *Solver) mostFloods(s *scenario.Scenario, t wcb.SlotType, senders announcers) int {
	nodes, floods := len(s.Network.IDs), solver.options.Floods
	if floods <= 0 {
		floods = min(100_000, 2_000_000/nodes)
	}
	switch {
	case t == wcb.Event && senders != ownSenders(s): // one of several, each for a share of the events
		return floods / 2
	case s.Measured[t].Loss != nil || t == wcb.Sync: // little but the times is needed
		return max(floods/5, min(floods, 2000))
	}
	return floods
}

// ownSenders is the number of senders that the EV slot's stated and reported figures are for.
func ownSenders(s *scenario.Scenario) announcers {
	if s.Events != nil {
		return announcers{sensors: s.Events.Senders}
	}
	return announcers{sensors: 1}
}

func (solver *Solver) measure(
	ctx context.Context, s *scenario.Scenario, t wcb.SlotType, senders announcers,
) (*measured, error) {
	key := surveyKey{s.FloodsKey(t), senders, solver.mostFloods(s, t, senders), s.Protocol.Gaps().Slot}
	return solver.surveys.Get(key, func() (*measured, error) {
		surveyor := newSurveyor(s, t, senders, key.most, solver.options.Seed)
		v, err := surveyor.run(ctx)
		if err != nil {
			return nil, err
		}
		m := &measured{bursts: v.bursts, floods: v.floods}
		m.setLosses(v)
		m.setCosts(v, ms(s.Protocol.Slots[t].Airtime))
		switch t {
		case wcb.Event, wcb.Control:
			m.repeats = newRepeats(v, key.gap)
		case wcb.Data:
			m.readings = newReadings(v)
			err = m.readings.measureContests(ctx, surveyor)
		case wcb.Ack:
			m.acks = newAcks(v, s.Network.Roles.Sensors)
		}
		return m, err
	})
}

func (m *measured) setLosses(v *survey) {
	shares, lost := v.stationary(), make([]float64, v.nodes)
	listens := slices.Repeat([]float64{1}, v.nodes)
	for _, node := range slices.Concat(v.groups...) {
		listens[node] -= 1 / float64(len(v.groups))
	}
	m.loss, m.lossBound = make([]float64, v.nodes), make([]float64, v.nodes)
	for state := range v.states {
		m.lossIn[state] = make([]float64, v.nodes)
	}
	for i := range v.cells {
		state := i % v.states
		for _, missed := range v.cells[i].misses {
			for node := range missed.nodes.All() {
				share := missed.weight / (listens[node] * float64(v.all[state].floods))
				m.lossIn[state][node] += share
				m.loss[node] += shares[state] * share
				lost[node] += missed.weight
			}
		}
	}
	m.anyLost = slices.Max(lost) >= bound.RuleOfThree
	for node, share := range listens {
		m.loss[node] = min(m.loss[node], 1)
		if listened := share * float64(v.all[v.usual()].floods); listened > 0.5 {
			m.lossBound[node] = min(max(m.loss[node], bound.RuleOfThree/listened), 1)
		}
	}
}

func (m *measured) setCosts(v *survey, airtimeMs float64) {
	means := func(u usage) (costs []Cost) {
		for node, radioOn := range u.radioOn {
			costs = append(costs, Cost{ms(radioOn), airtimeMs * float64(u.sent[node]),
				float64(u.floods)}.times(1/float64(u.floods)))
		}
		return costs
	}
	for state := range v.states {
		m.cost[state], m.costIfFails[state] = means(v.all[state]), means(v.failed[state])
		if v.failed[state].floods == 0 {
			m.costIfFails[state] = m.cost[state]
		}
	}
}

// expected is a node's cost for floods that start in the states with these weights.
func expected(costs *[maxStates][]Cost, node int, weights byState) (sum Cost) {
	for state, weight := range weights {
		if weight != 0 {
			sum = sum.plus(costs[state][node].times(weight))
		}
	}
	return sum
}

func (c Cost) times(factor float64) Cost {
	return Cost{factor * c.RadioOnMs, factor * c.SendingMs, factor * c.Slots}
}
func (c Cost) plus(o Cost) Cost {
	return Cost{c.RadioOnMs + o.RadioOnMs, c.SendingMs + o.SendingMs, c.Slots + o.Slots}
}

// lossOf is a node's share of floods missed, by state.
func (m *measured) lossOf(node int) (loss byState) {
	for state := range m.states {
		loss[state] = min(m.lossIn[state][node], 1)
	}
	return loss
}
