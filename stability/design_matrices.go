package stability

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/stability/internal/sdp"
)

// signalStats records how one sensor's readings move during a run. It takes the place of the sensor's
// trigger, and always fires.
type signalStats struct {
	// These are the sums, and after the run the means, of x·xᵀ for the readings x and of e·eᵀ for their
	// change e over one epoch.
	reading, change *mat.Dense
	epochs          int
}

func (m *signalStats) Fires(reading, held []float64) bool {
	x := mat.NewVecDense(len(reading), reading)
	m.reading.RankOne(m.reading, 1, x, x)
	m.epochs++
	if m.epochs > 1 { // in the first epoch there is no earlier reading
		e := mat.NewVecDense(len(reading), floats.SubTo(make([]float64, len(reading)), held, reading))
		m.change.RankOne(m.change, 1, e, e)
	}
	return true
}

// observe runs the plant with an update in every epoch, and returns the statistics of each sensor's
// readings.
func (d *designer) observe(ctx context.Context) ([]*signalStats, error) {
	watched := *d.scenario.Plant
	watched.Sensors = slices.Clone(watched.Sensors)
	stats := make([]*signalStats, len(watched.Sensors))
	for j, sensor := range watched.Sensors {
		n := len(sensor.States)
		stats[j] = &signalStats{reading: mat.NewDense(n, n, nil), change: mat.NewDense(n, n, nil)}
		watched.Sensors[j].Trigger = stats[j]
	}
	_, err := d.idealRun(ctx, &watched, 0, false)
	for _, m := range stats {
		m.reading.Scale(1/float64(d.scenario.Epochs), m.reading)
		m.change.Scale(1/float64(d.scenario.Epochs), m.change)
	}
	return stats, err
}

// matrixDesign finds the matrices M and N, following §2.3 of the paper. It alternates between two
// problems. With the multipliers fixed, the theorem is linear in P, M and N. With M and N fixed, it is
// linear in P and the multipliers.
//
// The paper leaves the objective open. Here the mean of xᵀNx over a run must be at least 1, and the
// mean of eᵀMe over one epoch is minimised. The error then takes as long as possible to fire a trigger.
type matrixDesign struct {
	theorem
	stats []*signalStats
	// regulated lists, for each sensor, the indices among its readings on which N may put weight.
	regulated [][]int
}

func newMatrixDesign(s *scenario.Scenario, stats []*signalStats, decay float64, latency time.Duration) *matrixDesign {
	readings, _ := s.Plant.Process.Size()
	sizes, d := make([]float64, readings), &matrixDesign{stats: stats}
	for j, sensor := range s.Plant.Sensors {
		var indices []int
		for i, state := range sensor.States {
			sizes[state] = math.Sqrt(stats[j].reading.At(i, i))
			if regulated := s.Plant.Design.Regulated; regulated == nil || slices.Contains(regulated, state) {
				indices = append(indices, i)
			}
		}
		d.regulated = append(d.regulated, indices)
	}
	l := newLoop(s, sizes, latency)
	d.theorem = theorem{loop: l, decay: decay, early: l.triggerCount() > 1, shared: true}
	return d
}

// takeTriggers takes every sensor's M and N from the solver's vector, which has them in the loop's
// scaled units. It also returns the scaled matrices that must be positive definite: each M, and the
// regulated part of each N.
func (d *matrixDesign) takeTriggers(y *variables) (triggers []etc.Quadratic, scaled []*mat.Dense) {
	for j, sensor := range d.system.Sensors {
		size := len(sensor.States)
		m, n := y.takeSymmetric(size), mat.NewDense(size, size, nil)
		scaled = append(scaled, m)
		if regulated := d.regulated[j]; len(regulated) > 0 {
			part := y.takeSymmetric(len(regulated))
			n = congruent(pickRows(identity(size), regulated), part)
			scaled = append(scaled, part)
		}
		q := etc.Quadratic{M: &mat.Dense{}, N: &mat.Dense{}}
		unscale := func(a, b int, v float64) float64 {
			return v / d.readingUnits[sensor.States[a]] / d.readingUnits[sensor.States[b]]
		}
		q.M.Apply(unscale, m)
		q.N.Apply(unscale, n)
		triggers = append(triggers, q)
	}
	return triggers, scaled
}

// meanQuadratic returns the mean of vᵀ·weights·v, given the mean of v·vᵀ as squares.
func meanQuadratic(weights, squares *mat.Dense) float64 {
	return floats.Dot(weights.RawMatrix().Data, squares.RawMatrix().Data)
}

// means returns the means of eᵀMe and of xᵀNx, summed over the sensors. A small multiple of M's scaled
// diagonal is added to the first, so that the objective bounds M in every direction.
func (d *matrixDesign) means(triggers []etc.Quadratic) (onErrors, onStates float64) {
	for j, q := range triggers {
		onErrors += meanQuadratic(q.M, d.stats[j].change)
		for i, state := range d.system.Sensors[j].States {
			onErrors += 1e-6 * q.M.At(i, i) * d.readingUnits[state] * d.readingUnits[state]
		}
		onStates += meanQuadratic(q.N, d.stats[j].reading)
	}
	return onErrors, onStates
}

// improve solves for P, M and N with the multipliers fixed. It demands a margin in every inequality,
// which leaves room for the next round and for rounding M and N. It returns nil if it cannot verify the
// solution.
func (d *matrixDesign) improve(ctx context.Context, multipliers []float64) ([]etc.Quadratic, error) {
	count := 0
	for j, sensor := range d.system.Sensors {
		count += triangle(len(sensor.States)) + triangle(len(d.regulated[j]))
	}
	cost := make([]float64, count+d.lyapunovCount())
	for i := range count {
		unit := make(variables, count)
		unit[i] = 1
		triggers, _ := d.takeTriggers(&unit)
		cost[i], _ = d.means(triggers)
	}
	solution, err := d.solve(ctx, sdp.Problem{Cost: cost, Constraints: func(values []float64) []*mat.Dense {
		y := variables(values)
		triggers, scaled := d.takeTriggers(&y)
		_, onStates := d.means(triggers)
		const margin = 1e-3
		sides := d.distinctSides(theoremSolution{d.takeLyapunov(&y), multipliers}, d.triggerMatrix(triggers))
		return append(subtractMargin(slices.Concat(sides, scaled), margin), scalar(onStates-1))
	}})
	if err != nil {
		return nil, err
	}
	y := variables(solution)
	triggers, _ := d.takeTriggers(&y)
	for _, q := range triggers {
		for _, m := range []*mat.Dense{q.M, q.N} {
			m.Apply(func(_, _ int, v float64) float64 { return significant(v, 9) }, m)
		}
	}
	if _, proved := d.verify(theoremSolution{d.takeLyapunov(&y), multipliers}, d.triggerMatrix(triggers)); !proved {
		return nil, nil
	}
	return triggers, nil
}

// run returns the best triggers that it could prove, or nil if there are none. The first round uses the
// shared form of the theorem. It stops early once a round improves the objective by less than 10 %.
func (d *matrixDesign) run(ctx context.Context, rounds int, progress func(done, total int)) ([]etc.Quadratic, error) {
	var best []etc.Quadratic
	multipliers, least := d.sharedMultipliers(1), math.Inf(1)
	for round := range rounds {
		if round > 0 {
			d.shared = false
			w, err := d.search(ctx, d.triggerMatrix(best))
			if err != nil || slices.Max(w.multipliers) == 0 {
				return best, err
			}
			floats.ScaleTo(multipliers, 1/slices.Max(w.multipliers), w.multipliers)
		}
		triggers, err := d.improve(ctx, multipliers)
		if progress != nil {
			progress(round+1, rounds+1) // tuning the thresholds counts as one more round
		}
		if triggers == nil {
			return best, err
		}
		onErrors, onStates := d.means(triggers)
		if onErrors/onStates < least {
			best = triggers
		}
		if !(onErrors/onStates < 0.9*least) {
			break
		}
		least = onErrors / onStates
	}
	return best, nil
}
