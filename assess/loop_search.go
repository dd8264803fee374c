package assess

import (
	"math"
	"time"
)

// limitSearch finds the range of epochs or latencies in which a loop is stable. It multiplies or divides
// the value by stepFactor until the stability changes, and then bisects to a relative precision.
type limitSearch struct {
	stepFactor, precision float64
	leastLatencyStepNs    float64
}

// search returns a search for a loop. Its latencies differ by at least a hundredth of the epoch or of the plant's
// fastest time constant, whichever is shorter, because a smaller change can hardly affect the loop.
func (l *LinearLoop) search(stepFactor, precision float64) limitSearch {
	fastestNs := float64(l.model.TimeUnit) / spectralRadius(l.model.A)
	return limitSearch{stepFactor, precision, min(float64(l.Epoch), fastestNs) / 100}
}

// stabilityTest reports whether a loop is stable at an epoch and a latency. The result is not known if the
// loop is too large there, or the work is cancelled. A search then goes no further in that direction.
type stabilityTest func(epoch, latency time.Duration) (stable, known bool)

// timingLimits returns the limits of the epoch and of the latency.
//
// Epochs are tried from a thousandth of the loop's own, but not below its latency, up to 10,000 times its
// own. Latencies are tried from a thousandth of its own up to 50 epochs.
func (s limitSearch) timingLimits(l *LinearLoop, isStable stabilityTest) Limits {
	const minShare, maxEpochFactor, maxLatencyEpochs = 1e-3, 1e4, 50
	const maxEpochNs = math.MaxInt64 / 1e6 // about 2.6 hours
	epoch, latency := float64(l.Epoch), float64(l.Latency)
	epochs := searchAxis{
		limitSearch: s, lowest: max(minShare*epoch, latency), highest: min(maxEpochFactor*epoch, maxEpochNs),
		unit: time.Second, isStable: func(v time.Duration) (bool, bool) { return isStable(v, l.Latency) },
	}
	latencies := searchAxis{
		limitSearch: s, lowest: minShare * latency, highest: maxLatencyEpochs * epoch,
		leastStep: s.leastLatencyStepNs,
		unit:      time.Millisecond, isStable: func(v time.Duration) (bool, bool) { return isStable(l.Epoch, v) },
	}
	var r Limits
	r.Stable, _ = isStable(l.Epoch, l.Latency)
	r.ShortestEpochS, r.LongestEpochS, r.StableUpToEpochS = epochs.stableRange(epoch, r.Stable)
	r.ShortestLatencyMs, r.LongestLatencyMs, r.StableUpToLatencyMs = latencies.stableRange(latency, r.Stable)
	return r
}

// searchAxis is a search along one quantity, the epoch or the latency. It works in nanoseconds.
type searchAxis struct {
	limitSearch
	lowest, highest float64
	leastStep       float64       // of a walk
	unit            time.Duration // of the results
	isStable        func(time.Duration) (stable, known bool)
}

// stableRange returns the ends of the stable range that contains a value. If the value is unstable, it
// returns those of the next stable range below, or else above. An end is nil if the search does not reach
// it. If that is the upper end of a range, stableUpTo is the largest value that was tried.
func (a searchAxis) stableRange(value float64, valueIsStable bool) (shortest, longest *float64, stableUpTo float64) {
	down, up := 1/a.stepFactor, a.stepFactor
	start, found := value, valueIsStable
	if !found {
		_, start, found = a.walk(value, false, down)
	}
	if !found {
		_, start, found = a.walk(value, false, up)
	}
	if !found {
		return nil, nil, 0
	}
	shortest, _ = a.endOfRange(start, down)
	longest, stableUpTo = a.endOfRange(start, up)
	return shortest, longest, stableUpTo
}

// endOfRange walks from a stable value, and returns the limit of stability that it meets. If it meets
// none, it returns nil and the last value that it tried.
func (a searchAxis) endOfRange(start, factor float64) (limit *float64, reached float64) {
	const resolutionNs = 2
	last, next, changed := a.walk(start, true, factor)
	if !changed {
		return nil, last / float64(a.unit)
	}
	last = bisect(last, next, a.precision, resolutionNs, func(v float64) bool {
		stable, _ := a.isStable(time.Duration(v))
		return stable
	})
	return new(last / float64(a.unit)), 0
}

// walk multiplies a value by a factor until the stability changes, and returns the values on either side
// of the change. If the search ends first, changed is false and last is the last value with a result.
func (a searchAxis) walk(from float64, fromIsStable bool, factor float64) (last, next float64, changed bool) {
	for last = from; ; last = next {
		next = last * factor
		if factor > 1 {
			next = max(next, last+a.leastStep)
		} else if last > a.lowest && last-next < a.leastStep {
			next = max(last-a.leastStep, a.lowest)
		}
		if factor < 1 && next < a.lowest || factor > 1 && next > a.highest {
			return last, next, false
		}
		if stable, known := a.isStable(time.Duration(next)); !known || stable != fromIsStable {
			return last, next, known
		}
	}
}

// bisect returns a stable value close to the change between a stable and an unstable one. It stops
// when it reaches either the relative or the absolute precision.
func bisect(stable, unstable, relative, absolute float64, isStable func(float64) bool) float64 {
	for math.Abs(unstable-stable) > max(relative*max(stable, unstable), absolute) {
		if middle := (stable + unstable) / 2; isStable(middle) {
			stable = middle
		} else {
			unstable = middle
		}
	}
	return stable
}

// largestLoss returns the loss probability at which a loop first becomes unstable, to an absolute
// precision. It returns 1 for a loop that is still stable at a loss of 0.9999.
func largestLoss(precision float64, isStable func(loss float64) bool) *float64 {
	stable := 0.0
	for _, loss := range []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999} {
		if !isStable(loss) {
			return new(bisect(stable, loss, 0, precision, isStable))
		}
		stable = loss
	}
	return new(1.0)
}
