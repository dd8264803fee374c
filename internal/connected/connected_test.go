package connected

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestEdgesJoinNodesInEitherDirectionAndThroughOthers(t *testing.T) {
	g := NewGraph(6)
	g.AddEdges(0, 4, mat.NewDense(2, 2, []float64{0, 1e-300, -1, 0})) // 0–5 and 1–4
	g.AddEdges(5, 3, mat.NewDense(1, 1, []float64{1}))                // 5–3
	want := [][]int{{0, 3, 5}, {1, 4}, {2}}
	if got := g.Groups(); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("the groups are %v", got)
	}
}
