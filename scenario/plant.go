package scenario

import (
	"errors"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario/internal/config"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

func (s *Scenario) resolvePlant(f *findings) {
	src := &s.source
	roles := &src.spec.Network
	switch {
	case src.plant != nil:
		if !f.check(config.Origin{}, "plant", src.plant.Check()) {
			return
		}
		s.Plant = src.plant
	case !config.IsSet(&src.spec.Plant):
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
	if sensors := len(s.Plant.Sensors); roles.Sensors.IsSet() && sensors != len(roles.Sensors.V) {
		f.fail(roles.Sensors.Origin, "network.sensors",
			"lists %d nodes, but the plant has %d sensors (plant.triggers); "+
				"give a node for each, or set event_rate to run no plant",
			len(roles.Sensors.V), sensors)
	}
	if _, inputs := s.Plant.Process.Size(); roles.Actuators.IsSet() && inputs != len(roles.Actuators.V) {
		f.fail(roles.Actuators.Origin, "network.actuators",
			"lists %d nodes, but the plant has %d inputs (columns of plant.b); "+
				"give a node for each, or set event_rate to run no plant",
			len(roles.Actuators.V), inputs)
	}
}

type plantKey struct {
	settings uint64
	sensors  int
}

// plantBuilder lays the plant's keys over a blueprint, which is empty unless the
// plant is built in.
type plantBuilder struct {
	*findings
	etc.Blueprint
	spec    *plantSpec
	cache   *cache
	sensors int
}

// build returns nil if there is a problem.
func (b *plantBuilder) build() *etc.System {
	p := b.spec
	if p.Builtin.IsSet() {
		b.Blueprint = etc.FivePools()
	} else {
		b.requireOwnKeys()
	}
	b.readModel()
	gain := b.matrix("gain", p.Gain, asRow, nil)
	if !b.ok() {
		return nil
	}
	process, err := etc.NewLinear(b.Model)
	if !b.checkPart(err) {
		return nil
	}
	states, _ := process.Size()
	b.readDesign(process)
	if b.ok() {
		gain = b.gain(gain)
	}
	b.readTriggers(states)
	if !b.ok() {
		return nil
	}
	system := &etc.System{Process: process, Gain: gain, Sensors: b.Sensors, Design: &b.Design}
	if p.FixedPoint.Or(p.ReadingScales.IsSet() || p.CommandScales.IsSet()) {
		system.FixedPoint = &etc.FixedPoint{
			ReadingScales: p.ReadingScales.Or(b.FixedPoint.ReadingScales),
			CommandScales: p.CommandScales.Or(b.FixedPoint.CommandScales),
		}
	}
	if !b.checkPart(system.Check()) {
		return nil
	}
	return system
}

func (b *plantBuilder) requireOwnKeys() {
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
	if !p.Gain.IsSet() && (!p.LQR.Q.IsSet() || !p.LQR.R.IsSet()) {
		b.missing("plant.gain", "give it, or the weights plant.lqr.q and plant.lqr.r")
	}
	if p.Noise.V && !p.NoiseStd.IsSet() {
		b.missing("plant.noise_std", "give the noise's standard deviation for each state, or set noise: false")
	}
}

// checkPart blames an error on the key that it names.
func (b *plantBuilder) checkPart(err error) bool {
	if part, ok := errors.AsType[*etc.PartError](err); ok {
		b.fail(config.OriginOf(b.spec, part.Part), "plant."+part.Part, "%s", part.Problem)
		return false
	}
	return b.check(config.Origin{}, "plant", err)
}

func (b *plantBuilder) readModel() {
	p, m := b.spec, &b.Model
	m.TimeUnit, m.X0, m.InputDelays = p.TimeUnit.Or(m.TimeUnit), p.X0.Or(m.X0), p.InputDelays.Or(m.InputDelays)
	m.A = b.matrix("a", p.A, asRow, m.A)
	m.B = b.matrix("b", p.B, asColumn, m.B)
	m.BImmediate = b.matrix("b_immediate", p.BImmediate, asColumn, m.BImmediate)
	m.E, m.Outputs = b.matrix("e", p.E, asColumn, m.E), b.matrix("outputs", p.Outputs, asRow, m.Outputs)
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
	if m.X0 == nil && m.Disturbances == nil && m.NoiseStd == nil {
		b.warn("the plant starts at rest and nothing disturbs it, so it has no events; " +
			"give plant.x0, disturbances or noise_std")
	}
}

// readDesign defaults to the plant itself without its delays.
func (b *plantBuilder) readDesign(process etc.Process) {
	stated, d := b.spec.Design, &b.Design
	d.TimeUnit, d.Regulated = b.Model.TimeUnit, regulated(b.Model)
	d.A, d.B = b.matrix("design.a", stated.A, asRow, d.A), b.matrix("design.b", stated.B, asColumn, d.B)
	if d.A == nil && d.B == nil {
		d.A, d.B = b.Model.A, mat.DenseCopyOf(b.Model.B)
		if b.Model.BImmediate != nil {
			d.B.Add(d.B, b.Model.BImmediate)
		}
		return
	}
	if d.A == nil || d.B == nil {
		b.missing("plant.design", "give both its a and its b")
		return
	}
	states, inputs := process.Size()
	n, columns := d.A.Dims()
	if n != columns || n > states {
		b.fail(stated.A.Origin, "plant.design.a", "is %d×%d; it must be square, with at most the plant's %d states",
			n, columns, states)
	} else if rows, columns := d.B.Dims(); rows != n || columns != inputs {
		b.fail(stated.B.Origin, "plant.design.b", "is %d×%d; it must be %d×%d (its states × inputs)",
			rows, columns, n, inputs)
	}
}

// regulated takes the states that are outputs by themselves, if there are disturbances.
func regulated(m etc.LinearModel) []int {
	if m.Disturbances == nil || m.Outputs == nil {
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

func (b *plantBuilder) gain(stated *mat.Dense) *mat.Dense {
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
	case p.LQR.Q.IsSet() || p.LQR.R.IsSet():
		b.fail(p.Gain.Origin, "plant.gain", "is given beside plant.lqr; keep one of them")
	case rows != inputs || columns != n:
		b.fail(p.Gain.Origin, "plant.gain", "is %d×%d; it must be %d×%d (inputs × states)", rows, columns, inputs, n)
	case etc.DecayRate(d.A, d.B, stated) <= 0 && b.checkPart(etc.CheckStabilisable(d.A, d.B)):
		b.warn("plant.gain does not stabilise the plant even with no network in between; " +
			"note that u = gain · x̂ has no minus sign")
	}
	return stated
}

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
			b.missing("plant.triggers", "give one for each sensor, or a relative threshold plant.sigma, such as 0.1")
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

func (b *plantBuilder) sensor(t triggerSpec) etc.Sensor {
	var sensor etc.Sensor
	if len(t.States.V) == 0 || len(t.States.V) > datafile.MaxMatrixSize {
		b.fail(t.States.Origin, "plant.triggers", "a sensor has %d states; list those that it measures, such as [1]",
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
		b.fail(t.N.Origin, "plant.triggers", "a sensor has n, so sigma would have no effect; keep one of them")
	}
	q := etc.Relative(len(sensor.States), t.Sigma.Or(b.spec.Sigma.V), t.Theta.V)
	q.M, q.N = b.matrix("triggers", t.M, asDiagonal, q.M), b.matrix("triggers", t.N, asDiagonal, q.N)
	sensor.Trigger = q
	return sensor
}

// flatAs says what a flat list of numbers stands for.
type flatAs int

const (
	asRow flatAs = iota
	asColumn
	asDiagonal
)

// matrix reads a key of the plant, or returns fallback if it is not set.
func (b *plantBuilder) matrix(key string, stated matrix, flat flatAs, fallback *mat.Dense) *mat.Dense {
	if !stated.IsSet() {
		return fallback
	}
	key = "plant." + key
	rows, isFlat := stated.V.Inline.Rows, stated.V.Inline.Flat
	if path := stated.V.File; path != "" {
		m, err := b.readMatrix(key, path)
		if !b.check(stated.Origin, key, err) {
			return fallback
		}
		rows, isFlat = m.Rows, m.Flat
	}
	height, width := len(rows), len(rows[0])
	if max(height, width) > datafile.MaxMatrixSize {
		b.fail(stated.Origin, key, "is %d×%d, over the limit of %d states; reduce the model",
			height, width, datafile.MaxMatrixSize)
		return fallback
	}
	values := slices.Concat(rows...)
	switch {
	case !isFlat || flat == asRow:
		return mat.NewDense(height, width, values)
	case flat == asColumn:
		return mat.NewDense(width, 1, values)
	}
	return mat.DenseCopyOf(mat.NewDiagDense(width, values))
}

// readMatrix drops a first row of 0, 1, 2, … where it is a data frame's header: if it is one
// row too many for the key, or if the key takes any number and it is written unlike the rest.
func (b *plantBuilder) readMatrix(key string, path config.Path) (datafile.Matrix, error) {
	content, err := b.cache.text(path, b.findings)
	if err != nil {
		return datafile.Matrix{}, err
	}
	m, err := datafile.ParseMatrix(string(path), content)
	if err != nil || !m.Numbered {
		return m, err
	}
	due := b.rowsDue(key, len(m.Rows[0]))
	switch {
	case len(m.Rows) == due+1 || due == 0 && m.Unlike:
		m.Rows = m.Rows[1:]
		b.warn("%s: its first row numbers the columns, and is taken as a header", path)
	case due == 0:
		b.warn("%s: its first row counts up from 0, and is taken as data; if it is a header, remove it", path)
	}
	return m, nil
}

// rowsDue is the height that a key's matrix must have, or 0 if that is open.
func (b *plantBuilder) rowsDue(key string, width int) int {
	switch m := b.Model; strings.TrimPrefix(key, "plant.") {
	case "a", "design.a", "lqr.q", "lqr.r", "triggers":
		return width
	case "b", "b_immediate", "e", "noise_to_states":
		if m.A != nil {
			return m.A.RawMatrix().Rows
		}
	case "gain":
		if m.B != nil {
			return m.B.RawMatrix().Cols
		}
	}
	return 0
}
