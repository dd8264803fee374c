package model

import (
	"context"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// correlated is a scenario with the statistics of isolated floods of each slot type. Its methods allow for
// nodes that miss a flood together, for channels that differ, and for bursts of interference. A phase
// whose loss the scenario gives uses the formula for independent losses instead.
type correlated struct {
	*scenario.Scenario
	*bursts
	slots  [wcb.SlotTypes]*floodStats
	events []eventClass
}

// eventClass is the share of events with about the same senders, and the statistics of their EV floods.
type eventClass struct {
	senderShare
	*floodStats
}

// newCorrelated measures each slot type, and the EV slot for each class of senders. The slot types in pilots get
// fewer floods; see [Solver.maxFloods].
func (solver *Solver) newCorrelated(
	ctx context.Context, s *scenario.Scenario, senders []senderShare, pilots slotSet,
) (*correlated, error) {
	co := &correlated{Scenario: s}
	for t := range wcb.SlotTypes {
		initiators := eventSenders{sensors: 1}
		if t == wcb.Event {
			initiators = defaultSenders(s)
		}
		limit := solver.maxFloods(s, t, initiators, pilots[t])
		var err error
		if co.slots[t], err = solver.measure(ctx, s, t, initiators, limit); err != nil {
			return nil, err
		}
	}
	co.bursts = co.slots[wcb.Data].bursts
	for _, class := range senderClasses(s, senders) {
		limit := solver.maxFloods(s, wcb.Event, class.eventSenders, pilots[wcb.Event])
		m, err := solver.measure(ctx, s, wcb.Event, class.eventSenders, limit)
		if err != nil {
			return nil, err
		}
		co.events = append(co.events, eventClass{class, m})
	}
	return co, nil
}

// senderClasses rounds the numbers of sensors up to 1, 2, 3, 5, 8, 12, …, and merges the shares of equal ones, because
// each class needs its own isolated floods. A list with one entry is left as it is.
//
// The numbers from K − 3 to K are not rounded, and no other is rounded up to them. The few sensors that then listen
// are amid colliding frames, so such events can fail far more often than those in which every sensor sends.
func senderClasses(s *scenario.Scenario, senders []senderShare) (classes []senderShare) {
	if len(senders) == 1 {
		return senders
	}
	for _, exact := range senders {
		size := min(exact.sensors, 1)
		for size < exact.sensors {
			size += (size + 1) / 2
		}
		class := exact.eventSenders
		if largestRounded := len(s.Network.Roles.Sensors) - 4; exact.sensors <= largestRounded {
			class.sensors = min(size, largestRounded)
		}
		i := slices.IndexFunc(classes, func(c senderShare) bool { return c.eventSenders == class })
		if i < 0 {
			i, classes = len(classes), append(classes, senderShare{eventSenders: class})
		}
		classes[i].share += exact.share
	}
	return classes
}

// hasGivenLoss reports whether the scenario gives the loss of any of the slot types.
func (co *correlated) hasGivenLoss(types ...wcb.SlotType) bool {
	return slices.ContainsFunc(types, func(t wcb.SlotType) bool { return co.Measured[t].Loss != nil })
}

// usesGivenLoss reports whether the scenario gives an EV loss that applies to a class. That loss holds
// only for the default senders.
func (co *correlated) usesGivenLoss(class eventClass) bool {
	return co.hasGivenLoss(wcb.Event) && class.eventSenders == defaultSenders(co.Scenario)
}

// chainResult holds the failure probabilities, and the intermediate results that the radio-on time needs too.
type chainResult struct {
	Failure
	// slept is the probability that a needed node sleeps through an event, by the state at the first T slot.
	slept byState
	// The next two are indexed by variant, and are nil if the scenario gives the loss of T or A slots.
	collection [2]*collectionResult
	incomplete [2][]byState // a reading is missing after recovery, by the epoch of the hopping cycle
}

// runChains computes the failure probabilities by carrying the state of the interference along the
// schedule. An event fails in one of three exclusive ways, and each step starts from the states that the
// one before leaves:
//
//	end to end = P(a needed node sleeps)
//	           + P(none sleeps, and a reading is missing)
//	           + P(none sleeps, all readings arrive, and an actuator misses every CTRL slot)
//
// The result is averaged over the epochs of the hopping cycle. A phase whose loss the scenario gives is
// taken from the formulas for independent losses. If observed is nil, only the losses seen in isolated
// floods count. Otherwise observed is the result of such a call, and this one returns upper bounds.
func (co *correlated) runChains(in independent, senders []senderShare, observed *chainResult) (f chainResult) {
	upperBound, p, sensors := observed != nil, &co.Protocol, len(in.Sensors)
	if co.hasGivenLoss(wcb.Data, wcb.Ack, wcb.Control) {
		f.Failure = in.failure(senders)
	}
	given := f.Failure
	var chain *collectionChain
	switch data, ack := co.slots[wcb.Data], co.slots[wcb.Ack]; {
	case co.hasGivenLoss(wcb.Data, wcb.Ack): // given.Collection applies.
	case upperBound && data.readings.unobserved == 0 && ack.acks.unobserved == 0:
		f.collection, f.incomplete = observed.collection, observed.incomplete // The bounds add nothing.
	default:
		chain = newCollectionChain(p, data, ack, upperBound)
		f.collection = [2]*collectionResult{chain.newResult(), chain.newResult()}
	}
	sleeps, losesCommand := co.sleepFormula(in, upperBound), co.actuationFormula(given.Actuation, upperBound)

	// In this copy of the protocol, a slot's frequency is its position in the hopping list.
	numbered := *p
	numbered.Hopping = floodcore.AllNodes(channelCount(p)).Slice()
	var failed [2]float64 // by variant
	actuation := 0.0
	for _, variant := range variants {
		schedule := p.Schedule(variant, sensors)
		first := slices.IndexFunc(schedule, func(e wcb.Entry) bool { return e.Type == wcb.Data })
		control := len(schedule) - p.ControlSlots
		untilControl := co.transitionOver(schedule[control].Start - schedule[first].Start)
		channels := make([]int, len(schedule))
		for epoch := range numbered.Hopping {
			for i, entry := range schedule {
				channels[i] = numbered.FrequencyOf(entry, epoch, sensors)
			}
			start := co.stationary().scaled(1 / float64(len(numbered.Hopping)))
			if variant == wcb.EventTriggered {
				slept := sleeps(start, channels[1])
				f.slept.add(slept)
				failed[variant] += slept.total()
				start = start.without(slept)
			} else {
				actuation += losesCommand(start, channels[control])
			}
			atControl := start.then(untilControl)
			incomplete := atControl.scaled(given.Collection)
			if chain != nil {
				f.incomplete[variant] = append(f.incomplete[variant],
					chain.run(start, channels[first:], f.collection[variant]))
			}
			if f.incomplete[variant] != nil {
				incomplete = f.incomplete[variant][epoch]
			}
			failed[variant] += incomplete.total() + losesCommand(atControl.without(incomplete), channels[control])
		}
	}
	f.EndToEnd, f.EndToEndPeriodic = min(failed[wcb.EventTriggered], 1), min(failed[wcb.Periodic], 1)
	if allAwake := f.collection[wcb.Periodic]; allAwake != nil {
		f.CollectionFirstPass = min(allAwake.firstPassIncomplete, 1)
		f.Collection = min(allAwake.incomplete.total(), f.EndToEndPeriodic)
	}
	f.Actuation, f.EventDetection = min(actuation, 1), co.eventDetection(in, upperBound)
	return f
}

// noFalseDetection returns (1 − f)^E, the probability that a node mistakes no noise for an event in E
// slots. Here f is the probability of a false detection in one slot.
func (co *correlated) noFalseDetection() float64 {
	return math.Pow(1-co.Protocol.FalseDetection, float64(co.Protocol.EventSlots))
}

// neededNodes returns the controller, the sensors and the actuators.
func (co *correlated) neededNodes() []int {
	roles := co.Network.Roles
	return setOf(len(co.Network.IDs), []int{roles.Controller}, roles.Sensors, roles.Actuators).Slice()
}

// sleepFormula returns a function for the probability that the controller, a sensor or an actuator sleeps
// through an event. That function takes the state and channel at the first EV slot, and splits its result
// by the state at the first T slot. Given losses, and what upper bounds add, are taken to be the same in
// every state.
func (co *correlated) sleepFormula(in independent, upperBound bool) func(start byState, channel int) byState {
	needed := co.neededNodes()
	inAnyState, gap := 0.0, co.transitionOver(co.Protocol.Gaps().Slot)
	for _, class := range co.events {
		if co.usesGivenLoss(class) {
			inAnyState += class.share * in.neededNodeSleeps(class.sensors)
		} else if upperBound {
			extra := class.unobservedMisses(co.Protocol.EventSlots)
			inAnyState += class.share * bernoulli.AnyMisses(pick(extra, needed), 1)
		}
	}
	return func(start byState, channel int) (slept byState) {
		for _, class := range co.events {
			if !co.usesGivenLoss(class) {
				fails := class.repeats.inARow(co.Protocol.EventSlots).fails
				slept.add(start.then(&fails[channel]).scaled(class.share * co.noFalseDetection()))
			}
		}
		slept = slept.then(gap)
		slept.add(start.without(slept).scaled(inAnyState))
		return slept
	}
}

// actuationFormula returns a function for the probability that some actuator misses every CTRL slot. That
// function takes the state and channel at the first CTRL slot. If the scenario gives the loss of CTRL
// slots, the probability is ifGiven in every state.
func (co *correlated) actuationFormula(ifGiven float64, upperBound bool) func(start byState, channel int) float64 {
	if co.hasGivenLoss(wcb.Control) {
		return func(start byState, _ int) float64 { return start.total() * ifGiven }
	}
	m, slots, unobserved := co.slots[wcb.Control], co.Protocol.ControlSlots, 0.0
	if upperBound {
		unobserved = bernoulli.AnyMisses(pick(m.unobservedMisses(slots), co.Network.Roles.Actuators), 1)
	}
	fails := m.repeats.inARow(slots).fails
	return func(start byState, channel int) float64 {
		seen := start.then(&fails[channel]).total()
		return seen + max(start.total()-seen, 0)*unobserved
	}
}

// eventDetection returns the probability that a node which does not signal an event sleeps through it:
//
//	E[number of nodes that sleep] / E[number of nodes that listen]
//
// The expectations are over the classes of senders. The number of sleepers is raised to at least the
// probability that a critical node sleeps, because resampling can drop rare misses from the former.
func (co *correlated) eventDetection(in independent, upperBound bool) float64 {
	var sleepers, listeners float64
	for _, class := range co.events {
		others := float64(len(co.Network.IDs) - class.count())
		listeners += class.share * others
		if co.usesGivenLoss(class) {
			sleepers += class.share * others * in.meanOverListeners(in.asleep(true), class.sensors)
			continue
		}
		outcome, mean := class.repeats.inARow(co.Protocol.EventSlots), 0.0
		for _, m := range outcome.missedAll {
			mean += m.weight * float64(m.nodes.Len())
		}
		mean = max(mean, class.repeats.meanOf(outcome.fails))
		if upperBound {
			mean += others * in.meanOverListeners(class.unobservedMisses(co.Protocol.EventSlots), class.sensors)
		}
		sleepers += class.share * mean * co.noFalseDetection()
	}
	return min(sleepers/listeners, 1)
}
