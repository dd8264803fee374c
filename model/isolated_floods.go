package model

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/isolated"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// floodSampler runs the floods of a floodSample.
type floodSampler struct {
	*floodSample
	scenario *scenario.Scenario
	slot     wcb.SlotType
	limit    int // the number of plain floods after which no further round starts
	rng      *rand.Rand
	flooder  *floodcore.Flooder
	flood    floodcore.Flood
	missed   floodcore.NodeSet
	// weighsRareLosses is not set if the scenario gives the loss, or the floods are too few to gain from weights.
	weighsRareLosses bool
	// lostByChannel sums the weights of the floods that a critical node missed, in the likeliest state.
	lostByChannel  []float64
	likeliestState int
	timedFloods    int // the number of plain floods after which they end as soon as their losses are known
}

// newFloodSampler prepares floods that are initiated as in WCB: by the given senders in EV slots, by each
// sensor in turn in T slots, and otherwise by the controller.
func newFloodSampler(s *scenario.Scenario, t wcb.SlotType, from eventSenders, limit int, seed uint64) *floodSampler {
	nodes, roles := len(s.Network.IDs), s.Network.Roles
	sample := &floodSample{bursts: newBursts(s.Network.Topology), nodes: nodes, channels: channelCount(&s.Protocol)}
	fs := &floodSampler{
		floodSample: sample, scenario: s, slot: t, limit: limit, missed: floodcore.NewNodeSet(nodes),
		weighsRareLosses: !servesCostsOnly(s, t, from) && limit >= min(10_000, isolated.DefaultFloods(nodes)/2),
		lostByChannel:    make([]float64, sample.channels), likeliestState: sample.likeliest(),
		rng:   stream.New(seed, from.count()*int(wcb.SlotTypes)+int(t), stream.ModelFloods),
		flood: floodcore.Flood{Slot: &s.Protocol.Slots[t], Awake: floodcore.AllNodes(nodes)},
	}
	fs.timedFloods = limit
	if !servesCostsOnly(s, t, from) {
		fs.timedFloods = timedFloods(t, limit)
	}
	fs.flooder = floodcore.NewFlooder(s.Network.Topology, fs.rng)
	fs.groups = [][]int{{roles.Controller}}
	switch t {
	case wcb.Event:
		fs.groups = fs.drawGroups(from.sensors)
		fs.critical = setOf(nodes, []int{roles.Controller}, roles.Sensors, roles.Actuators)
		for i := 0; from.controller && i < len(fs.groups); i++ {
			fs.groups[i] = append(fs.groups[i], roles.Controller)
		}
	case wcb.Data:
		fs.groups, fs.critical = slices.Collect(slices.Chunk(roles.Sensors, 1)), setOf(nodes, []int{roles.Controller})
	case wcb.Control:
		fs.critical = setOf(nodes, roles.Actuators)
	default:
		fs.critical = setOf(nodes, roles.Sensors)
	}
	fs.cells = make([]missedSets, len(fs.groups)*fs.channels*fs.states)
	return fs
}

// drawGroups returns sets of the given number of sensors. It returns all such sets if there are enough
// floods for each, and otherwise random ones.
func (fs *floodSampler) drawGroups(senders int) (groups [][]int) {
	const minFloodsPerCell, maxGroups = 16, 128
	if senders == 0 {
		return [][]int{nil}
	}
	sensors := slices.Clone(fs.scenario.Network.Roles.Sensors)
	affordable := min(max(fs.limit/(fs.channels*minFloodsPerCell), 4), maxGroups)
	if combin.LogGeneralizedBinomial(float64(len(sensors)), float64(senders)) < math.Log(float64(2*affordable)) {
		for sets := combin.NewCombinationGenerator(len(sensors), senders); sets.Next(); {
			group := sets.Combination(nil)
			for i, sensor := range group {
				group[i] = sensors[sensor]
			}
			groups = append(groups, group)
		}
		return groups
	}
	for range affordable {
		isolated.Pick(fs.rng, sensors, senders)
		groups = append(groups, slices.Clone(sensors[:senders]))
	}
	return groups
}

// run runs rounds of floods until it reaches the limit, or until enough have been lost to estimate the
// loss. Each round runs every cell of the likeliest state. A rarer state takes part in a
// fraction √(its share of time / that of the likeliest state) of the rounds, and in at least 5 %. That
// oversamples the states with interference, in which most losses occur.
func (fs *floodSampler) run(ctx context.Context) error {
	const floodsForTimes, minShare = 4000, 0.05
	shares, likeliest := fs.stationary(), fs.likeliest()
	var credit byState // a state takes part in a round if its credit is not negative
	for round := 0; round == 0 || fs.floods < fs.limit; round++ {
		if fs.floods >= floodsForTimes && fs.lossesAreKnown() {
			break
		}
		for state := range fs.states {
			if credit[state] >= 0 {
				credit[state]--
				fs.runState(ctx, state)
			}
			credit[state] += max(math.Sqrt(shares[state]/shares[likeliest]), minShare)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// plainPerDeafFlood is the number of plain floods for each one with deaf nodes, where losses are rare.
const plainPerDeafFlood = 2

// runState runs the floods of one round in each cell of a state. It stops early if ctx is cancelled.
func (fs *floodSampler) runState(ctx context.Context, state int) {
	d := floodcore.LossSampling{Needed: fs.critical, NoticeIsEnough: noticeIsEnough(&fs.scenario.Protocol, fs.slot)}
	if fs.floods >= fs.timedFloods && fs.timed[state].floods > 0 {
		d.Until = fs.flood.Awake
	}
	floods := 1
	if fs.lossesAreRare(state) {
		floods += plainPerDeafFlood
		d.DeafShare = 1 / float64(floods)
	}
	for channel := 0; channel < fs.channels && ctx.Err() == nil; channel++ {
		for group := range fs.groups {
			for i := range floods {
				d.IsDeaf = i == plainPerDeafFlood
				fs.runFlood(group, channel, state, d)
			}
		}
	}
	fs.floodsPerCell[state] += floods
}

// runFlood runs one flood and records it in its cell.
func (fs *floodSampler) runFlood(group, channel, state int, d floodcore.LossSampling) {
	p := &fs.scenario.Protocol
	fs.flooder.Restart()
	for i, source := range fs.sources {
		fs.flooder.SetSource(source, state>>i&1 == 1, 0)
	}
	fs.flood.Initiators, fs.flood.Frequency = fs.groups[group], p.Frequency(channel, 0)
	if d.IsDeaf { // no costs are taken from this flood
		d.Until = fs.flood.Awake
	}
	o := fs.flooder.SampleLosses(&fs.flood, d)
	reached := reachedNodes(o, p, fs.slot)
	for w, all := range fs.flood.Awake {
		fs.missed[w] = all &^ reached[w]
	}
	for _, node := range fs.flood.Initiators {
		fs.missed.Remove(node)
	}
	end := 0
	for i, source := range fs.sources {
		if fs.flooder.SourceOn(source, fs.flood.Slot.Window) {
			end |= 1 << i
		}
	}
	fs.cell(group, channel, state).add(fs.missed, end, o.Weight)
	isLost := countCommon(fs.missed, fs.critical) > 0
	if isLost {
		fs.lost[state].sum += o.Weight
		fs.lost[state].squares += o.Weight * o.Weight
	}
	if isLost && state == fs.likeliestState {
		fs.lostByChannel[channel] += o.Weight
	}
	if d.IsDeaf {
		return
	}
	fs.floods++
	fs.plain[state]++
	if isLost {
		fs.plainLost[state]++
	}
	if d.Until != nil {
		return
	}
	fs.timed[state].add(o)
	if isLost {
		fs.failed[state].add(o)
	}
}

// reachedNodes returns the nodes for which a flood has done its job. They must have decoded a frame,
// except that in an EV slot a corrupted frame may be enough.
func reachedNodes(o *floodcore.Outcome, p *wcb.Protocol, t wcb.SlotType) floodcore.NodeSet {
	if noticeIsEnough(p, t) {
		return o.Detected
	}
	return o.Decoded
}

// noticeIsEnough reports whether a node that notices a corrupted frame counts as reached in a slot type.
func noticeIsEnough(p *wcb.Protocol, t wcb.SlotType) bool { return t == wcb.Event && p.DetectCorrupted }
