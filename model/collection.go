package model

import (
	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/wcb"
)

// collection is a Markov chain along the T and A slots of the schedule. Its state is
// that of the sources, and which reading is missing, or else how many.
type collection struct {
	*bursts
	protocol *wcb.Protocol
	readings *readings
	acks     *acks
	sensors  int
	// withUnseen adds the losses that may have been too rare to show.
	withUnseen bool

	dataSlot, ackSlot, gap *transfer
	// What a sensor is like, by place, given that it has just lost such a flood.
	typicalData, typicalAck     []byState
	ackOfMissing                []byState // that of a sensor that has lost a T flood
	typicalWins, competitorWins float64
}

// collected is the chain's outcome, from some start. Probabilities are not conditional.
type collected struct {
	firstPassIncomplete float64
	incomplete          byState // at the end of the room for recovery

	// By pair: that the controller runs it, and that it then decodes nothing.
	runs, stalls []byState
	// completes is that an A flood is the last, for that of collection and then by pair.
	completes []byState
}

func newCollection(p *wcb.Protocol, data, ack *measured, withUnseen bool) *collection {
	c := &collection{
		bursts: data.bursts, protocol: p, readings: data.readings, acks: ack.acks, sensors: len(data.readings.mean),
		withUnseen: withUnseen,
		dataSlot:   data.over(p.Slots[wcb.Data].Window), ackSlot: data.over(p.Slots[wcb.Ack].Window),
		gap: data.over(p.Gaps().Slot),
	}
	missing, unaware := sizeBiased(c.readings.mean), sizeBiased(c.acks.mean)
	for place := range c.readings.loss {
		c.typicalData = append(c.typicalData, weighted(c.readings.loss[place], missing))
		c.typicalAck = append(c.typicalAck, weighted(c.acks.loss[place], unaware))
		c.ackOfMissing = append(c.ackOfMissing, weighted(c.acks.loss[place], missing))
	}
	c.typicalWins, c.competitorWins = floats.Dot(missing, c.readings.wins), floats.Dot(unaware, c.readings.wins)
	return c
}

// sizeBiased is how likely each sensor is to be the one that lost a flood.
func sizeBiased(losses []float64) []float64 {
	if total := floats.Sum(losses); total > 0 {
		return floats.ScaleTo(make([]float64, len(losses)), 1/total, losses)
	}
	return bernoulli.Uniform(1/float64(len(losses)), len(losses))
}

func weighted(losses []byState, weights []float64) (mean byState) {
	for sensor, loss := range losses {
		mean.add(loss.scaled(weights[sensor]))
	}
	return mean
}

// shortfall is some missing readings: one sensor's, or so many of typical sensors.
type shortfall struct {
	sensor, count int
}

const typical = -1

// pass is the chain for the channels of one epoch.
type pass struct {
	*collection
	// places are those in the hopping list of the slots that are still to come.
	places []int
	out    *collected
}

func (c *collection) newCollected() *collected {
	pairs := c.protocol.RecoveryPairs
	return &collected{runs: make([]byState, pairs), stalls: make([]byState, pairs), completes: make([]byState, pairs+1)}
}

// run adds an epoch to out, and returns what is incomplete in it. The places are those
// of its T and A slots in order.
func (c *collection) run(start byState, places []int, out *collected) byState {
	p := pass{c, places[c.sensors:], out}
	complete, one, several := c.firstPass(start, places)
	out.completes[0].add(complete)
	var incomplete byState
	follow := func(s shortfall, v byState) {
		if v.total() == 0 {
			return
		}
		out.firstPassIncomplete += v.total()
		if c.protocol.Recovery == wcb.Dedicated {
			incomplete.add(p.recoverDedicated(s, v))
		} else {
			incomplete.add(p.recoverCompeting(s, v))
		}
	}
	for sensor, v := range one {
		follow(shortfall{sensor, 1}, v)
	}
	for count, v := range several {
		follow(shortfall{typical, count}, v)
	}
	out.incomplete.add(incomplete)
	return incomplete
}

// firstPass returns, at the start of the A slot, that no reading is missing, that just
// each sensor's is, and that so many are. More than R count as R + 1, or as 2.
func (c *collection) firstPass(start byState, places []int) (complete byState, one, several []byState) {
	most := max(c.protocol.RecoveryPairs+1, 2)
	complete, one, several = start, make([]byState, c.sensors), make([]byState, most+1)
	for sensor, place := range places[:c.sensors] {
		loss := c.dataLoss(place, sensor)
		for count := most; count >= 2; count-- {
			lost, kept := c.data(several[count], loss, place)
			several[count] = kept
			several[min(count+1, most)].add(lost)
		}
		for earlier := range sensor {
			lost, kept := c.data(one[earlier], loss, place)
			one[earlier] = kept
			several[2].add(lost)
		}
		one[sensor], complete = c.data(complete, loss, place)
	}
	return complete, one, several
}

// data moves on by a T slot and its gap, split by whether the controller loses the flood.
func (c *collection) data(v, loss byState, place int) (lost, kept byState) {
	return c.split(v, loss, c.dataSlot, &c.readings.end[place])
}

func (c *collection) ack(v, loss byState, place int) (lost, kept byState) {
	return c.split(v, loss, c.ackSlot, &c.acks.end[place])
}

func (c *collection) split(v, loss byState, slot, endIfLost *transfer) (lost, kept byState) {
	if c.states == 1 {
		return byState{v[0] * loss[0]}, byState{v[0] * (1 - loss[0])}
	}
	lost = v.given(loss).then(endIfLost)
	return lost.then(c.gap), v.then(slot).without(lost).then(c.gap)
}

func (c *collection) dataLoss(place, sensor int) byState {
	if sensor == typical {
		return c.bounded(c.typicalData[place], c.readings.unseen)
	}
	return c.bounded(c.readings.loss[place][sensor], c.readings.unseen)
}

func (c *collection) bounded(loss byState, unseen float64) byState {
	if !c.withUnseen || unseen == 0 {
		return loss
	}
	return eitherOr(loss, min(unseen, 1))
}

func eitherOr(chance byState, other float64) byState {
	for state, p := range chance {
		chance[state] = bernoulli.Either(p, other)
	}
	return chance
}
