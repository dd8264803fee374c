package model

import "github.com/wcbplan/wcbplan/bernoulli"

// contest is some missing readings before a pair, by whether competitors send too: sensors
// whose reading arrived, but that have not seen their bit.
type contest struct{ clear, contested byState }

func (c contest) total() byState {
	c.clear.add(c.contested)
	return c.clear
}

// recoverCompeting follows a shortfall from the start of collection's A slot through
// the pairs, and returns what is then still incomplete.
func (p pass) recoverCompeting(s shortfall, v byState) (incomplete byState) {
	byCount := make([]contest, s.count+1)
	competitors := p.acks.anySensor[p.places[0]]
	if s.sensor != typical { // its own missed A frame makes no competitor
		competitors = competitors.without(p.acks.alone[p.places[0]][s.sensor])
	}
	byCount[s.count].contested, byCount[s.count].clear = p.ack(v, competitors, p.places[0])
	for pair := range p.protocol.RecoveryPairs {
		dataPlace, ackPlace := p.places[1+2*pair], p.places[2+2*pair]
		// Upwards, so that what one count hands down has had its turn.
		for count := max(s.count-pair, 1); count <= s.count; count++ {
			p.out.runs[pair].add(byCount[count].total())
			stuck, advanced := p.compete(byCount[count], shortfall{s.sensor, count}, dataPlace, pair)
			byCount[count] = p.acknowledge(stuck, ackPlace)
			if count == 1 {
				p.out.completes[pair+1].add(advanced.total())
				continue
			}
			// The sensor that got through is a competitor until it sees its bit.
			contested, uncontested := p.ack(advanced.total(), p.ackOfMissing[ackPlace], ackPlace)
			byCount[count-1].contested.add(contested)
			byCount[count-1].clear.add(uncontested)
		}
	}
	for _, c := range byCount[1:] {
		incomplete.add(c.total())
	}
	return incomplete
}

// compete moves a contest through a T slot, split by whether a missing reading arrives.
func (p pass) compete(c contest, s shortfall, place, pair int) (stuck, advanced contest) {
	loss, wins := p.dataLoss(place, s.sensor), p.typicalWins
	crowded := eitherOr(loss, p.readings.collision)
	if s.sensor != typical {
		wins = p.readings.wins[s.sensor]
	} else if s.count > 1 {
		loss = crowded
	}
	p.out.stalls[pair].add(c.total().given(loss))
	stuck.clear, advanced.clear = p.data(c.clear, loss, place)
	stuck.contested, advanced.contested = p.data(c.contested, crowded, place)
	competitorShare := p.competitorWins / (p.competitorWins + float64(s.count)*wins)
	stuck.contested.add(advanced.contested.scaled(competitorShare))
	advanced.contested = advanced.contested.scaled(1 - competitorShare)
	return stuck, advanced
}

// acknowledge moves a contest through an A slot, which a competitor may miss again.
func (p pass) acknowledge(c contest, place int) (next contest) {
	next.contested, next.clear = p.ack(c.contested, p.typicalAck[place], place)
	_, uncontested := p.ack(c.clear, byState{}, place)
	next.clear.add(uncontested)
	return next
}

// recoverDedicated is the same for dedicated slots. Each missing sensor must hear the
// bitmap, and then has one more try.
func (p pass) recoverDedicated(s shortfall, v byState) byState {
	slots, place := p.protocol.RecoveryPairs, p.places[0]
	var deaf byState
	for state := range p.states {
		deaf[state] = bernoulli.AnyMisses(bernoulli.Uniform(p.ackOfMissing[place][state], s.count), 1)
		deaf[state] = max(min(deaf[state], p.acks.anySensor[place][state]), p.ackOfMissing[place][state])
	}
	if s.sensor != typical {
		deaf = p.acks.loss[place][s.sensor]
	}
	failed, hopeful := p.ack(v, p.bounded(deaf, p.acks.unseen), place)
	for slot := range slots {
		place, loss := p.places[1+slot], byState{}
		if slot < s.count {
			loss = p.dataLoss(place, s.sensor)
			p.out.runs[slot].add(failed)
			p.out.runs[slot].add(hopeful)
			p.out.stalls[slot].add(hopeful.given(loss))
			p.out.stalls[slot].add(failed.given(p.ackOfMissing[place]))
		}
		var lost byState
		lost, hopeful = p.data(hopeful, loss, place)
		_, failed = p.data(failed, byState{}, place)
		failed.add(lost)
	}
	if s.count > slots {
		failed.add(hopeful)
	}
	if slots > 0 {
		_, failed = p.ack(failed, byState{}, place)
	}
	return failed
}
