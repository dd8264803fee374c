package datafile

// These give the tests access to unexported code. The tests are in a package of their own because they use
// testkit, which imports this package through scenario.

var FromSource = fromSource

func (p Point) Distance(q Point) float64 { return p.distance(q) }
