package floodcore

import "time"

// SourceTimes are the mean times for which a source of interference is on and off.
type SourceTimes struct{ MeanOn, MeanOff time.Duration }

// SourceTimes returns the mean times of the channel's sources, in the order in which they were given.
func (c *Channel) SourceTimes() []SourceTimes {
	times := make([]SourceTimes, len(c.sources))
	for i, s := range c.sources {
		times[i] = SourceTimes{time.Duration(s.meanOn), time.Duration(s.meanOff)}
	}
	return times
}

// SetSource turns the source with the given index on or off at a time, after which it switches at
// random again. Its MeanOff must be positive, and the next flood must not start before that time.
func (f *Flooder) SetSource(source int, on bool, at time.Duration) {
	b := &f.bursts[source]
	b.on, b.observedUntil = on, at
	f.drawNextSwitch(&f.channel.sources[source], b, at)
}

// SourceOn reports whether the source with the given index is on at a time, drawing its state if
// necessary. The time must lie between the end of the last flood and the start of the next.
func (f *Flooder) SourceOn(source int, at time.Duration) bool {
	return f.isOnDuring(&f.channel.sources[source], &f.bursts[source], at, at)
}

// InBurst reports whether some source was on when its state was last drawn. It considers only sources
// that are not always on, and whose MeanOn is at least meanOnAtLeast.
func (f *Flooder) InBurst(meanOnAtLeast time.Duration) bool {
	for i, s := range f.channel.sources {
		if f.bursts[i].on && s.meanOff > 0 && s.meanOn >= float64(meanOnAtLeast) {
			return true
		}
	}
	return false
}

// State is what a Flooder remembers from one flood to the next, apart from its
// random stream: which interference sources are on.
type State struct{ bursts []burst }

// Save copies the Flooder's state into s, reusing its memory.
func (f *Flooder) Save(s *State) { s.bursts = append(s.bursts[:0], f.bursts...) }

// Restore returns the Flooder to a state that it saved.
func (f *Flooder) Restore(s *State) { copy(f.bursts, s.bursts) }
