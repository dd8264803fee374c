package stability

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/stability/internal/sdp"
)

// theorem is the inequalities for one decay rate ρ, with T > 0 in region 1:
//
//	e^(−2ρh)·P_i − A_iᵀP_jA_i + (−1)^i·α_ij·T + (−1)^j·β_ij·A_iᵀTA_i ⪰ 0
//	P_i + (−1)^i·κ_i·T ≻ 0
//
// They cover updates exactly when ξᵀTξ > 0. With several sensors, one may fire
// while that sum is not yet positive. To cover that, early adds a third value of i:
// region 2 with A₁.
type theorem struct {
	*loop
	decay float64
	early bool
	// shared looks only for P₁ = P₂ and α₂₁ = α₂₂, with the other multipliers 0. That
	// proves less, but leaves three different inequalities, and is far faster.
	shared bool
}

// witness is the unknowns of the theorem.
type witness struct {
	p [2]*mat.Dense
	// multipliers is flat, as the solver wants it: κ by region, then α and β at
	// [alphaIndex] and [betaIndex].
	multipliers []float64
}

// The paper's regions 1 and 2. They index P, κ and the loop's steps.
const (
	updating = iota // ξᵀTξ > 0, and the period begins with an update
	holding
	regions
)

// theoremCase is what one value of i stands for: where ξ lies, and which step it takes.
type theoremCase struct{ region, step int }

// cases lists them by i. The first two have the numbers of their regions.
func (th theorem) cases() []theoremCase {
	cases := []theoremCase{{region: updating, step: updating}, {region: holding, step: holding}}
	if th.early {
		cases = append(cases, theoremCase{region: holding, step: updating})
	}
	return cases
}

// alphaIndex and betaIndex place α_ij and β_ij among the multipliers, with i and j from 0.
func alphaIndex(i, j int) int { return regions + 2*(i*regions+j) }
func betaIndex(i, j int) int  { return alphaIndex(i, j) + 1 }

func (th theorem) multiplierCount() int { return betaIndex(len(th.cases())-1, regions-1) + 1 }

// sideIndex places the inequality of i and j in what [theorem.sides] returns.
func sideIndex(i, j int) int { return regions + i*regions + j }

// sides returns the left sides of the inequalities: first that on each P, then by i and j.
func (th theorem) sides(w witness, t *mat.Dense) []*mat.Dense {
	sign := [regions]float64{updating: -1, holding: 1}
	weighted := func(weights []float64, terms ...*mat.Dense) *mat.Dense {
		out := mat.NewDense(len(th.units), len(th.units), nil)
		for k, term := range terms {
			floats.AddScaled(out.RawMatrix().Data, weights[k], term.RawMatrix().Data)
		}
		return out
	}
	var sides []*mat.Dense
	for i, p := range w.p {
		sides = append(sides, weighted([]float64{1, sign[i] * w.multipliers[i]}, p, t))
	}
	contraction := math.Exp(-2 * th.decay * th.period)
	for i, c := range th.cases() {
		for j, next := range w.p {
			alpha, beta := w.multipliers[alphaIndex(i, j)], w.multipliers[betaIndex(i, j)]
			after := congruent(th.step[c.step], weighted([]float64{1, -sign[j] * beta}, next, t))
			sides = append(sides, weighted([]float64{contraction, -1, sign[c.region] * alpha}, w.p[c.region], after, t))
		}
	}
	return sides
}

// distinctSides leaves out, for the solver, those that repeat another.
func (th theorem) distinctSides(w witness, t *mat.Dense) []*mat.Dense {
	sides := th.sides(w, t)
	if th.shared {
		return []*mat.Dense{sides[updating], sides[sideIndex(updating, updating)], sides[sideIndex(holding, updating)]}
	}
	return sides
}

// sharedMultipliers uses what T says only in a period without an update.
func (th theorem) sharedMultipliers(alpha float64) []float64 {
	multipliers := make([]float64, th.multiplierCount())
	for j := range regions {
		multipliers[alphaIndex(holding, j)] = alpha
	}
	return multipliers
}

// roundingAllowance is the margin that counts as positive, relative to the largest
// term. Forming the sides and their eigenvalues errs by about a thousandth of it.
const roundingAllowance = 1e-11

// verify returns the least eigenvalue of any side, relative to the size of its
// terms, and whether that proves the theorem. It trusts nothing in w.
func (th theorem) verify(w witness, t *mat.Dense) (margin float64, proved bool) {
	gain := 1 + math.Pow(mat.Norm(th.step[holding], 2), 2)
	size := gain * (max(mat.Norm(w.p[0], 2), mat.Norm(w.p[1], 2)) + slices.Max(w.multipliers)*mat.Norm(t, 2))
	if slices.Min(w.multipliers) < 0 || !(size > 0) || math.IsInf(size, 0) {
		return 0, false
	}
	margin = math.Inf(1)
	for _, side := range th.sides(w, t) {
		var eigen mat.EigenSym
		converged := eigen.Factorize(mat.NewSymDense(len(th.units), side.RawMatrix().Data), false)
		if !converged {
			return 0, false
		}
		margin = min(margin, eigen.Values(nil)[0]/size)
	}
	return margin, margin > roundingAllowance
}

// variables hands out the entries of a solver's vector in turn.
type variables []float64

func (v *variables) take(n int) []float64 {
	taken := (*v)[:n]
	*v = (*v)[n:]
	return taken
}

func triangle(n int) int { return n * (n + 1) / 2 }

// symmetric takes a matrix of some size that is zero outside the listed rows and columns.
func (v *variables) symmetric(size int, free []int) *mat.Dense {
	m := mat.NewDense(size, size, nil)
	for i, row := range free {
		for j, value := range v.take(i + 1) {
			m.Set(row, free[j], value)
			m.Set(free[j], row, value)
		}
	}
	return m
}

func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

func (th theorem) lyapunovCount() int {
	if th.shared {
		return triangle(len(th.units))
	}
	return 2 * triangle(len(th.units))
}

func (th theorem) lyapunov(v *variables) [2]*mat.Dense {
	size := len(th.units)
	first := v.symmetric(size, upTo(size))
	if th.shared {
		return [2]*mat.Dense{first, first}
	}
	return [2]*mat.Dense{first, v.symmetric(size, upTo(size))}
}

func scalar(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }

func lessMargin(sides []*mat.Dense, margin float64) []*mat.Dense {
	for _, side := range sides {
		for i := range side.RawMatrix().Rows {
			side.Set(i, i, side.At(i, i)-margin)
		}
	}
	return sides
}

// search asks the solver for the witness with the widest margin.
func (th theorem) search(ctx context.Context, t *mat.Dense) (witness, error) {
	size, norm := len(th.units), max(mat.Norm(t, math.Inf(1)), 1e-300)
	free := th.multiplierCount()
	if th.shared {
		free = 1
	}
	read := func(y variables) (w witness, multipliers []float64, margin float64) {
		w.p, multipliers = th.lyapunov(&y), y.take(free)
		w.multipliers = slices.Clone(multipliers)
		if th.shared {
			w.multipliers = th.sharedMultipliers(multipliers[0])
		}
		floats.Scale(1/norm, w.multipliers)
		return w, multipliers, y[0]
	}
	cost := make([]float64, th.lyapunovCount()+free+1)
	cost[len(cost)-1] = -1
	y, err := th.solve(ctx, sdp.Problem{Cost: cost, Constraints: func(y []float64) []*mat.Dense {
		w, multipliers, margin := read(y)
		// The inequalities are homogeneous, so a bound on the unknowns loses nothing.
		slack := float64(size) - mat.Trace(w.p[0]) - mat.Trace(w.p[1]) - floats.Sum(multipliers)
		blocks := append(lessMargin(th.distinctSides(w, t), margin), scalar(slack))
		for _, m := range multipliers {
			blocks = append(blocks, scalar(m))
		}
		return blocks
	}})
	if err != nil {
		return witness{}, err
	}
	w, _, _ := read(y)
	for i, m := range w.multipliers {
		w.multipliers[i] = max(m, 0)
	}
	return w, nil
}
