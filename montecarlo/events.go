package montecarlo

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/isolated"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// application is what runs over the bus. It is a control loop, [etc.Loop], or else an [eventGenerator].
type application interface {
	wcb.Application
	Sample()
	Advance() error
	Outputs() []float64
	IAE() []float64
	Inputs() []float64
	Saturated() []float64
}

// eventGenerator is the application of a scenario without a plant. It makes events at the scenario's rate or at its
// listed times, and has random sensors announce them. It ignores readings and commands.
type eventGenerator struct {
	*scenario.Events
	rng     *rand.Rand
	sensors []int // all sensors, of which the first Senders announce the event
	epoch   int
	active  bool // this epoch has an event
}

func newEventGenerator(s *scenario.Scenario, rng *rand.Rand) *eventGenerator {
	sensors := floodcore.AllNodes(len(s.Network.Roles.Sensors)).Slice()
	return &eventGenerator{Events: s.Events, rng: rng, sensors: sensors}
}

// Sample decides whether this epoch has an event, and which sensors announce it.
func (e *eventGenerator) Sample() {
	if e.Replay != nil {
		_, e.active = slices.BinarySearch(e.Replay, e.epoch)
	} else {
		e.active = e.rng.Float64() < e.eventProbability()
	}
	if e.active {
		isolated.Pick(e.rng, e.sensors, e.Senders)
	}
}

// eventProbability returns the probability of an event in this epoch, given whether the last epoch had one.
//
// Bursts of events follow a two-state Markov chain, which starts in its steady state. For an event rate r below 1 and
// a mean burst length of L ≥ 1 epochs,
//
//	P(event | event before)    = 1 − 1/L
//	P(event | no event before) = r / (L(1 − r))
func (e *eventGenerator) eventProbability() float64 {
	switch {
	case e.BurstLength == 0 || e.epoch == 0:
		return e.Rate
	case e.active:
		return 1 - 1/e.BurstLength
	}
	return e.Rate / (e.BurstLength * (1 - e.Rate))
}

func (e *eventGenerator) Triggered(sensor int) bool {
	return e.active && slices.Contains(e.sensors[:e.Senders], sensor)
}

func (e *eventGenerator) Advance() error {
	e.epoch++
	return nil
}

func (*eventGenerator) Delivered(int)               {}
func (*eventGenerator) Acknowledged(int)            {}
func (*eventGenerator) Actuated(int, time.Duration) {}
func (*eventGenerator) Outputs() []float64          { return nil }
func (*eventGenerator) IAE() []float64              { return nil }
func (*eventGenerator) Inputs() []float64           { return nil }
func (*eventGenerator) Saturated() []float64        { return nil }
