package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// independent is a scenario with a loss probability for each slot type and node. Its methods assume that
// every flood misses every node independently, as on the Bernoulli channel.
type independent struct {
	*scenario.Scenario
	wcb.Roles
	loss [wcb.SlotTypes][]float64 // q_X, by slot type and node
}

// paperFailure returns the failure probabilities of the paper's §6, which treats losses as independent
// Bernoulli trials and gives its calculations in words:
//
//	event detection   q_EV^E
//	first pass        1 − (1 − q_T)^K
//	collection        P(Binomial(K, q_T) > R)
//	actuation         1 − (1 − q_CTRL^C)^M
//
// Each q_X in [0, 1] is the network's mean loss. The paper measures event detection (Table 4), and the
// first line applies the same assumption to it. See docs/paper.md for why the powers and the
// binomial tail are too optimistic on a real network.
func (in independent) paperFailure() PaperFailure {
	k, data := len(in.Sensors), in.networkMean(wcb.Data)
	return PaperFailure{
		EventDetection:      math.Pow(in.networkMean(wcb.Event), float64(in.Protocol.EventSlots)),
		CollectionFirstPass: bernoulli.AnyMisses(bernoulli.Uniform(data, k), 1),
		Collection:          bernoulli.MoreThan(in.Protocol.RecoveryPairs, k, data),
		Actuation: bernoulli.AnyMisses(bernoulli.Uniform(in.networkMean(wcb.Control), len(in.Actuators)),
			in.Protocol.ControlSlots),
	}
}

// failure returns the failure probabilities from each node's own losses. Collection comes from the Markov
// chain of [bernoulli.Epoch]. The phases fail independently, so
//
//	first pass   = 1 − (1 − q_T at the controller)^K
//	actuation    = 1 − ∏ (1 − q_CTRL^C) over the actuators
//	WCB-P fails  = 1 − (1 − collection)·(1 − actuation)
//	WCB-E fails  = 1 − (1 − WCB-P fails)·(1 − P(a needed node sleeps))
//
// The last line is averaged over the numbers of senders. Event detection is the expected number of nodes
// that sleep, divided by the expected number that listen for the event.
func (in independent) failure(senders []senderShare) Failure {
	e := in.allAwake()
	f := Failure{
		CollectionFirstPass: bernoulli.AnyMisses(bernoulli.Uniform(e.DataLoss, e.Sensors), 1),
		Collection:          e.Solve().Incomplete,
		Actuation:           bernoulli.AnyMisses(pick(in.loss[wcb.Control], in.Actuators), in.Protocol.ControlSlots),
	}
	f.EndToEndPeriodic = bernoulli.Either(f.Collection, f.Actuation)

	asleep, listeners := in.asleep(true), 0.0
	for _, s := range controllerAsSensor(senders) {
		f.EndToEnd += s.share * bernoulli.Either(in.neededNodeSleeps(s.sensors), f.EndToEndPeriodic)
		weight := s.share * float64(len(asleep)-s.sensors)
		f.EventDetection += weight * in.meanOverListeners(asleep, s.sensors)
		listeners += weight
	}
	f.EventDetection = min(f.EventDetection/listeners, 1)
	f.EndToEnd = min(f.EndToEnd, 1)
	return f
}

// asleep returns each node's probability of going to sleep after the EV slots, if it does not signal an
// event itself. It must miss the flood and also mistake no noise for one, in each of the E slots:
//
//	with an event      ((1 − f)·q_EV)^E
//	without an event   (1 − f)^E
//
// where f is the probability of a false detection in one slot.
func (in independent) asleep(event bool) []float64 {
	asleep := make([]float64, len(in.Network.IDs))
	for node := range asleep {
		undetected := 1 - in.Protocol.FalseDetection
		if event {
			undetected *= in.loss[wcb.Event][node]
		}
		asleep[node] = math.Pow(undetected, float64(in.Protocol.EventSlots))
	}
	return asleep
}

// neededNodeSleeps returns the probability that the controller, a sensor or an actuator sleeps through an
// event that 0 to K random sensors signal:
//
//	1 − (1 − s)^(K − senders) · ∏ (1 − s_i)
//
// Here s is the sensors' mean probability of sleeping, and the product is over the controller and the
// actuators that are not sensors.
func (in independent) neededNodeSleeps(senders int) float64 {
	asleep := in.asleep(true)
	others := slices.DeleteFunc(slices.Clone(in.Actuators),
		func(node int) bool { return slices.Contains(in.Sensors, node) })
	otherSleeps := bernoulli.AnyMisses(pick(asleep, append(others, in.Controller)), 1)
	sensorSleeps := bernoulli.AnyMisses(bernoulli.Uniform(mean(pick(asleep, in.Sensors)), len(in.Sensors)-senders), 1)
	return bernoulli.Either(sensorSleeps, otherSleeps)
}

// allAwake returns the inputs of the chain for collection and recovery when no node sleeps. The chain
// treats all sensors alike, so it gets their mean losses.
func (in independent) allAwake() bernoulli.Epoch {
	return bernoulli.Epoch{
		Sensors: len(in.Sensors), RecoveryPairs: in.Protocol.RecoveryPairs,
		Dedicated: in.Protocol.Recovery == wcb.Dedicated,
		DataLoss:  in.loss[wcb.Data][in.Controller], OverheardLoss: mean(pick(in.loss[wcb.Data], in.Sensors)),
		AckLoss: mean(pick(in.loss[wcb.Ack], in.Sensors)),
	}
}

// lossesAreUniform reports whether each loss that the formulas replace by a mean over nodes is the same at
// all those nodes. Only then are the formulas exact.
func (in independent) lossesAreUniform() bool {
	for _, group := range [][]float64{in.exceptController(in.loss[wcb.Data]), in.exceptController(in.loss[wcb.Ack]),
		pick(in.loss[wcb.Event], in.Sensors)} {
		if slices.Min(group) != slices.Max(group) {
			return false
		}
	}
	return true
}

// someSensorSilent estimates the probability that some sensor has stopped initiating floods. A sensor does
// so after it misses three S frames in a row, and the A frame and all CTRL frames of three events in a
// row:
//
//	1 − ∏ (1 − q_S³·(q_A·q_CTRL^C)³) over the sensors
func (in independent) someSensorSilent() (p float64) {
	for _, node := range in.Sensors {
		unanswered := in.loss[wcb.Ack][node] * math.Pow(in.loss[wcb.Control][node], float64(in.Protocol.ControlSlots))
		lostSync := math.Pow(in.loss[wcb.Sync][node], wcb.MaxSyncMisses)
		p = bernoulli.Either(p, lostSync*math.Pow(unanswered, wcb.MaxUnansweredEpochs))
	}
	return p
}

// latency holds times in ms from the start of an epoch: to the end of the first CTRL slot, to the arrival
// of a command on average, and to the end of the last CTRL slot.
type latency struct{ first, mean, last float64 }

// latency returns the latencies of a variant. An actuator first gets its command in CTRL slot c, counted
// from 0, with the probability q_CTRL^c·(1 − q_CTRL). With w_c the sum of that over the actuators, and L_c
// the end of the slot,
//
//	mean = Σ w_c·L_c / Σ w_c
//
// If no command can arrive, the mean is L_0.
func (in independent) latency(variant wcb.Variant) latency {
	var ends, weights []float64
	pending := bernoulli.Uniform(1, len(in.Actuators))
	for slot := range in.Protocol.ControlSlots {
		weight := 0.0
		for i, node := range in.Actuators {
			loss := in.loss[wcb.Control][node]
			weight += pending[i] * (1 - loss)
			pending[i] *= loss
		}
		ends, weights = append(ends, ms(in.Protocol.Latency(variant, len(in.Sensors), slot))), append(weights, weight)
	}
	l := latency{ends[0], ends[0], slices.Max(ends)}
	if total := floats.Sum(weights); total > 0 {
		l.mean = floats.Dot(ends, weights) / total
	}
	return l
}

// networkMean returns q_X, the mean loss over the nodes that do not initiate the flood.
func (in independent) networkMean(t wcb.SlotType) float64 {
	if t == wcb.Event || t == wcb.Data {
		return in.meanOverListeners(in.loss[t], 1)
	}
	return mean(in.exceptController(in.loss[t]))
}

// meanOverListeners returns the mean of a value by node, over the nodes that remain when 0 to K sensors
// are picked at random to send. Each sensor remains with the probability 1 − senders/K, which is its
// weight.
func (in independent) meanOverListeners(values []float64, senders int) float64 {
	sum := 0.0
	for node, v := range values {
		if slices.Contains(in.Sensors, node) {
			v *= 1 - float64(senders)/float64(len(in.Sensors))
		}
		sum += v
	}
	return sum / float64(len(values)-senders)
}

func (in independent) exceptController(values []float64) []float64 {
	return slices.Delete(slices.Clone(values), in.Controller, in.Controller+1)
}

// pick returns the values of the given nodes.
func pick(values []float64, nodes []int) []float64 {
	picked := make([]float64, len(nodes))
	for i, node := range nodes {
		picked[i] = values[node]
	}
	return picked
}

// mean returns the arithmetic mean, and 0 for no values.
func mean(values []float64) float64 { return bernoulli.MissesAll(values, 1) }
