package etc

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Discrete is a linear controller over one epoch, with its setpoints at 0:
//
//	u  = H·z + J·reading
//	z⁺ = F·z + G·reading + W·(the command in force)
//
// All but J may be nil, which stands for 0 or for a controller with no state.
type Discrete struct {
	F, G, W, H, J *mat.Dense

	fromSetpoints  *mat.Dense // what those add to u
	readsSetpoints bool       // G acts on the readings themselves, not on their errors
	integrators    []integrator
	// sensitivity is how much a lasting change of each reading moves each command.
	sensitivity *mat.Dense
}

// integrator is a state that stops while it would push its input further into saturation.
type integrator struct{ state, input int }

// Discrete returns the system's controller as matrices, if it is linear.
func (s *System) Discrete(epoch, latency time.Duration) (d *Discrete, isLinear bool) {
	readings, inputs := s.Process.Size()
	if s.Gain != nil {
		d = &Discrete{J: mat.NewDense(inputs, readings, nil)}
		place(d.J, 0, 0, s.Gain)
		return d, true
	}
	if c, ok := s.Controller.(linearController); ok {
		return c.discrete(readings, inputs, epoch, latency), true
	}
	return nil, false
}

// States is the length of z.
func (d *Discrete) States() int { return columns(d.F) }

func (d *Discrete) uses(reading int) bool {
	return mat.Norm(d.J.ColView(reading), 1) != 0 || d.G != nil && mat.Norm(d.G.ColView(reading), 1) != 0
}

// FitsInSensors reports whether each of a controller's states depends on one sensor alone.
func (s *System) FitsInSensors() bool {
	d, linear := s.Discrete(time.Millisecond, time.Microsecond)
	return linear && d.owners(s.Sensors) != nil
}

// owners returns the sensor that can run each state, or nil if some state has none.
func (d *Discrete) owners(sensors []Sensor) []int {
	if d.W != nil {
		return nil
	}
	owners := slices.Repeat([]int{-1}, d.States())
	var claim func(state, sensor int) bool
	claim = func(state, sensor int) bool {
		if owners[state] >= 0 {
			return owners[state] == sensor
		}
		owners[state] = sensor
		for other := range owners {
			if d.F.At(other, state) != 0 && !claim(other, sensor) {
				return false
			}
		}
		return true
	}
	for i, sensor := range sensors {
		for state := range owners {
			driven := slices.ContainsFunc(sensor.States, func(reading int) bool { return d.G.At(state, reading) != 0 })
			if driven && !claim(state, i) {
				return nil
			}
		}
	}
	for state := range owners {
		owners[state] = max(owners[state], 0) // nothing drives it, so it stays 0
	}
	return append([]int{}, owners...)
}

// StateTrigger is an event for a controller's state having moved a command since it was
// last sent. It takes Weights·(z then − z now) as a change of one sensor's reading.
type StateTrigger struct {
	Weights []float64
	Sensor  int // whose trigger judges it; with StateInSensors, also the one that fires
	// Reading is a place in the sensor's States. If it is −1, a change above Threshold fires.
	Reading   int
	Threshold float64
}

// StateTriggers lists those of the system with its controller d.
func (s *System) StateTriggers(d *Discrete) (triggers []StateTrigger) {
	if d.States() == 0 {
		return nil
	}
	inputs, _ := d.J.Dims()
	owners, gains := d.owners(s.Sensors), d.lastingGains()
	add := func(input int, weights []float64, among []int) {
		t, gain := StateTrigger{Weights: weights, Sensor: among[0], Reading: -1}, 0.0
		for _, sensor := range among {
			for place, reading := range s.Sensors[sensor].States {
				if g := gains.At(input, reading); math.Abs(g) > math.Abs(gain) && s.CommandThresholds == nil {
					t.Sensor, t.Reading, gain = sensor, place, g
				}
			}
		}
		if s.CommandThresholds != nil {
			t.Threshold = s.CommandThresholds[input]
		} else if gain != 0 {
			floats.Scale(1/gain, weights)
		}
		if floats.Norm(weights, 1) > 0 {
			triggers = append(triggers, t)
		}
	}
	all := make([]int, len(s.Sensors))
	for sensor := range all {
		all[sensor] = sensor
	}
	for input := range inputs {
		if !s.StateInSensors {
			add(input, mat.Row(nil, input, d.H), all)
			continue
		}
		for sensor := range s.Sensors {
			weights := mat.Row(nil, input, d.H)
			for state, owner := range owners {
				if owner != sensor {
					weights[state] = 0
				}
			}
			add(input, weights, []int{sensor})
		}
	}
	return triggers
}

// lastingGains is the direct gain of each reading on each command. For a command with none,
// it is the largest response to a step in the first epochs.
func (d *Discrete) lastingGains() *mat.Dense {
	if d.sensitivity != nil {
		return d.sensitivity
	}
	const epochs = 10
	gains, state := mat.DenseCopyOf(d.J), mat.DenseCopyOf(d.G)
	for range epochs {
		response := product(d.H, state)
		gains.Apply(func(input, reading int, gain float64) float64 {
			if later := response.At(input, reading); mat.Norm(d.J.RowView(input), 1) == 0 &&
				math.Abs(later) > math.Abs(gain) {
				return later
			}
			return gain
		}, gains)
		state.Add(product(d.F, state), d.G)
	}
	return gains
}

// discreteLaw runs a [Discrete].
type discreteLaw struct {
	*Discrete
	f, g, w, h, j, r sparse
	state, next      []float64
	limits           []Limits
}

func (d *Discrete) start() *discreteLaw {
	return &discreteLaw{
		Discrete: d, f: sparseOrNone(d.F), g: sparseOrNone(d.G), w: sparseOrNone(d.W), h: sparseOrNone(d.H),
		j: newSparse(d.J), r: sparseOrNone(d.fromSetpoints),
		state: make([]float64, d.States()), next: make([]float64, d.States()),
	}
}

func (l *discreteLaw) Command(commands, errors, setpoints []float64) {
	l.commandFrom(l.state, commands, errors, setpoints)
}

func (l *discreteLaw) commandFrom(state, commands, errors, setpoints []float64) {
	l.j.mul(commands, errors)
	l.h.addMul(commands, state)
	l.r.addMul(commands, setpoints)
}

func (l *discreteLaw) Advance(errors, setpoints, sent []float64) {
	l.f.mul(l.next, l.state)
	l.g.addMul(l.next, errors)
	l.w.addMul(l.next, sent)
	if l.readsSetpoints {
		l.g.addMul(l.next, setpoints)
	}
	for _, i := range l.integrators {
		push := l.H.At(i.input, i.state) * (l.next[i.state] - l.state[i.state])
		if l.limits != nil && (push > 0 && sent[i.input] >= l.limits[i.input].Max ||
			push < 0 && sent[i.input] <= l.limits[i.input].Min) {
			l.next[i.state] = l.state[i.state]
		}
	}
	l.state, l.next = l.next, l.state
}
