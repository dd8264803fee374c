package etc

import (
	"math"
	"math/rand/v2"
	"time"
)

// linearRun is the [Plant] of a linear process. It solves each step exactly, by superposition: it
// applies the transition for the drive at the start of the step, and then adds the response to each
// change of the drive over the rest of the step.
type linearRun struct {
	*linearProcess
	epoch, now time.Duration
	// substeps is the number of steps in an epoch.
	substeps int
	rng      *rand.Rand

	vector   []float64 // x, then the drive
	next     []float64 // x, then ∫output over the step
	output   []float64
	previous []float64 // output before the step
	// integrals is ∫|output| dt since the start, with t in seconds.
	integrals []float64

	// queued holds the commands that have yet to take effect, in order of time, for each entry of the
	// drive that is an input. inFlight is their total number.
	queued   []changeQueue
	inFlight int
	// nextDisturbance and nextSetpoint index the first disturbance and the first setpoint that are still to come.
	nextDisturbance, nextSetpoint int
	nextNoise                     time.Duration // when the next noise values are drawn
	noisePeriod                   time.Duration
	// recent caches the last few transitions that were fetched, and recentLength holds their lengths.
	recent       [recentTransitions]*transition
	recentLength [recentTransitions]time.Duration
}

const (
	recentTransitions = 8
	// The integral of an output is exact, and so is that of its absolute value unless the output
	// changes sign within a step. So a step is kept short enough, in radians of the fastest mode, for
	// the sign to change about once at most.
	maxRadiansPerStep = 0.6
	maxSubsteps       = 64
)

// Start implements [Process].
func (p *linearProcess) Start(epoch time.Duration, rng *rand.Rand) Plant {
	radians := p.fastestRate * float64(epoch) / float64(p.TimeUnit)
	r := &linearRun{
		linearProcess: p, epoch: epoch, rng: rng, noisePeriod: p.NoisePeriod,
		substeps: int(min(max(math.Ceil(radians/maxRadiansPerStep), 1), maxSubsteps)),
		vector:   make([]float64, p.states+p.driveLength), next: make([]float64, p.states+p.outputs),
		output: make([]float64, p.outputs), previous: make([]float64, p.outputs), integrals: make([]float64, p.outputs),
		queued: make([]changeQueue, p.disturbance),
	}
	if r.noisePeriod <= 0 {
		r.noisePeriod = epoch
	}
	copy(r.vector, p.X0)
	r.applyChanges(0)
	r.toOutputs.mul(r.output, r.vector)
	r.applySetpoints()
	return r
}

func (r *linearRun) Read(readings []float64) {
	r.toReadings.mul(readings, r.vector)
	r.toReadingNoise.addMul(readings, r.vector[r.states+r.noise:])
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
			r.queue(r.inputs+c.Input, change{start + c.After, c.Value})
		}
	}
	for i := 1; i <= r.substeps; i++ {
		end := start + r.epoch*time.Duration(i)/time.Duration(r.substeps)
		// An output jumps when its setpoint changes, so a step must end at that time.
		for r.nextSetpoint < len(r.linearProcess.Setpoints) && r.linearProcess.Setpoints[r.nextSetpoint].At < end {
			r.stepTo(r.linearProcess.Setpoints[r.nextSetpoint].At)
		}
		r.stepTo(end)
	}
}

// stepTo advances the state to a later time, and adds the step's absolute error to the integrals.
func (r *linearRun) stepTo(end time.Duration) {
	length := end - r.now
	r.transition(length).step.mul(r.next, r.vector)
	r.applyChanges(end)
	copy(r.vector, r.next[:r.states])
	r.previous, r.output = r.output, r.previous
	r.toOutputs.mul(r.output, r.vector)
	seconds, unitSeconds := float64(length)/float64(time.Second), float64(r.TimeUnit)/float64(time.Second)
	for k, integral := range r.next[r.states:] {
		r.integrals[k] += seconds * meanAbsolute(r.previous[k], r.output[k], integral*unitSeconds/seconds)
	}
	r.now = end
	r.applySetpoints()
}

// applySetpoints puts into force the setpoints that are due, and updates the outputs.
func (r *linearRun) applySetpoints() {
	for steps := r.linearProcess.Setpoints; r.nextSetpoint < len(steps) &&
		steps[r.nextSetpoint].At <= r.now; r.nextSetpoint++ {
		copy(r.Setpoints(), steps[r.nextSetpoint].Value)
		r.toOutputs.mul(r.output, r.vector)
	}
}

func (r *linearRun) queue(entry int, c change) {
	r.queued[entry].add(c)
	r.inFlight++
}

// applyChanges applies the commands, disturbances and noise values that take effect by the end of the
// step.
func (r *linearRun) applyChanges(end time.Duration) {
	for entry := 0; r.inFlight > 0 && entry < len(r.queued); entry++ {
		for queue := &r.queued[entry]; queue.hasDue(end); r.inFlight-- {
			c := queue.take()
			r.setDrive(entry, c.value, end-c.at)
		}
	}
	for ; r.nextDisturbance < len(r.Disturbances) && r.Disturbances[r.nextDisturbance].At <= end; r.nextDisturbance++ {
		d := r.Disturbances[r.nextDisturbance]
		for i, value := range d.Value {
			r.setDrive(r.disturbance+i, value, end-max(d.At, 0))
		}
	}
	for ; len(r.NoiseStd) > 0 && r.nextNoise <= end; r.nextNoise += r.noisePeriod {
		remaining := end - r.nextNoise
		if r.NoiseToStates == nil {
			remaining = 0
		}
		for i, std := range r.NoiseStd {
			r.setDrive(r.noise+i, std*r.rng.NormFloat64(), remaining)
		}
	}
}

// setDrive changes an entry of the drive, and adds the response over the time that remains in the step.
func (r *linearRun) setDrive(entry int, value float64, remaining time.Duration) {
	held := &r.vector[r.states+entry]
	if remaining > 0 && value != *held {
		r.transition(remaining).driveResponse.addRow(r.next, entry, value-*held)
	}
	*held = value
}

// transition returns the transition for a length of time. The same few lengths recur, so the run keeps
// them in a small cache that needs no lock.
func (r *linearRun) transition(length time.Duration) *transition {
	for i, known := range r.recentLength {
		if known == length {
			return r.recent[i]
		}
	}
	copy(r.recent[1:], r.recent[:])
	copy(r.recentLength[1:], r.recentLength[:])
	r.recent[0], r.recentLength[0] = r.transitionOver(length), length
	return r.recent[0]
}

// meanAbsolute returns the mean of |y| over a step, given y at both ends and the exact mean of y. If y
// changes sign, it integrates the parabola that has those three values, by the midpoint rule.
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
