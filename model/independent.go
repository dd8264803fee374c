package model

import (
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// independent is a scenario with a loss for each slot type and node. Its forms take every
// flood to miss every node independently, and are exact on the Bernoulli channel.
type independent struct {
	*scenario.Scenario
	wcb.Roles
	loss [wcb.SlotTypes][]float64
}

func pick(values []float64, nodes []int) []float64 {
	picked := make([]float64, len(nodes))
	for i, node := range nodes {
		picked[i] = values[node]
	}
	return picked
}

func mean(values []float64) float64 { return bernoulli.MissesAll(values, 1) }

func (o independent) exceptController(values []float64) []float64 {
	return slices.Delete(slices.Clone(values), o.Controller, o.Controller+1)
}

// networkMean is over the nodes that listen in a slot type.
func (o independent) networkMean(t wcb.SlotType) float64 {
	if t == wcb.Event || t == wcb.Data {
		return o.overListeners(o.loss[t], 1)
	}
	return mean(o.exceptController(o.loss[t]))
}

// overListeners is the mean over the nodes other than so many random sensors.
func (o independent) overListeners(values []float64, senders int) float64 {
	listens := 1 - float64(senders)/float64(len(o.Sensors))
	weights := slices.Repeat([]float64{1}, len(values))
	for _, node := range o.Sensors {
		weights[node] = listens
	}
	sum := 0.0
	for node, v := range values {
		sum += weights[node] * v
	}
	return sum / float64(len(values)-senders)
}

// asleep is each node's probability of sleeping after the EV slots: it misses the
// flood, if there is one, and takes no noise for it either.
func (o independent) asleep(event bool) []float64 {
	asleep := make([]float64, len(o.Network.IDs))
	for node := range asleep {
		miss := 1 - o.Protocol.FalseDetection
		if event {
			miss *= o.loss[wcb.Event][node]
		}
		asleep[node] = math.Pow(miss, float64(o.Protocol.EventSlots))
	}
	return asleep
}

// allAwake describes collection and recovery when no node sleeps.
func (o independent) allAwake() bernoulli.Epoch {
	return bernoulli.Epoch{
		Sensors: len(o.Sensors), RecoveryPairs: o.Protocol.RecoveryPairs,
		Dedicated: o.Protocol.Recovery == wcb.Dedicated,
		DataLoss:  o.loss[wcb.Data][o.Controller], OverheardLoss: mean(pick(o.loss[wcb.Data], o.Sensors)),
		AckLoss: mean(pick(o.loss[wcb.Ack], o.Sensors)),
	}
}

func (o independent) failure(senders []senderShare) Failure {
	f := Failure{
		CollectionFirstPass: bernoulli.AnyMisses(bernoulli.Uniform(o.loss[wcb.Data][o.Controller], len(o.Sensors)), 1),
		Collection:          o.allAwake().Solve().Incomplete,
		Actuation:           bernoulli.AnyMisses(pick(o.loss[wcb.Control], o.Actuators), o.Protocol.ControlSlots),
	}
	f.EndToEndPeriodic = bernoulli.Either(f.Collection, f.Actuation)

	asleep := o.asleep(true)
	listeners := 0.0
	for _, s := range asIfBySensors(senders) {
		f.EndToEnd += s.share * bernoulli.Either(o.neededNodeSleeps(s.sensors), f.EndToEndPeriodic)
		weight := s.share * float64(len(asleep)-s.sensors)
		f.EventDetection += weight * o.overListeners(asleep, s.sensors)
		listeners += weight
	}
	f.EventDetection = min(f.EventDetection/listeners, 1)
	f.EndToEnd = min(f.EndToEnd, 1)
	return f
}

// neededNodeSleeps is that the controller, a sensor or an actuator misses an event.
func (o independent) neededNodeSleeps(senders int) float64 {
	asleep := o.asleep(true)
	others := slices.DeleteFunc(slices.Clone(o.Actuators),
		func(node int) bool { return slices.Contains(o.Sensors, node) })
	otherSleeps := bernoulli.AnyMisses(pick(asleep, append(others, o.Controller)), 1)
	sensorSleeps := bernoulli.AnyMisses(bernoulli.Uniform(mean(pick(asleep, o.Sensors)), len(o.Sensors)-senders), 1)
	return bernoulli.Either(sensorSleeps, otherSleeps)
}

func (o independent) paperFailure() PaperFailure {
	k, data := len(o.Sensors), o.networkMean(wcb.Data)
	return PaperFailure{
		EventDetection:      math.Pow(o.networkMean(wcb.Event), float64(o.Protocol.EventSlots)),
		CollectionFirstPass: bernoulli.AnyMisses(bernoulli.Uniform(data, k), 1),
		Collection:          bernoulli.MoreThan(o.Protocol.RecoveryPairs, k, data),
		Actuation: bernoulli.AnyMisses(bernoulli.Uniform(o.networkMean(wcb.Control), len(o.Actuators)),
			o.Protocol.ControlSlots),
	}
}

// even reports whether the losses that recovery takes as means are all alike.
func (o independent) even() bool {
	for _, group := range [][]float64{o.exceptController(o.loss[wcb.Data]), o.exceptController(o.loss[wcb.Ack]),
		pick(o.loss[wcb.Event], o.Sensors)} {
		if slices.Min(group) != slices.Max(group) {
			return false
		}
	}
	return true
}

// negligibleShare of a failure probability hardly shows in the two digits that are printed.
const negligibleShare = 0.01

// someSensorSilent is about how likely it is that some sensor has missed its last three S
// frames, and every A and CTRL frame of its last three events.
func (o independent) someSensorSilent() (p float64) {
	for _, node := range o.Sensors {
		unanswered := o.loss[wcb.Ack][node] * math.Pow(o.loss[wcb.Control][node], float64(o.Protocol.ControlSlots))
		p = bernoulli.Either(p, math.Pow(o.loss[wcb.Sync][node], wcb.MaxSyncMisses)*math.Pow(unanswered,
			wcb.MaxUnansweredEpochs))
	}
	return p
}
