package floodcore

import "time"

// Slot holds the timing of a flood, and the number of transmissions in it.
type Slot struct {
	Transmissions int           // N: a node turns its radio off after this many
	Step          time.Duration // see [Radio.Step]
	Airtime       time.Duration // see [Radio.Airtime]
	Window        time.Duration // W
	Guard         time.Duration // listeners wake this long before the slot
	// InARow makes a node send its N copies in consecutive steps. In Glossy it listens between them.
	InARow bool

	// Assumed is used only by the Bernoulli channel.
	Assumed Assumed
}

// Assumed holds the figures that the Bernoulli channel takes as given, instead of simulating the flood.
type Assumed struct {
	Loss         []float64     // per node, the probability of missing the flood
	RadioOn      time.Duration // of each node that takes part
	RadioOnQuiet time.Duration // of each node, if there is no initiator
}

// Steps is the number of relay steps that end inside the window.
func (s *Slot) Steps() int { return int(s.Window / s.Step) }

// StepsFor returns the number of steps until a node at the given hop count has sent N times, if no
// frame is lost. That is hops + 2N − 1, or hops + N with InARow.
func (s *Slot) StepsFor(hops int) int { return hops + s.stride()*(s.Transmissions-1) + 1 }

// stride returns the number of steps from one transmission of a node to its next.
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
