// Package connected finds the groups of nodes that the entries of matrices connect.
package connected

import "gonum.org/v1/gonum/mat"

// Graph is an undirected graph whose nodes are numbered from 0. It keeps only the group of each node, and
// no edges, which makes it faster for a dense matrix than the graphs of gonum.
type Graph struct {
	// parent leads from each node to a lower one of its group. The lowest node is its own parent.
	parent []int
}

// NewGraph returns a graph with a number of nodes and no edges.
func NewGraph(nodes int) Graph {
	g := Graph{parent: make([]int, nodes)}
	for node := range g.parent {
		g.parent[node] = node
	}
	return g
}

// AddEdges joins the nodes firstRow + i and firstColumn + j for each entry (i, j) of m that is not 0.
func (g Graph) AddEdges(firstRow, firstColumn int, m mat.Matrix) {
	rows, columns := m.Dims()
	for i := range rows {
		for j := range columns {
			if m.At(i, j) != 0 {
				a, b := g.lowestInGroup(firstRow+i), g.lowestInGroup(firstColumn+j)
				g.parent[max(a, b)] = min(a, b)
			}
		}
	}
}

func (g Graph) lowestInGroup(node int) int {
	for g.parent[node] != node {
		g.parent[node] = g.parent[g.parent[node]] // This shortens the way for the next call.
		node = g.parent[node]
	}
	return node
}

// Groups returns the nodes of each connected group in ascending order, and the groups in the order of
// their lowest nodes.
func (g Graph) Groups() (groups [][]int) {
	position := make([]int, len(g.parent)) // in groups, by a group's lowest node
	for node := range g.parent {
		lowest := g.lowestInGroup(node)
		if lowest == node {
			position[node] = len(groups)
			groups = append(groups, nil)
		}
		groups[position[lowest]] = append(groups[position[lowest]], node)
	}
	return groups
}
