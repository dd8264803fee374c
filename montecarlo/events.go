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

// application is what runs over the bus: an [etc.Loop], or bare events.
type application interface {
	wcb.Application
	Sample()
	Advance() error
	Outputs() []float64
	IAE() []float64
	Inputs() []float64
	Saturated() []float64
}

// bareEvents triggers random sensors in the epochs that the scenario says, and
// controls nothing.
type bareEvents struct {
	*scenario.Events
	rng     *rand.Rand
	sensors []int // the first Senders of them announce the event
	epoch   int
	active  bool
}

func newBareEvents(s *scenario.Scenario, rng *rand.Rand) *bareEvents {
	return &bareEvents{Events: s.Events, rng: rng, sensors: floodcore.AllNodes(len(s.Network.Roles.Sensors)).Slice()}
}

func (e *bareEvents) Sample() {
	if e.Replay != nil {
		_, e.active = slices.BinarySearch(e.Replay, e.epoch)
	} else {
		e.active = e.rng.Float64() < e.chance()
	}
	if e.active {
		isolated.Pick(e.rng, e.sensors, e.Senders)
	}
}

// chance is that of an event in this epoch. Bursts are a two-state Markov chain
// that starts in its steady state.
func (e *bareEvents) chance() float64 {
	switch {
	case e.BurstLength == 0 || e.epoch == 0:
		return e.Rate
	case e.active:
		return 1 - 1/e.BurstLength
	}
	return e.Rate / (e.BurstLength * (1 - e.Rate))
}

func (e *bareEvents) Triggered(sensor int) bool {
	return e.active && slices.Contains(e.sensors[:e.Senders], sensor)
}

func (e *bareEvents) Advance() error {
	e.epoch++
	return nil
}

func (*bareEvents) Delivered(int)               {}
func (*bareEvents) Acknowledged(int)            {}
func (*bareEvents) Actuated(int, time.Duration) {}
func (*bareEvents) Outputs() []float64          { return nil }
func (*bareEvents) IAE() []float64              { return nil }
func (*bareEvents) Inputs() []float64           { return nil }
func (*bareEvents) Saturated() []float64        { return nil }
