package floodcore

import (
	"fmt"
	"math"
	"time"
)

// Source is an interferer that is on and off by turns, for exponentially
// distributed times. It spoils a step if it is on at any time in that step.
type Source struct {
	MeanOn      time.Duration
	MeanOff     time.Duration // 0 for a source that is always on
	Frequencies []int         // the 802.15.4 channels it covers; none means all
	Exposures   []Exposure
}

// Exposure is what a source does to one node while it is on.
type Exposure struct {
	Node     int
	PowerDBm float64 // physical channel: the interference at the node
	Loss     float64 // links channel: the probability that a reception is lost
}

type source struct {
	meanOn, meanOff float64 // ns
	frequencies     uint64  // bit 0 is FirstFrequency
	exposed         []exposed
}

// exposed is a node that a source reaches. The weight is the source's power over the
// noise on the physical channel, and the share of receptions lost on the links channel.
type exposed struct {
	node   int32
	weight float64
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
			built.exposed = append(built.exposed, exposed{int32(e.Node), weight(e)})
		}
		c.sources = append(c.sources, built)
	}
	return nil
}

// burst is the state of a source: it stays as it is until a known time.
type burst struct {
	on    bool
	until time.Duration
	// seen is the end of the last favoured flood. Nothing has yet depended on what
	// the source does after it.
	seen time.Duration
}

// unseen is the state of a source that nobody has looked at yet.
var unseen = burst{until: math.MinInt64 / 2, seen: math.MinInt64 / 2}

// during reports whether the source is on at any time from start to end, and
// leaves b as it is at the end. Times must not run backwards.
func (f *Flooder) during(s *source, b *burst, start, end time.Duration) bool {
	if s.meanOff == 0 {
		*b = burst{on: true, until: math.MaxInt64}
		return true
	}
	if b.until <= start {
		f.jump(s, b, start)
	}
	hit := b.on || b.until < end
	if b.until < end {
		f.jump(s, b, end)
	}
	return hit
}

// jump moves a source, which switched at b.until, to a later time in one draw.
func (f *Flooder) jump(s *source, b *burst, to time.Duration) {
	b.on = f.random.uniform() < s.chanceOn(!b.on, to-b.until)
	f.stay(s, b, to)
}

// chanceOn is that of a two-state Markov process with stationary share π of being on:
//
//	P(on after t) = π + (on at first − π) · exp(−t/meanOn − t/meanOff)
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

// stay draws how long a source remains as it is at a time.
func (f *Flooder) stay(s *source, b *burst, from time.Duration) {
	mean := s.meanOff
	if b.on {
		mean = s.meanOn
	}
	b.until = from + 1 + time.Duration(min(mean*f.rand.ExpFloat64(), math.MaxInt64/4))
}

// interfere sets f.jam or f.loss for the step that starts at the given time. It returns
// the time until which that stays true.
func (f *Flooder) interfere(frequency int, start, end time.Duration) (validUntil time.Duration) {
	validUntil = math.MaxInt64
	if f.jammed || f.lossy {
		clear(f.jam)
		clear(f.loss)
		f.jammed, f.lossy = false, false
	}
	for i := range f.channel.sources {
		s, b := &f.channel.sources[i], &f.bursts[i]
		if !s.covers(frequency) {
			continue
		}
		hit := f.during(s, b, start, end)
		validUntil = min(validUntil, b.until)
		if !hit {
			continue
		}
		if !b.on {
			validUntil = end
		}
		f.expose(s)
	}
	return validUntil
}

func (f *Flooder) expose(s *source) {
	if f.channel.kind == linksKind {
		f.lossy = true
		for _, e := range s.exposed {
			f.loss[e.node] += (1 - f.loss[e.node]) * e.weight
		}
		return
	}
	f.jammed = true
	for _, e := range s.exposed {
		f.jam[e.node] += e.weight
	}
}
