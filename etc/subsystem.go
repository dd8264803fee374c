package etc

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/internal/connected"
)

// subsystem is a part of the linear system dx/dt = A·x + B·u, y = C·x whose states neither act on the
// other states nor depend on them. Subsystems may share inputs and outputs. The cost of an exponential
// grows with the cube of its size, so each subsystem is discretised by itself.
type subsystem struct {
	// These are the subsystem's entries of x, the entries of u that act on them, and the entries of y
	// that depend on them. Each list is in ascending order.
	states, inputs, outputs []int
	// generator is the matrix of the differential equation for those entries of (x, u, ∫y dt), with u
	// constant. It is [A B 0; 0 0 0; C 0 0].
	generator *mat.Dense
}

// subsystemsOf splits a system into its subsystems. C is nil if there are no outputs. Any columns of C
// after those of the states are ignored.
func subsystemsOf(a, b, c mat.Matrix) (subsystems []subsystem) {
	for _, states := range coupledStates(a) {
		s := subsystem{states: states, inputs: usedColumns(b, states)}
		if c != nil {
			s.outputs = usedColumns(c.T(), states)
		}
		width := len(s.states) + len(s.inputs)
		s.generator = zeros(width+len(s.outputs), width+len(s.outputs))
		placeEntries(s.generator, 0, 0, a, states, states)
		placeEntries(s.generator, 0, len(states), b, states, s.inputs)
		placeEntries(s.generator, width, 0, c, s.outputs, states)
		subsystems = append(subsystems, s)
	}
	return subsystems
}

// coupledStates returns the groups of states that A connects, in either direction, directly or through
// other states. Any entry other than 0 is a connection, however small it is.
func coupledStates(a mat.Matrix) [][]int {
	n, _ := a.Dims()
	graph := connected.NewGraph(n)
	graph.AddEdges(0, 0, a)
	return graph.Groups()
}

// usedColumns returns the columns of m that have an entry other than 0 in one of the given rows.
func usedColumns(m mat.Matrix, rows []int) (used []int) {
	_, columns := m.Dims()
	for column := range columns {
		if slices.ContainsFunc(rows, func(row int) bool { return m.At(row, column) != 0 }) {
			used = append(used, column)
		}
	}
	return used
}

// placeEntries copies some rows and columns of a matrix into m, as a block whose top left corner is given.
func placeEntries(m *mat.Dense, top, left int, from mat.Matrix, rows, columns []int) {
	for i, row := range rows {
		for j, column := range columns {
			m.Set(top+i, left+j, from.At(row, column))
		}
	}
}

// fastestRate returns the largest magnitude of the subsystem's eigenvalues.
func (s subsystem) fastestRate() (rate float64) {
	for _, value := range eigenvalues(s.generator.Slice(0, len(s.states), 0, len(s.states))) {
		rate = max(rate, cmplx.Abs(value))
	}
	return rate
}

// solutionOver returns the matrix that takes the subsystem's entries of (x, u, ∫y dt) from the start to
// the end of a duration, which is given in the matrices' unit of time.
func (s subsystem) solutionOver(duration float64) *mat.Dense {
	var scaled, exp mat.Dense
	scaled.Scale(duration, s.generator)
	exp.Exp(&scaled)
	return &exp
}
