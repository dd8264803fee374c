package assess

import (
	"errors"
	"math"
	"time"
)

// limitSearch finds the range of epochs or latencies in which a loop is stable. It walks in steps until
// stability changes, and then bisects to a relative precision.
type limitSearch struct{ growth, precision float64 }

func (s limitSearch) limits(l *LinearLoop, stable func(epoch, latency time.Duration) (bool, error)) (r Limits, err error) {
	const mostEpochs, mostLatencies, leastShare = 1e4, 50, 1e-3
	if r.Stable, err = stable(l.Epoch, l.Latency); err != nil {
		return r, err
	}
	epoch, latency := float64(l.Epoch), float64(l.Latency)
	epochs := line{
		limitSearch: s, least: max(leastShare*epoch, latency), most: min(mostEpochs*epoch, math.MaxInt64/1e6),
		stable: func(v time.Duration) (bool, error) { return stable(v, l.Latency) },
	}
	found, err := epochs.stableRange(epoch, r.Stable, time.Second)
	if err != nil {
		return r, err
	}
	r.ShortestEpochS, r.LongestEpochS, r.StableUpToEpochS = found.shortest, found.longest, found.stableUpTo
	latencies := line{
		limitSearch: s, least: leastShare * latency, most: mostLatencies * epoch,
		stable: func(v time.Duration) (bool, error) { return stable(l.Epoch, v) },
	}
	found, err = latencies.stableRange(latency, r.Stable, time.Millisecond)
	r.ShortestLatencyMs, r.LongestLatencyMs, r.StableUpToLatencyMs = found.shortest, found.longest, found.stableUpTo
	return r, err
}

// line is the values of one figure, in nanoseconds, over which a search may walk.
type line struct {
	limitSearch
	least, most float64
	stable      func(time.Duration) (bool, error)
}

// ends are those of a stable range. One is nil if the search ended first; stableUpTo then says where it did.
type ends struct {
	shortest, longest *float64
	stableUpTo        float64
}

// stableRange returns, in a unit, the range that the scenario's own figure is in. If that is
// unstable, it returns the next range below, or failing that the next above.
func (l line) stableRange(own float64, ownStable bool, unit time.Duration) (r ends, err error) {
	start, found := own, ownStable
	for _, step := range []float64{1 / l.growth, l.growth} {
		if !found && err == nil {
			_, start, found, err = l.walk(own, false, step)
		}
	}
	if !found || err != nil {
		return r, err
	}
	end := func(step float64) (limit *float64, reached float64, err error) {
		last, next, changed, err := l.walk(start, true, step)
		if !changed || err != nil {
			return nil, last / float64(unit), err
		}
		last, err = l.bisect(last, next)
		return new(last / float64(unit)), 0, err
	}
	if r.shortest, _, err = end(1 / l.growth); err != nil {
		return r, err
	}
	r.longest, r.stableUpTo, err = end(l.growth)
	return r, err
}

// walk multiplies a value by a step until stability changes, and returns the values on either side
// of the change. If the line ends first, last is the last value on it.
func (l line) walk(from float64, fromStable bool, step float64) (last, next float64, changed bool, err error) {
	for last = from; ; last = next {
		next = last * step
		if step < 1 && next < l.least || step > 1 && next > l.most {
			return last, next, false, nil
		}
		holds, err := l.stable(time.Duration(next))
		if errors.Is(err, errTooLarge) {
			return last, next, false, nil
		}
		if err != nil || holds != fromStable {
			return last, next, true, err
		}
	}
}

// bisect returns a stable value right beside the change between a stable and an unstable one.
func (l line) bisect(stable, unstable float64) (float64, error) {
	for math.Abs(unstable-stable) > max(l.precision*max(stable, unstable), 2) {
		middle := (stable + unstable) / 2
		holds, err := l.stable(time.Duration(middle))
		if err != nil {
			return 0, err
		}
		if holds {
			stable = middle
		} else {
			unstable = middle
		}
	}
	return stable, nil
}

// largestLoss is 1 for a loop that is stable at any loss.
func (s limitSearch) largestLoss(stable func(loss float64) bool) *float64 {
	low := 0.0
	for _, high := range []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999} {
		if stable(high) {
			low = high
			continue
		}
		for high-low > s.precision {
			if middle := (low + high) / 2; stable(middle) {
				low = middle
			} else {
				high = middle
			}
		}
		return &low
	}
	return new(1.0)
}
