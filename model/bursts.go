package model

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

const (
	// maxFollowed sources are followed from slot to slot. Any others count as
	// independent in each slot.
	maxFollowed = 3
	maxStates   = 1 << maxFollowed
	// A source that forgets its state within leastMemory has forgotten it by the next slot.
	leastMemory = time.Millisecond
)

// bursts is the Markov chain of the sources that outlast a slot. Bit i of a state says
// that the i-th of them is on.
type bursts struct {
	sources  []int // their numbers on the channel
	times    []floodcore.SourceTimes
	states   int
	leftOver int // sources that outlast a slot too, but are not followed
}

// byState has a probability for each state. Its sum may be below 1: it is then that
// of some event, split by the state that goes with it.
type byState [maxStates]float64

// transfer has a probability for each state at the start, and each at the end.
type transfer [maxStates]byState

// memory is the correlation time of a source, in nanoseconds.
func memory(s floodcore.SourceTimes) float64 {
	on, off := float64(s.MeanOn), float64(s.MeanOff)
	return on * off / (on + off)
}

func newBursts(channel *floodcore.Channel) *bursts {
	all, b := channel.SourceTimes(), &bursts{}
	for source, times := range all {
		if memory(times) >= float64(leastMemory) {
			b.sources = append(b.sources, source)
		}
	}
	slices.SortStableFunc(b.sources, func(x, y int) int { return cmp.Compare(memory(all[y]), memory(all[x])) })
	b.leftOver = max(len(b.sources)-maxFollowed, 0)
	b.sources = b.sources[:len(b.sources)-b.leftOver]
	for _, source := range b.sources {
		b.times = append(b.times, all[source])
	}
	b.states = 1 << len(b.sources)
	return b
}

// over is the chain's move in a time. Each source, on for a share π of the time, follows
//
//	P(on after t) = π + (on at first − π) · exp(−t/memory)
func (b *bursts) over(d time.Duration) *transfer {
	var t transfer
	for from := range b.states {
		t[from][0] = 1
		for i, times := range b.times {
			share := float64(times.MeanOn) / float64(times.MeanOn+times.MeanOff)
			forgotten := -math.Expm1(-float64(d) / memory(times))
			on, off := share*forgotten, 1-share*forgotten
			if from>>i&1 == 1 {
				on, off = 1-(1-share)*forgotten, (1-share)*forgotten
			}
			for to := range 1 << i {
				t[from][to|1<<i] = t[from][to] * on
				t[from][to] *= off
			}
		}
	}
	return &t
}

func (b *bursts) stationary() byState { return b.over(math.MaxInt64)[0] }

// usual is the most likely state.
func (b *bursts) usual() int {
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

// without is the rest of an event. Sampling may leave that just below 0.
func (v byState) without(part byState) byState {
	for state := range v {
		v[state] = max(v[state]-part[state], 0)
	}
	return v
}

// given multiplies by a probability that depends on the state.
func (v byState) given(chance byState) byState {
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

func (v byState) then(t *transfer) (next byState) {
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
