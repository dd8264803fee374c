package optimize

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

// fourHalls has 100 nodes in four groups that cannot hear each other, and 400 candidates.
func fourHalls() *scenario.Scenario {
	rng := rand.New(rand.NewPCG(1, 1))
	var nodes, spots []string
	for _, middle := range [][2]float64{{30, 30}, {150, 40}, {40, 160}, {165, 165}} {
		for range 25 {
			x, y := middle[0]+56*(rng.Float64()-0.5), middle[1]+56*(rng.Float64()-0.5)
			nodes = append(nodes, fmt.Sprintf("{id: %d, x: %.1f, y: %.1f}", len(nodes)+1, x, y))
		}
	}
	for i := range 400 {
		spots = append(spots, fmt.Sprintf("{id: C%d, x: %d, y: %d}", i, 5+i/20*10, 5+i%20*10))
	}
	text := fmt.Sprintf(`{version: 1, epoch: 30s, event_rate: 0.05, protocol: {hopping: [15, 20, 25, 26]},
		requirements: {max_failure: 1e-4, min_lifetime: 1y},
		network: {positions: [%s], candidates: [%s], path_loss: {at_1m_db: 50, exponent: 3.2, shadowing_db: 3},
		controller: 1, sensors: [10, 20, 30, 40, 55, 65, 80, 90], actuators: [15, 35, 60, 95]}}`,
		strings.Join(nodes, ", "), strings.Join(spots, ", "))
	return testkit.Must(scenario.Parse("halls.yaml", []byte(text), lenient...))
}

func BenchmarkHundredNodes(b *testing.B) {
	s := fourHalls()
	for b.Loop() {
		r := testkit.Must(PlaceRelays(b.Context(), s, PlacementOptions{MarginDB: 3, Seed: 1}))
		if r.Outcome != Confirmed {
			b.Fatal(r.Summary)
		}
		b.ReportMetric(float64(len(r.Added)), "relays")
		b.ReportMetric(float64(r.SetsTried), "sets")
	}
}
