package floodcore

// sparseTables serve a physical network of any size, in time and memory that
// grow with its links.
type sparseTables struct{}

func newSparseTables([][]edge) *sparseTables { return &sparseTables{} }

// receiveSparse is a step of the physical channel with one frame on the air.
func (f *Flooder) receiveSparse(g *graph) {
	clear(f.touched)
	for sender := range f.sending.All() {
		for _, e := range g.out[sender] {
			f.power[e.node] += e.weight
			f.touched.Add(int(e.node))
		}
	}
	for node := range f.touched.All() {
		power := f.power[node] / (1 + f.jam[node])
		f.power[node] = 0
		if power > hopelessPower && f.listening(node) && deliveryOdds.succeeds(&f.dice, power) {
			f.decoded.Add(node)
		}
	}
}
