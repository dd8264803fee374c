package model

import (
	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/wcb"
)

// collectionChain is a Markov chain over the T and A slots of an epoch. It tracks the state of the
// interference, and which reading is missing. If several are missing it tracks only their number, and
// treats each as that of a typical sensor.
type collectionChain struct {
	*bursts
	protocol *wcb.Protocol
	readings *readingLosses
	acks     *ackLosses
	sensors  int
	// These are added to the losses for an upper bound, and are otherwise 0.
	extraDataLoss, extraAckLoss float64

	dataSlot, ackSlot, gap *transition // over a T slot, an A slot, and the gap after either

	// A typical sensor is one picked in proportion to its loss of T floods. A competitor is a sensor whose
	// reading has arrived, but which sends again because it missed the A frame. It is picked in proportion
	// to its loss of A floods. These are their losses by channel, and their means of [readingLosses.wins].
	typicalDataLoss, typicalAckLoss, competitorAckLoss []byState
	typicalWins, competitorWins                        float64
}

// collectionResult sums the outcomes of runs of the chain. Each probability is joint with the event that a
// run started from.
type collectionResult struct {
	firstPassIncomplete float64 // a reading is missing after the K slots
	incomplete          byState // a reading is missing after recovery

	// By recovery pair, or by dedicated T slot: the controller uses it, and it does so but the flood is lost.
	runs, lost []byState
	// finishes[i] is the probability that the last reading arrives in pair i, counted from 1, or for i = 0
	// in the first pass. Dedicated recovery sets only finishes[0].
	finishes []byState
}

// newCollectionChain builds the chain from the statistics of T and A slots. With upperBound it adds the
// losses that may have been too rare to observe.
func newCollectionChain(p *wcb.Protocol, data, ack *floodStats, upperBound bool) *collectionChain {
	c := &collectionChain{
		bursts: data.bursts, protocol: p, readings: data.readings, acks: ack.acks, sensors: len(data.readings.mean),
		dataSlot: data.transitionOver(p.Slots[wcb.Data].Window), ackSlot: data.transitionOver(p.Slots[wcb.Ack].Window),
		gap: data.transitionOver(p.Gaps().Slot),
	}
	if upperBound {
		c.extraDataLoss, c.extraAckLoss = min(c.readings.unobserved, 1), min(c.acks.unobserved, 1)
	}
	missing, competing := lossShares(c.readings.mean), lossShares(c.acks.mean)
	for channel := range c.readings.loss {
		c.typicalDataLoss = append(c.typicalDataLoss, weightedMean(c.readings.loss[channel], missing))
		c.typicalAckLoss = append(c.typicalAckLoss, weightedMean(c.acks.loss[channel], missing))
		c.competitorAckLoss = append(c.competitorAckLoss, weightedMean(c.acks.loss[channel], competing))
	}
	c.typicalWins, c.competitorWins = floats.Dot(missing, c.readings.wins), floats.Dot(competing, c.readings.wins)
	return c
}

// lossShares returns q_i / Σ q, the probability that a lost flood is that of sensor i. If no sensor has a
// loss, the shares are equal.
func lossShares(losses []float64) []float64 {
	if total := floats.Sum(losses); total > 0 {
		return floats.ScaleTo(make([]float64, len(losses)), 1/total, losses)
	}
	return bernoulli.Uniform(1/float64(len(losses)), len(losses))
}

func weightedMean(losses []byState, weights []float64) (mean byState) {
	for sensor, loss := range losses {
		mean.add(loss.scaled(weights[sensor]))
	}
	return mean
}

func (c *collectionChain) newResult() *collectionResult {
	r := c.protocol.RecoveryPairs
	return &collectionResult{runs: make([]byState, r), lost: make([]byState, r), finishes: make([]byState, r+1)}
}

// missingReadings is the reading of one particular sensor, or count readings of typical sensors.
type missingReadings struct{ sensor, count int }

// typical takes the place of a sensor's number when several readings are missing.
const typical = -1

// run runs the chain for one epoch and adds the outcome to out. It takes the state at the first T slot,
// and the channels of the T and A slots in order. It returns the probability that a reading is still
// missing after recovery.
func (c *collectionChain) run(start byState, channels []int, out *collectionResult) (incomplete byState) {
	p := recoveryChain{c, channels[c.sensors:], out}
	complete, one, several := c.firstPass(start, channels)
	out.finishes[0].add(complete)
	runRecovery := func(s missingReadings, v byState) {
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
		runRecovery(missingReadings{sensor, 1}, v)
	}
	for count, v := range several {
		runRecovery(missingReadings{typical, count}, v)
	}
	out.incomplete.add(incomplete)
	return incomplete
}

// firstPass runs the K slots. It returns the probabilities, at the start of the A slot, that no reading is
// missing, that only that of each sensor is, and that each number from 2 up are. Recovery cannot fetch
// more than R readings, so the last entry stands for all higher numbers too.
func (c *collectionChain) firstPass(start byState, channels []int) (complete byState, one, several []byState) {
	limit := max(c.protocol.RecoveryPairs+1, 2)
	complete, one, several = start, make([]byState, c.sensors), make([]byState, limit+1)
	for sensor, channel := range channels[:c.sensors] {
		loss := c.dataLoss(channel, sensor)
		for count := limit; count >= 2; count-- {
			lost, kept := c.data(several[count], loss, channel)
			several[count] = kept
			several[min(count+1, limit)].add(lost)
		}
		for earlier := range sensor {
			lost, kept := c.data(one[earlier], loss, channel)
			one[earlier] = kept
			several[2].add(lost)
		}
		one[sensor], complete = c.data(complete, loss, channel)
	}
	return complete, one, several
}

// data advances v over a T slot and its gap, and splits it by whether an event with the probability loss
// occurs in the slot.
func (c *collectionChain) data(v, loss byState, channel int) (lost, kept byState) {
	return c.split(v, loss, c.dataSlot, &c.readings.end[channel])
}

// ack is like data for an A slot.
func (c *collectionChain) ack(v, loss byState, channel int) (lost, kept byState) {
	return c.split(v, loss, c.ackSlot, &c.acks.end[channel])
}

// split divides v into the cases in which a flood is lost and is not. A loss makes it more likely that
// interference is on at the end of the slot, so that part moves by the observed transition endIfLost. The
// two parts together must move by the slot's own transition, which gives the other part:
//
//	lost = (v ∘ loss)·endIfLost·G(gap)
//	kept = (v·slot − (v ∘ loss)·endIfLost)·G(gap)
func (c *collectionChain) split(v, loss byState, slot, endIfLost *transition) (lost, kept byState) {
	if c.states == 1 {
		return byState{v[0] * loss[0]}, byState{v[0] * (1 - loss[0])}
	}
	lost = v.weightedBy(loss).then(endIfLost)
	return lost.then(c.gap), v.then(slot).without(lost).then(c.gap)
}

// dataLoss returns the probability that the controller misses the flood of a sensor that sends alone.
func (c *collectionChain) dataLoss(channel, sensor int) byState {
	if sensor == typical {
		return eitherByState(c.typicalDataLoss[channel], c.extraDataLoss)
	}
	return eitherByState(c.readings.loss[channel][sensor], c.extraDataLoss)
}

// recoveryChain is the part of the chain that follows the first pass, in one epoch.
type recoveryChain struct {
	*collectionChain
	channels []int // of collection's A slot, and then of the recovery slots
	out      *collectionResult
}

// recoveryState is the probability of some missing readings, split by whether a competitor sends too.
type recoveryState struct{ uncontested, contested byState }

func (c recoveryState) total() byState {
	c.uncontested.add(c.contested)
	return c.uncontested
}

// recoverCompeting runs collection's A slot and the R pairs of competing recovery. It takes the
// probability v of the missing readings, and returns the probability that one is still missing at the end.
// It allows for at most one competitor at a time, and for no sensor giving up. With several readings
// missing, it assumes a competitor whenever any sensor missed the A frame, even one of the missing ones,
// which errs towards failure.
func (p recoveryChain) recoverCompeting(s missingReadings, v byState) (incomplete byState) {
	byCount := make([]recoveryState, s.count+1)
	competitors := p.acks.anySensor[p.channels[0]]
	if s.sensor != typical { // A sensor does not compete with itself.
		competitors = competitors.without(p.acks.alone[p.channels[0]][s.sensor])
	}
	byCount[s.count].contested, byCount[s.count].uncontested = p.ack(v, competitors, p.channels[0])
	for pair := range p.protocol.RecoveryPairs {
		dataChannel, ackChannel := p.channels[1+2*pair], p.channels[2+2*pair]
		// The counts go upwards, so that no probability passes through the same pair twice.
		for count := max(s.count-pair, 1); count <= s.count; count++ {
			p.out.runs[pair].add(byCount[count].total())
			stuck, advanced := p.compete(byCount[count], missingReadings{s.sensor, count}, dataChannel, pair)
			byCount[count] = p.acknowledge(stuck, ackChannel)
			if count == 1 {
				p.out.finishes[pair+1].add(advanced.total())
				continue
			}
			// The sensor whose reading arrived becomes a competitor if it misses the A frame.
			contested, uncontested := p.ack(advanced.total(), p.typicalAckLoss[ackChannel], ackChannel)
			byCount[count-1].contested.add(contested)
			byCount[count-1].uncontested.add(uncontested)
		}
	}
	for _, c := range byCount[1:] {
		incomplete.add(c.total())
	}
	return incomplete
}

// compete advances c over a shared T slot, and splits it by whether a missing reading arrives. With more
// than one sender the loss includes collisions. A frame that is decoded is the competitor's, and so of no
// use, with the probability
//
//	competitor's wins / (competitor's wins + count·missing sensor's wins)
func (p recoveryChain) compete(c recoveryState, s missingReadings, channel, pair int) (stuck, advanced recoveryState) {
	loss, wins := p.dataLoss(channel, s.sensor), p.typicalWins
	sharedLoss := eitherByState(loss, p.readings.collision)
	if s.sensor != typical {
		wins = p.readings.wins[s.sensor]
	} else if s.count > 1 {
		loss = sharedLoss
	}
	p.out.lost[pair].add(c.total().weightedBy(loss))
	stuck.uncontested, advanced.uncontested = p.data(c.uncontested, loss, channel)
	stuck.contested, advanced.contested = p.data(c.contested, sharedLoss, channel)
	competitorShare := p.competitorWins / (p.competitorWins + float64(s.count)*wins)
	stuck.contested.add(advanced.contested.scaled(competitorShare))
	advanced.contested = advanced.contested.scaled(1 - competitorShare)
	return stuck, advanced
}

// acknowledge advances c over an A slot. A competitor stops sending unless it misses this A frame too.
func (p recoveryChain) acknowledge(c recoveryState, channel int) (next recoveryState) {
	next.contested, next.uncontested = p.ack(c.contested, p.competitorAckLoss[channel], channel)
	_, uncontested := p.ack(c.uncontested, byState{}, channel)
	next.uncontested.add(uncontested)
	return next
}

// recoverDedicated is like recoverCompeting for dedicated slots. Recovery succeeds if at most R readings
// are missing, each of their sensors hears the bitmap in the A frame, and each then gets through in its
// one slot.
func (p recoveryChain) recoverDedicated(s missingReadings, v byState) byState {
	slots, channel := p.protocol.RecoveryPairs, p.channels[0]
	// Some missing sensor misses the bitmap. The estimate for independent sensors is kept between the loss
	// of one sensor and the observed probability that any sensor misses it.
	var noBitmap byState
	for state := range p.states {
		noBitmap[state] = bernoulli.AnyMisses(bernoulli.Uniform(p.typicalAckLoss[channel][state], s.count), 1)
		noBitmap[state] = max(min(noBitmap[state], p.acks.anySensor[channel][state]), p.typicalAckLoss[channel][state])
	}
	if s.sensor != typical {
		noBitmap = p.acks.loss[channel][s.sensor]
	}
	failed, onTrack := p.ack(v, eitherByState(noBitmap, p.extraAckLoss), channel)
	for slot := range slots {
		channel, loss := p.channels[1+slot], byState{}
		if slot < s.count {
			loss = p.dataLoss(channel, s.sensor)
			p.out.runs[slot].add(failed)
			p.out.runs[slot].add(onTrack)
			p.out.lost[slot].add(onTrack.weightedBy(loss))
			p.out.lost[slot].add(failed.weightedBy(p.typicalAckLoss[channel]))
		}
		var lost byState
		lost, onTrack = p.data(onTrack, loss, channel)
		_, failed = p.data(failed, byState{}, channel)
		failed.add(lost)
	}
	if s.count > slots {
		failed.add(onTrack)
	}
	if slots > 0 {
		_, failed = p.ack(failed, byState{}, channel)
	}
	return failed
}
