package model

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// floodStats holds the statistics that the formulas need from the isolated floods of one slot type.
type floodStats struct {
	*bursts
	floods int

	// These are each node's probability of missing a flood: as observed, with an upper bound where few
	// misses were observed, and as observed in each state.
	loss, lossBound []float64
	lossByState     []byState
	lossByChannel   [][]float64 // by node
	// unobserved is, by node, the loss that the plain floods could have missed.
	unobserved []float64
	lossSource Source // UpperBound if no node missed enough floods for an estimate

	// These are mean costs by the state at the start and by node: over all floods, and over those that a
	// critical node missed.
	cost, costIfLost [maxStates][]Cost

	repeats  *repeatedSlots // for EV and CTRL slots only
	readings *readingLosses // for T slots only
	acks     *ackLosses     // for A slots only
}

type statsKey struct {
	floods  scenario.CacheKey
	senders eventSenders
	limit   int
	gap     time.Duration
	// servesCostsOnly decides how many of the floods are timed, and whether rare losses are weighted.
	servesCostsOnly bool
}

// measure returns the statistics of a slot type, from the cache or by running isolated floods.
func (solver *Solver) measure(
	ctx context.Context, s *scenario.Scenario, t wcb.SlotType, senders eventSenders, limit int,
) (*floodStats, error) {
	key := statsKey{s.FloodsKey(t), senders, limit, s.Protocol.Gaps().Slot, servesCostsOnly(s, t, senders)}
	return solver.stats.Get(key, func() (*floodStats, error) {
		sampler := newFloodSampler(s, t, senders, key.limit, solver.options.Seed)
		if err := sampler.run(ctx); err != nil {
			return nil, err
		}
		fs := sampler.floodSample
		m := &floodStats{bursts: fs.bursts, floods: fs.floods}
		m.setLosses(fs)
		m.setCosts(fs, ms(s.Protocol.Slots[t].Airtime))
		switch t {
		case wcb.Event, wcb.Control:
			m.repeats = newRepeatedSlots(fs, key.gap)
		case wcb.Ack:
			m.acks = newAckLosses(fs, s.Network.Roles.Sensors)
		case wcb.Data:
			m.readings = newReadingLosses(fs)
			return m, m.readings.measureCapture(ctx, sampler)
		}
		return m, nil
	})
}

// setLosses estimates each node's loss in each state, as the floods that it missed divided by those that
// it did not initiate. Its overall loss is the mean of these over the stationary distribution. The upper
// bound is at least 3/n, for n plain floods in the likeliest state: the "rule of three" for 95 % confidence.
func (m *floodStats) setLosses(fs *floodSample) {
	shares, lost := fs.stationary(), make([]float64, fs.nodes)
	listens := slices.Repeat([]float64{1}, fs.nodes) // the fraction of floods that each node does not initiate
	for _, node := range slices.Concat(fs.groups...) {
		listens[node] -= 1 / float64(len(fs.groups))
	}
	m.loss, m.lossBound = make([]float64, fs.nodes), make([]float64, fs.nodes)
	m.lossByState, m.unobserved = make([]byState, fs.nodes), make([]float64, fs.nodes)
	m.lossByChannel = make([][]float64, fs.nodes)
	for node := range fs.nodes {
		m.lossByChannel[node] = make([]float64, fs.channels)
	}
	for i, cell := range fs.cells {
		channel, state := i/fs.states%fs.channels, i%fs.states
		floods := float64(fs.floodsPerCell[state] * len(fs.groups) * fs.channels)
		for _, missed := range cell.misses {
			for node := range missed.nodes.All() {
				share := missed.weight / (listens[node] * floods)
				m.lossByChannel[node][channel] += shares[state] * share * float64(fs.channels)
				m.lossByState[node][state] = min(m.lossByState[node][state]+share, 1)
				m.loss[node] = min(m.loss[node]+shares[state]*share, 1)
				lost[node] += missed.weight * float64(fs.plain[state]) / floods
			}
		}
	}
	for node, share := range listens {
		if listened := share * float64(fs.plain[fs.likeliest()]); listened > 0.5 {
			m.unobserved[node] = min(bound.RuleOfThree/listened, 1)
			m.lossBound[node] = max(m.loss[node], m.unobserved[node])
		}
	}
	m.lossSource = Estimated
	if slices.Max(lost) < bound.RuleOfThree {
		m.lossSource = UpperBound
	}
}

// setCosts computes each node's mean cost of a flood. The airtime is that of one frame.
func (m *floodStats) setCosts(fs *floodSample, airtimeMs float64) {
	means := func(u usage) (costs []Cost) {
		for node, radioOn := range u.radioOn {
			total := Cost{ms(radioOn), airtimeMs * float64(u.sent[node]), float64(u.floods)}
			costs = append(costs, total.times(1/float64(u.floods)))
		}
		return costs
	}
	for state := range fs.states {
		m.cost[state], m.costIfLost[state] = means(fs.timed[state]), means(fs.failed[state])
		if fs.failed[state].floods == 0 {
			m.costIfLost[state] = m.cost[state]
		}
	}
}

// expectedCost returns Σ weights[state]·costs[state][node]. Each weight is the expected number of floods
// that start in that state.
func expectedCost(costs *[maxStates][]Cost, node int, weights byState) (sum Cost) {
	for state, weight := range weights {
		if weight != 0 {
			sum = sum.plus(costs[state][node].times(weight))
		}
	}
	return sum
}

// unobservedMisses returns, for each node, how much the losses that may not have been observed add to its probability
// of missing n slots in a row. Even a node that loses many floods on one channel may have been seen to lose none on
// the next, so one of the slots is given the loss that could have gone unobserved:
//
//	max(bound^(n−1) · unobserved − the observed probability, 0)
func (m *floodStats) unobservedMisses(n int) []float64 {
	more := make([]float64, len(m.loss))
	for node, losses := range m.lossByChannel {
		observed := 0.0
		for first := range losses {
			inARow := 1.0
			for slot := range n {
				inARow *= losses[(first+slot)%len(losses)]
			}
			observed += inARow / float64(len(losses))
		}
		more[node] = max(math.Pow(m.lossBound[node], float64(n-1))*m.unobserved[node]-observed, 0)
	}
	return more
}
