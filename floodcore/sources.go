package floodcore

import "time"

// SourceTimes are the mean times for which a source of interference is on and off.
type SourceTimes struct{ MeanOn, MeanOff time.Duration }

// SourceTimes lists those of the channel's sources, in the order in which they were given.
func (c *Channel) SourceTimes() []SourceTimes {
	times := make([]SourceTimes, len(c.sources))
	for i, s := range c.sources {
		times[i] = SourceTimes{time.Duration(s.meanOn), time.Duration(s.meanOff)}
	}
	return times
}

// SetSource puts a source in a state at a time, from which it goes on at random. The
// source must be one that switches, and the next flood must not start earlier.
func (f *Flooder) SetSource(source int, on bool, at time.Duration) {
	b := &f.bursts[source]
	b.on, b.seen = on, at
	f.stay(&f.channel.sources[source], b, at)
}

// SourceOn reports whether a source is on at a time, from the end of the last flood on.
// The next flood must not start earlier.
func (f *Flooder) SourceOn(source int, at time.Duration) bool {
	return f.during(&f.channel.sources[source], &f.bursts[source], at, at)
}

// InBurst reports whether a source that switches, and whose bursts last at least so
// long on average, was on when a flood last met it.
func (f *Flooder) InBurst(meanOnAtLeast time.Duration) bool {
	for i, s := range f.channel.sources {
		if f.bursts[i].on && s.meanOff > 0 && s.meanOn >= float64(meanOnAtLeast) {
			return true
		}
	}
	return false
}
