package model

import (
	"fmt"
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/wcb"
)

// chainOf returns a chain on one channel and without bursts, whose sensors lose floods independently.
func chainOf(pairs int, design wcb.Recovery, dataLoss, ackLoss []float64) (*wcb.Protocol, *floodStats, *floodStats) {
	losses := func(q []float64) sensorLosses {
		l := sensorLosses{loss: make([][]byState, 1), mean: q, end: make([]transition, 1)}
		for _, loss := range q {
			l.loss[0] = append(l.loss[0], byState{loss})
		}
		return l
	}
	readings := &readingLosses{sensorLosses: losses(dataLoss), wins: bernoulli.Uniform(0.5, len(dataLoss))}
	acks := &ackLosses{sensorLosses: losses(ackLoss), alone: make([][]byState, 1)}
	acks.anySensor = []byState{{bernoulli.AnyMisses(ackLoss, 1)}}
	for _, q := range ackLoss {
		acks.alone[0] = append(acks.alone[0], byState{q * (1 - acks.anySensor[0][0]) / (1 - q)})
	}
	return &wcb.Protocol{RecoveryPairs: pairs, Recovery: design},
		&floodStats{bursts: noBursts(), readings: readings}, &floodStats{acks: acks}
}

func runOnce(p *wcb.Protocol, data, ack *floodStats, upperBound bool) *collectionResult {
	c := newCollectionChain(p, data, ack, upperBound)
	out := c.newResult()
	c.run(byState{1}, make([]int, 20), out)
	return out
}

func totalOf(list []byState) (sum float64) {
	for _, v := range list {
		sum += v.total()
	}
	return sum
}

// For equal sensors the chain is exact if there are no competitors.
func TestTheChainMatchesIndependentLosses(t *testing.T) {
	for _, e := range []bernoulli.Epoch{
		{Sensors: 1, AckLoss: 0.3}, {Sensors: 6}, {Sensors: 6, AckLoss: 0.3, Dedicated: true},
	} {
		for e.RecoveryPairs = 0; e.RecoveryPairs <= 4; e.RecoveryPairs++ {
			e.DataLoss = 0.2
			design := map[bool]wcb.Recovery{true: wcb.Dedicated}[e.Dedicated]
			p, data, ack := chainOf(e.RecoveryPairs, design, bernoulli.Uniform(0.2, e.Sensors),
				bernoulli.Uniform(e.AckLoss, e.Sensors))
			out, want, what := runOnce(p, data, ack, false), e.Solve(), fmt.Sprintf("%+v", e)
			near(t, what+": first pass", out.firstPassIncomplete, 1-math.Pow(0.8, float64(e.Sensors)))
			near(t, what+": incomplete", out.incomplete.total(), want.Incomplete)
			near(t, what+": T slots", totalOf(out.runs), want.Controller.Data+want.Controller.SilentData)
			if !e.Dedicated {
				near(t, what+": finishes", totalOf(out.finishes), 1-want.Incomplete)
				near(t, what+": lost floods", totalOf(out.lost), 0.2*totalOf(out.runs))
			}
		}
	}
}

// Only the first sensor loses readings (0.2), and only the second misses A frames (0.3). When both
// send, a tenth more floods are lost, and the first wins a quarter of the rest.
func TestACompetitorDelaysRecovery(t *testing.T) {
	p, data, ack := chainOf(2, wcb.Competing, []float64{0.2, 0}, []float64{0, 0.3})
	data.readings.collision, data.readings.wins = 0.1, []float64{0.25, 0.75}
	const alone, shared = 0.2, 1 - 0.8*0.9*0.25 // the reading is not recovered
	const second = 0.3*shared + 0.7*alone
	near(t, "incomplete", runOnce(p, data, ack, false).incomplete.total(), 0.2*(0.7*alone*alone+0.3*shared*second))
}

// Both readings are lost with the probability 0.2·0.6. Each is then taken to be a typical sensor's,
// whose loss is (0.2² + 0.6²)/0.8 = 0.5, and the first pair also has collisions.
func TestSeveralMissingReadingsAreTypicalOnes(t *testing.T) {
	p, data, ack := chainOf(2, wcb.Competing, []float64{0.2, 0.6}, []float64{0, 0})
	data.readings.collision = 0.1
	want := 0.2*0.4*0.04 + 0.8*0.6*0.36 + 0.12*(1-0.5*0.9*0.5)
	near(t, "incomplete", runOnce(p, data, ack, false).incomplete.total(), want)
}

// Two equal sensors lose readings (0.2) and A frames (0.3). A pair fails with the probability 0.2, or
// 0.6 with a competitor, and so with 0.32 on average. If both readings are missing, the chain assumes a
// competitor whenever either sensor missed the A frame (0.51), which takes a third of the first slot.
func TestACompetitorIsAssumedWhenSeveralReadingsAreMissing(t *testing.T) {
	p, data, ack := chainOf(2, wcb.Competing, []float64{0.2, 0.2}, []float64{0.3, 0.3})
	const oneFails, bothArrive = 0.7*0.2*0.2 + 0.3*0.6*0.32, 0.8 * (0.49 + 0.51*2/3) * (1 - 0.32)
	near(t, "incomplete", runOnce(p, data, ack, false).incomplete.total(), 0.32*oneFails+0.04*(1-bothArrive))
}

// With the bounds, the reading is lost (0.1), and its retry needs both the bitmap (0.7) and the flood (0.9).
func TestUpperBoundsAddUnobservedLosses(t *testing.T) {
	p, data, ack := chainOf(1, wcb.Dedicated, []float64{0}, []float64{0})
	data.readings.unobserved, ack.acks.unobserved = 0.1, 0.3
	near(t, "observed", runOnce(p, data, ack, false).incomplete.total(), 0)
	near(t, "bound", runOnce(p, data, ack, true).incomplete.total(), 0.1*(1-0.7*0.9))
}

// The chance that either of two missing sensors lacks the bitmap is 0.51 if they miss it
// independently, but 0.3 if they always miss it together.
func TestSensorsThatMissTheBitmapTogether(t *testing.T) {
	p, data, ack := chainOf(2, wcb.Dedicated, []float64{0.2, 0.2}, []float64{0.3, 0.3})
	ack.acks.anySensor[0] = byState{0.3}
	near(t, "incomplete", runOnce(p, data, ack, false).incomplete.total(), 0.32*(1-0.7*0.8)+0.04*(1-0.7*0.64))
}
