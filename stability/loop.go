package stability

import (
	"math"
	"math/cmplx"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario"
)

// loop is the closed loop over one epoch, as two linear maps of a state ξ: one for an epoch with an
// update, and one for an epoch without. ξ has these parts:
//
//   - x, the state of the plant.
//   - z, the state of the controller.
//   - e = ŷ − y, for each reading that a sensor measures. Here y is the reading, and ŷ the value
//     that the controller holds.
//   - V·(ẑ − z), where ẑ is z at the last update, and the rows of V span the directions of z that
//     affect the commands. The rest of ẑ is left out: it has no effect, and would never decay
//     between updates.
//   - The past commands that a dead time still holds back.
//
// Each entry of ξ is divided by a unit near its typical size, because the solver could not otherwise
// tell the margins from 0. The units are powers of two, so the scaling causes no rounding error.
type loop struct {
	solver
	system     *etc.System
	controller *etc.Discrete
	// period is the epoch in the plant's unit of time.
	period float64
	// measured lists the readings in e, sensor by sensor.
	measured []int
	// Each of these matrices selects one part from the unscaled ξ. It is nil if the loop has no such
	// part.
	x, z, e, drift, past *mat.Dense
	v                    *mat.Dense // V, with orthonormal rows
	// y maps the unscaled ξ to all the readings.
	y *mat.Dense

	// paths are the ways in which commands drive the plant. pastCounts is the number of past commands
	// that ξ holds for each input.
	paths      []commandPath
	pastCounts []int

	readingUnits []float64
	units        []float64 // by entry of ξ
	// step[updating] is the paper's A₁, for an epoch that begins with an update, and step[holding] is
	// A₂.
	step [regions]*mat.Dense
}

// newLoop builds the loop of a scenario, given the typical size of each reading and a latency, which
// may be 0.
func newLoop(s *scenario.Scenario, readingSizes []float64, latency time.Duration) *loop {
	d := s.Plant.Design
	n, _ := d.B.Dims()
	l := &loop{system: s.Plant, period: float64(s.Protocol.Epoch) / float64(d.TimeUnit)}
	l.controller, _ = s.Plant.Discrete(s.Protocol.Epoch, latency)
	for _, sensor := range s.Plant.Sensors {
		l.measured = append(l.measured, sensor.States...)
	}
	controllerStates, visible, first := l.controller.States(), 0, 0
	l.v = rowSpace(s.Plant.StateTriggers(l.controller))
	if l.v != nil {
		visible, _ = l.v.Dims()
	}
	l.paths = commandPaths(s, latency)
	l.pastCounts = pastCommandCounts(l.paths, s.Protocol.Epoch)
	past := total(l.pastCounts)
	size := n + controllerStates + len(l.measured) + visible + past
	part := func(length int) *mat.Dense {
		if length == 0 {
			return nil
		}
		first += length
		return mat.DenseCopyOf(identity(size).Slice(first-length, first, 0, size))
	}
	l.x, l.z, l.e, l.drift = part(n), part(controllerStates), part(len(l.measured)), part(visible)
	l.past = part(past)
	c, _ := designReadings(s.Plant)
	l.y = product(c, l.x)
	l.setUnits(c, readingSizes)
	l.setPastCommandUnits()

	phi, _ := etc.Hold(d.A, d.B, l.period)
	for region := range regions {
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

// powerOfTwo returns the power of two that is nearest to size on a logarithmic scale, or 1 if size is
// 0, extreme or not a number.
func powerOfTwo(size float64) float64 {
	if !(size > 1e-100 && size < 1e100) {
		return 1
	}
	return math.Exp2(math.Round(math.Log2(size)))
}

// setUnits gives each entry of e the unit of its reading. A state gets a unit from a reading that
// measures that state alone. All other entries get the unit 1.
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

// toAllReadings returns the matrix that puts the measured readings in their places among all readings.
func (l *loop) toAllReadings() *mat.Dense {
	return transposed(pickRows(identity(len(l.readingUnits)), l.measured))
}

// held returns the map from ξ to ŷ, the readings that the controller holds.
func (l *loop) held() *mat.Dense { return sum(l.y, product(l.toAllReadings(), l.e)) }

// sentState returns the map from ξ to ẑ, as far as ẑ affects the commands.
func (l *loop) sentState() *mat.Dense { return sum(l.z, product(transposed(l.v), l.drift)) }

// lastCommand returns the map from ξ to the commands of the previous epoch.
func (l *loop) lastCommand() *mat.Dense {
	return sum(product(l.controller.J, l.held()), product(l.controller.H, l.sentState()))
}

// unscaledStep returns the map from ξ to its value one epoch later, before scaling. The plant moves to
// Φ·x plus the effect of the commands, and the controller takes one step. In the region updating, the
// epoch begins by setting ŷ to y and ẑ to z.
func (l *loop) unscaledStep(region int, c, phi *mat.Dense, epoch time.Duration) *mat.Dense {
	k, held, sentState := l.controller, l.held(), l.sentState()
	if region == updating {
		held, sentState = l.y, l.z
	}
	command := sum(product(k.J, held), product(k.H, sentState))
	driving := held
	if l.system.StateInSensors {
		driving = l.y
	}
	x := sum(product(phi, l.x), l.commandEffect(command, epoch))
	z := sum(product(k.F, l.z), product(k.G, driving), product(k.W, command))
	e := product(transposed(l.toAllReadings()), sum(held, negated(product(c, x))))
	return sum(
		product(transposed(l.x), x), product(transposed(l.z), z),
		product(transposed(l.e), e), product(transposed(l.drift), product(l.v, sum(sentState, negated(z)))),
		l.shiftPastCommands(),
	)
}

// triggerCount returns the number of triggers: those of the sensors, and those on the controller's
// state.
func (l *loop) triggerCount() int {
	return len(l.system.Sensors) + len(l.system.StateTriggers(l.controller))
}

// triggerMatrix returns the paper's T. The form ξᵀTξ is the sum of eᵀMe − yᵀNy over the sensors, plus
// the corresponding terms of the triggers on the controller's state.
func (l *loop) triggerMatrix(triggers []etc.Quadratic) *mat.Dense {
	size := len(l.units)
	t, errors := mat.NewDense(size, size, nil), product(l.toAllReadings(), l.e)
	// add adds Rᵀ·weights·R to T, where R is the rows of readings that belong to a sensor.
	add := func(weights *mat.Dense, sensor int, readings *mat.Dense) {
		rows := pickRows(readings, l.system.Sensors[sensor].States)
		t.Add(t, product(transposed(rows), product(weights, rows)))
	}
	for sensor, q := range triggers {
		add(q.M, sensor, errors)
		add(negated(q.N), sensor, l.y)
	}
	triggerReadings := l.y
	if !l.system.StateInSensors {
		triggerReadings = l.held()
	}
	for _, s := range l.system.StateTriggers(l.controller) {
		change := product(mat.NewDense(1, len(s.Weights), s.Weights), product(transposed(l.v), l.drift)).RowView(0)
		weight := 1.0
		if q := triggers[s.Sensor]; s.Reading >= 0 {
			weight = q.M.At(s.Reading, s.Reading)
			add(negated(q.N), s.Sensor, triggerReadings)
		}
		t.RankOne(t, weight, change, change)
	}
	var symmetric mat.Dense
	symmetric.Apply(func(row, column int, v float64) float64 {
		return (v + t.At(column, row)) / 2 * l.units[row] * l.units[column]
	}, t)
	return &symmetric
}

// toPaperCoordinates converts a quadratic form on ξ to one on the paper's state (x, x̂), and returns
// its rows. In general that state is (x, z, ŷ, V·ẑ, the past commands), with ŷ in the order of the
// readings.
func (l *loop) toPaperCoordinates(p *mat.Dense) [][]float64 {
	sorted, order := slices.Sorted(slices.Values(l.measured)), mat.NewDense(len(l.measured), len(l.measured), nil)
	for k, reading := range l.measured {
		order.Set(k, slices.Index(sorted, reading), 1)
	}
	e := sum(product(order, l.e), negated(product(transposed(l.toAllReadings()), l.y)))
	change := sum(
		product(transposed(l.x), l.x), product(transposed(l.z), l.z),
		product(transposed(l.e), e), product(transposed(l.drift), sum(l.drift, negated(product(l.v, l.z)))),
		product(transposed(l.past), l.past),
	)
	change.Apply(func(row, _ int, v float64) float64 { return v / l.units[row] }, change)
	return rows(congruent(change, p))
}

// periodicDecay returns the decay rate with an update in every epoch, or 0 if it cannot be computed.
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
