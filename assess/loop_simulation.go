package assess

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/stream"
)

// simulatedLoop is a loop as it behaves far from rest, where its stability is decided: with no
// limits, rounding, thresholds θ or disturbances, and from a random state.
type simulatedLoop struct {
	*LinearLoop
	system   etc.System
	periodic bool
	seed     uint64
	epochs   int // in a run
}

// A run has usualEpochs, and for a slow loop up to mostEpochs.
const usualEpochs, mostEpochs = 4000, 40_000

func (l *LinearLoop) simulated(periodic bool, seed uint64) (*simulatedLoop, error) {
	m, rng := l.model, stream.New(seed, 0, stream.ModelNoise)
	m.X0, m.Outputs = make([]float64, len(m.X0)), m.C
	m.Disturbances, m.Setpoints, m.NoiseStd = nil, nil, nil
	for i := range m.X0 {
		m.X0[i] = rng.NormFloat64()
	}
	s := &simulatedLoop{LinearLoop: l, system: *l.system, periodic: periodic, seed: seed, epochs: usualEpochs}
	s.system.InputLimits, s.system.FixedPoint, s.system.Sensors = nil, nil, slices.Clone(l.system.Sensors)
	if thresholds := l.system.CommandThresholds; thresholds != nil {
		s.system.CommandThresholds = make([]float64, len(thresholds))
	}
	for i, sensor := range s.system.Sensors {
		if q, ok := sensor.Trigger.(etc.Quadratic); ok {
			q.Theta = 0
			s.system.Sensors[i].Trigger = q
		}
	}
	var err error
	s.system.Process, err = etc.NewLinear(m)
	return s, err
}

// growth is the factor by which a run's readings grow from its second quarter to its last.
func (s *simulatedLoop) growth(epoch, latency time.Duration, loss float64) float64 {
	const settled = 1e-30
	epochs := int(min(time.Duration(s.epochs), math.MaxInt64/2/epoch))
	loop := s.system.Start(epoch, epochs, stream.New(s.seed, 1, stream.ModelNoise))
	rng := stream.New(s.seed, 2, stream.ModelNoise)
	loop.ExpectLatency(s.Latency)
	var peaks [4]float64
	for done := range epochs {
		loop.Sample()
		event := s.periodic || loop.ControllerTriggered()
		for sensor := range s.system.Sensors {
			event = event || loop.Triggered(sensor)
		}
		for sensor := 0; event && sensor < len(s.system.Sensors); sensor++ {
			loop.Delivered(sensor)
			loop.Acknowledged(sensor)
		}
		for input := range s.model.InputDelays {
			if arrives := rng.Float64() >= loss; arrives && event {
				loop.Actuated(input, latency)
			}
		}
		if loop.Advance() != nil {
			return math.Inf(1)
		}
		size := floats.Norm(loop.Outputs(), math.Inf(1))
		if size < settled {
			return 0
		}
		peaks[4*done/epochs] = max(peaks[4*done/epochs], size)
	}
	return peaks[3] / peaks[1]
}

// grows leaves room for a mode that neither grows nor decays.
const grows = 1.5

// GrowsUnderTriggers reports whether a long run under event-triggered control grows, with no loss.
func (l *LinearLoop) GrowsUnderTriggers(seed uint64) bool {
	s, err := l.simulated(false, seed)
	return err == nil && s.growth(l.Epoch, l.Latency, 0) > grows
}

// epochsToDecay is how long a run must be for a mode to shrink clearly, if it changes by a factor
// in each epoch. It is 0 for a mode that stays as it is, since no run would show more of that.
func epochsToDecay(radius float64) float64 {
	const timeConstants = 4
	if radius >= 1/unitCircle {
		return 0
	}
	return -timeConstants / math.Log(radius)
}

// EventTriggered finds the limits under event-triggered control by simulation, to about 1 %. No run
// shows a slow growth, so the loop must also be stable when it is updated in every epoch, which is
// worked out exactly. The loss is that at which one long run stays bounded, which asks less than
// stability in mean square.
func (l *LinearLoop) EventTriggered(ctx context.Context, seed uint64) (*Limits, error) {
	s, err := l.simulated(false, seed)
	own, tooLarge := l.at(l.Epoch, l.Latency)
	if err := errors.Join(err, tooLarge); err != nil {
		return nil, err
	}
	needed := epochsToDecay(spectralRadius(own.mean(0)))
	if needed > mostEpochs {
		return &Limits{Undecided: true}, nil
	}
	s.epochs = max(usualEpochs, int(needed))
	coarse := limitSearch{growth: 1.15, precision: 0.005}
	r, err := coarse.limits(l, func(epoch, latency time.Duration) (bool, error) {
		radius, err := l.radius(epoch, latency)
		if err != nil || radius > unitCircle {
			return false, cmp.Or(ctx.Err(), err)
		}
		runIsTooShort := epoch < l.Epoch && epochsToDecay(radius) > float64(s.epochs)
		return runIsTooShort || s.growth(epoch, latency, 0) <= grows, ctx.Err()
	})
	if err != nil || !r.Stable {
		return &r, err
	}
	r.LargestLoss = coarse.largestLoss(func(loss float64) bool { return s.growth(l.Epoch, l.Latency, loss) <= grows })
	if *r.LargestLoss == 1 { // the plant may grow without any command, too slowly for a run to show
		r.LargestLoss = coarse.largestLoss(func(loss float64) bool { return own.meanSquareStable(loss, false) })
	}
	return &r, nil
}

// LimitCheck says what simulation on either side of a limit showed.
type LimitCheck string

// The outcomes. A limit that is not there has none.
const (
	LimitAgrees    LimitCheck = "agrees"    // it decays below the limit, and grows above
	LimitUndecided LimitCheck = "undecided" // on one side it does neither clearly
	LimitDisagrees LimitCheck = "disagrees"
)

// LimitChecks has the outcome for each limit under periodic control.
type LimitChecks struct {
	Epoch   LimitCheck `json:"longest_epoch,omitempty"`
	Latency LimitCheck `json:"longest_latency,omitempty"`
	Loss    LimitCheck `json:"largest_loss,omitempty"`
}

// LimitCheckOffset is how far to each side of a limit the checks lie: a share of a time, or of the
// loss's distance from 0 or 1.
const LimitCheckOffset = 0.1

func checkLimit(below, above float64) LimitCheck {
	switch {
	case below > grows || above < 1/grows:
		return LimitDisagrees
	case below < 1/grows && above > grows:
		return LimitAgrees
	}
	return LimitUndecided
}

// Check simulates on either side of each limit.
func (l *LinearLoop) Check(r *PeriodicLimits, seed uint64) (c LimitChecks, err error) {
	s, err := l.simulated(true, seed)
	own, tooLarge := l.at(l.Epoch, l.Latency)
	if err := errors.Join(err, tooLarge); err != nil {
		return c, err
	}
	if limit := r.LongestEpochS; limit != nil {
		at := func(factor float64) float64 {
			return s.growth(time.Duration(factor**limit*float64(time.Second)), l.Latency, 0)
		}
		c.Epoch = checkLimit(at(1-LimitCheckOffset), at(1+LimitCheckOffset))
	}
	if limit := r.LongestLatencyMs; limit != nil {
		at := func(factor float64) float64 {
			return s.growth(l.Epoch, time.Duration(factor**limit*float64(time.Millisecond)), 0)
		}
		c.Latency = checkLimit(at(1-LimitCheckOffset), at(1+LimitCheckOffset))
	}
	if limit := r.LargestLoss; limit != nil && *limit < 1 {
		step := 2 * LimitCheckOffset * min(*limit, 1-*limit)
		c.Loss = checkLimit(own.squareGrowth(*limit-step, seed), own.squareGrowth(*limit+step, seed))
	}
	return c, nil
}

// squareGrowth is the factor by which E|ξ|² grows over some hundred epochs with random losses.
// Rare long runs of losses carry that mean, so plain runs would miss it: a population is
// kept at unit size, and resampled in each epoch by how much each member grew.
func (p *sampledLoop) squareGrowth(loss float64, seed uint64) float64 {
	const warmUp, epochs, work = 100, 400, 1_000_000
	size, inputs := p.into.Dims()
	members, rng := min(max(work/(size*size), 100), 4000), stream.New(seed, 3, stream.ModelNoise)
	population, weights, logGrowth := mat.NewDense(members, size, nil), make([]float64, members), 0.0
	population.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, population)
	var changes, next, arrived mat.Dense
	for epoch := range warmUp + epochs {
		changes.Mul(population, p.change.T())
		for member := range members {
			for input := range inputs {
				if rng.Float64() < loss {
					changes.Set(member, input, 0)
				}
			}
		}
		next.Mul(population, p.lost.T())
		arrived.Mul(&changes, p.into.T())
		next.Add(&next, &arrived)
		for member := range weights {
			weights[member] = floats.Dot(next.RawRowView(member), next.RawRowView(member))
		}
		mean := floats.Sum(weights) / float64(members)
		if !(mean > 0) || math.IsInf(mean, 0) {
			return mean
		}
		if epoch >= warmUp {
			logGrowth += math.Log(mean)
		}
		parent, carried := 0, weights[0]-mean*rng.Float64()
		for member := range members {
			for ; carried <= 0 && parent < members-1; carried += weights[parent] {
				parent++
			}
			floats.ScaleTo(population.RawRowView(member), 1/math.Sqrt(max(weights[parent], 1e-300)),
				next.RawRowView(parent))
			carried -= mean
		}
	}
	// The estimate itself wanders by a few times, which must not pass for a result.
	const wander = 4
	return math.Exp(logGrowth / wander)
}
