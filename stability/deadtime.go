package stability

import (
	"fmt"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario"
)

// commandPath is one column of B or BImmediate, through which an input drives the plant after a delay.
type commandPath struct {
	input int
	b     mat.Matrix
	delay time.Duration // the plant's dead time and the network's latency together
}

// commandPaths lists the paths of all inputs, in order of input. A separate design model has no dead
// time, so its only delay is the latency.
func commandPaths(s *scenario.Scenario, latency time.Duration) (paths []commandPath) {
	m, isDesignModel := enteredModel(s.Plant)
	_, inputs := s.Plant.Design.B.Dims()
	if !isDesignModel {
		m = etc.LinearModel{B: s.Plant.Design.B, InputDelays: make([]time.Duration, inputs)}
	}
	for input := range inputs {
		paths = append(paths, commandPath{input, m.B.ColView(input), m.InputDelays[input] + latency})
		if m.BImmediate != nil {
			paths = append(paths, commandPath{input, m.BImmediate.ColView(input), latency})
		}
	}
	return paths
}

// pastCommandCounts returns, for each input, how many commands older than the previous one can still be
// acting on the plant. Each of them is a state in the proof.
func pastCommandCounts(paths []commandPath, epoch time.Duration) []int {
	counts := make([]int, paths[len(paths)-1].input+1)
	for _, p := range paths {
		counts[p.input] = max(counts[p.input], int((p.delay+epoch-1)/epoch)-1)
	}
	return counts
}

func total(counts []int) (sum int) {
	for _, count := range counts {
		sum += count
	}
	return sum
}

// deadTimeStates returns the number of states that past commands add to a proof.
func deadTimeStates(s *scenario.Scenario, latency time.Duration) int {
	return total(pastCommandCounts(commandPaths(s, latency), s.Protocol.Epoch))
}

// whyDeadTimeIsTooLong returns an explanation if the dead time would make the proof too large, and ""
// otherwise.
func whyDeadTimeIsTooLong(s *scenario.Scenario, latency time.Duration) string {
	past := deadTimeStates(s, latency)
	states, _ := s.Plant.Design.A.Dims()
	if states+past <= maxStates {
		return ""
	}
	return fmt.Sprintf("The plant's dead time (plant.input_delays) would add %d states to the proof, which is limited "+
		"to %d in total. A proof that ignored the dead time would not hold for this loop. To certify an approximate "+
		"model instead, give it as plant.design.", past, maxStates)
}

// pastCommand returns the row that maps ξ to the command that an input was sent ago epochs earlier. The
// matrix newest gives this epoch's commands, and is needed only if ago is 0.
func (l *loop) pastCommand(newest *mat.Dense, input, ago int) *mat.Dense {
	from, row := newest, input
	if ago == 1 {
		from = l.lastCommand()
	} else if ago > 1 {
		from, row = l.past, total(l.pastCounts[:input])+ago-2
	}
	return mat.NewDense(1, len(l.units), mat.Row(nil, row, from))
}

// commandEffect returns the matrix that maps ξ to what the commands add to x over one epoch. If a delay
// is k epochs plus a remainder, the command of k + 1 epochs ago acts until the remainder has passed,
// and the command of k epochs ago for the rest of the epoch.
func (l *loop) commandEffect(newest *mat.Dense, epoch time.Duration) (added *mat.Dense) {
	d := l.system.Design
	for _, p := range l.paths {
		ago, rest := int(p.delay/epoch), p.delay%epoch
		_, whole := etc.Hold(d.A, p.b, l.period)
		_, late := etc.Hold(d.A, p.b, float64(epoch-rest)/float64(d.TimeUnit))
		added = sum(added, product(late, l.pastCommand(newest, p.input, ago)))
		if rest > 0 {
			added = sum(added, product(sum(whole, negated(late)), l.pastCommand(newest, p.input, ago+1)))
		}
	}
	return added
}

// shiftPastCommands returns the part of a step that makes each past command one epoch older.
func (l *loop) shiftPastCommands() (step *mat.Dense) {
	for input, count := range l.pastCounts {
		for ago := 1; ago <= count; ago++ {
			older := transposed(l.pastCommand(nil, input, ago+1))
			step = sum(step, product(older, l.pastCommand(nil, input, ago)))
		}
	}
	return step
}

// setPastCommandUnits sets the unit of each past command to the typical size of that input's command.
func (l *loop) setPastCommandUnits() {
	for input, count := range l.pastCounts {
		last := l.lastCommand().RawRowView(input)
		floats.Mul(last, l.units)
		for ago := 2; ago <= count+1; ago++ {
			entry := floats.MaxIdx(l.pastCommand(nil, input, ago).RawRowView(0))
			l.units[entry] = powerOfTwo(floats.Norm(last, 2))
		}
	}
}
