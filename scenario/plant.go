package scenario

import (
	"cmp"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
)

// resolvePlant builds the plant, if the scenario has one, and checks it against the network's roles.
func (s *Scenario) resolvePlant(f *findings) {
	src := &s.source
	roles := &src.spec.Network
	switch {
	case src.plant != nil:
		if !f.check(layered.Origin{}, "plant", src.plant.Check()) {
			return
		}
		s.Plant = src.plant
	case !layered.IsSet(&src.spec.Plant):
		return
	default:
		sensors := len(roles.Sensors.V)
		r, _ := src.cache.plants.Get(plantKey{src.changes.plant, sensors}, func() (resolved[*etc.System], error) {
			b := &plantBuilder{
				findings: &findings{file: src.file}, spec: &src.spec.Plant, cache: src.cache, sensors: sensors,
			}
			return resolved[*etc.System]{b.build(), b.findings}, nil
		})
		f.merge(r.found)
		if r.value == nil {
			return
		}
		s.Plant, s.Pools = r.value, src.spec.Plant.Builtin.IsSet() && !src.spec.Plant.Outputs.IsSet()
	}
	s.nameSignals(f)
	const advice = "give a node for each, or set event_rate to simulate no plant"
	if sensors := len(s.Plant.Sensors); roles.Sensors.IsSet() && sensors != len(roles.Sensors.V) {
		f.fail(roles.Sensors.Origin, "network.sensors", "lists %d nodes, but the plant has %d sensors "+
			"(plant.triggers); "+advice, len(roles.Sensors.V), sensors)
	}
	if _, inputs := s.Plant.Process.Size(); roles.Actuators.IsSet() && inputs != len(roles.Actuators.V) {
		f.fail(roles.Actuators.Origin, "network.actuators", "lists %d nodes, but the plant has %d inputs "+
			"(columns of plant.b); "+advice, len(roles.Actuators.V), inputs)
	}
}

type plantKey struct {
	settings uint64
	sensors  int
}

// plantBuilder builds a plant by applying the scenario's keys to a blueprint. The blueprint starts as the
// built-in plant if one is named, and is otherwise empty.
type plantBuilder struct {
	*findings
	etc.Blueprint
	spec    *keys.Plant
	cache   *cache
	sensors int
}

// build returns the plant with its controller and its triggers, or nil after a problem.
func (b *plantBuilder) build() *etc.System {
	p := b.spec
	if p.Builtin.IsSet() {
		b.Blueprint = etc.FivePools()
	} else {
		b.requireCustomPlantKeys()
	}
	b.readModel()
	if !b.ok() {
		return nil
	}
	process, err := etc.NewLinear(b.Model)
	if !b.checkPart(err) {
		return nil
	}
	readings, _ := process.Size()
	b.readDesign()
	b.readTriggers(readings)
	system := &etc.System{
		Process: process, Sensors: b.Sensors, Design: &b.Design,
		InputLimits: b.inputLimits(), CommandThresholds: p.CommandThresholds.V,
	}
	if b.ok() {
		b.readController(system)
	}
	if !b.ok() {
		return nil
	}
	if p.FixedPoint.Or(p.ReadingScales.IsSet() || p.CommandScales.IsSet()) {
		system.FixedPoint = &etc.FixedPoint{
			ReadingScales: p.ReadingScales.Or(b.FixedPoint.ReadingScales),
			CommandScales: p.CommandScales.Or(b.FixedPoint.CommandScales),
		}
	}
	if !b.checkPart(system.Check()) {
		return nil
	}
	b.locateControllerState(system)
	if !b.checkPart(system.Check()) {
		return nil
	}
	return system
}

func (b *plantBuilder) requireCustomPlantKeys() {
	p := b.spec
	if !p.A.IsSet() {
		b.missing("plant.a", "give the state matrix, or builtin: wis")
		return
	}
	if !p.B.IsSet() {
		b.missing("plant.b", "give the input matrix")
	}
	if !p.TimeUnit.IsSet() {
		b.missing("plant.time_unit", "give the unit of time in the matrices, such as 1s")
	}
	if !p.Gain.IsSet() && (!p.LQR.Q.IsSet() || !p.LQR.R.IsSet()) && !p.PID.IsSet() && !layered.IsSet(&p.Controller) {
		b.missing("plant.gain", "give a controller as plant.gain, as the weights plant.lqr.q and plant.lqr.r, "+
			"as plant.pid or as plant.controller")
	}
	if p.Noise.V && !p.NoiseStd.IsSet() {
		b.missing("plant.noise_std", "give the noise's standard deviation for each state, or set noise: false")
	}
}

// checkPart reports an error from package etc as a problem with the key of the part that it names. It
// returns true if err is nil.
func (b *plantBuilder) checkPart(err error) bool {
	if part, ok := errors.AsType[*etc.PartError](err); ok {
		at := cmp.Or(layered.OriginOf(b.spec, part.Part), b.spec.Triggers.Origin, b.spec.A.Origin)
		b.fail(at, "plant."+part.Part, "%s", part.Problem)
		return false
	}
	return b.check(layered.Origin{}, "plant", err)
}

func (b *plantBuilder) readModel() {
	p, m := b.spec, &b.Model
	m.TimeUnit, m.X0, m.InputDelays = p.TimeUnit.Or(m.TimeUnit), p.X0.Or(m.X0), p.InputDelays.Or(m.InputDelays)
	m.A = b.matrix("a", p.A, asRow, m.A)
	m.B = b.matrix("b", p.B, asColumn, m.B)
	m.BImmediate = b.matrix("b_immediate", p.BImmediate, asColumn, m.BImmediate)
	m.E, m.Outputs = b.matrix("e", p.E, asColumn, m.E), b.matrix("outputs", p.Outputs, asRow, m.Outputs)
	m.C = b.matrix("c", p.C, asRow, m.C)
	for _, s := range p.Setpoints.V {
		m.Setpoints = append(m.Setpoints, etc.Setpoint{At: s.At.V, Value: s.Value.V})
	}
	if p.Disturbances.IsSet() {
		m.Disturbances = nil
		for _, d := range p.Disturbances.V {
			m.Disturbances = append(m.Disturbances, etc.Disturbance{At: d.At.V, Value: d.Value.V})
		}
	}
	m.NoisePeriod = p.NoisePeriod.Or(m.NoisePeriod)
	m.NoiseToReadings = b.matrix("noise_to_readings", p.NoiseToReadings, asColumn, m.NoiseToReadings)
	m.NoiseToStates = b.matrix("noise_to_states", p.NoiseToStates, asColumn, m.NoiseToStates)
	m.NoiseStd = p.NoiseStd.Or(m.NoiseStd)
	if !p.Noise.Or(p.NoiseStd.IsSet()) {
		m.NoiseStd = nil
	}
	if m.X0 == nil && m.Disturbances == nil && m.NoiseStd == nil && m.Setpoints == nil {
		b.warn("the plant starts at rest and nothing disturbs it, so it has no events; " +
			"give plant.x0, setpoints, disturbances or noise_std")
	}
}

// readDesign reads the model for which the controller is designed. By default that is the plant without
// its input delays.
func (b *plantBuilder) readDesign() {
	given, d := b.spec.Design, &b.Design
	d.TimeUnit, d.Regulated = b.Model.TimeUnit, regulatedStates(b.Model)
	d.A, d.B = b.matrix("design.a", given.A, asRow, d.A), b.matrix("design.b", given.B, asColumn, d.B)
	if d.A == nil && d.B == nil {
		d.A, d.B = b.Model.A, mat.DenseCopyOf(b.Model.B)
		if b.Model.BImmediate != nil {
			d.B.Add(d.B, b.Model.BImmediate)
		}
		return
	}
	if d.A == nil || d.B == nil {
		b.missing("plant.design", "give both plant.design.a and plant.design.b")
		return
	}
	states, inputs := b.Model.B.Dims()
	n, columns := d.A.Dims()
	if n != columns || n > states {
		b.fail(given.A.Origin, "plant.design.a", "is %d×%d; it must be square, with at most the plant's %d states",
			n, columns, states)
	} else if rows, columns := d.B.Dims(); rows != n || columns != inputs {
		b.fail(given.B.Origin, "plant.design.b", "is %d×%d; it must be %d×%d (its states × inputs)",
			rows, columns, n, inputs)
	}
}

// regulatedStates returns the states for [etc.Design.Regulated], which are taken to be those that make up
// an output on their own. It returns nil, which means all states, unless the plant has disturbances and
// outputs and no plant.c.
func regulatedStates(m etc.LinearModel) []int {
	if m.Disturbances == nil || m.Outputs == nil || m.C != nil {
		return nil
	}
	states := []int{}
	for row := range m.Outputs.RawMatrix().Rows {
		used, _ := floats.Find(nil, func(v float64) bool { return v != 0 }, m.Outputs.RawRowView(row), -1)
		if len(used) == 1 {
			states = append(states, used[0])
		}
	}
	return states
}

// readTriggers builds the sensors from plant.triggers, or else from plant.sigma. With sigma alone, one
// sensor measures all states, or each sensor measures one.
func (b *plantBuilder) readTriggers(states int) {
	p := b.spec
	if p.Triggers.IsSet() {
		b.Sensors = nil
		for _, t := range p.Triggers.V {
			b.Sensors = append(b.Sensors, b.sensor(t))
		}
		return
	}
	if !p.Sigma.IsSet() {
		if b.Sensors == nil {
			b.missing("plant.triggers",
				"give a trigger for each sensor, or a relative threshold plant.sigma, such as 0.1")
		}
		return
	}
	all := make([]int, states)
	for i := range all {
		all[i] = i
	}
	switch {
	case b.Sensors != nil: // a built-in plant's sensors keep their states
	case b.sensors <= 1:
		b.Sensors = []etc.Sensor{{States: all}}
	case b.sensors == states:
		for own := range slices.Chunk(all, 1) {
			b.Sensors = append(b.Sensors, etc.Sensor{States: own})
		}
	default:
		b.fail(p.Sigma.Origin, "plant.sigma", "does not say how %d sensors share %d states; "+
			"add plant.triggers, such as [{states: [1, 2]}, {states: [3]}]",
			b.sensors, states)
	}
	for i, sensor := range b.Sensors {
		b.Sensors[i].Trigger = etc.Relative(len(sensor.States), p.Sigma.V, 0)
	}
}

// sensor builds the sensor for one entry of plant.triggers.
func (b *plantBuilder) sensor(t keys.Trigger) etc.Sensor {
	var sensor etc.Sensor
	switch {
	case t.States.IsSet() && t.Readings.IsSet():
		b.fail(t.States.Origin, "plant.triggers", "a sensor has both states and readings; keep one")
	case t.States.IsSet() && b.Model.C != nil && !mat.Equal(b.Model.C, identity(b.Model.C.RawMatrix().Cols)):
		b.fail(t.States.Origin, "plant.triggers",
			"with plant.c, a sensor measures rows of c and not states; write readings instead of states")
	case t.Readings.IsSet():
		t.States = t.Readings
	case !t.States.IsSet():
		t.States.Origin = b.spec.Triggers.Origin
	}
	if len(t.States.V) == 0 || len(t.States.V) > datafile.MaxMatrixSize {
		b.fail(t.States.Origin, "plant.triggers",
			"a sensor has %d states or readings; list those that it measures, such as readings: [1]",
			len(t.States.V))
		return sensor
	}
	for _, state := range t.States.V {
		sensor.States = append(sensor.States, state-1)
	}
	if !t.Sigma.IsSet() && !b.spec.Sigma.IsSet() && !t.M.IsSet() && !t.N.IsSet() && !t.Theta.IsSet() {
		b.fail(t.States.Origin, "plant.triggers", "a sensor has no threshold; give it sigma, theta, or m and n")
	}
	if t.N.IsSet() && (t.Sigma.IsSet() || b.spec.Sigma.Layer > t.N.Layer) {
		b.fail(t.N.Origin, "plant.triggers",
			"a sensor has both n and sigma, and n would override sigma; remove one of them")
	}
	q := etc.Relative(len(sensor.States), t.Sigma.Or(b.spec.Sigma.V), t.Theta.V)
	q.M, q.N = b.matrix("triggers", t.M, asDiagonal, q.M), b.matrix("triggers", t.N, asDiagonal, q.N)
	sensor.Trigger = q
	return sensor
}
