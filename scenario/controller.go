package scenario

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/internal/stream"
)

// readController gives the system the one controller that the plant's keys describe.
func (b *plantBuilder) readController(system *etc.System) {
	p := b.spec
	kinds := slices.DeleteFunc([]string{"gain", "lqr", "pid", "controller"}, func(key string) bool {
		return !config.OriginOf(p, key).IsSet()
	})
	switch {
	case len(kinds) > 1:
		b.fail(config.OriginOf(p, kinds[0]), "plant."+kinds[0], "is given beside plant.%s; keep one of them", kinds[1])
		return
	case p.PID.IsSet():
		system.Controller = b.pid(system)
	case config.IsSet(&p.Controller):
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

func (b *plantBuilder) refuseEstimation() {
	const why = "needs a gain on the states, or lqr; remove it"
	if p := b.spec; p.Predict.V {
		b.fail(p.Predict.Origin, "plant.predict", why)
	} else if at := config.OriginOf(p, "observer"); at.IsSet() {
		b.fail(at, "plant.observer", why)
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

// readFeedback handles a gain or lqr: on the readings as they are where that will do, and
// otherwise on an estimate of the state.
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
		A: d.A, B: d.B, C: b.measured(readings), TimeUnit: d.TimeUnit, Gain: gain, Predict: p.Predict.V,
	}
	asked := config.IsSet(&p.Observer)
	// A stated gain on a state that is not measured is more likely a slip than a wish for an observer.
	estimates := asked || c.NeedsObserver() && (!p.Gain.IsSet() || p.C.IsSet() || c.Predict)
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

// measured is c on the design model's states, with zeros for the readings that no sensor takes.
func (b *plantBuilder) measured(readings int) *mat.Dense {
	all := b.Model.C
	if all == nil {
		all = identity(readings)
	}
	states, _ := b.Design.A.Dims()
	c := mat.NewDense(readings, states, nil)
	for _, sensor := range b.Sensors {
		for _, reading := range sensor.States {
			if reading < readings { // or else the system's check reports it
				c.SetRow(reading, all.RawRowView(reading)[:states])
			}
		}
	}
	return c
}

func (b *plantBuilder) stateGain(stated *mat.Dense) *mat.Dense {
	p, d := b.spec, b.Design
	if stated == nil {
		q, r := b.matrix("lqr.q", p.LQR.Q, asDiagonal, b.Q), b.matrix("lqr.r", p.LQR.R, asDiagonal, b.R)
		if !b.ok() {
			return nil
		}
		gain, err := etc.LQR(d.A, d.B, q, r)
		b.checkPart(err)
		return gain
	}
	n, inputs := d.B.Dims()
	switch rows, columns := stated.Dims(); {
	case (rows != inputs || columns != n) && p.C.IsSet():
		b.fail(p.Gain.Origin, "plant.gain", "is %d×%d; it must be %d×%d (inputs × readings) or %d×%d (inputs × states)",
			rows, columns, inputs, b.Model.C.RawMatrix().Rows, inputs, n)
	case rows != inputs || columns != n:
		b.fail(p.Gain.Origin, "plant.gain", "is %d×%d; it must be %d×%d (inputs × states)", rows, columns, inputs, n)
	case etc.DecayRate(d.A, d.B, stated) <= 0 && b.checkPart(etc.CheckStabilisable(d.A, d.B)):
		b.warn("plant.gain does not stabilise the plant even with no network in between; " +
			"note that u = gain · x̂ has no minus sign")
	}
	return stated
}

// placeState comes after the system's check, as it looks into the controller.
func (b *plantBuilder) placeState(system *etc.System) {
	p := b.spec
	if d, _ := system.Discrete(time.Millisecond, time.Microsecond); d.States() > 0 {
		system.StateInSensors = p.StateAt.V == "sensor" || !p.StateAt.IsSet() && system.FitsInSensors()
	} else if p.StateAt.IsSet() || p.CommandThresholds.IsSet() {
		b.warn("plant.state_at and plant.command_thresholds have no effect, as the controller has no state")
	}
	// A hidden mode that grows would show in no reading, and so pass for a stable loop.
	if m := b.Model; m.C != nil && etc.CheckStabilisable(mat.DenseCopyOf(m.A.T()), mat.DenseCopyOf(m.C.T())) != nil {
		b.fail(p.C.Origin, "plant.c", "the plant is unobservable: a mode that does not decay shows in no reading; "+
			"measure a state that it moves, or leave it out of the model")
	}
}

func (b *plantBuilder) inputLimits() (limits []etc.Limits) {
	m := b.matrix("input_limits", b.spec.InputLimits, asRow, nil)
	if m == nil {
		return nil
	}
	rows, columns := m.Dims()
	if columns != 2 {
		b.fail(b.spec.InputLimits.Origin, "plant.input_limits", "has rows of %d; give [least, most] for each input",
			columns)
		return nil
	}
	for row := range rows {
		limits = append(limits, etc.Limits{Min: m.At(row, 0), Max: m.At(row, 1)})
	}
	return limits
}

// nameSignals names those that the scenario does not by their numbers.
func (s *Scenario) nameSignals(f *findings) {
	p := &s.source.spec.Plant
	outputs, inputs := s.Plant.Process.Size()
	if m, linear := etc.ModelOf(s.Plant.Process); !linear {
		outputs = len(s.Plant.Process.Start(defaultEpoch, stream.New(0, 0, stream.ModelNoise)).Outputs())
	} else if m.Outputs != nil {
		outputs, _ = m.Outputs.Dims()
	}
	name := func(kind string, count int, fallback Signal, names, units texts) (signals []Signal) {
		for i, list := range []texts{names, units} {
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
