package floodcore

import (
	"math"
	"time"
)

// drawFavouredBursts draws the state of the sources for a flood, by importance sampling. It redraws
// each state from the last time at which it was observed, so that runs restored from one saved [State]
// develop differently. In half the floods it also picks one source, and forces it either to be on at
// the start or to come on inside the window. It returns the likelihood ratio, which is at most 2 for
// such a mixture.
func (f *Flooder) drawFavouredBursts(flood *Flood) float64 {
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
	// These are the ways to force a burst from a candidate, which is a source that switches.
	const (
		onAtStart = iota
		onInsideWindow
		ways
	)
	// Each value of pick below ways·candidates selects one candidate and one way. A higher value
	// forces nothing.
	pick, forcedOverTrue := f.random.below(2*ways*candidates), 0.0
	for i := range sources {
		s, b := &sources[i], &f.bursts[i]
		if !s.switches(flood.Frequency) {
			continue
		}
		// Without a gap since the last flood this probability would be 0 or 1. It is kept strictly
		// between them, because the likelihood ratio divides by it and by its complement.
		on := min(max(s.chanceOn(b.on, flood.Start-b.observedUntil), 1e-300), 1-1e-16)
		comesOn := -math.Expm1(-float64(window) / s.meanOff)
		b.on = pick == onAtStart || pick != onInsideWindow && f.random.uniform() < on
		f.drawNextSwitch(s, b, flood.Start)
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

// markObserved advances the sources to the end of a favoured flood's window, and records that their
// state has been observed up to that time.
func (f *Flooder) markObserved(flood *Flood) {
	end := flood.Start + flood.Slot.Window
	for i := range f.channel.sources {
		if s, b := &f.channel.sources[i], &f.bursts[i]; s.switches(flood.Frequency) {
			if b.until <= end {
				f.advanceSource(s, b, end)
			}
			b.observedUntil = end
		}
	}
}

// drawFavouredLosses removes the nodes that miss the flood from Decoded, by importance sampling. Half
// the floods use the true loss probabilities. The other half raise them, so that about one node misses
// each flood. It returns the likelihood ratio, which is at most 2 for such a mixture.
func (f *Flooder) drawFavouredLosses(loss []float64) float64 {
	o := &f.outcome
	floor := 1 / float64(o.Decoded.Len()+1)
	raise := f.random.Uint64()&1 == 0
	raisedOverTrue := 1.0
	for node := range o.Decoded.All() {
		q := loss[node]
		raised := q
		if q > 0 {
			raised = max(q, floor)
		}
		u := f.random.uniform()
		if u < q || raise && u < raised {
			o.Decoded.Remove(node)
			raisedOverTrue *= raised / q
		} else {
			raisedOverTrue *= (1 - raised) / (1 - q)
		}
	}
	return 2 / (1 + raisedOverTrue)
}
