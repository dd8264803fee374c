// Package explain puts answers into the sentences and tables that people read. It decides nothing, so
// the terminal and the HTML pages, which share it, say the same.
//
// For each answer of the planner, the searches and the other packages, one function returns a [View]:
// its text for a terminal, its JSON and its CSV.
//
//	solution, err := planner.Solve(ctx, s, planner.Options{Seed: 1})
//	fmt.Print(explain.Solution(solution).Text())
//
// An answer's Summary is written by the package that computes the answer, since it is part of the JSON.
// Only [WriteTrajectories] runs a simulation.
//
// The functions whose names end in Table or Note return the parts that pages use too. Their wording
// may change from release to release. Scripts should read the JSON or the CSV, whose names stay.
package explain
