package montecarlo

import (
	"math/rand/v2"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

// Bursts of 5 epochs end with the probability 0.2. For 20 % of the epochs to have an event, as many bursts must start
// as end: 0.8 × p = 0.2 × 0.2.
func TestTheProbabilityOfAnEvent(t *testing.T) {
	for _, c := range []struct {
		burstLength float64
		epoch       int
		eventBefore bool
		want        float64
	}{{0, 7, true, 0.2}, {5, 0, false, 0.2}, {5, 7, true, 0.8}, {5, 7, false, 0.05}} {
		events := &scenario.Events{Rate: 0.2, BurstLength: c.burstLength}
		e := eventGenerator{Events: events, epoch: c.epoch, active: c.eventBefore}
		testkit.Near(t, "the probability", e.eventProbability(), c.want, 1e-12)
	}
}

// Each of 4 sensors announces half of the events, in 30 % of the epochs. That count has a standard error of 1.7 %.
func TestRandomSensorsAnnounceEachEvent(t *testing.T) {
	const epochs = 20_000
	e := newEventGenerator(testkit.Bernoulli(t, "1", "events.senders", "2"), rand.New(rand.NewPCG(1, 0)))
	var counts [4]float64
	for range epochs {
		e.Sample()
		for sensor := range counts {
			if e.Triggered(sensor) {
				counts[sensor]++
			}
		}
	}
	for _, count := range counts {
		testkit.Near(t, "a sensor's events", count, 0.15*epochs, 4*0.017)
	}
}
