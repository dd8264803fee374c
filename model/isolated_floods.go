package model

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/isolated"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// floodSample records isolated floods of one slot type: single floods with every node awake, as the
// paper's §6 uses to measure a slot.
//
// Three things make the losses in one slot depend on those in the next: the initiators, the channel, and
// the state of the interference. The floods are sorted into cells by these three, so that floods from
// different cells can be combined as independent. A "channel" here is a position in the hopping list; see
// [channelCount].
//
// Common losses are counted. Where losses are rare, further floods have deaf nodes and a weight; see
// [floodcore.Flooder.SampleLosses].
type floodSample struct {
	*bursts
	nodes    int
	groups   [][]int // the sets of initiators
	channels int
	// cells is indexed by group, channel and state at the start. Its weights are sums of the floods' weights, so they
	// estimate numbers of floods.
	cells []missedSets
	// floods is the number of plain floods, in which no node was made deaf.
	floods int

	// critical holds the nodes that the protocol needs this flood to reach.
	critical floodcore.NodeSet
	// The remaining fields are indexed by the state at the start. These cover the plain floods that ran to their
	// end for the sake of their costs: all of them, and those that a critical node missed.
	timed, failed [maxStates]usage
	// These count all plain floods, and those that a critical node missed.
	plain, plainLost [maxStates]int
	// These cover the floods with deaf nodes too: the number in each cell, and those that a critical node missed.
	floodsPerCell [maxStates]int
	lost          [maxStates]weightSums
}

// weightSums holds the sum of some floods' weights, and the sum of their squares.
type weightSums struct{ sum, squares float64 }

// gain returns how many plain floods each flood is worth, for the precision of the loss that the sums estimate.
func (w weightSums) gain() float64 {
	if w.squares == 0 {
		return 1
	}
	return w.sum / w.squares
}

// effectiveCount returns the number of counted losses that would give the same precision.
func (w weightSums) effectiveCount() float64 { return w.sum * w.gain() }

// usage is each node's total radio-on time and number of transmissions over some floods.
type usage struct {
	floods  int
	radioOn []time.Duration
	sent    []int
}

func (u *usage) add(o *floodcore.Outcome) {
	if u.floods == 0 {
		u.radioOn, u.sent = make([]time.Duration, len(o.Sent)), make([]int, len(o.Sent))
	}
	u.floods++
	for node, sent := range o.Sent {
		u.radioOn[node] += o.RadioOn[node]
		u.sent[node] += int(sent)
	}
}

func (fs *floodSample) cell(group, channel, state int) *missedSets {
	return &fs.cells[(group*fs.channels+channel)*fs.states+state]
}

// channelCount returns the length of the hopping list after it has been repeated to have at least four
// entries. Consecutive slots then use different floods even if they are on the same frequency, so that the
// product of their estimated losses is unbiased.
func channelCount(p *wcb.Protocol) int {
	const least = 4
	return (least + len(p.Hopping) - 1) / len(p.Hopping) * len(p.Hopping)
}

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
	timedFloods    int
}

// newFloodSampler prepares floods that are initiated as in WCB: by the given senders in EV slots, by each
// sensor in turn in T slots, and otherwise by the controller.
func newFloodSampler(s *scenario.Scenario, t wcb.SlotType, from eventSenders, limit int, seed uint64) *floodSampler {
	nodes, roles := len(s.Network.IDs), s.Network.Roles
	sample := &floodSample{bursts: newBursts(s.Network.Topology), nodes: nodes, channels: channelCount(&s.Protocol)}
	fs := &floodSampler{
		floodSample: sample, scenario: s, slot: t, limit: limit, missed: floodcore.NewNodeSet(nodes),
		weighsRareLosses: !servesCostsOnly(s, t, from) && limit >= min(10_000, defaultFloods(nodes)/2),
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

// lossesAreKnown reports whether enough floods have been lost to estimate the loss. Some of them must be plain floods,
// which leaves little room for a way of losing a flood that no deaf set fits.
func (fs *floodSampler) lossesAreKnown() bool {
	const enoughLosses, enoughToCount = 1500, 30
	state := fs.likeliestState
	return fs.lost[state].effectiveCount() >= enoughLosses && fs.plainLost[state] >= enoughToCount &&
		fs.lostOnNextChannel()*fs.lost[state].gain() >= enoughToCount
}

// lostOnNextChannel returns the number of floods lost on the channel after that of a typical lost flood. A failure
// takes losses in consecutive slots, so this number must be known too. It may be small where others are large.
func (fs *floodSampler) lostOnNextChannel() (lost float64) {
	for channel, here := range fs.lostByChannel {
		if here > 0 {
			lost += here / fs.lost[fs.likeliestState].sum * fs.lostByChannel[(channel+1)%fs.channels]
		}
	}
	return lost
}

// lossesAreRare reports whether the floods so far show that a state's losses are better weighted than counted.
// The frames of several initiators collide, and weighting does little for those losses unless they are very rare.
func (fs *floodSampler) lossesAreRare(state int) bool {
	const floodsToTell = 300
	if !fs.weighsRareLosses || fs.plain[state] < floodsToTell {
		return false
	}
	loss := float64(fs.plainLost[state]) / float64(fs.plain[state])
	if len(fs.groups[0]) > 1 {
		return loss < 0.001
	}
	if state == fs.likeliestState {
		loss = fs.lostOnNextChannel() / float64(fs.floodsPerCell[state]*len(fs.groups))
	}
	return loss < 0.02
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

func noticeIsEnough(p *wcb.Protocol, t wcb.SlotType) bool { return t == wcb.Event && p.DetectCorrupted }
