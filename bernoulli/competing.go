package bernoulli

import "math/bits"

// These limits are the firmware's, and equal those in package wcb.
const (
	maxSilentPairs = 2 // a node with nothing to send leaves recovery after hearing nothing in this many pairs in a row
	maxMissedAcks  = 4 // a sensor that is still sending gives up after missing this many A frames in a row
)

// state is a state of the Markov chain for competing recovery. It counts the sensors that send in the next
// T slot: all that have not seen their reading acknowledged, even if it did arrive.
//
// The state does not record how many A frames in a row each sender has missed. The sensors miss A frames
// independently and with the same probability, so that number has a known distribution, and the
// probability of giving up depends only on the pair and on when the reading arrived. See [missRun].
type state struct {
	missing   int   // senders whose reading has not arrived
	early     int   // senders whose reading arrived in the first pass
	late      uint8 // bit a is set if there is a sender whose reading arrived a pairs ago
	abandoned bool  // some reading can no longer arrive, because its sensor sleeps or has given up
}

func (s state) senders() int   { return s.missing + s.early + bits.OnesCount8(s.late) }
func (s state) complete() bool { return s.missing == 0 && !s.abandoned }

// listeners is an expected number of nodes that are in recovery with nothing to send, indexed by the
// number of pairs in a row in which they have heard nothing.
type listeners [maxSilentPairs]float64

func (l listeners) total() float64 { return l[0] + l[1] }

// mass is the probability p of a state, with the expected listeners in that state multiplied by p. Sensors
// counts all listening sensors, and other follows one node that is not a sensor.
type mass struct {
	p              float64
	sensors, other listeners
}

// distribution is a probability distribution over the states. It keeps them in the order in which they
// were added, so that sums over it have the same rounding in every run.
type distribution struct {
	states []state
	masses []mass
	index  map[state]int
	floor  float64 // probabilities below this are dropped
}

func newDistribution(floor float64) *distribution {
	return &distribution{index: map[state]int{}, floor: floor}
}

// add adds a share of m to a state. Acknowledged is the number of senders that have just seen their
// reading acknowledged. They stay on as listeners, unless the A frame also says that collection is complete.
func (d *distribution) add(s state, m mass, share float64, acknowledged int) {
	if m.p*share < d.floor {
		return
	}
	i, known := d.index[s]
	if !known {
		i = len(d.states)
		d.index[s] = i
		d.states = append(d.states, s)
		d.masses = append(d.masses, mass{})
	}
	to := &d.masses[i]
	to.p += m.p * share
	if !s.complete() {
		to.sensors[0] += m.p * share * float64(acknowledged)
	}
	for run := range maxSilentPairs {
		to.sensors[run] += m.sensors[run] * share
		to.other[run] += m.other[run] * share
	}
}

// then returns the distribution that results when move is called for each state, and adds its successors
// to next.
func (d *distribution) then(move func(next *distribution, s state, m mass)) *distribution {
	next := newDistribution(d.floor)
	for i, s := range d.states {
		move(next, s, d.masses[i])
	}
	return next
}

// solveCompeting returns the outcome of competing recovery, by running the chain through the R pairs. The
// controller stops sending A frames once it has every reading, but nodes that missed the last one carry
// on. So the chain is kept in two parts: active while a reading is missing, and finished, in which every A
// frame counts as lost.
func solveCompeting(e Epoch, controllerAwake bool) (out Outcome) {
	active, finished := afterFirstPass(e), newDistribution(e.negligible())
	runs, withoutAcks := missRuns(e.AckLoss, e.RecoveryPairs), e
	withoutAcks.AckLoss, withoutAcks.OtherAckLoss = 1, 1
	for pair := 1; pair <= e.RecoveryPairs; pair++ {
		active = active.then(func(next *distribution, s state, m mass) {
			if s.complete() {
				next = finished
			}
			next.add(s, m, 1, 0)
		})
		out.count(e, active, controllerAwake)
		out.count(e, finished, false)
		active = runPair(e, active, pair, runs)
		finished = runPair(withoutAcks, finished, pair, runs)
	}
	for i, s := range active.states {
		if !s.complete() {
			out.Incomplete += active.masses[i].p
		}
	}
	return out
}

// afterFirstPass returns the distribution after the K slots and their A frame. Each sensor whose reading
// arrived misses that frame with the probability q_A, and then sends again. If no reading is missing, only
// the nodes that missed the frame stay.
func afterFirstPass(e Epoch) *distribution {
	d := newDistribution(e.negligible())
	for _, c := range e.firstPassCases() {
		if c.p < d.floor {
			continue
		}
		arrived := e.Sensors - c.asleep - c.lost
		for early, pEarly := range binomial(arrived, e.AckLoss) {
			s := state{missing: c.lost, early: early, abandoned: c.asleep > 0}
			m := mass{p: 1, sensors: listeners{float64(arrived - early)}, other: listeners{1}}
			if s.complete() {
				m.sensors, m.other = listeners{}, listeners{e.OtherAckLoss}
			}
			d.add(s, m, c.p*pEarly, 0)
		}
	}
	return d
}

// count adds one pair of slots for every node that takes part in it. The T slot has a flood if any sensor
// sends, and the A slot has one if the controller takes part.
func (o *Outcome) count(e Epoch, d *distribution, withController bool) {
	for i, s := range d.states {
		m, pair := d.masses[i], Slots{SilentData: 1, SilentAck: 1}
		if s.senders() > 0 {
			pair.Data, pair.SilentData = 1, 0
		}
		if withController {
			pair.Ack, pair.SilentAck = 1, 0
			o.Controller.add(m.p, pair)
		}
		o.Sensor.add((m.p*float64(s.senders())+m.sensors.total())/float64(e.Sensors), pair)
		o.Other.add(m.other.total(), pair)
	}
}

// runPair advances a distribution over one pair, counted from 1. In the T slot the controller decodes a
// frame with the probability 1 − q_T, and it is equally likely to be that of any sender. A missing reading
// therefore arrives with the probability
//
//	(1 − q_T)·missing / senders
//
// In the A slot each sender whose reading has arrived stops if it hears the frame, and any sender may give up.
func runPair(e Epoch, d *distribution, pair int, runs []missRun) *distribution {
	d = d.then(func(next *distribution, s state, m mass) {
		arrival, stays := 0.0, 1.0
		busy := s.senders() > 0
		if busy {
			useful := float64(s.missing) / float64(s.senders())
			arrival, stays = useful*(1-e.DataLoss), Either(e.DataLoss, 1-useful)
		}
		s.late <<= 1 // every arrival is now one pair older
		next.add(s, m.afterPair(e, s, busy), stays, 0)
		if arrival > 0 {
			s.missing--
			s.late |= 1 // an arrival in this pair
			next.add(s, m.afterPair(e, s, busy), arrival, 0)
		}
	})
	if pair == e.RecoveryPairs {
		return d
	}
	// Senders whose reading arrived in the first pass have missed every A frame, and so all give up together.
	d = d.then(func(next *distribution, s state, m mass) {
		for stillSending, p := range binomial(s.early, e.AckLoss) {
			after := s
			after.early = stillSending
			if pair >= maxMissedAcks {
				after.early = 0
			}
			next.add(after, m, p, s.early-stillSending)
		}
	})
	// Senders whose reading arrived during recovery have missed every A frame since then.
	for age := range min(pair, maxMissedAcks) {
		givesUp := runs[pair-age-1].givesUpOnMiss(age + 1)
		d = d.then(func(next *distribution, s state, m mass) {
			gone := s
			gone.late &^= 1 << age
			if gone == s { // no sender is of that age
				next.add(s, m, 1, 0)
				return
			}
			next.add(s, m, e.AckLoss*(1-givesUp), 0)
			next.add(gone, m, e.AckLoss*givesUp, 0)
			next.add(gone, m, 1-e.AckLoss, 1)
		})
	}
	// Each sender whose reading is missing gives up with the probability hazard.
	hazard := e.AckLoss * runs[pair-1].givesUpOnMiss(1)
	if hazard == 0 {
		return d
	}
	return d.then(func(next *distribution, s state, m mass) {
		for leaving, p := range binomial(s.missing, hazard) {
			after := s
			after.missing, after.abandoned = s.missing-leaving, s.abandoned || leaving > 0
			next.add(after, m, p, 0)
		}
	})
}

// afterPair advances the listeners over a pair that ends in the state s. Busy says whether its T slot had
// a flood. A listener hears nothing with the probability q_T·q_A, and leaves after two such pairs in a
// row. It also leaves when it hears an A frame that says that collection is complete.
func (m mass) afterPair(e Epoch, s state, busy bool) mass {
	move := func(l listeners, dataLoss, ackLoss float64) listeners {
		if !busy {
			dataLoss = 1
		}
		silent, stays := dataLoss*ackLoss, (1-dataLoss)*ackLoss
		if !s.complete() {
			stays = 1 - silent
		}
		return listeners{l.total() * stays, l[0] * silent}
	}
	return mass{m.p, move(m.sensors, e.OverheardLoss, e.AckLoss), move(m.other, e.OtherDataLoss, e.OtherAckLoss)}
}

// missRun is indexed by the number of A frames in a row that a sender has missed in recovery. It holds the
// probability of that number, joint with the sender not having given up.
type missRun [maxMissedAcks]float64

// missRuns returns the missRun after 0, 1, …, pairs pairs. An A frame that is heard resets the number to
// 0, and one that is missed, with the probability ackLoss, raises it by 1.
func missRuns(ackLoss float64, pairs int) []missRun {
	runs := make([]missRun, pairs+1)
	runs[0][0] = 1
	for pair := range pairs {
		for run, p := range runs[pair] {
			runs[pair+1][0] += p * (1 - ackLoss)
			if run+1 < maxMissedAcks {
				runs[pair+1][run+1] = p * ackLoss
			}
		}
	}
	return runs
}

// givesUpOnMiss returns the probability that the n-th further miss in a row makes a sender give up, given
// that no earlier one did. For n from 1 to 4 it is
//
//	r[4 − n] / (r[0] + … + r[4 − n])
func (r missRun) givesUpOnMiss(n int) float64 {
	stillThere := 0.0
	for _, p := range r[:maxMissedAcks-n+1] {
		stillThere += p
	}
	if stillThere == 0 {
		return 1
	}
	return r[maxMissedAcks-n] / stillThere
}
