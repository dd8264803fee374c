package assess

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/stream"
)

// simulatedLoop is a loop that is prepared for runs which show whether it is stable. It starts from a random
// state, and has none of the effects that depend on the size of the state: no input limits, rounding,
// fixed thresholds, disturbances, setpoints or noise.
type simulatedLoop struct {
	*LinearLoop
	prepared etc.System
	periodic bool
	seed     uint64
	epochs   int // in a run
}

// A run has defaultEpochs, or up to maxEpochs if the loop is slow.
const defaultEpochs, maxEpochs = 4000, 40_000

// maxStableGrowth is the growth in a run above which a loop counts as unstable. It leaves room for a
// mode that neither grows nor decays.
const maxStableGrowth = 1.5

func (l *LinearLoop) simulated(periodic bool, seed uint64) (*simulatedLoop, error) {
	m, rng := l.model, stream.New(seed, 0, stream.ModelNoise)
	m.X0 = make([]float64, len(m.X0))
	m.Outputs = mat.NewDense(1, len(m.X0), nil) // Integrating the control error would take most of a run's time.
	m.Disturbances, m.Setpoints, m.NoiseStd = nil, nil, nil
	for i := range m.X0 {
		m.X0[i] = rng.NormFloat64()
	}
	system := *l.system
	system.InputLimits, system.FixedPoint, system.Sensors = nil, nil, slices.Clone(system.Sensors)
	if system.CommandThresholds != nil {
		system.CommandThresholds = make([]float64, len(system.CommandThresholds))
	}
	for i, sensor := range system.Sensors {
		if trigger, ok := sensor.Trigger.(etc.Quadratic); ok {
			trigger.Theta = 0
			system.Sensors[i].Trigger = trigger
		}
	}
	process, err := etc.NewLinear(m)
	system.Process = watchedProcess{process}
	return &simulatedLoop{LinearLoop: l, prepared: system, periodic: periodic, seed: seed, epochs: defaultEpochs}, err
}

// watchedProcess is a process whose outputs are replaced by its latest readings.
type watchedProcess struct{ etc.Process }

func (p watchedProcess) Start(epoch time.Duration, rng *rand.Rand) etc.Plant {
	return &watchedPlant{Plant: p.Process.Start(epoch, rng)}
}

type watchedPlant struct {
	etc.Plant
	readings []float64
}

func (p *watchedPlant) Read(readings []float64) {
	p.Plant.Read(readings)
	p.readings = append(p.readings[:0], readings...)
}

func (p *watchedPlant) Outputs() []float64 { return p.readings }

// growth makes one run, in which each command is lost with the probability loss. It returns the largest
// reading of the run's last quarter over that of its second quarter. It returns +Inf if the plant
// diverges before the end, and 0 if the readings vanish.
func (s *simulatedLoop) growth(epoch, latency time.Duration, loss float64) float64 {
	const vanished = 1e-30
	epochs := int(min(time.Duration(s.epochs), math.MaxInt64/2/epoch)) // so that the run's length is a valid duration
	loop := s.prepared.Start(epoch, epochs, stream.New(s.seed, 1, stream.ModelNoise))
	rng := stream.New(s.seed, 2, stream.ModelNoise)
	loop.ExpectLatency(s.Latency)
	var peaks [4]float64 // by quarter
	for done := range epochs {
		loop.Sample()
		event := s.periodic || loop.ControllerTriggered()
		for sensor := range s.prepared.Sensors {
			event = event || loop.Triggered(sensor)
		}
		for sensor := 0; event && sensor < len(s.prepared.Sensors); sensor++ {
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
		if size < vanished {
			return 0
		}
		peaks[4*done/epochs] = max(peaks[4*done/epochs], size)
	}
	return peaks[3] / peaks[1]
}

// GrowsUnderTriggers reports whether the loop grows in a long run under event-triggered control, with no loss.
func (l *LinearLoop) GrowsUnderTriggers(seed uint64) bool {
	s, err := l.simulated(false, seed)
	return err == nil && s.growth(l.Epoch, l.Latency, 0) > maxStableGrowth
}

// decayTimeConstants is the number of its time constants in which a mode clearly decays.
const decayTimeConstants = 4

// epochsToDecay returns the length of a run in which a mode with the given spectral radius clearly
// decays. It returns 0 for a mode that does not decay at all, since a
// longer run would show nothing more.
func epochsToDecay(radius float64) float64 {
	if radius >= 1/maxStableRadius {
		return 0
	}
	return -decayTimeConstants / math.Log(radius)
}

// EventTriggeredLimits finds the loop's limits under event-triggered control by simulation, to about 1 %.
//
// A run cannot show very slow growth, so the loop counts as stable only where it is also stable under
// periodic control, which is computed exactly. LargestLoss is the loss up to which one long run stays
// bounded. That is a weaker condition than stability in mean square.
func (l *LinearLoop) EventTriggeredLimits(ctx context.Context, seed uint64) (*Limits, error) {
	s, err := l.simulated(false, seed)
	sampled, tooLarge := l.sampledAt(l.Epoch, l.Latency)
	if err := errors.Join(err, tooLarge); err != nil {
		return nil, err
	}
	needed := epochsToDecay(sampled.radius())
	if needed > maxEpochs {
		return &Limits{Undecided: true}, nil
	}
	s.epochs = max(defaultEpochs, int(needed))
	slowestRadius := math.Exp(-decayTimeConstants / float64(s.epochs)) // of a mode that clearly decays in a run
	const precision = 0.005
	search := l.search(1.15, precision)
	sampler := loopSampler{loop: l}
	r := search.timingLimits(l, func(epoch, latency time.Duration) (stable, known bool) {
		tried, err := sampler.at(epoch, latency)
		if err != nil || ctx.Err() != nil {
			return false, false
		}
		radius := tried.roughRadius(slowestRadius)
		// With a much shorter epoch, a run ends before the loop can decay. The exact result then stands.
		runIsTooShort := epoch < l.Epoch && epochsToDecay(radius) > float64(s.epochs)
		return radius <= maxStableRadius && (runIsTooShort || s.growth(epoch, latency, 0) <= maxStableGrowth), true
	})
	if ctx.Err() != nil || !r.Stable {
		return &r, ctx.Err()
	}
	staysBounded := func(loss float64) bool { return s.growth(l.Epoch, l.Latency, loss) <= maxStableGrowth }
	r.LargestLoss = largestLoss(precision, staysBounded)
	if *r.LargestLoss == 1 { // without any command the plant may still grow, too slowly for a run to show it
		r.LargestLoss = sampled.largestLoss(precision, false)
	}
	return &r, nil
}
