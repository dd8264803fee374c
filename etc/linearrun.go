package etc

import (
	"math"
	"math/rand/v2"
	"time"
)

// change sets one entry of the drive at a time.
type change struct {
	at    time.Duration
	value float64
}

// linearRun steps a linear process exactly. A step is one precomputed
// transition, plus, for each change of the drive inside it, that change's
// response over the time that remains.
type linearRun struct {
	*linear
	epoch, now time.Duration
	substeps   int
	rng        *rand.Rand

	vector    []float64 // x, then the drive
	next      []float64 // x, then ∫output over the step
	output    []float64
	previous  []float64 // output before the step
	integrals []float64

	queued       [][]change // by command entry of the drive, in order of time
	inFlight     int        // changes in queued
	nextStep     int        // of the disturbances
	nextSetpoint int
	nextNoise    time.Duration
	noisePeriod  time.Duration
	recent       [recentTransitions]*transition
	recentLength [recentTransitions]time.Duration
}

const (
	recentTransitions = 8
	// An output is integrated exactly, and its absolute value too unless it
	// changes sign. A step is short enough to hold about one such change.
	maxRadiansPerStep = 0.6
	maxSubsteps       = 64
)

// Start implements [Process].
func (p *linear) Start(epoch time.Duration, rng *rand.Rand) Plant {
	radians := p.fastest * float64(epoch) / float64(p.TimeUnit)
	r := &linearRun{
		linear: p, epoch: epoch, rng: rng, noisePeriod: p.NoisePeriod,
		substeps: int(min(max(math.Ceil(radians/maxRadiansPerStep), 1), maxSubsteps)),
		vector:   make([]float64, p.states+p.in), next: make([]float64, p.states+p.outputs),
		output: make([]float64, p.outputs), previous: make([]float64, p.outputs), integrals: make([]float64, p.outputs),
		queued: make([][]change, p.disturbance),
	}
	if r.noisePeriod <= 0 {
		r.noisePeriod = epoch
	}
	copy(r.vector, p.X0)
	r.applyChanges(0)
	r.observe.mul(r.output, r.vector)
	r.applySetpoints()
	return r
}

func (r *linearRun) Read(readings []float64) {
	r.read.mul(readings, r.vector)
	r.readNoise.addMul(readings, r.vector[r.states+r.noise:])
}

// Setpoints implements [Tracking].
func (r *linearRun) Setpoints() []float64 { return r.vector[r.states+r.setpoint:] }

func (r *linearRun) Outputs() []float64       { return r.output }
func (r *linearRun) AbsoluteError() []float64 { return r.integrals }

func (r *linearRun) Advance(commands []Command) {
	start := r.now
	for _, c := range commands {
		r.queue(c.Input, change{start + c.After + r.InputDelays[c.Input], c.Value})
		if r.BImmediate != nil {
			r.queue(r.immediate+c.Input, change{start + c.After, c.Value})
		}
	}
	for i := 1; i <= r.substeps; i++ {
		end := start + r.epoch*time.Duration(i)/time.Duration(r.substeps)
		// An output jumps with its setpoint, so a step ends there.
		for r.nextSetpoint < len(r.linear.Setpoints) && r.linear.Setpoints[r.nextSetpoint].At < end {
			r.stepTo(r.linear.Setpoints[r.nextSetpoint].At)
		}
		r.stepTo(end)
	}
}

func (r *linearRun) stepTo(end time.Duration) {
	length := end - r.now
	r.transition(length).step.mul(r.next, r.vector)
	r.applyChanges(end)
	copy(r.vector, r.next[:r.states])
	r.previous, r.output = r.output, r.previous
	r.observe.mul(r.output, r.vector)
	seconds, unitSeconds := float64(length)/float64(time.Second), float64(r.TimeUnit)/float64(time.Second)
	for k, integral := range r.next[r.states:] {
		r.integrals[k] += seconds * meanAbsolute(r.previous[k], r.output[k], integral*unitSeconds/seconds)
	}
	r.now = end
	r.applySetpoints()
}

func (r *linearRun) applySetpoints() {
	for steps := r.linear.Setpoints; r.nextSetpoint < len(steps) &&
		steps[r.nextSetpoint].At <= r.now; r.nextSetpoint++ {
		copy(r.Setpoints(), steps[r.nextSetpoint].Value)
		r.observe.mul(r.output, r.vector)
	}
}

func (r *linearRun) queue(entry int, c change) {
	r.queued[entry] = append(r.queued[entry], c)
	r.inFlight++
}

// applyChanges takes in all that happens to the drive up to the step's end.
func (r *linearRun) applyChanges(end time.Duration) {
	for entry := 0; r.inFlight > 0 && entry < len(r.queued); entry++ {
		queue := r.queued[entry]
		for ; len(queue) > 0 && queue[0].at <= end; queue = queue[1:] {
			r.set(entry, queue[0].value, end-queue[0].at)
			r.inFlight--
		}
		if len(queue) == 0 {
			queue = r.queued[entry][:0] // keeps the memory
		}
		r.queued[entry] = queue
	}
	for ; r.nextStep < len(r.Disturbances) && r.Disturbances[r.nextStep].At <= end; r.nextStep++ {
		d := r.Disturbances[r.nextStep]
		for i, value := range d.Value {
			r.set(r.disturbance+i, value, end-max(d.At, 0))
		}
	}
	for ; len(r.NoiseStd) > 0 && r.nextNoise <= end; r.nextNoise += r.noisePeriod {
		remaining := end - r.nextNoise
		if r.NoiseToStates == nil {
			remaining = 0
		}
		for i, std := range r.NoiseStd {
			r.set(r.noise+i, std*r.rng.NormFloat64(), remaining)
		}
	}
}

// set changes an entry of the drive, some time before the step's end.
func (r *linearRun) set(entry int, value float64, remaining time.Duration) {
	held := &r.vector[r.states+entry]
	if remaining > 0 && value != *held {
		r.transition(remaining).driven.addRow(r.next, entry, value-*held)
	}
	*held = value
}

// transition keeps the few lengths that recur away from the shared lock.
func (r *linearRun) transition(length time.Duration) *transition {
	for i, known := range r.recentLength {
		if known == length {
			return r.recent[i]
		}
	}
	copy(r.recent[1:], r.recent[:])
	copy(r.recentLength[1:], r.recentLength[:])
	r.recent[0], r.recentLength[0] = r.over(length), length
	return r.recent[0]
}

// meanAbsolute is the mean of |y| over a step, given y at both ends and the
// exact mean of y. Across a change of sign it follows the parabola with these.
func meanAbsolute(first, last, mean float64) float64 {
	if first*last >= 0 && first*mean >= 0 {
		return math.Abs(mean)
	}
	const points = 32
	bulge, sum := 6*(mean-(first+last)/2), 0.0
	for i := range points {
		t := (float64(i) + 0.5) / points
		sum += math.Abs(first + (last-first)*t + bulge*t*(1-t))
	}
	return sum / points
}
