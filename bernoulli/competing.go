package bernoulli

import "math/bits"

// When nodes give up, as in package wcb.
const (
	maxSilentPairs = 2
	maxMissedAcks  = 4
)

// contest is the state of competing recovery: who still sends in the T slot.
//
// A sender's run of missed A frames is not in the state. Sensors are alike and
// miss A frames independently, so given that a sender is still there its run has
// a known distribution, and giving up is a hazard that depends on time alone.
type contest struct {
	missing int   // senders whose reading has not arrived
	early   int   // senders whose reading arrived in the first pass
	late    uint8 // bit a: a sender whose reading arrived a pairs ago
	doomed  bool  // a reading can no longer arrive: its sensor sleeps or gave up
}

func (c contest) senders() int   { return c.missing + c.early + bits.OnesCount8(c.late) }
func (c contest) complete() bool { return c.missing == 0 && !c.doomed }

// listeners is an expected number of nodes that are in recovery with nothing to
// send, by their run of silent pairs.
type listeners [maxSilentPairs]float64

func (l listeners) total() float64 { return l[0] + l[1] }

// mass is the probability of a contest, and the listeners that go with it,
// already multiplied by that probability.
type mass struct {
	p              float64
	sensors, other listeners
}

// distribution keeps its states in order of arrival, so that sums, and hence the
// last digits of a result, are the same every time.
type distribution struct {
	states []contest
	masses []mass
	index  map[contest]int
	floor  float64
}

func newDistribution(floor float64) *distribution {
	return &distribution{index: map[contest]int{}, floor: floor}
}

// add puts a share of m on a state, with so many more sensors now listening.
func (d *distribution) add(c contest, m mass, share, joining float64) {
	if m.p*share < d.floor {
		return
	}
	i, known := d.index[c]
	if !known {
		i = len(d.states)
		d.index[c] = i
		d.states = append(d.states, c)
		d.masses = append(d.masses, mass{})
	}
	to := &d.masses[i]
	to.p += m.p * share
	to.sensors[0] += m.p * share * joining
	for run := range maxSilentPairs {
		to.sensors[run] += m.sensors[run] * share
		to.other[run] += m.other[run] * share
	}
}

// then returns the distribution after each state has made a move.
func (d *distribution) then(move func(next *distribution, c contest, m mass)) *distribution {
	next := newDistribution(d.floor)
	for i, c := range d.states {
		move(next, c, d.masses[i])
	}
	return next
}

func solveCompeting(e Epoch, controller bool) Outcome {
	var out Outcome
	// A frames are on the air only in pairs that begin incomplete.
	acking, over := firstPass(e), newDistribution(e.negligible())
	runs, unacked := missRuns(e.AckLoss, e.RecoveryPairs), e
	unacked.AckLoss, unacked.OtherAckLoss = 1, 1
	for pair := 1; pair <= e.RecoveryPairs; pair++ {
		acking = acking.then(func(next *distribution, c contest, m mass) {
			if c.complete() {
				next = over
			}
			next.add(c, m, 1, 0)
		})
		out.count(e, acking, controller)
		out.count(e, over, false)
		acking = runPair(e, acking, pair, runs)
		over = runPair(unacked, over, pair, runs)
	}
	for i, c := range acking.states {
		if !c.complete() {
			out.Incomplete += acking.masses[i].p
		}
	}
	return out
}

// firstPass is the distribution after the K slots and their A frame.
func firstPass(e Epoch) *distribution {
	d := newDistribution(e.negligible())
	for asleep, pAsleep := range e.sleepers() {
		if pAsleep < d.floor {
			continue
		}
		for lost, pLost := range binomial(e.Sensors-asleep, e.DataLoss, 1-e.DataLoss) {
			if pAsleep*pLost < d.floor {
				continue
			}
			arrived := e.Sensors - asleep - lost
			for early, pEarly := range binomial(arrived, e.AckLoss, 1-e.AckLoss) {
				c := contest{missing: lost, early: early, doomed: asleep > 0}
				m := mass{p: 1, sensors: listeners{float64(arrived - early)}, other: listeners{1}}
				if c.complete() {
					m.sensors, m.other = listeners{}, listeners{e.OtherAckLoss}
				}
				d.add(c, m, pAsleep*pLost*pEarly, 0)
			}
		}
	}
	return d
}

// count adds one pair of slots for everybody who takes part in it.
func (o *Outcome) count(e Epoch, d *distribution, controller bool) {
	for i, c := range d.states {
		m, pair := d.masses[i], Slots{SilentData: 1, SilentAck: 1}
		if c.senders() > 0 {
			pair.Data, pair.SilentData = 1, 0
		}
		if controller {
			pair.Ack, pair.SilentAck = 1, 0
			o.Controller.add(m.p, pair)
		}
		o.Sensor.add((m.p*float64(c.senders())+m.sensors.total())/float64(e.Sensors), pair)
		o.Other.add(m.other.total(), pair)
	}
}

// runPair moves a distribution through a T and an A slot.
func runPair(e Epoch, d *distribution, pair int, runs []missRun) *distribution {
	ackLoss := e.AckLoss
	d = d.then(func(next *distribution, c contest, m mass) {
		arrival, stays := 0.0, 1.0
		busy := c.senders() > 0
		if busy {
			// The controller that is reached gets any sender's frame alike.
			useful := float64(c.missing) / float64(c.senders())
			arrival, stays = useful*(1-e.DataLoss), Either(e.DataLoss, 1-useful)
		}
		c.late <<= 1 // every arrival is now one pair older
		next.add(c, m.afterPair(e, c, busy), stays, 0)
		if arrival > 0 {
			c.missing--
			c.late |= 1 // an arrival in this pair
			next.add(c, m.afterPair(e, c, busy), arrival, 0)
		}
	})
	if pair == e.RecoveryPairs {
		return d
	}
	d = d.then(func(next *distribution, c contest, m mass) {
		for unaware, p := range binomial(c.early, ackLoss, 1-ackLoss) {
			after := c
			after.early = unaware
			if pair >= maxMissedAcks {
				after.early = 0
			}
			next.add(after, m, p, c.joining(c.early-unaware))
		}
	})
	for age := range min(pair, maxMissedAcks) {
		givesUp := runs[pair-age-1].givesUpOnMiss(age + 1)
		d = d.then(func(next *distribution, c contest, m mass) {
			gone := c
			gone.late &^= 1 << age
			if gone == c { // no sender is of that age
				next.add(c, m, 1, 0)
				return
			}
			next.add(c, m, ackLoss*(1-givesUp), 0)
			next.add(gone, m, ackLoss*givesUp, 0)
			next.add(gone, m, 1-ackLoss, c.joining(1))
		})
	}
	hazard := ackLoss * runs[pair-1].givesUpOnMiss(1)
	if hazard == 0 {
		return d
	}
	return d.then(func(next *distribution, c contest, m mass) {
		for leaving, p := range binomial(c.missing, hazard, 1-hazard) {
			after := c
			after.missing, after.doomed = c.missing-leaving, c.doomed || leaving > 0
			next.add(after, m, p, 0)
		}
	})
}

// joining is how many of the sensors that see their bit stay on as listeners.
func (c contest) joining(informed int) float64 {
	if c.complete() {
		return 0
	}
	return float64(informed)
}

// afterPair moves the listeners through a pair that ends in state c.
func (m mass) afterPair(e Epoch, c contest, busy bool) mass {
	move := func(l listeners, dataLoss, ackLoss float64) listeners {
		if !busy {
			dataLoss = 1
		}
		silent, stays := dataLoss*ackLoss, (1-dataLoss)*ackLoss
		if !c.complete() {
			stays = 1 - silent
		}
		return listeners{l.total() * stays, l[0] * silent}
	}
	return mass{m.p, move(m.sensors, e.OverheardLoss, e.AckLoss), move(m.other, e.OtherDataLoss, e.OtherAckLoss)}
}

// missRun weighs how many A frames in a row a sender has missed, given that it
// has not given up.
type missRun [maxMissedAcks]float64

// missRuns returns that distribution after 0, 1, … pairs.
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

// givesUpOnMiss is the probability that the n-th further miss in a row is the
// one that makes the sender give up, given that no earlier one did.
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
