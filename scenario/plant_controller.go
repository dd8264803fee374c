package scenario

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
)

// readController sets the system's controller from whichever of plant.gain, lqr, pid and controller is
// given.
func (b *plantBuilder) readController(system *etc.System) {
	p := b.spec
	kinds := slices.DeleteFunc([]string{"gain", "lqr", "pid", "controller"}, func(key string) bool {
		return !layered.OriginOf(p, key).IsSet()
	})
	switch {
	case len(kinds) > 1:
		b.conflict(layered.OriginOf(p, kinds[0]), "plant."+kinds[0], "plant."+kinds[1])
		return
	case p.PID.IsSet():
		system.Controller = b.pid(system)
	case layered.IsSet(&p.Controller):
		c := p.Controller
		system.Controller = etc.StateSpace{
			A: b.matrix("controller.a", c.A, asRow, nil), B: b.matrix("controller.b", c.B, asRow, nil),
			C: b.matrix("controller.c", c.C, asRow, nil), D: b.matrix("controller.d", c.D, asRow, nil),
			TimeUnit: b.Model.TimeUnit,
		}
	default:
		b.readFeedback(system)
		return
	}
	b.refuseEstimation()
}

// refuseEstimation reports plant.predict and plant.observer as problems, for a controller that does not
// work on an estimate of the state.
func (b *plantBuilder) refuseEstimation() {
	const message = "only works with plant.lqr or with a gain that has a column for each state; remove it"
	if p := b.spec; p.Predict.V {
		b.fail(p.Predict.Origin, "plant.predict", message)
	} else if at := layered.OriginOf(p, "observer"); at.IsSet() {
		b.fail(at, "plant.observer", message)
	}
}

func (b *plantBuilder) pid(system *etc.System) etc.PID {
	var c etc.PID
	c.Readings, c.Inputs = system.Process.Size()
	for _, l := range b.spec.PID.V {
		c.Loops = append(c.Loops, etc.PIDLoop{
			Reading: l.Reading.V - 1, Input: l.Input.V - 1, Kp: l.Kp.V, Ti: l.Ti.V, Td: l.Td.V, Filter: l.Filter.V,
		})
	}
	return c
}

// readFeedback builds the controller for plant.gain or plant.lqr. The gain acts directly on the readings
// where that is possible, and otherwise on an estimate of the state.
func (b *plantBuilder) readFeedback(system *etc.System) {
	p, d := b.spec, b.Design
	readings, _ := system.Process.Size()
	gain := b.matrix("gain", p.Gain, asRow, nil)
	if gain != nil && p.C.IsSet() && gain.RawMatrix().Cols == readings {
		system.Gain = gain
		b.refuseEstimation()
		return
	}
	if b.ok() {
		gain = b.stateGain(gain)
	}
	if !b.ok() {
		return
	}
	c := etc.StateFeedback{
		A: d.A, B: d.B, C: b.measuredRows(readings), TimeUnit: d.TimeUnit, Gain: gain, Predict: p.Predict.V,
	}
	observerGiven := layered.IsSet(&p.Observer)
	// If the user gives a gain on a state that no sensor measures, that is more likely a mistake than a
	// request for an observer. So it gets no observer unless plant.c or plant.predict is given too.
	estimates := observerGiven || c.NeedsObserver() && (!p.Gain.IsSet() || p.C.IsSet() || c.Predict)
	tracks := p.Setpoints.IsSet() && !p.Gain.IsSet()
	if !estimates && !tracks && !p.C.IsSet() && !c.Predict {
		system.Gain = gain
		return
	}
	if estimates {
		states, _ := d.A.Dims()
		q := b.matrix("observer.q", p.Observer.Q, asDiagonal, identity(states))
		r := b.matrix("observer.r", p.Observer.R, asDiagonal, identity(readings))
		c.Observer = &etc.Observer{Q: q, R: r}
	}
	system.Controller = c
}

func identity(n int) *mat.Dense {
	return mat.DenseCopyOf(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
}

// measuredRows returns the measurement matrix C for the states of the design model. The rows of readings
// that no sensor takes are zero.
func (b *plantBuilder) measuredRows(readings int) *mat.Dense {
	all := b.Model.C
	if all == nil {
		all = identity(readings)
	}
	states, _ := b.Design.A.Dims()
	c := mat.NewDense(readings, states, nil)
	for _, sensor := range b.Sensors {
		for _, reading := range sensor.States {
			if reading < readings { // System.Check reports a reading that is out of range
				c.SetRow(reading, all.RawRowView(reading)[:states])
			}
		}
	}
	return c
}

// stateGain checks and returns the given gain on the states. If that is nil, it computes the LQR gain.
func (b *plantBuilder) stateGain(given *mat.Dense) *mat.Dense {
	p, d := b.spec, b.Design
	if given == nil {
		q, r := b.matrix("lqr.q", p.LQR.Q, asDiagonal, b.Q), b.matrix("lqr.r", p.LQR.R, asDiagonal, b.R)
		if !b.ok() {
			return nil
		}
		gain, err := etc.LQR(d.A, d.B, q, r)
		b.checkPart(err)
		return gain
	}
	n, inputs := d.B.Dims()
	switch rows, columns := given.Dims(); {
	case (rows != inputs || columns != n) && p.C.IsSet():
		b.fail(p.Gain.Origin, "plant.gain", "is %d×%d; it must be %d×%d (inputs × readings) or %d×%d (inputs × states)",
			rows, columns, inputs, b.Model.C.RawMatrix().Rows, inputs, n)
	case rows != inputs || columns != n:
		b.fail(p.Gain.Origin, "plant.gain", "is %d×%d; it must be %d×%d (inputs × states)", rows, columns, inputs, n)
	case etc.DecayRate(d.A, d.B, given) <= 0 && b.checkPart(etc.CheckStabilisable(d.A, d.B)):
		b.warn("plant.gain does not stabilise the plant even with no network in between; " +
			"note that u = gain · x̂ has no minus sign")
	}
	return given
}

// locateControllerState decides whether the sensors or the controller compute the controller's state, and
// checks that the plant is detectable. The system must have passed its Check.
func (b *plantBuilder) locateControllerState(system *etc.System) {
	p := b.spec
	if d, _ := system.Discrete(time.Millisecond, time.Microsecond); d.States() > 0 {
		system.StateInSensors = p.StateAt.V == "sensor" || !p.StateAt.IsSet() && system.FitsInSensors()
	} else if p.StateAt.IsSet() || p.CommandThresholds.IsSet() {
		b.warn("plant.state_at and plant.command_thresholds have no effect, as the controller has no state")
	}
	// An unstable mode that shows in no reading would make the loop look stable. The plant is detectable
	// exactly if the pair (Aᵀ, Cᵀ) is stabilisable.
	if m := b.Model; m.C != nil && etc.CheckStabilisable(mat.DenseCopyOf(m.A.T()), mat.DenseCopyOf(m.C.T())) != nil {
		b.fail(p.C.Origin, "plant.c", "the plant is unobservable: a mode that does not decay appears in no reading; "+
			"measure a state that this mode affects, or leave the mode out of the model")
	}
}

func (b *plantBuilder) inputLimits() (limits []etc.Limits) {
	m := b.matrix("input_limits", b.spec.InputLimits, asRow, nil)
	if m == nil {
		return nil
	}
	rows, columns := m.Dims()
	if columns != 2 {
		b.fail(b.spec.InputLimits.Origin, "plant.input_limits",
			"has %d numbers in each row; give [minimum, maximum] for each input", columns)
		return nil
	}
	for row := range rows {
		limits = append(limits, etc.Limits{Min: m.At(row, 0), Max: m.At(row, 1)})
	}
	return limits
}

// nameSignals sets Outputs and Inputs. Signals that the scenario does not name are numbered.
func (s *Scenario) nameSignals(f *findings) {
	p := &s.source.spec.Plant
	outputs, inputs := s.Plant.Process.Size()
	if m, linear := etc.ModelOf(s.Plant.Process); !linear {
		outputs = len(s.Plant.Process.Start(defaultEpoch, stream.New(0, 0, stream.ModelNoise)).Outputs())
	} else if m.Outputs != nil {
		outputs, _ = m.Outputs.Dims()
	}
	name := func(kind string, count int, fallback Signal, names, units layered.Value[[]string]) (signals []Signal) {
		for i, list := range []layered.Value[[]string]{names, units} {
			if list.IsSet() && len(list.V) != count {
				f.fail(list.Origin, "plant."+kind+[...]string{"_names", "_units"}[i],
					"has %d entries; give one for each of the %d %ss", len(list.V), count, kind)
				return nil
			}
		}
		for i := range count {
			signal := Signal{fmt.Sprint(fallback.Name, " ", i+1), fallback.Unit}
			if names.IsSet() {
				signal.Name = names.V[i]
			}
			if units.IsSet() {
				signal.Unit = units.V[i]
			}
			signals = append(signals, signal)
		}
		return signals
	}
	output, input := Signal{Name: "Output"}, Signal{Name: "Input"}
	if s.Pools {
		output, input = Signal{"Level of pool", "m"}, Signal{"Flow at gate", "m³/min"}
	}
	s.Outputs = name("output", outputs, output, p.OutputNames, p.OutputUnits)
	s.Inputs = name("input", inputs, input, p.InputNames, p.InputUnits)
}
