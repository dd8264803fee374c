package assess

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// maxStableRadius is a little above 1, so that rounding cannot make a mode that neither grows nor decays unstable.
const maxStableRadius = 1 + 1e-9

// radius returns the loop's spectral radius if no command is lost.
func (p *sampledLoop) radius() (radius float64) {
	for _, part := range p.independentParts() {
		radius = max(radius, spectralRadius(part.meanStep(0)))
	}
	return radius
}

// roughRadius is a faster [sampledLoop.radius] for comparisons. Its result is on the same side as the
// spectral radius of maxStableRadius, of its inverse, and of each of the thresholds.
func (p *sampledLoop) roughRadius(thresholds ...float64) (radius float64) {
	for _, part := range p.independentParts() {
		step := part.meanStep(0)
		bound, found := decayBound(step, thresholds)
		if !found {
			bound = spectralRadius(step)
		}
		radius = max(radius, bound)
	}
	return radius
}

// spectralRadius returns the largest magnitude of a matrix's eigenvalues, or +Inf if the matrix has overflowed.
func spectralRadius(m *mat.Dense) (radius float64) {
	var eigen mat.Eigen
	if !(math.Abs(mat.Sum(m)) < 1e150) || !eigen.Factorize(m, mat.EigenNone) {
		return math.Inf(1)
	}
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius
}

// decayBound looks for an upper bound on the spectral radius ρ of an n×n matrix A that shows that A decays,
// and that has none of the thresholds between itself and ρ. It squares A repeatedly, since for every k
//
//	|trace(Aᵏ)| / n ≤ ρᵏ ≤ ‖Aᵏ‖
//
// It never concludes that A grows, because rounding can make the powers of a stable matrix grow.
func decayBound(a *mat.Dense, thresholds []float64) (bound float64, found bool) {
	const maxExponent = 1 << 20
	const minNorm, maxNorm = 1e-100, 1e100 // Between these a square neither underflows nor overflows.
	size, _ := a.Dims()
	powers := newMatrixPowers(a)
	for k := 1.0; k <= maxExponent; k *= 2 {
		norm := mat.Norm(powers.latest, math.Inf(1))
		upper := math.Pow(max(norm, minNorm), 1/k)
		lower := math.Pow(math.Abs(powers.latest.Trace())/float64(size), 1/k)
		isBetween := func(threshold float64) bool { return lower <= threshold && threshold <= upper }
		if upper < 1/maxStableRadius && !slices.ContainsFunc(thresholds, isBetween) {
			return upper, true
		}
		if lower >= 1 || !(minNorm < norm && norm < maxNorm) {
			break
		}
		powers.square()
	}
	return 0, false
}

// matrixPowers computes A, A², A⁴, … for a step matrix A, with little work for the states of its delay lines.
//
// If a step only copies state i to state i + 1, then row i of any power of A is row i + 1 of that power
// times A. A is mostly zeros, so that product costs much less than one with the power itself.
type matrixPowers struct {
	latest, spare *mat.Dense
	entries       []matrixEntry // those of A that are not 0
	isCopied      []bool        // by state, whether the next state is only a copy of it
}

type matrixEntry struct {
	row, column int
	value       float64
}

func newMatrixPowers(a *mat.Dense) *matrixPowers {
	size, _ := a.Dims()
	p := &matrixPowers{latest: mat.DenseCopyOf(a), spare: mat.NewDense(size, size, nil), isCopied: make([]bool, size)}
	for row := range size {
		before := len(p.entries)
		for column, value := range a.RawRowView(row) {
			if value != 0 {
				p.entries = append(p.entries, matrixEntry{row, column, value})
			}
		}
		if slices.Equal(p.entries[before:], []matrixEntry{{row, row - 1, 1}}) {
			p.isCopied[row-1] = true
		}
	}
	return p
}

// square replaces the latest power by its square.
func (p *matrixPowers) square() {
	p.spare.Zero()
	for state, isCopied := range slices.Backward(p.isCopied) {
		row := p.spare.RawRowView(state)
		if isCopied {
			next := p.spare.RawRowView(state + 1)
			for _, e := range p.entries {
				row[e.column] += next[e.row] * e.value
			}
			continue
		}
		for other, weight := range p.latest.RawRowView(state) {
			if weight != 0 {
				floats.AddScaled(row, weight, p.latest.RawRowView(other))
			}
		}
	}
	p.latest, p.spare = p.spare, p.latest
}
