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

// surveyed is a scenario with isolated floods of each slot type. Its forms allow for
// nodes that lose a flood together, for channels that differ, and for bursts. A phase
// whose loss the scenario states keeps the form for independent losses.
type surveyed struct {
	*scenario.Scenario
	*bursts
	slots  [wcb.SlotTypes]*measured
	events []eventClass
}

// eventClass is the events that about so many sensors announce.
type eventClass struct {
	senderShare
	*measured
}

func (solver *Solver) survey(ctx context.Context, s *scenario.Scenario, senders []senderShare) (*surveyed, error) {
	v := &surveyed{Scenario: s}
	for t := range wcb.SlotTypes {
		initiators := announcers{sensors: 1}
		if t == wcb.Event {
			initiators = ownSenders(s)
		}
		var err error
		if v.slots[t], err = solver.measure(ctx, s, t, initiators); err != nil {
			return nil, err
		}
	}
	v.bursts = v.slots[wcb.Data].bursts
	for _, class := range inClasses(s, senders) {
		m, err := solver.measure(ctx, s, wcb.Event, class.announcers)
		if err != nil {
			return nil, err
		}
		v.events = append(v.events, eventClass{class, m})
	}
	return v, nil
}

// inClasses rounds a plant's numbers of senders up to 1, 2, 3, 5, 8, 12, …, as each
// takes its own floods.
func inClasses(s *scenario.Scenario, senders []senderShare) (classes []senderShare) {
	if len(senders) == 1 {
		return senders
	}
	for _, exact := range senders {
		size := min(exact.sensors, 1)
		for size < exact.sensors {
			size += (size + 1) / 2
		}
		class := announcers{min(size, len(s.Network.Roles.Sensors)), exact.controller}
		i := slices.IndexFunc(classes, func(c senderShare) bool { return c.announcers == class })
		if i < 0 {
			i, classes = len(classes), append(classes, senderShare{announcers: class})
		}
		classes[i].share += exact.share
	}
	return classes
}

func (v *surveyed) stated(types ...wcb.SlotType) bool {
	return slices.ContainsFunc(types, func(t wcb.SlotType) bool { return v.Measured[t].Loss != nil })
}

// statedFor reports whether the EV slot's stated loss holds for a class. It was not
// measured with more senders than the scenario has by itself.
func (v *surveyed) statedFor(class eventClass) bool {
	return v.stated(wcb.Event) && class.announcers == ownSenders(v.Scenario)
}

// followed is the failure probabilities, with what the energy needs of the same chains.
type followed struct {
	Failure
	// By variant; nil where a stated loss keeps collection to the independent form.
	collected [2]*collected
	// slept is that a node which the event needs sleeps through it, at the first T slot.
	slept byState
	// incomplete is what collection leaves, by variant and epoch of the hopping cycle.
	incomplete [2][]byState
}

// follow carries the sources' states along the schedule, for each epoch of the hopping
// cycle. The independent forms, on the same losses, serve for the stated phases.
// Given the result for the losses as seen, it adds those that may have been too rare to show.
func (v *surveyed) follow(o independent, assumed Failure, seen *followed) followed {
	var f followed
	withUnseen := seen != nil
	p, sensors := &v.Protocol, len(o.Sensors)
	byPlace := *p
	byPlace.Hopping = floodcore.AllNodes(hoppingPlaces(p)).Slice()
	epochShare := 1 / float64(len(byPlace.Hopping))

	var chain *collection
	switch {
	case v.stated(wcb.Data, wcb.Ack):
	case withUnseen && v.slots[wcb.Data].readings.unseen == 0 && v.slots[wcb.Ack].acks.unseen == 0:
		f.collected, f.incomplete = seen.collected, seen.incomplete // the chain would give the same
	default:
		chain = newCollection(p, v.slots[wcb.Data], v.slots[wcb.Ack], withUnseen)
		f.collected = [2]*collected{chain.newCollected(), chain.newCollected()}
	}
	sleeps, loses := v.sleepForm(o, withUnseen), v.commandForm(assumed, withUnseen)
	for _, variant := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		schedule := p.Schedule(variant, sensors)
		first := slices.IndexFunc(schedule, func(e wcb.Entry) bool { return e.Type == wcb.Data })
		control := len(schedule) - p.ControlSlots
		untilControl := v.over(schedule[control].Start - schedule[first].Start)
		places, failed := make([]int, len(schedule)), 0.0
		for epoch := range byPlace.Hopping {
			for i, entry := range schedule {
				places[i] = byPlace.FrequencyOf(entry, epoch, sensors)
			}
			start := v.stationary().scaled(epochShare)
			if variant == wcb.EventTriggered {
				slept := sleeps(start, places[1])
				f.slept.add(slept)
				failed, start = failed+slept.total(), start.without(slept)
			} else {
				f.Actuation += loses(start, places[control])
			}
			atControl := start.then(untilControl)
			incomplete := atControl.scaled(assumed.Collection)
			if chain != nil {
				f.incomplete[variant] = append(f.incomplete[variant],
					chain.run(start, places[first:], f.collected[variant]))
			}
			if f.incomplete[variant] != nil {
				incomplete = f.incomplete[variant][epoch]
			}
			failed += incomplete.total() + loses(atControl.without(incomplete), places[control])
		}
		if variant == wcb.Periodic {
			f.EndToEndPeriodic = min(failed, 1)
		} else {
			f.EndToEnd = min(failed, 1)
		}
	}
	f.CollectionFirstPass, f.Collection = assumed.CollectionFirstPass, assumed.Collection
	if all := f.collected[wcb.Periodic]; all != nil {
		f.CollectionFirstPass = min(all.firstPassIncomplete, 1)
		f.Collection = min(all.incomplete.total(), f.EndToEndPeriodic)
	}
	f.Actuation = min(f.Actuation, 1)
	f.EventDetection = v.eventDetection(o, withUnseen)
	return f
}

// unseenMisses is, for each node, how much more likely it may be to miss all of some
// slots than its few losses show.
func (m *measured) unseenMisses(slots int) []float64 {
	more := make([]float64, len(m.loss))
	for node, loss := range m.loss {
		more[node] = math.Pow(max(m.lossBound[node], loss), float64(slots)) - math.Pow(loss, float64(slots))
	}
	return more
}

// noFalseDetection is that a node takes no noise for an event either.
func (v *surveyed) noFalseDetection() float64 {
	return math.Pow(1-v.Protocol.FalseDetection, float64(v.Protocol.EventSlots))
}

// sleepForm returns the probability that a node which an event needs misses it, by the
// state at the first T slot.
func (v *surveyed) sleepForm(o independent, withUnseen bool) func(start byState, place int) byState {
	needed := setOf(len(v.Network.IDs), []int{o.Controller}, o.Sensors, o.Actuators).Slice()
	inAnyState, gap := 0.0, v.over(v.Protocol.Gaps().Slot)
	for _, class := range v.events {
		if v.statedFor(class) {
			inAnyState += class.share * o.neededNodeSleeps(class.sensors)
		} else if withUnseen {
			inAnyState += class.share * bernoulli.AnyMisses(pick(class.unseenMisses(v.Protocol.EventSlots), needed), 1)
		}
	}
	return func(start byState, place int) byState {
		var slept byState
		for _, class := range v.events {
			if !v.statedFor(class) {
				fails := class.repeats.inARow(v.Protocol.EventSlots).fails
				slept.add(start.then(&fails[place]).scaled(class.share * v.noFalseDetection()))
			}
		}
		slept = slept.then(gap)
		slept.add(start.without(slept).scaled(inAnyState))
		return slept
	}
}

// commandForm returns the probability that some actuator misses every CTRL slot.
func (v *surveyed) commandForm(assumed Failure, withUnseen bool) func(start byState, place int) float64 {
	if v.stated(wcb.Control) {
		return func(start byState, _ int) float64 { return start.total() * assumed.Actuation }
	}
	m, slots, unseen := v.slots[wcb.Control], v.Protocol.ControlSlots, 0.0
	if withUnseen {
		unseen = bernoulli.AnyMisses(pick(m.unseenMisses(slots), v.Network.Roles.Actuators), 1)
	}
	fails := m.repeats.inARow(slots).fails
	return func(start byState, place int) float64 {
		seen := start.then(&fails[place]).total()
		return seen + max(start.total()-seen, 0)*unseen
	}
}

func (v *surveyed) eventDetection(o independent, withUnseen bool) float64 {
	var sleepers, listeners float64
	for _, class := range v.events {
		others := float64(len(v.Network.IDs) - class.count())
		listeners += class.share * others
		if v.statedFor(class) {
			sleepers += class.share * others * o.overListeners(o.asleep(true), class.sensors)
			continue
		}
		outcome, mean := class.repeats.inARow(v.Protocol.EventSlots), 0.0
		for _, m := range outcome.missedAll {
			mean += m.weight * float64(m.nodes.Len())
		}
		mean = max(mean, class.repeats.meanOf(outcome.fails))
		if withUnseen {
			mean += others * o.overListeners(class.unseenMisses(v.Protocol.EventSlots), class.sensors)
		}
		sleepers += class.share * mean * v.noFalseDetection()
	}
	return min(sleepers/listeners, 1)
}
