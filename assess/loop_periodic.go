package assess

import (
	"errors"
	"math/bits"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
)

// maxStates limits the time that the eigenvalues take. Each epoch of an input's delay adds a state.
const maxStates = 250

var errTooLarge = errors.New("with its delays the loop has over 250 states, too many to analyse")

// sampledLoop describes a linear loop from one sample to the next, under periodic control.
//
// Its state ξ holds the plant's state, then the controller's, and then for each actuator the values that it
// applied in past epochs, the latest first, as far back as its delay reaches. An actuator that misses a
// command holds its last value. With γᵢ = 1 if command i arrives, and 0 if it is lost:
//
//	ξ⁺ = (allLost + Σ γᵢ · effect[:, i] · change[i, :]) · ξ
type sampledLoop struct {
	allLost *mat.Dense // the step if no command arrives
	change  *mat.Dense // row i gives the new command i minus the value that actuator i holds
	effect  *mat.Dense // column i is the effect on ξ⁺ of the value that actuator i applies in this epoch
}

// loopSampler builds a loop's matrices at one epoch and latency after another. It keeps what depends on the
// epoch alone for as long as the epoch stays the same.
type loopSampler struct {
	loop       *LinearLoop
	epoch      time.Duration
	controller *etc.Discrete
	wholeEpoch map[*mat.Dense]heldResponse // by the matrix through which the inputs act
}

// heldResponse holds the two results of [etc.Hold].
type heldResponse struct{ phi, gamma *mat.Dense }

// hold discretises the plant for inputs that act through b, and are constant for a duration.
func (s *loopSampler) hold(b *mat.Dense, duration time.Duration) heldResponse {
	if known, ok := s.wholeEpoch[b]; ok && duration == s.epoch {
		return known
	}
	phi, gamma := etc.Hold(s.loop.model.A, b, float64(duration)/float64(s.loop.model.TimeUnit))
	response := heldResponse{phi, gamma}
	if duration == s.epoch {
		s.wholeEpoch[b] = response
	}
	return response
}

// at discretises the plant exactly, and closes the loop with the discrete controller. A controller that
// predicts still expects the loop's own latency, for which it was designed.
func (s *loopSampler) at(epoch, latency time.Duration) (*sampledLoop, error) {
	if epoch != s.epoch {
		s.epoch = epoch
		s.controller, _ = s.loop.system.Discrete(epoch, s.loop.Latency)
		s.wholeEpoch = map[*mat.Dense]heldResponse{}
	}
	m, c := s.loop.model, s.controller
	plantStates, inputs := m.B.Dims()
	size := plantStates + c.States()
	history := make([]int, inputs) // by input, the index in ξ of the value that was applied last
	for input, delay := range m.InputDelays {
		history[input] = size
		size += int(min((delay+latency)/epoch, maxStates)) + 1
	}
	if size > maxStates {
		return nil, errTooLarge
	}
	step := mat.NewDense(size, size, nil)
	effect := mat.NewDense(size, inputs, nil)
	addBlock(step, 0, 0, s.hold(m.B, epoch).phi)

	// drive lets each input act on the plant through its column of b, after its own delay and the latency. With
	// a total of k epochs and a remainder, the value from k + 1 epochs ago acts for that remainder, and the
	// one from k epochs ago after it.
	drive := func(b *mat.Dense, delays []time.Duration) {
		gammas := map[time.Duration]*mat.Dense{} // by the time for which the inputs are held
		response := func(input int, heldFor time.Duration) mat.Vector {
			if gammas[heldFor] == nil {
				gammas[heldFor] = s.hold(b, heldFor).gamma
			}
			return gammas[heldFor].ColView(input)
		}
		for input, delay := range delays {
			k, remainder := int((delay+latency)/epoch), (delay+latency)%epoch
			newer := response(input, epoch-remainder)
			if k == 0 {
				addBlock(effect, 0, input, newer)
			} else {
				addBlock(step, 0, history[input]+k-1, newer)
			}
			var older mat.VecDense
			older.SubVec(response(input, epoch), newer)
			addBlock(step, 0, history[input]+k, &older)
		}
	}
	drive(m.B, m.InputDelays)
	if m.BImmediate != nil {
		drive(m.BImmediate, make([]time.Duration, inputs))
	}

	// The controller reads C·x, updates its state and computes the commands.
	command := mat.NewDense(inputs, size, nil)
	addBlock(command, 0, 0, product(c.J, m.C))
	if c.States() > 0 {
		addBlock(command, 0, plantStates, c.H)
		addBlock(step, plantStates, 0, product(c.G, m.C))
		addBlock(step, plantStates, plantStates, c.F)
	}
	if c.W != nil {
		addBlock(step, plantStates, 0, product(c.W, command))
	}

	// Each input's history takes in the value that is applied now, and moves back by one epoch.
	for input, latest := range history {
		effect.Set(latest, input, 1)
		addBlock(step, 0, latest, effect.ColView(input)) // without a command, the latest value is applied again
		command.Set(input, latest, -1)
		for age := range int((m.InputDelays[input] + latency) / epoch) {
			step.Set(latest+age+1, latest+age, 1)
		}
	}
	return &sampledLoop{allLost: step, effect: effect, change: command}, nil
}

// addBlock adds a block to the part of m whose top left corner is at a row and a column.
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

// meanStep returns the expected step matrix if each command is lost with the probability loss.
func (p *sampledLoop) meanStep(loss float64) *mat.Dense {
	step := product(p.effect, p.change)
	step.Scale(1-loss, step)
	step.Add(step, p.allLost)
	return step
}

// largestLoss returns the loss probability up to which the loop is stable in mean square.
//
// E|ξ|² is the sum of that of each independent part, so the loop is stable if every part is. This also
// holds if the parts lose their commands together.
func (p *sampledLoop) largestLoss(precision float64, together bool) *float64 {
	parts := p.independentParts()
	return largestLoss(precision, func(loss float64) bool {
		isUnstable := func(part *sampledLoop) bool { return !part.meanSquareStable(loss, together) }
		return !slices.ContainsFunc(parts, isUnstable)
	})
}

// meanSquareStable reports whether E[ξ·ξᵀ] stays bounded when each command is lost with a
// probability q: by itself, or together with all others.
//
// Around the mean step Ā, a loss is noise of the variance q(1 − q) that multiplies the change
// of a command. So the loop is stable if Ā is, and if the variance that returns to the
// changes, through the solution X of X = Ā·X·Āᵀ + effect·Σ·effectᵀ, is less than Σ that went in.
func (p *sampledLoop) meanSquareStable(loss float64, together bool) bool {
	mean := p.meanStep(loss)
	powers, vanish := repeatedSquares(mean)
	if !vanish && spectralRadius(mean) > maxStableRadius {
		return false
	}
	// These are the entries of Σ that can be above 0. Independent losses make Σ diagonal.
	var entries [][2]int
	inputs, _ := p.change.Dims()
	for i := range inputs {
		for j := range i + 1 {
			if together || i == j {
				entries = append(entries, [2]int{i, j})
			}
		}
	}
	// Every power of Ā is a low power times a high one. So the series for change·X·changeᵀ splits into one
	// that goes forwards from effect with the low powers, and one that goes backwards from change with the high.
	low, high := powers[:len(powers)/2], powers[len(powers)/2:]
	for i, power := range high {
		high[i] = mat.DenseCopyOf(power.T())
	}
	forwards := responseSeries(p.effect, low, entries)
	backwards := responseSeries(p.change.T(), high, entries)
	// Each column of returned is what comes back for one entry that goes in.
	returned := mat.NewDense(len(entries), len(entries), nil)
	for row, out := range entries {
		variance := loss * (1 - loss)
		if out[0] != out[1] {
			variance /= 2 // The series holds this entry and its mirror image.
		}
		for column := range entries {
			returned.Set(row, column, variance*floats.Dot(backwards[row], forwards[column]))
		}
	}
	return spectralRadius(returned) < 1
}

// responseSeries returns the elements of Σ Aᵏ·S·Aᵏᵀ for each pair (i, j) of columns e of effect. S is eᵢ·eⱼᵀ, plus
// its transpose if i and j differ. The sum has all products of the powers, which are [repeatedSquares] of A.
func responseSeries(effect mat.Matrix, powers []*mat.Dense, pairs [][2]int) (sums [][]float64) {
	responses, powers := earlyResponses(effect, powers)
	var half, transposed, term mat.Dense
	for _, pair := range pairs {
		var x mat.Dense
		x.Mul(responses[pair[0]].T(), responses[pair[1]])
		if pair[0] != pair[1] {
			transposed.CloneFrom(x.T())
			x.Add(&x, &transposed)
		}
		for _, power := range powers {
			// X is symmetric, so P·X·Pᵀ = P·(P·X)ᵀ. In this form gonum multiplies faster.
			half.Mul(power, &x)
			transposed.CloneFrom(half.T())
			term.Mul(power, &transposed)
			x.Add(&x, &term)
		}
		sums = append(sums, x.RawMatrix().Data)
	}
	return sums
}

// earlyResponses returns, for each column e of effect, the matrix R whose rows are e, A·e, A²·e and so on.
// Then Rᵀ·R is the start of the series Σ Aᵏ·e·eᵀ·Aᵏᵀ. Each of the [repeatedSquares] of A doubles the rows of R,
// which is cheaper than a step on the square matrix X while R is small. The unused powers are returned.
func earlyResponses(effect mat.Matrix, powers []*mat.Dense) (responses, unused []*mat.Dense) {
	size, inputs := effect.Dims()
	used := min(len(powers), bits.Len(uint(size)))
	for input := range inputs {
		response := mat.NewDense(1<<used, size, nil)
		response.SetRow(0, mat.Col(nil, input, effect))
		for i, power := range powers[:used] {
			known := 1 << i
			later := response.Slice(known, 2*known, 0, size).(*mat.Dense)
			later.Mul(response.Slice(0, known, 0, size), power.T())
		}
		responses = append(responses, response)
	}
	return responses, powers[used:]
}

// repeatedSquares returns A, A², A⁴, … until they are negligible. Each step X ← X + P·X·Pᵀ with the next
// of these powers P doubles the number of terms of the series Σ Aᵏ·X·Aᵏᵀ that X holds. If the powers vanish,
// A is stable.
func repeatedSquares(a *mat.Dense) (powers []*mat.Dense, vanish bool) {
	const maxPowers, negligible = 32, 1e-9
	for ; len(powers) < maxPowers && mat.Norm(a, 1) > negligible; a = product(a, a) {
		powers = append(powers, a)
	}
	return powers, mat.Norm(a, 1) <= negligible
}
