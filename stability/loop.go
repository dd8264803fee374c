// Package stability certifies and designs event triggers, by Theorem 1 of
// Trobinger et al. 2022 (Heemels et al. 2013, Theorem III.4).
package stability

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario"
)

// maxStates bounds the solver's time, which grows with their sixth power.
const maxStates = 30

// loop is the design model over one period. Its state ξ has these parts, each entry divided
// by a unit: the plant's x, the controller's z, e = ŷ − y on the readings that sensors take,
// and V·(ẑ − z), where ẑ is z at the last update and V spans what shows of it in the commands.
// The rest of ẑ has no effect, and would never decay between updates. A plant with dead time adds
// the past commands that have yet to take effect. The units are
// powers of two, so scaling rounds nothing; without it the solver cannot tell the margins from 0.
type loop struct {
	solver
	system     *etc.System
	controller *etc.Discrete
	period     float64 // in the plant's time unit
	measured   []int   // the readings in e
	// Each takes ξ, without its units, to one part. Those that the loop lacks are nil.
	x, z, e, moved, past *mat.Dense
	v                    *mat.Dense // V, with orthonormal rows
	y                    *mat.Dense // all readings

	// paths are the ways in which commands drive the plant. pastEpochs says, by input, how many
	// commands ξ keeps from before the last one.
	paths      []commandPath
	pastEpochs []int

	readingUnits []float64
	units        []float64 // by entry of ξ
	// step[updating] is A₁, for a period that begins with an update, and step[holding] is A₂.
	step [regions]*mat.Dense
}

// readingsOfDesign is c on the design model's states. It reports whether the sensors need no others.
func readingsOfDesign(system *etc.System) (c *mat.Dense, covered []bool) {
	readings, _ := system.Process.Size()
	states, _ := system.Design.A.Dims()
	all := mat.DenseCopyOf(mat.NewDiagDense(readings, slices.Repeat([]float64{1}, readings)))
	if m, linear := etc.ModelOf(system.Process); linear {
		all = m.C
	}
	c = mat.NewDense(readings, states, nil)
	for reading := range readings {
		row := all.RawRowView(reading)
		copy(c.RawRowView(reading), row)
		covered = append(covered, floats.Norm(row[min(states, len(row)):], 1) == 0)
	}
	return c, covered
}

func checkPlant(s *scenario.Scenario) error {
	if s.Plant == nil || s.Plant.Design == nil {
		return s.Fault("plant",
			"is missing, or event_rate or events switch it off; give a linear plant, and remove those keys")
	}
	states, _ := s.Plant.Design.A.Dims()
	controller, linear := s.Plant.Discrete(s.Protocol.Epoch, 0)
	if !linear {
		return s.Fault("plant", "has a controller that is not linear, which the theorem does not cover")
	}
	if all := states + controller.States(); all > maxStates {
		return s.Fault("plant.design", fmt.Sprintf(
			"the model has %d states, over the limit of %d for matrix inequalities; give a smaller one here",
			all, maxStates))
	}
	_, covered := readingsOfDesign(s.Plant)
	for i, sensor := range s.Plant.Sensors {
		_, quadratic := sensor.Trigger.(etc.Quadratic)
		if !quadratic || slices.ContainsFunc(sensor.States, func(reading int) bool { return !covered[reading] }) {
			return s.Fault("plant.triggers", fmt.Sprintf(
				"sensor %d must have a quadratic trigger on the first %d states, which the design model covers",
				i+1, states))
		}
	}
	return nil
}

// newLoop takes the typical size of each reading, and the latency, which may be 0.
func newLoop(s *scenario.Scenario, readingSizes []float64, latency time.Duration) *loop {
	d := s.Plant.Design
	n, _ := d.B.Dims()
	l := &loop{system: s.Plant, period: float64(s.Protocol.Epoch) / float64(d.TimeUnit)}
	l.controller, _ = s.Plant.Discrete(s.Protocol.Epoch, latency)
	for _, sensor := range s.Plant.Sensors {
		l.measured = append(l.measured, sensor.States...)
	}
	own, shown, first := l.controller.States(), 0, 0
	l.v = rowSpace(s.Plant.StateTriggers(l.controller))
	if l.v != nil {
		shown, _ = l.v.Dims()
	}
	l.paths = commandPaths(s, latency)
	l.pastEpochs = pastEpochs(l.paths, s.Protocol.Epoch)
	past := total(l.pastEpochs)
	size := n + own + len(l.measured) + shown + past
	part := func(length int) *mat.Dense {
		if length == 0 {
			return nil
		}
		m := mat.NewDense(length, size, nil)
		for i := range length {
			m.Set(i, first+i, 1)
		}
		first += length
		return m
	}
	l.x, l.z, l.e, l.moved = part(n), part(own), part(len(l.measured)), part(shown)
	l.past = part(past)
	c, _ := readingsOfDesign(s.Plant)
	l.y = product(c, l.x)
	l.setUnits(c, readingSizes)

	l.setUnitsOfThePast()

	phi, _ := etc.Hold(d.A, d.B, l.period)
	for _, region := range []int{updating, holding} {
		step := l.unscaledStep(region, c, phi, s.Protocol.Epoch)
		step.Apply(func(row, column int, v float64) float64 { return v * l.units[column] / l.units[row] }, step)
		l.step[region] = step
	}
	return l
}

// rowSpace returns orthonormal rows that span the triggers' weights, or nil if there are none.
func rowSpace(triggers []etc.StateTrigger) *mat.Dense {
	var basis [][]float64
	for _, t := range triggers {
		row := slices.Clone(t.Weights)
		for _, known := range basis {
			floats.AddScaled(row, -floats.Dot(row, known), known)
		}
		if rest := floats.Norm(row, 2); rest > 1e-12*floats.Norm(t.Weights, 2) {
			basis = append(basis, floats.ScaleTo(row, 1/rest, row))
		}
	}
	if basis == nil {
		return nil
	}
	return mat.NewDense(len(basis), len(basis[0]), slices.Concat(basis...))
}

func powerOfTwo(size float64) float64 {
	if !(size > 1e-100 && size < 1e100) {
		return 1
	}
	return math.Exp2(math.Round(math.Log2(size)))
}

// setUnits gives a state that is a reading by itself that reading's unit, and anything else 1.
func (l *loop) setUnits(c *mat.Dense, readingSizes []float64) {
	_, size := l.x.Dims()
	l.units = slices.Repeat([]float64{1}, size)
	for _, readingSize := range readingSizes {
		l.readingUnits = append(l.readingUnits, powerOfTwo(readingSize))
	}
	for k, reading := range l.measured {
		l.units[floats.MaxIdx(l.e.RawRowView(k))] = l.readingUnits[reading]
		row := c.RawRowView(reading)
		if states, _ := floats.Find(nil, func(v float64) bool { return v != 0 }, row, -1); len(states) == 1 {
			l.units[states[0]] = powerOfTwo(readingSizes[reading] / math.Abs(row[states[0]]))
		}
	}
}

// spread takes the measured readings to their places among all.
func (l *loop) spread() *mat.Dense {
	readings, _ := l.y.Dims()
	m := mat.NewDense(readings, len(l.measured), nil)
	for k, reading := range l.measured {
		m.Set(reading, k, 1)
	}
	return m
}

// held is ŷ, the readings that the controller has.
func (l *loop) held() *mat.Dense { return sum(l.y, product(l.spread(), l.e)) }

// sentState is ẑ, as far as it shows in the commands.
func (l *loop) sentState() *mat.Dense { return sum(l.z, product(transposed(l.v), l.moved)) }

// lastCommand is that of the period before.
func (l *loop) lastCommand() *mat.Dense {
	return sum(product(l.controller.J, l.held()), product(l.controller.H, l.sentState()))
}

// unscaledStep is x⁺ = Φ·x + what the commands add, with the
// controller's own step. An update first sets ŷ to y and ẑ to z.
func (l *loop) unscaledStep(region int, c, phi *mat.Dense, epoch time.Duration) *mat.Dense {
	k, held, sentState := l.controller, l.held(), l.sentState()
	command := l.lastCommand()
	if region == updating {
		held, sentState = l.y, l.z
		command = sum(product(k.J, held), product(k.H, sentState))
	}
	driving := held
	if l.system.StateInSensors {
		driving = l.y
	}
	x := sum(product(phi, l.x), l.drive(command, epoch))
	z := sum(product(k.F, l.z), product(k.G, driving), product(k.W, command))
	e := product(transposed(l.spread()), sum(held, negated(product(c, x))))
	return sum(
		product(transposed(l.x), x), product(transposed(l.z), z),
		product(transposed(l.e), e), product(transposed(l.moved), product(l.v, sum(sentState, negated(z)))),
		l.agePast(),
	)
}

// conditions counts those under which an update happens.
func (l *loop) conditions() int {
	return len(l.system.Sensors) + len(l.system.StateTriggers(l.controller))
}

// trigger returns T, for which ξᵀTξ is the sum of eᵀMe − yᵀNy over the sensors, and of the
// same for each trigger on the controller's state.
func (l *loop) trigger(triggers []etc.Quadratic) *mat.Dense {
	size := len(l.units)
	t, errors := mat.NewDense(size, size, nil), product(l.spread(), l.e)
	// add adds a weighted form on a sensor's own rows of some readings.
	add := func(weights *mat.Dense, sensor int, readings *mat.Dense) {
		own := l.system.Sensors[sensor].States
		rows := mat.NewDense(len(own), size, nil)
		for i, reading := range own {
			rows.SetRow(i, readings.RawRowView(reading))
		}
		t.Add(t, product(transposed(rows), product(weights, rows)))
	}
	for sensor, q := range triggers {
		add(q.M, sensor, errors)
		add(negated(q.N), sensor, l.y)
	}
	judged := l.y
	if !l.system.StateInSensors {
		judged = l.held()
	}
	for _, s := range l.system.StateTriggers(l.controller) {
		change := product(mat.NewDense(1, len(s.Weights), s.Weights), product(transposed(l.v), l.moved)).RowView(0)
		weight := 1.0
		if q := triggers[s.Sensor]; s.Reading >= 0 {
			weight = q.M.At(s.Reading, s.Reading)
			add(negated(q.N), s.Sensor, judged)
		}
		t.RankOne(t, weight, change, change)
	}
	var symmetric mat.Dense
	symmetric.Apply(func(row, column int, v float64) float64 {
		return (v + t.At(column, row)) / 2 * l.units[row] * l.units[column]
	}, t)
	return &symmetric
}

// unscaled returns a quadratic form on ξ, by rows, as one on the paper's (x, x̂), or in general on
// (x, z, ŷ, V·ẑ, the past commands). The entries of ŷ are in the order of the readings.
func (l *loop) unscaled(p *mat.Dense) [][]float64 {
	sorted, order := slices.Sorted(slices.Values(l.measured)), mat.NewDense(len(l.measured), len(l.measured), nil)
	for k, reading := range l.measured {
		order.Set(k, slices.Index(sorted, reading), 1)
	}
	e := sum(product(order, l.e), negated(product(transposed(l.spread()), l.y)))
	change := sum(
		product(transposed(l.x), l.x), product(transposed(l.z), l.z),
		product(transposed(l.e), e), product(transposed(l.moved), sum(l.moved, negated(product(l.v, l.z)))),
		product(transposed(l.past), l.past),
	)
	change.Apply(func(row, _ int, v float64) float64 { return v / l.units[row] }, change)
	return rows(congruent(change, p))
}

// periodicDecay is the rate with an update in every period, which no triggers can better.
func (l *loop) periodicDecay() float64 {
	var eigen mat.Eigen
	radius := 1e-9
	if !(mat.Norm(l.step[updating], 1) < 1e100) || !eigen.Factorize(l.step[updating], mat.EigenNone) {
		return 0
	}
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	return -math.Log(radius) / l.period
}
