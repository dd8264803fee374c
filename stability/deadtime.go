package stability

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario"
)

// commandPath is one way in which an input drives the model that a proof is of.
type commandPath struct {
	input int
	b     mat.Matrix    // one column
	delay time.Duration // the plant's dead time and the network's latency together
}

// ownModel returns the plant as entered, and whether the proof is of it. That is so unless
// plant.design, or a built-in plant, gives a model that differs from it in more than the dead time.
func ownModel(system *etc.System) (m etc.LinearModel, isProved bool) {
	m, linear := etc.ModelOf(system.Process)
	if !linear {
		return m, false
	}
	return m, mat.Equal(m.A, system.Design.A) && mat.Equal(sum(m.B, m.BImmediate), system.Design.B)
}

func commandPaths(s *scenario.Scenario, latency time.Duration) (paths []commandPath) {
	m, isProved := ownModel(s.Plant)
	_, inputs := s.Plant.Design.B.Dims()
	for input := range inputs {
		if !isProved {
			paths = append(paths, commandPath{input, s.Plant.Design.B.ColView(input), latency})
			continue
		}
		paths = append(paths, commandPath{input, m.B.ColView(input), m.InputDelays[input] + latency})
		if m.BImmediate != nil {
			paths = append(paths, commandPath{input, m.BImmediate.ColView(input), latency})
		}
	}
	return paths
}

// pastEpochs counts, by input, the commands from before the last one that still drive the plant.
func pastEpochs(paths []commandPath, epoch time.Duration) []int {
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

// deadTimeStates is how many states the past commands add to a proof.
func deadTimeStates(s *scenario.Scenario, latency time.Duration) int {
	return total(pastEpochs(commandPaths(s, latency), s.Protocol.Epoch))
}

// deadTimeTooLong says why no proof is sought for a plant whose dead time spans too many epochs.
// It is empty for any other.
func deadTimeTooLong(s *scenario.Scenario, latency time.Duration) string {
	past := deadTimeStates(s, latency)
	states, _ := s.Plant.Design.A.Dims()
	if states+past <= maxStates {
		return ""
	}
	return fmt.Sprintf("The dead time in plant.input_delays would add %d states to the proof, which takes at most %d "+
		"in all, and a proof without it would not hold for this loop. To certify a model instead, give one with "+
		"an approximation of the dead time as plant.design.", past, maxStates)
}

// commandFrom returns the row that takes ξ to the command that an input was sent so many epochs ago.
func (l *loop) commandFrom(newest *mat.Dense, input, ago int) *mat.Dense {
	from, row := newest, input
	if ago == 1 {
		from = l.lastCommand()
	} else if ago > 1 {
		from, row = l.past, total(l.pastEpochs[:input])+ago-2
	}
	return mat.NewDense(1, len(l.units), mat.Row(nil, row, from))
}

// drive is what the commands add to x over a period. A delay of k epochs and a rest lets the command
// of k + 1 epochs ago act until that rest has passed, and the command of k epochs ago from then on.
func (l *loop) drive(newest *mat.Dense, epoch time.Duration) (added *mat.Dense) {
	d := l.system.Design
	for _, p := range l.paths {
		ago, rest := int(p.delay/epoch), p.delay%epoch
		_, whole := etc.Hold(d.A, p.b, l.period)
		_, late := etc.Hold(d.A, p.b, float64(epoch-rest)/float64(d.TimeUnit))
		added = sum(added, product(late, l.commandFrom(newest, p.input, ago)))
		if rest > 0 {
			added = sum(added, product(sum(whole, negated(late)), l.commandFrom(newest, p.input, ago+1)))
		}
	}
	return added
}

// agePast is the part of a step that makes each past command one epoch older.
func (l *loop) agePast() (step *mat.Dense) {
	for input, count := range l.pastEpochs {
		for ago := 1; ago <= count; ago++ {
			older := transposed(l.commandFrom(nil, input, ago+1))
			step = sum(step, product(older, l.commandFrom(nil, input, ago)))
		}
	}
	return step
}

// setUnitsOfThePast gives each past command the size that one unit of the other entries gives a command.
func (l *loop) setUnitsOfThePast() {
	for input, count := range l.pastEpochs {
		last := slices.Clone(l.lastCommand().RawRowView(input))
		floats.Mul(last, l.units)
		for ago := 2; ago <= count+1; ago++ {
			entry := floats.MaxIdx(l.commandFrom(nil, input, ago).RawRowView(0))
			l.units[entry] = powerOfTwo(floats.Norm(last, 2))
		}
	}
}
