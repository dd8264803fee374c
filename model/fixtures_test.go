package model

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// These are the nodes of fiveNodes. The second sensor is also an actuator.
const (
	controller = iota
	sensor1
	sensor2
	actuator
	relay
)

// These are the radio-on times in ms that fiveNodes gives for a slot with a flood, and those of
// silent slots, which last for the guard and a window of 4, 6, 8 and 8 ms, rounded down to timer ticks.
const (
	tS, tEV, tT, tA, tCTRL = 5.4, 3.0, 3.9, 5.8, 5.0
	tick                   = 1000.0 / wcb.TicksPerSecond
	guard                  = 5 * tick
	wEV, wT, wA, wCTRL     = guard + 131*tick, guard + 196*tick, guard + 262*tick, guard + 262*tick
)

// fiveNodes returns a scenario on the Bernoulli channel in which every flood has a loss of 0.2.
// By default E = 2, R = 3 and C = 2.
func fiveNodes(t *testing.T, settings ...string) *scenario.Scenario {
	t.Helper()
	roles := []string{"network.nodes", "5", "network.sensors", "[2, 3]", "network.actuators", "[3, 4]"}
	return testkit.Bernoulli(t, "0.8", append(roles, settings...)...)
}

// star returns a scenario with lossless links from the controller, node 0, to the sensors 1 to 3.
func star(t *testing.T, settings ...string) *scenario.Scenario {
	t.Helper()
	return testkit.Parse(t, `{version: 1, epoch: 10s, event_rate: 0.1,
		network: {symmetric: true, controller: a, sensors: [b, c, d], actuators: [b],
		links: [{src: a, dst: b, prr: 1}, {src: a, dst: c, prr: 1}, {src: a, dst: d, prr: 1}]}}`, settings...)
}

var oneSender = []senderShare{sensorsOnly(1, 1)}

func noBursts() *bursts { return &bursts{states: 1} }

// oneSource returns a source that is on for a quarter of the time, with a correlation time of 15 ms.
func oneSource() *bursts {
	times := floodcore.SourceTimes{MeanOn: 20 * time.Millisecond, MeanOff: 60 * time.Millisecond}
	return &bursts{sources: []int{0}, times: []floodcore.SourceTimes{times}, states: 2}
}

// staysOn and staysOff are the probabilities that oneSource is in the same state after a time.
func staysOn(d time.Duration) float64  { return 0.25 + 0.75*math.Exp(-ms(d)/15) }
func staysOff(d time.Duration) float64 { return 0.75 + 0.25*math.Exp(-ms(d)/15) }

// emptySample returns floods among five nodes, none of which has been missed yet. Each cell of
// state i has perCell[i] floods.
func emptySample(b *bursts, groups [][]int, critical []int, perCell ...int) *floodSample {
	fs := &floodSample{bursts: b, nodes: 5, groups: groups, channels: 4, critical: setOf(5, critical)}
	fs.cells = make([]missedSets, len(groups)*4*b.states)
	for state, floods := range perCell {
		fs.floodsPerCell[state] = floods
		fs.plain[state] = floods * len(groups) * 4
		fs.floods += fs.plain[state]
	}
	return fs
}

// counted returns the sums of a number of floods that each have the weight 1.
func counted(floods int) weightSums { return weightSums{float64(floods), float64(floods)} }

func nodeSet(nodes ...int) floodcore.NodeSet { return setOf(5, nodes) }

// lossFunc is the probability that a node misses a flood.
type lossFunc func(t wcb.SlotType, channel, state, node int) float64

func constantLoss(q float64) lossFunc { return func(wcb.SlotType, int, int, int) float64 { return q } }

// idealStats returns the statistics of a billion floods in each cell, in which every set of nodes is
// missed exactly as often as independent losses predict. Every flood costs the scenario's radio-on time.
func idealStats(s *scenario.Scenario, t wcb.SlotType, b *bursts, groups [][]int, loss lossFunc) *floodStats {
	const perCell = 1e9
	roles, slot := s.Network.Roles, s.Protocol.Slots[t]
	critical := [wcb.SlotTypes][]int{
		wcb.Event: slices.Concat([]int{controller}, roles.Sensors, roles.Actuators),
		wcb.Data:  {controller}, wcb.Ack: roles.Sensors, wcb.Control: roles.Actuators,
	}
	fs := emptySample(b, groups, critical[t], slices.Repeat([]int{perCell}, b.states)...)
	for state := range b.states {
		u := &fs.timed[state]
		u.floods = fs.plain[state]
		fs.lost[state] = counted(u.floods) // There are too many losses for any cells to be pooled.
		u.radioOn = slices.Repeat([]time.Duration{slot.Assumed.RadioOn * time.Duration(u.floods)}, 5)
		u.sent = slices.Repeat([]int{slot.Transmissions * u.floods}, 5)
		fs.failed[state] = *u
	}
	for i := range fs.cells {
		group, channel, state := i/b.states/4, i/b.states%4, i%b.states
		for set := range uint64(1 << 5) {
			weight := perCell
			for node := range 5 {
				q := loss(t, channel, state, node)
				if slices.Contains(groups[group], node) {
					q = 0
				}
				weight *= chance(set>>node&1 == 1, q)
			}
			for end, p := range b.transitionOver(slot.Window)[state] {
				fs.cells[i].add(floodcore.NodeSet{set}, end, weight*p)
			}
		}
	}
	m := &floodStats{bursts: b, floods: fs.floods, repeats: newRepeatedSlots(fs, s.Protocol.Gaps().Slot)}
	m.setLosses(fs)
	m.setCosts(fs, ms(slot.Airtime))
	m.acks, m.readings = newAckLosses(fs, roles.Sensors), newReadingLosses(fs)
	m.readings.wins = bernoulli.Uniform(0.5, len(groups))
	return m
}

// idealFloods returns a five-node scenario as if its losses had been measured by idealStats. Only the
// slot types in given keep the loss that the scenario gives.
func idealFloods(s *scenario.Scenario, b *bursts, loss lossFunc, given ...wcb.SlotType) *correlated {
	co := &correlated{Scenario: new(*s), bursts: b}
	for t := range wcb.SlotTypes {
		groups := [][]int{{controller}}
		if t == wcb.Event || t == wcb.Data {
			groups = slices.Collect(slices.Chunk(s.Network.Roles.Sensors, 1))
		}
		co.slots[t] = idealStats(s, t, b, groups, loss)
		if !slices.Contains(given, t) {
			co.Measured[t].Loss = nil
		}
	}
	co.events = []eventClass{{oneSender[0], co.slots[wcb.Event]}}
	return co
}

// chance returns the probability of an outcome of an event that has the probability p.
func chance(happens bool, p float64) float64 {
	if happens {
		return p
	}
	return 1 - p
}

// near checks a value to six digits. Durations are whole nanoseconds, which limits the seventh. A
// probability below 1e-15 passes for 0, as rounding can leave one.
func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if want != 0 || !(math.Abs(got) < 1e-15) {
		testkit.Near(t, what, got, want, 1e-6)
	}
}

func nearAll(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	for i := range want {
		near(t, fmt.Sprintf("%s[%d]", what, i), got[i], want[i])
	}
}

func nearFailure(t *testing.T, what string, got, want Failure) {
	t.Helper()
	near(t, what+": event detection", got.EventDetection, want.EventDetection)
	near(t, what+": first pass", got.CollectionFirstPass, want.CollectionFirstPass)
	near(t, what+": collection", got.Collection, want.Collection)
	near(t, what+": actuation", got.Actuation, want.Actuation)
	near(t, what+": WCB-E end to end", got.EndToEnd, want.EndToEnd)
	near(t, what+": WCB-P end to end", got.EndToEndPeriodic, want.EndToEndPeriodic)
}

func nearCost(t *testing.T, what string, got, want Cost) {
	t.Helper()
	near(t, what+": radio-on time", got.RadioOnMs, want.RadioOnMs)
	near(t, what+": sending time", got.SendingMs, want.SendingMs)
	near(t, what+": slots", got.Slots, want.Slots)
}
