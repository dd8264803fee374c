package floodcore

import (
	"math"
	"time"
)

// covers reports whether the source disturbs a frequency.
func (s *source) covers(frequency int) bool {
	return s.frequencies>>max(frequency-FirstFrequency, 0)&1 != 0
}

// switches reports whether the source comes and goes on a frequency.
func (s *source) switches(frequency int) bool {
	return s.covers(frequency) && s.meanOff > 0
}

// favourBursts draws the sources' states for a flood afresh, from when each was last
// seen, so that copies of one saved state go different ways. In half the floods it
// also picks a source, and either has it on at the start or has it come on inside
// the window. It returns the likelihood ratio, which that mixture keeps below 2.
func (f *Flooder) favourBursts(flood *Flood) float64 {
	sources, window := f.channel.sources, flood.Slot.Window
	candidates := 0
	for i := range sources {
		if sources[i].switches(flood.Frequency) {
			candidates++
		}
	}
	if candidates == 0 {
		return 1
	}
	// The ways to force a candidate.
	const (
		onAtStart = iota
		onInsideWindow
		ways
	)
	// The pick counts through each candidate's ways in turn. The upper half of its
	// range lies beyond them all, and forces none.
	pick, forcedOverTrue := f.random.below(2*ways*candidates), 0.0
	for i := range sources {
		s, b := &sources[i], &f.bursts[i]
		if !s.switches(flood.Frequency) {
			continue
		}
		// Kept off 0 and 1, where floods follow each other without a gap.
		on := min(max(s.chanceOn(b.on, flood.Start-b.seen), 1e-300), 1-1e-16)
		comesOn := -math.Expm1(-float64(window) / s.meanOff)
		b.on = pick == onAtStart || pick != onInsideWindow && f.random.uniform() < on
		f.stay(s, b, flood.Start)
		if pick == onInsideWindow {
			b.until = flood.Start + min(1+time.Duration(-s.meanOff*math.Log1p(-comesOn*f.random.uniform())), window)
		}
		pick -= ways
		if b.on {
			forcedOverTrue += 1 / on
		} else if b.until <= flood.Start+window {
			forcedOverTrue += 1 / ((1 - on) * comesOn)
		}
	}
	return 2 / (1 + forcedOverTrue/float64(ways*candidates))
}

// markSeen brings the sources to the end of a favoured flood's window.
func (f *Flooder) markSeen(flood *Flood) {
	end := flood.Start + flood.Slot.Window
	for i := range f.channel.sources {
		if s, b := &f.channel.sources[i], &f.bursts[i]; s.switches(flood.Frequency) {
			if b.until <= end {
				f.jump(s, b, end)
			}
			b.seen = end
		}
	}
}
