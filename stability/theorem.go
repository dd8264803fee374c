package stability

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/stability/internal/sdp"
)

// theorem is the set of inequalities in Theorem 1 of the paper, for one decay rate ρ and the period h.
// The loop is stable if there are symmetric P₁ and P₂, and multipliers α, β, κ ≥ 0, such that for i, j
// = 1, 2
//
//	e^(−2ρh)·P_i − A_iᵀP_jA_i + (−1)^i·α_ij·T + (−1)^j·β_ij·A_iᵀTA_i ⪰ 0
//	P_i + (−1)^i·κ_i·T ≻ 0
//
// Region 1 is where ξᵀTξ > 0, and region 2 is the rest. The paper assumes an update exactly in region
// 1.
type theorem struct {
	*loop
	decay float64
	// early also covers updates in region 2, which occur when one of several sensors fires before the
	// sum of their conditions is positive. It adds a third value of i, for region 2 with the step A₁.
	early bool
	// shared restricts the search to P₁ = P₂ and α₂₁ = α₂₂, with all other multipliers 0. This form
	// proves less, but has only three different inequalities, and is far faster to solve.
	shared bool
}

// theoremSolution holds values for the unknowns of the theorem.
type theoremSolution struct {
	p [2]*mat.Dense
	// multipliers holds κ for each region, and then α and β at [alphaIndex] and [betaIndex].
	multipliers []float64
}

// The paper's regions 1 and 2. They index P, κ and the loop's steps.
const (
	updating = iota // ξᵀTξ > 0, and the period begins with an update
	holding
	regions
)

// theoremCase is the meaning of one value of i: the region in which ξ lies, and the step that it takes.
type theoremCase struct{ region, step int }

// cases lists the cases in order of i. The index of each of the first two equals its region.
func (th theorem) cases() []theoremCase {
	cases := []theoremCase{{region: updating, step: updating}, {region: holding, step: holding}}
	if th.early {
		cases = append(cases, theoremCase{region: holding, step: updating})
	}
	return cases
}

// alphaIndex and betaIndex return the indices of α_ij and β_ij among the multipliers, with i and j from
// 0.
func alphaIndex(i, j int) int { return regions + 2*(i*regions+j) }
func betaIndex(i, j int) int  { return alphaIndex(i, j) + 1 }

func (th theorem) multiplierCount() int { return betaIndex(len(th.cases())-1, regions-1) + 1 }

// sideIndex returns the index of the inequality for i and j in the result of [theorem.sides].
func sideIndex(i, j int) int { return regions + i*regions + j }

// sides returns the left sides of the inequalities: first those with κ₁ and κ₂, then the others by i
// and j.
func (th theorem) sides(w theoremSolution, t *mat.Dense) []*mat.Dense {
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

// distinctSides is sides without the repetitions that the shared form has.
func (th theorem) distinctSides(w theoremSolution, t *mat.Dense) []*mat.Dense {
	sides := th.sides(w, t)
	if th.shared {
		return []*mat.Dense{sides[updating], sides[sideIndex(updating, updating)], sides[sideIndex(holding, updating)]}
	}
	return sides
}

// sharedMultipliers returns the multipliers of the shared form: α₂₁ = α₂₂ = alpha, and all others 0.
func (th theorem) sharedMultipliers(alpha float64) []float64 {
	multipliers := make([]float64, th.multiplierCount())
	for j := range regions {
		multipliers[alphaIndex(holding, j)] = alpha
	}
	return multipliers
}

// roundingAllowance is the smallest relative margin that counts as positive. It is about a thousand
// times the rounding error of forming the sides and computing their eigenvalues.
const roundingAllowance = 1e-11

// verify checks a solution without relying on the solver. It returns the smallest eigenvalue of any
// side, relative to the size of the terms, and whether that margin proves the theorem.
func (th theorem) verify(w theoremSolution, t *mat.Dense) (margin float64, proved bool) {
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

// lyapunovCount returns the number of variables in P₁ and P₂.
func (th theorem) lyapunovCount() int {
	if th.shared {
		return triangle(len(th.units))
	}
	return 2 * triangle(len(th.units))
}

// takeLyapunov reads P₁ and P₂.
func (th theorem) takeLyapunov(v *variables) [2]*mat.Dense {
	first := v.takeSymmetric(len(th.units))
	if th.shared {
		return [2]*mat.Dense{first, first}
	}
	return [2]*mat.Dense{first, v.takeSymmetric(len(th.units))}
}

// search asks the solver for the solution with the widest margin. The caller must verify it.
func (th theorem) search(ctx context.Context, t *mat.Dense) (theoremSolution, error) {
	size, norm := len(th.units), max(mat.Norm(t, math.Inf(1)), 1e-300)
	free := th.multiplierCount()
	if th.shared {
		free = 1
	}
	read := func(y variables) (w theoremSolution, multipliers []float64, margin float64) {
		w.p, multipliers = th.takeLyapunov(&y), y.take(free)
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
		// Any positive multiple of a solution is a solution too, so bounding the unknowns excludes no
		// proof.
		slack := float64(size) - mat.Trace(w.p[0]) - mat.Trace(w.p[1]) - floats.Sum(multipliers)
		blocks := append(subtractMargin(th.distinctSides(w, t), margin), scalar(slack))
		for _, m := range multipliers {
			blocks = append(blocks, scalar(m))
		}
		return blocks
	}})
	if err != nil {
		return theoremSolution{}, err
	}
	w, _, _ := read(y)
	for i, m := range w.multipliers {
		w.multipliers[i] = max(m, 0)
	}
	return w, nil
}
