package floodcore

// State is what a Flooder remembers from one flood to the next, apart from its
// random stream: which interference sources are on.
type State struct{ bursts []burst }

// Save copies the Flooder's state into s, reusing its memory.
func (f *Flooder) Save(s *State) { s.bursts = append(s.bursts[:0], f.bursts...) }

// Restore returns the Flooder to a state that it saved.
func (f *Flooder) Restore(s *State) { copy(f.bursts, s.bursts) }
