package assess

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// independentParts splits a loop into the parts that do not act on each other through the plant or the
// controller, such as the rooms of a building. Any entry other than 0 joins two parts, however small it is.
func (p *sampledLoop) independentParts() (parts []*sampledLoop) {
	size, inputs := p.effect.Dims()
	// The nodes of the graph are the states, followed by the inputs.
	neighbours := make([][]int, size+inputs)
	addEdges(neighbours, 0, 0, p.allLost)
	addEdges(neighbours, 0, size, p.effect)
	addEdges(neighbours, size, 0, p.change)
	for _, nodes := range connectedGroups(neighbours) {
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

// addEdges joins the nodes firstRow + i and firstColumn + j for each entry (i, j) of m that is not 0.
func addEdges(neighbours [][]int, firstRow, firstColumn int, m *mat.Dense) {
	rows, _ := m.Dims()
	for i := range rows {
		for j, value := range m.RawRowView(i) {
			if value != 0 {
				neighbours[firstRow+i] = append(neighbours[firstRow+i], firstColumn+j)
				neighbours[firstColumn+j] = append(neighbours[firstColumn+j], firstRow+i)
			}
		}
	}
}

// connectedGroups returns the nodes of each connected component of a graph, in ascending order.
func connectedGroups(neighbours [][]int) (groups [][]int) {
	seen := make([]bool, len(neighbours))
	for first := range neighbours {
		if seen[first] {
			continue
		}
		seen[first] = true
		group := []int{first}
		for i := 0; i < len(group); i++ {
			for _, node := range neighbours[group[i]] {
				if !seen[node] {
					seen[node] = true
					group = append(group, node)
				}
			}
		}
		slices.Sort(group)
		groups = append(groups, group)
	}
	return groups
}
