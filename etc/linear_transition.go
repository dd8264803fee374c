package etc

import "time"

// transition is the exact solution over a fixed length of time during which the drive is constant.
type transition struct {
	// step takes (x, drive) at the start to (x, ∫output dt) at the end.
	step sparse
	// driveResponse has a row for each entry of the drive, which is that entry's column of step.
	driveResponse sparse
}

// maxCachedEntries limits the total number of matrix entries in the cache of transitions. A run can
// need very many different transitions if the noise period does not divide evenly into epochs.
const maxCachedEntries = 1 << 21

// transitionOver returns the transition for a length of time. It caches the result.
func (p *linearProcess) transitionOver(d time.Duration) *transition {
	p.mu.Lock()
	defer p.mu.Unlock()
	if t, ok := p.transitions[d]; ok {
		return t
	}
	if len(p.transitions) > max(16, maxCachedEntries/((p.states+p.driveLength)*(p.states+p.outputs))) {
		clear(p.transitions)
	}
	t := p.newTransition(float64(d) / float64(p.TimeUnit))
	p.transitions[d] = t
	return t
}

// newTransition assembles the transition over a duration, in the model's unit of time, from the solution
// of each subsystem.
func (p *linearProcess) newTransition(duration float64) *transition {
	n := p.states
	t := &transition{step: make(sparse, n+p.outputs), driveResponse: make(sparse, p.driveLength)}
	for _, s := range p.subsystems {
		solution := s.solutionOver(duration)
		for i, state := range s.states {
			t.addRow(state, s, solution.RawRowView(i), n)
		}
		for i, output := range s.outputs {
			t.addRow(n+output, s, solution.RawRowView(len(s.states)+len(s.inputs)+i), n)
		}
	}
	// An output also depends on its setpoint, which passes through no state.
	for output, row := range p.toOutputs {
		for _, e := range row {
			if e.column >= n {
				t.step.add(n+output, e.column, e.value*duration)
			}
		}
	}
	for row, entries := range t.step {
		for _, e := range entries {
			if e.column >= n {
				t.driveResponse.add(e.column-n, row, e.value)
			}
		}
	}
	return t
}

// addRow adds a row of a subsystem's solution to a row of the step. The drive starts at the column firstDrive.
func (t *transition) addRow(row int, s subsystem, solution []float64, firstDrive int) {
	for j, state := range s.states {
		t.step.add(row, state, solution[j])
	}
	for j, input := range s.inputs {
		t.step.add(row, firstDrive+input, solution[len(s.states)+j])
	}
}
