package stability

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/stability/internal/sdp"
)

// motion is a trigger that always fires, and sums the squares of a sensor's
// readings and of their change over an epoch.
type motion struct {
	reading, change *mat.Dense
	epochs          int
}

func (m *motion) Fires(reading, held []float64) bool {
	x := mat.NewVecDense(len(reading), reading)
	m.reading.RankOne(m.reading, 1, x, x)
	m.epochs++
	if m.epochs > 1 { // nothing is held at first
		e := mat.NewVecDense(len(reading), floats.SubTo(make([]float64, len(reading)), held, reading))
		m.change.RankOne(m.change, 1, e, e)
	}
	return true
}

// observe runs the plant with an update in every epoch.
func observe(ctx context.Context, s *scenario.Scenario, latency time.Duration, seed uint64) ([]*motion, error) {
	watched := *s.Plant
	watched.Sensors = slices.Clone(watched.Sensors)
	motions := make([]*motion, len(watched.Sensors))
	for j, sensor := range watched.Sensors {
		n := len(sensor.States)
		motions[j] = &motion{reading: mat.NewDense(n, n, nil), change: mat.NewDense(n, n, nil)}
		watched.Sensors[j].Trigger = motions[j]
	}
	noise := stream.New(seed, 0, stream.ModelNoise)
	_, err := watched.Start(s.Protocol.Epoch, s.Epochs, noise).RunIdeal(ctx, latency, false)
	for _, m := range motions {
		m.reading.Scale(1/float64(s.Epochs), m.reading)
		m.change.Scale(1/float64(s.Epochs), m.change)
	}
	return motions, err
}

// matrixDesign finds M and N as in §2.3 of the paper: with the multipliers fixed, the
// theorem is linear in P, M and N; with M and N fixed, in P and the multipliers.
//
// The paper leaves the norms open. Here the mean of xᵀNx over a run is held at 1 and
// the mean of eᵀMe over one epoch is minimised, so that errors take long to fire.
type matrixDesign struct {
	theorem
	motions []*motion
	weighed [][]int // by sensor, the places of the states that N may weigh
}

func newMatrixDesign(s *scenario.Scenario, motions []*motion, decay float64, latency time.Duration) *matrixDesign {
	readings, _ := s.Plant.Process.Size()
	sizes, d := make([]float64, readings), &matrixDesign{motions: motions}
	for j, sensor := range s.Plant.Sensors {
		var weighed []int
		for i, state := range sensor.States {
			sizes[state] = math.Sqrt(motions[j].reading.At(i, i))
			if regulated := s.Plant.Design.Regulated; regulated == nil || slices.Contains(regulated, state) {
				weighed = append(weighed, i)
			}
		}
		d.weighed = append(d.weighed, weighed)
	}
	l := newLoop(s, sizes, latency)
	d.theorem = theorem{loop: l, decay: decay, early: l.conditions() > 1, shared: true}
	return d
}

// read takes the triggers from a solver's vector, which has them in the loop's units.
func (d *matrixDesign) read(y *variables) (triggers []etc.Quadratic, scaled []*mat.Dense) {
	for j, sensor := range d.system.Sensors {
		size := len(sensor.States)
		m, n := y.symmetric(size, upTo(size)), y.symmetric(size, d.weighed[j])
		scaled = append(scaled, m)
		if free := d.weighed[j]; len(free) > 0 {
			part := mat.NewDense(len(free), len(free), nil)
			part.Apply(func(a, b int, _ float64) float64 { return n.At(free[a], free[b]) }, part)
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

// mean is that of vᵀ·weights·v, given the mean of v·vᵀ.
func mean(weights, squares *mat.Dense) float64 {
	return floats.Dot(weights.RawMatrix().Data, squares.RawMatrix().Data)
}

// means are those of eᵀMe and of xᵀNx. A little of the readings counts as error, so
// that no direction of M is free.
func (d *matrixDesign) means(triggers []etc.Quadratic) (onErrors, onStates float64) {
	for j, q := range triggers {
		onErrors += mean(q.M, d.motions[j].change)
		for i, state := range d.system.Sensors[j].States {
			onErrors += 1e-6 * q.M.At(i, i) * d.readingUnits[state] * d.readingUnits[state]
		}
		onStates += mean(q.N, d.motions[j].reading)
	}
	return onErrors, onStates
}

// improve solves for P, M and N with the multipliers fixed. It keeps some margin, for
// the next round to work with and for rounding the result. It returns nil unless it
// can verify what the solver found.
func (d *matrixDesign) improve(ctx context.Context, multipliers []float64) ([]etc.Quadratic, error) {
	count := 0
	for j, sensor := range d.system.Sensors {
		count += triangle(len(sensor.States)) + triangle(len(d.weighed[j]))
	}
	cost := make([]float64, count+d.lyapunovCount())
	for i := range count {
		unit := make(variables, count)
		unit[i] = 1
		triggers, _ := d.read(&unit)
		cost[i], _ = d.means(triggers)
	}
	solution, err := d.solve(ctx, sdp.Problem{Cost: cost, Constraints: func(values []float64) []*mat.Dense {
		y := variables(values)
		triggers, scaled := d.read(&y)
		_, onStates := d.means(triggers)
		const margin = 1e-3
		sides := lessMargin(d.distinctSides(witness{d.lyapunov(&y), multipliers}, d.trigger(triggers)), margin)
		return slices.Concat(sides, lessMargin(scaled, margin), []*mat.Dense{scalar(onStates - 1)})
	}})
	if err != nil {
		return nil, err
	}
	y := variables(solution)
	triggers, _ := d.read(&y)
	for _, q := range triggers {
		for _, m := range []*mat.Dense{q.M, q.N} {
			m.Apply(func(_, _ int, v float64) float64 { return significant(v, 9) }, m)
		}
	}
	if _, proved := d.verify(witness{d.lyapunov(&y), multipliers}, d.trigger(triggers)); !proved {
		return nil, nil
	}
	return triggers, nil
}

// run returns the best triggers that it could prove, or nil. The first round has the
// shared form of the theorem; it ends early once a round gains under a tenth.
func (d *matrixDesign) run(ctx context.Context, rounds int, progress func()) (best []etc.Quadratic, err error) {
	multipliers, least := d.sharedMultipliers(1), math.Inf(1)
	for round := range rounds {
		if round > 0 {
			d.shared = false
			w, err := d.search(ctx, d.trigger(best))
			if err != nil || slices.Max(w.multipliers) == 0 {
				return best, err
			}
			floats.ScaleTo(multipliers, 1/slices.Max(w.multipliers), w.multipliers)
		}
		triggers, err := d.improve(ctx, multipliers)
		progress()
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
