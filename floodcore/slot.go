package floodcore

import "time"

// Slot is the time in which one flood runs.
type Slot struct {
	Transmissions int           // N: a node turns its radio off after this many
	Step          time.Duration // see [Radio.Step]
	Airtime       time.Duration // see [Radio.Airtime]
	Window        time.Duration // W
	Guard         time.Duration // listeners wake this long before the slot
	// InARow has a node send its N copies one after another, where Glossy listens in between.
	InARow bool

	// Assumed is read by the Bernoulli channel alone.
	Assumed Assumed
}

// Assumed is what a flood does on the Bernoulli channel.
type Assumed struct {
	Loss         []float64     // per node, the probability of missing the flood
	RadioOn      time.Duration // cost to each node that takes part
	RadioOnQuiet time.Duration // cost when nobody initiates
}

// Steps is the number of relay steps that end inside the window.
func (s *Slot) Steps() int { return int(s.Window / s.Step) }

// StepsFor is how many steps a node so many hops away needs if no frame is lost:
// hops + 2N − 1, or in a row hops + N.
func (s *Slot) StepsFor(hops int) int { return hops + s.stride()*(s.Transmissions-1) + 1 }

// stride is the steps from one of a node's transmissions to its next.
func (s *Slot) stride() int {
	if s.InARow {
		return 1
	}
	return 2
}

// Lossless returns the radio-on time and the transmissions of a node that is
// the given number of hops from the initiator, when no frame is lost:
//
//	guard + [Slot.StepsFor] steps
//
// The initiator, at 0 hops, needs no guard. A node that cannot finish inside
// the window, or that is out of reach (hops < 0), listens to its end.
func (s *Slot) Lossless(hops int) (radioOn time.Duration, transmissions int) {
	guard := s.Guard
	if hops == 0 {
		guard = 0
	}
	needed, steps := s.StepsFor(hops), s.Steps()
	switch {
	case hops < 0 || hops >= steps:
		return guard + s.Window, 0
	case needed > steps:
		return guard + s.Window, (steps-hops-1)/s.stride() + 1
	}
	return guard + time.Duration(needed)*s.Step, s.Transmissions
}
