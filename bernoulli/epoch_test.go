package bernoulli_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

type sensor struct {
	arrived, quiet bool // quiet: it has seen its acknowledgement, sleeps or has given up
	missedAcks     int
}

type sensors [3]sensor

// outcomes maps each state of all sensors to its probability.
type outcomes map[sensors]float64

// each splits every outcome by whether each sensor in turn loses a flood.
func (o outcomes) each(loss float64, apply func(i int, s *sensor, lost bool)) outcomes {
	for i := range len(sensors{}) {
		next := outcomes{}
		for state, p := range o {
			for lost, share := range map[bool]float64{true: loss, false: 1 - loss} {
				after := state
				apply(i, &after[i], lost)
				next[after] += p * share
			}
		}
		o = next
	}
	return o
}

func (o outcomes) compete(loss float64) outcomes {
	next := outcomes{}
	for state, p := range o {
		var senders []int
		for i, s := range state {
			if !s.quiet {
				senders = append(senders, i)
			}
		}
		if next[state] += p * loss; senders == nil {
			next[state] += p * (1 - loss)
		}
		for _, i := range senders {
			after := state
			after[i].arrived = true
			next[after] += p * (1 - loss) / float64(len(senders))
		}
	}
	return next
}

func (o outcomes) retryInOwnSlots(e bernoulli.Epoch) outcomes {
	next := outcomes{}
	for state, p := range o {
		var slot [len(sensors{})]int
		for i := 1; i < len(state); i++ {
			if slot[i] = slot[i-1]; !state[i-1].arrived {
				slot[i]++
			}
		}
		retried := outcomes{state: p}.
			each(e.AckLoss, func(_ int, s *sensor, lost bool) { s.quiet = s.quiet || lost }).
			each(e.DataLoss, func(i int, s *sensor, lost bool) {
				s.arrived = s.arrived || !s.quiet && !lost && slot[i] < e.RecoveryPairs
			})
		for after, q := range retried {
			next[after] += q
		}
	}
	return next
}

// enumerate returns the probability of a failed collection by following each of three sensors
// separately, where Solve only counts them.
func enumerate(e bernoulli.Epoch) (incomplete float64) {
	o := outcomes{{}: 1}.
		each(e.SensorAsleep, func(i int, s *sensor, lost bool) { s.quiet = lost && i >= e.Triggered }).
		each(e.DataLoss, func(_ int, s *sensor, lost bool) { s.arrived = !s.quiet && !lost })
	if e.Dedicated {
		o = o.retryInOwnSlots(e)
	} else {
		o = o.each(e.AckLoss, func(_ int, s *sensor, lost bool) { s.quiet = s.quiet || s.arrived && !lost })
		for range e.RecoveryPairs {
			o = o.compete(e.DataLoss).each(e.AckLoss, func(_ int, s *sensor, lost bool) {
				if s.missedAcks++; !lost {
					s.missedAcks = 0
				}
				if s.quiet || s.arrived && !lost || s.missedAcks == 4 {
					s.quiet, s.missedAcks = true, 0
				}
			})
		}
	}
	for state, p := range o {
		if !state[0].arrived || !state[1].arrived || !state[2].arrived {
			incomplete += p
		}
	}
	return e.ControllerAsleep + (1-e.ControllerAsleep)*incomplete
}

func TestRecoveryMatchesEnumeration(t *testing.T) {
	for _, loss := range [][2]float64{{0.2, 0.2}, {0.3, 0.7}, {1e-3, 1e-4}, {1e-3, 0}, {1e-5, 1e-5}, {0.5, 1},
		{1, 0.5}} {
		for _, pairs := range []int{0, 1, 3, 5, 9} {
			for _, dedicated := range []bool{false, true} {
				e := bernoulli.Epoch{
					Sensors: 3, RecoveryPairs: pairs, Dedicated: dedicated, DataLoss: loss[0], OverheardLoss: loss[0],
					AckLoss: loss[1],
				}
				if want := enumerate(e); want > 1e-30 {
					testkit.Near(t, fmt.Sprintf("%+v", e), e.Solve().Incomplete, want, 1e-9)
				}
				e.Triggered, e.SensorAsleep, e.ControllerAsleep = 1, loss[0]/2, loss[0]/4
				testkit.Near(t, fmt.Sprintf("%+v", e), e.Solve().Incomplete, enumerate(e), 1e-9)
			}
		}
	}
}

func TestThePapersTailIsALowerBound(t *testing.T) {
	for _, loss := range []float64{1e-5, 6e-4, 0.2} {
		exact := bernoulli.Epoch{Sensors: 10, RecoveryPairs: 3, DataLoss: loss, AckLoss: loss}.Solve().Incomplete
		bound := bernoulli.MoreThan(3, 10, loss)
		if math.IsNaN(exact) || exact < 2*bound {
			t.Errorf("at a loss of %v: %v is not well above the bound %v", loss, exact, bound)
		}
	}
}
