package bernoulli_test

import (
	"fmt"
	"math"
	"math/big"
	"testing"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

// exactTail is P(Binomial(n, 1/over) > limit) in whole numbers.
func exactTail(limit, n int, over int64) float64 {
	pow := func(base int64, exponent int) *big.Int {
		return new(big.Int).Exp(big.NewInt(base), big.NewInt(int64(exponent)), nil)
	}
	ways := new(big.Int)
	for lost := limit + 1; lost <= n; lost++ {
		ways.Add(ways, new(big.Int).Mul(new(big.Int).Binomial(int64(n), int64(lost)), pow(over-1, n-lost)))
	}
	p, _ := new(big.Rat).SetFrac(ways, pow(over, n)).Float64()
	return p
}

func TestTailsKeepTheirDigits(t *testing.T) {
	for _, over := range []int64{2, 5, 1e3, 1e6, 1e9} {
		q := 1 / float64(over)
		for limit := range 11 {
			testkit.Near(t, fmt.Sprint("more than ", limit, " at ", q), bernoulli.MoreThan(limit, 10, q),
				exactTail(limit, 10, over), 1e-11)
		}
		testkit.Near(t, fmt.Sprint("any of 5 misses twice at ", q), bernoulli.AnyMisses(bernoulli.Uniform(q, 5), 2),
			exactTail(0, 5, over*over), 1e-13)
	}
	testkit.Near(t, "a node misses twice", bernoulli.MissesAll(bernoulli.Uniform(1e-9, 18), 2), 1e-18, 1e-13)
}

type sensor struct {
	arrived, quiet bool // quiet: it saw its bit, sleeps or gave up
	missedAcks     int
}

type sensors [3]sensor

// outcomes maps each state of all sensors to its probability.
type outcomes map[sensors]float64

// each lets every sensor in turn lose a flood or not.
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

// enumerate follows every sensor on its own, where Solve counts them.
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

// One weak node makes a repeated slot far worse than the mean loss suggests.
func ExampleMissesAll() {
	losses := append(bernoulli.Uniform(0.001, 9), 0.091)
	fmt.Printf("mean loss: %.2g\n", bernoulli.MissesAll(losses, 1))
	fmt.Printf("two slots, by the mean: %.2g\n", bernoulli.MissesAll(bernoulli.Uniform(0.01, 10), 2))
	fmt.Printf("two slots, by node: %.2g\n", bernoulli.MissesAll(losses, 2))
	// Output:
	// mean loss: 0.01
	// two slots, by the mean: 0.0001
	// two slots, by node: 0.00083
}
