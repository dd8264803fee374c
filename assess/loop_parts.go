package assess

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/internal/connected"
)

// independentParts splits a loop into the parts that do not act on each other through the plant or the
// controller, such as the rooms of a building. Any entry other than 0 joins two parts, however small it is.
func (p *sampledLoop) independentParts() (parts []*sampledLoop) {
	size, inputs := p.effect.Dims()
	// The nodes of the graph are the states, followed by the inputs.
	graph := connected.NewGraph(size + inputs)
	graph.AddEdges(0, 0, p.allLost)
	graph.AddEdges(0, size, p.effect)
	graph.AddEdges(size, 0, p.change)
	groups := graph.Groups()
	if len(groups) == 1 {
		return []*sampledLoop{p}
	}
	for _, nodes := range groups {
		firstInput, _ := slices.BinarySearch(nodes, size)
		parts = append(parts, p.part(nodes[:firstInput], nodes[firstInput:]))
	}
	return parts
}

// part returns the loop that consists of some states and inputs. The inputs are numbered after all states.
// A matrix cannot be empty, so a part without inputs gets one that has no effect.
func (p *sampledLoop) part(states, inputNodes []int) *sampledLoop {
	size, _ := p.effect.Dims()
	inputs := max(len(inputNodes), 1)
	part := &sampledLoop{
		allLost: mat.NewDense(len(states), len(states), nil),
		effect:  mat.NewDense(len(states), inputs, nil),
		change:  mat.NewDense(inputs, len(states), nil),
	}
	for i, state := range states {
		for j, other := range states {
			part.allLost.Set(i, j, p.allLost.At(state, other))
		}
		for j, node := range inputNodes {
			part.effect.Set(i, j, p.effect.At(state, node-size))
			part.change.Set(j, i, p.change.At(node-size, state))
		}
	}
	return part
}
