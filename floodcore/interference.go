package floodcore

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
)

// Source is an interferer that alternates between on and off, with exponentially distributed durations.
// It affects a whole step if it is on at any time in that step.
type Source struct {
	MeanOn  time.Duration
	MeanOff time.Duration // 0 for a source that is always on
	// Frequencies lists those that the source disturbs. If it is empty, the source disturbs all.
	Frequencies []int
	Exposures   []Exposure
}

// Exposure is what a source does to one node while it is on.
type Exposure struct {
	Node     int
	PowerDBm float64 // physical channel: the interference at the node
	Loss     float64 // links channel: the probability that a reception is lost
}

// source is a [Source] that has been checked and prepared for simulation.
type source struct {
	meanOn, meanOff float64 // ns
	frequencies     uint64  // bit 0 is FirstFrequency
	exposed         []exposed
}

// exposed is a node that a source reaches. The weight is the source's power over the
// noise on the physical channel, and the share of receptions lost on the links channel.
type exposed struct {
	place  uint32
	weight float32
}

func (c *Channel) addSources(sources []Source, weight func(Exposure) float64) error {
	for i, s := range sources {
		if s.MeanOn <= 0 || s.MeanOff < 0 {
			return fmt.Errorf("floodcore: source %d: the on time must be positive and the off time not negative", i)
		}
		built := source{meanOn: float64(s.MeanOn), meanOff: float64(s.MeanOff)}
		if len(s.Frequencies) == 0 {
			built.frequencies = math.MaxUint64
		}
		for _, f := range s.Frequencies {
			if err := checkFrequency(f); err != nil {
				return err
			}
			built.frequencies |= 1 << (f - FirstFrequency)
		}
		for _, e := range s.Exposures {
			if e.Node < 0 || e.Node >= c.nodes || !(weight(e) >= 0) {
				return fmt.Errorf("floodcore: source %d: bad exposure of node %d", i, e.Node)
			}
			built.exposed = append(built.exposed, exposed{uint32(c.placeOf[e.Node]), float32(weight(e))})
		}
		c.sources = append(c.sources, built)
	}
	return nil
}

// burst is the state of a source: whether it is on, and until when it stays so.
type burst struct {
	on    bool
	until time.Duration
	// observedUntil is the end of the last favoured flood. No result depends yet on what the source
	// does after that time, so that may be drawn again.
	observedUntil time.Duration
}

// unobserved is the state of a source before the first flood. Its times are so long ago that the next
// draw comes from the stationary distribution.
var unobserved = burst{until: math.MinInt64 / 2, observedUntil: math.MinInt64 / 2}

// isOnDuring reports whether the source is on at any time from start to end, and advances b to end.
// Successive calls must not go back in time.
func (f *Flooder) isOnDuring(s *source, b *burst, start, end time.Duration) bool {
	if s.meanOff == 0 {
		*b = burst{on: true, until: math.MaxInt64}
		return true
	}
	if b.until <= start {
		f.advanceSource(s, b, start)
	}
	hit := b.on || b.until < end
	if b.until < end {
		f.advanceSource(s, b, end)
	}
	return hit
}

// advanceSource draws the state at a later time of a source that switched at b.until. It does not need
// to simulate the switches in between.
func (f *Flooder) advanceSource(s *source, b *burst, to time.Duration) {
	b.on = f.random.uniform() < s.chanceOn(!b.on, to-b.until)
	f.drawNextSwitch(s, b, to)
}

// chanceOn returns the probability that the source is on some time after it was in a known state. The
// source is a two-state Markov process that is on for the share π = meanOn / (meanOn + meanOff) of the
// time, so
//
//	P(on after t) = π + (s − π) · exp(−t/meanOn − t/meanOff)
//
// where s is 1 if it was on at first, and 0 otherwise.
func (s *source) chanceOn(onAtFirst bool, after time.Duration) float64 {
	share := s.meanOn / (s.meanOn + s.meanOff)
	const forgotten = 40 // exp(−40) is below the resolution of a draw
	decay := float64(after) * (1/s.meanOn + 1/s.meanOff)
	switch {
	case decay >= forgotten:
		return share
	case onAtFirst:
		return share + (1-share)*math.Exp(-decay)
	}
	return -share * math.Expm1(-decay)
}

// drawNextSwitch sets b.until, for a source that is in the state b.on at the time from.
func (f *Flooder) drawNextSwitch(s *source, b *burst, from time.Duration) {
	mean := s.meanOff
	if b.on {
		mean = s.meanOn
	}
	b.until = from + 1 + time.Duration(min(mean*f.rand.ExpFloat64(), math.MaxInt64/4))
}

// updateInterference sets f.interference for the step from start to end. It returns the time until
// which those values remain valid.
func (f *Flooder) updateInterference(frequency int, start, end time.Duration) (validUntil time.Duration) {
	validUntil = math.MaxInt64
	hasChanged := false
	for i := range f.channel.sources {
		s, b, isActive := &f.channel.sources[i], &f.bursts[i], false
		if s.covers(frequency) {
			isActive = f.isOnDuring(s, b, start, end)
			validUntil = min(validUntil, b.until)
		}
		if isActive && !b.on { // the burst ends within this step
			validUntil = end
		}
		hasChanged = hasChanged || isActive != f.isActive[i]
		f.isActive[i] = isActive
	}
	if hasChanged {
		f.sumInterference()
	}
	return validUntil
}

// quietNoise is the factor by which no interference raises the noise, for every lane of a group.
var quietNoise = [kernel.GroupSize]float32(slices.Repeat([]float32{1}, kernel.GroupSize))

// sumInterference sets f.interference to the joint effect of the active sources.
func (f *Flooder) sumInterference() {
	isPhysical := f.channel.kind == physicalKind
	clear(f.interference)
	for group := 0; isPhysical && group < len(f.interference); group++ {
		f.interference[group] = quietNoise
	}
	for i, isActive := range f.isActive {
		if !isActive {
			continue
		}
		for _, e := range f.channel.sources[i].exposed {
			effect := &f.interference[e.place/kernel.GroupSize][e.place%kernel.GroupSize]
			if isPhysical {
				*effect += e.weight
			} else {
				*effect += float32((1 - *effect) * e.weight)
			}
		}
	}
}

// covers reports whether the source disturbs a frequency.
func (s *source) covers(frequency int) bool {
	return s.frequencies>>max(frequency-FirstFrequency, 0)&1 != 0
}

// switches reports whether the source disturbs a frequency and is not always on.
func (s *source) switches(frequency int) bool {
	return s.covers(frequency) && s.meanOff > 0
}
