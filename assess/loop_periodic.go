package assess

import (
	"errors"
	"math"
	"math/cmplx"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
)

// mostStates bounds the time for eigenvalues. Each epoch of an input's delay adds a state.
const mostStates = 250

var errTooLarge = errors.New("with its delays the loop has over 250 states, too many to analyse")

// sampledLoop is a linear loop over one epoch of periodic control. Its state ξ holds the plant's,
// the controller's, and the values that each actuator applied
// in as many past epochs as its delay spans. With γᵢ = 1 if command i arrives, and else 0:
//
//	ξ⁺ = (lost + Σ γᵢ · into[:, i] · change[i, :]) · ξ
type sampledLoop struct {
	lost         *mat.Dense // if no command arrives
	into, change *mat.Dense // change is the new command less the one that is held
}

// path is one way in which an input drives the plant.
type path struct {
	input int
	b     mat.Matrix // one column
	delay time.Duration
}

func pathsOf(m etc.LinearModel, latency time.Duration) (paths []path) {
	for input, delay := range m.InputDelays {
		paths = append(paths, path{input, m.B.ColView(input), delay + latency})
		if m.BImmediate != nil {
			paths = append(paths, path{input, m.BImmediate.ColView(input), latency})
		}
	}
	return paths
}

func newPeriodic(m etc.LinearModel, d *etc.Discrete, epoch, latency time.Duration) (*sampledLoop, error) {
	n, inputs := m.B.Dims()
	size, history := n+d.States(), make([]int, inputs)
	for input, delay := range m.InputDelays {
		history[input] = size
		size += int(min((delay+latency)/epoch, mostStates)) + 1
	}
	if size > mostStates {
		return nil, errTooLarge
	}
	step := mat.NewDense(size, size, nil)
	into := mat.NewDense(size, inputs, nil)
	command := mat.NewDense(inputs, size, nil)
	inUnits := func(t time.Duration) float64 { return float64(t) / float64(m.TimeUnit) }
	phi, _ := etc.Hold(m.A, m.B, inUnits(epoch))
	addBlock(step, 0, 0, phi)
	// addApplied lets the value that an actuator applied so many epochs ago drive the plant.
	addApplied := func(input, ago int, gamma mat.Matrix) {
		if ago == 0 {
			addBlock(into, 0, input, gamma)
		} else {
			addBlock(step, 0, history[input]+ago-1, gamma)
		}
	}
	for _, p := range pathsOf(m, latency) {
		_, whole := etc.Hold(m.A, p.b, inUnits(epoch))
		_, late := etc.Hold(m.A, p.b, inUnits(epoch-p.delay%epoch))
		whole.Sub(whole, late)
		addApplied(p.input, int(p.delay/epoch), late)
		addApplied(p.input, int(p.delay/epoch)+1, whole)
	}

	addBlock(command, 0, 0, product(d.J, m.C))
	if d.States() > 0 {
		addBlock(command, 0, n, d.H)
		addBlock(step, n, 0, product(d.G, m.C))
		addBlock(step, n, n, d.F)
	}
	if d.W != nil {
		addBlock(step, n, 0, product(d.W, command))
	}

	held := mat.NewDense(inputs, size, nil)
	for input, first := range history {
		into.Set(first, input, 1)
		held.Set(input, first, 1)
		for older := range int((m.InputDelays[input] + latency) / epoch) {
			step.Set(first+older+1, first+older, 1)
		}
	}
	step.Add(step, product(into, held))
	command.Sub(command, held)
	return &sampledLoop{lost: step, into: into, change: command}, nil
}

func addBlock(m *mat.Dense, row, column int, block mat.Matrix) {
	rows, columns := block.Dims()
	part := m.Slice(row, row+rows, column, column+columns).(*mat.Dense)
	part.Add(part, block)
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

// mean is the step's expectation at a loss.
func (p *sampledLoop) mean(loss float64) *mat.Dense {
	step := product(p.into, p.change)
	step.Scale(1-loss, step)
	step.Add(step, p.lost)
	return step
}

// spectralRadius is +Inf for a matrix that has overflowed.
func spectralRadius(m *mat.Dense) (radius float64) {
	var eigen mat.Eigen
	if !(math.Abs(mat.Sum(m)) < 1e150) || !eigen.Factorize(m, mat.EigenNone) {
		return math.Inf(1)
	}
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius
}

// unitCircle allows for rounding at a mode that neither grows nor decays.
const unitCircle = 1 + 1e-9

// meanSquareStable reports whether E[ξ·ξᵀ] stays bounded when each command is lost with a
// probability q: by itself, or together with all others.
//
// Around the mean step Ā, a loss is noise of the variance q(1 − q) that multiplies the change
// of a command. So the loop is stable if Ā is, and if the variance that returns to the
// changes, through the solution X of X = Ā·X·Āᵀ + into·Σ·intoᵀ, is less than Σ that went in.
func (p *sampledLoop) meanSquareStable(loss float64, together bool) bool {
	mean := p.mean(loss)
	if spectralRadius(mean) > unitCircle {
		return false
	}
	inputs, _ := p.change.Dims()
	var entries [][2]int // of Σ
	for i := range inputs {
		for j := range i + 1 {
			if together || i == j {
				entries = append(entries, [2]int{i, j})
			}
		}
	}
	powers, returned := doublings(mean), mat.NewDense(len(entries), len(entries), nil)
	for column, in := range entries {
		x := product(p.into.ColView(in[0]), p.into.ColView(in[1]).T())
		if in[0] != in[1] {
			x.Add(x, mat.DenseCopyOf(x.T()))
		}
		for _, power := range powers {
			x.Add(x, product(power, x, power.T()))
		}
		changes := product(p.change, x, p.change.T())
		for row, out := range entries {
			returned.Set(row, column, loss*(1-loss)*changes.At(out[0], out[1]))
		}
	}
	return spectralRadius(returned) < 1
}

// doublings returns A, A², A⁴, … until they vanish, which sums a Lyapunov series in few steps.
func doublings(a *mat.Dense) (powers []*mat.Dense) {
	const most = 32
	for ; len(powers) < most && mat.Norm(a, 1) > 1e-9; a = product(a, a) {
		powers = append(powers, a)
	}
	return powers
}
