package pathloss

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/wcbplan/wcbplan/internal/stream"
)

// Each case draws two values for many seeds. Every estimate must be within four standard errors.
func TestRandomTermsHaveTheirSpreadAndCorrelation(t *testing.T) {
	const draws = 4000
	positions, ids := []Point{{}, {X: 5}, {X: 5}, {X: 200}}, []string{"a", "b", "c"}
	for name, c := range map[string]struct {
		draw        func(seed int) (x, y float64)
		correlation float64
	}{
		"shadowing of two links": {func(seed int) (x, y float64) {
			of := Shadowing(uint64(seed))
			return of(0, 1), of(0, 2)
		}, 0},
		"correlated shadowing of neighbouring links": {func(seed int) (x, y float64) {
			of := CorrelatedShadowing(uint64(seed), positions)
			return of(0, 1), of(0, 2)
		}, 0.3},
		"correlated shadowing of distant links": {func(seed int) (x, y float64) {
			of := CorrelatedShadowing(uint64(seed), positions)
			return of(0, 1), of(0, 3)
		}, 0},
		"fading on two channels": {func(seed int) (x, y float64) {
			nodes := SeedNodes(ids, seed, stream.Fading)
			return nodes.Fading(0, 1, 11), nodes.Fading(0, 1, 12)
		}, 0},
		"drift in both directions": {func(seed int) (x, y float64) {
			nodes := SeedNodes(ids, seed, stream.PlausibleSite)
			return nodes.Drift(0, 1), nodes.Drift(1, 0)
		}, 1},
	} {
		x, y := make([]float64, draws), make([]float64, draws)
		for seed := range draws {
			x[seed], y[seed] = c.draw(seed)
		}
		std, correlation := stat.StdDev(x, nil), stat.Correlation(x, y, nil)
		if math.Abs(std-1) > 4/math.Sqrt(2*draws) || math.Abs(correlation-c.correlation) > 4/math.Sqrt(draws) {
			t.Errorf("%s: the standard deviation is %.3f and the correlation %.3f", name, std, correlation)
		}
	}
}
