package model

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/floodcore"
)

const (
	// maxTracked is the largest number of interference sources whose state is carried from slot to slot.
	// Any others are drawn independently in each slot.
	maxTracked = 3
	maxStates  = 1 << maxTracked
	// A source with a correlation time below minCorrelationTime is treated as independent from slot to slot.
	minCorrelationTime = time.Millisecond
)

// bursts is the Markov chain of the interference sources whose bursts can span several slots. Bit i of a
// state is set if the i-th tracked source is on. Throughout the package, "state" means a state of this
// chain. Without such sources there is one state.
type bursts struct {
	sources   []int // the indices of the tracked sources in the floodcore.Channel
	times     []floodcore.SourceTimes
	states    int
	untracked int // the number of sources with long bursts beyond maxTracked
}

// byState holds a probability for each state. It is either the joint probability of some event and the
// state, so that its total is the probability of the event, or the probability of an event given the
// state.
type byState [maxStates]float64

// transition holds the probability of moving from one state to another, indexed [from][to].
type transition [maxStates]byState

// correlationTime returns, in ns, the time constant τ of a source that is on and off for exponentially
// distributed times. For a two-state Markov process it is the inverse of the sum of the two switching
// rates:
//
//	τ = on·off / (on + off)
//
// where on > 0 and off ≥ 0 are the mean times.
func correlationTime(s floodcore.SourceTimes) float64 {
	on, off := float64(s.MeanOn), float64(s.MeanOff)
	return on * off / (on + off)
}

// newBursts returns the chain of the channel's sources with the longest correlation times.
func newBursts(channel *floodcore.Channel) *bursts {
	all, b := channel.SourceTimes(), &bursts{}
	for source, times := range all {
		if correlationTime(times) >= float64(minCorrelationTime) {
			b.sources = append(b.sources, source)
		}
	}
	slices.SortStableFunc(b.sources,
		func(x, y int) int { return cmp.Compare(correlationTime(all[y]), correlationTime(all[x])) })
	b.untracked = max(len(b.sources)-maxTracked, 0)
	b.sources = b.sources[:len(b.sources)-b.untracked]
	for _, source := range b.sources {
		b.times = append(b.times, all[source])
	}
	b.states = 1 << len(b.sources)
	return b
}

// transitionOver returns the transition matrix G(d) for a time d ≥ 0. A two-state Markov process that is
// on for a fraction π of the time has the textbook solution
//
//	P(on after d) = π + ([on at first] − π)·exp(−d/τ)
//
// The sources are independent, so each entry of G is a product over the sources.
func (b *bursts) transitionOver(d time.Duration) *transition {
	var t transition
	for from := range b.states {
		t[from][0] = 1
		for i, times := range b.times {
			share := float64(times.MeanOn) / float64(times.MeanOn+times.MeanOff)
			decay := -math.Expm1(-float64(d) / correlationTime(times))
			on, off := share*decay, 1-share*decay
			if from>>i&1 == 1 {
				on, off = 1-(1-share)*decay, (1-share)*decay
			}
			for to := range 1 << i {
				t[from][to|1<<i] = t[from][to] * on
				t[from][to] *= off
			}
		}
	}
	return &t
}

// stationary returns the fraction of time that is spent in each state.
func (b *bursts) stationary() byState { return b.transitionOver(math.MaxInt64)[0] }

// likeliest returns the state in which the most time is spent.
func (b *bursts) likeliest() int {
	shares := b.stationary()
	return slices.Index(shares[:], slices.Max(shares[:]))
}

func (v byState) total() (sum float64) {
	for _, p := range v {
		sum += p
	}
	return sum
}

func (v *byState) add(other byState) {
	for state := range v {
		v[state] += other[state]
	}
}

// without returns the probability of an event less that of a part of it. An entry that sampling error
// would make negative is 0.
func (v byState) without(part byState) byState {
	for state := range v {
		v[state] = max(v[state]-part[state], 0)
	}
	return v
}

// weightedBy multiplies each entry by a probability that is conditional on the state.
func (v byState) weightedBy(chance byState) byState {
	for state := range v {
		v[state] *= chance[state]
	}
	return v
}

func (v byState) scaled(factor float64) byState {
	for state := range v {
		v[state] *= factor
	}
	return v
}

// then returns the row vector v times the matrix t.
func (v byState) then(t *transition) (next byState) {
	for from, p := range v {
		if p == 0 {
			continue
		}
		for to := range next {
			next[to] += p * t[from][to]
		}
	}
	return next
}

// eitherByState returns, for each state, the probability of at least one of two independent events. The
// second does not depend on the state.
func eitherByState(chance byState, other float64) byState {
	for state, p := range chance {
		chance[state] = bernoulli.Either(p, other)
	}
	return chance
}
