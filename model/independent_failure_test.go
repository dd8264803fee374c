package model

import (
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func independentOf(s *scenario.Scenario) independent {
	in := independent{Scenario: s, Roles: s.Network.Roles}
	for t := range wcb.SlotTypes {
		in.loss[t] = slices.Clone(s.Measured[t].Loss)
	}
	return in
}

func TestPaperFailure(t *testing.T) {
	in := independentOf(fiveNodes(t, "protocol.recovery_pairs", "1", "protocol.event_slots", "3"))
	// Each sensor listens to half of the EV and T floods, so 4 nodes listen on average.
	in.loss[wcb.Event] = []float64{0.1, 0.2, 0.4, 0.3, 0.5}  // (0.1 + 0.1 + 0.2 + 0.3 + 0.5)/4 = 0.3
	in.loss[wcb.Data] = []float64{0.2, 0.1, 0.1, 0.05, 0.05} // 0.1
	in.loss[wcb.Control] = []float64{1, 0.1, 0.2, 0.2, 0.3}  // 0.2, as the controller sends
	f := in.paperFailure()
	near(t, "event detection", f.EventDetection, 0.027)
	near(t, "first pass", f.CollectionFirstPass, 1-0.9*0.9)
	near(t, "collection", f.Collection, 0.01)
	near(t, "actuation", f.Actuation, 1-0.96*0.96)
}

func TestIndependentFailure(t *testing.T) {
	in := independentOf(fiveNodes(t, "protocol.recovery_pairs", "1", "protocol.false_detection", "0.5"))
	in.loss[wcb.Event] = []float64{0.2, 0.4, 0.4, 0.6, 0.8} // nodes sleep with (q/2)² = 0.01, 0.04, 0.04, 0.09, 0.16
	in.loss[wcb.Data][controller] = 0.1
	in.loss[wcb.Control] = []float64{0, 0.9, 0.1, 0.3, 0.9}
	// One lost reading is recovered if its flood arrives, unless the other sensor missed the A frame
	// (0.2) and wins the slot (0.5). Two lost readings are too many.
	const collection = 2*0.1*0.9*(1-0.9*0.9) + 0.01
	const periodicOK = (1 - collection) * 0.99 * 0.91
	nearFailure(t, "one sender in a quarter of the events, and two in the rest",
		in.failure([]senderShare{sensorsOnly(1, 0.25), sensorsOnly(2, 0.75)}), Failure{
			EventDetection:      (0.25*0.30 + 0.75*0.26) / (0.25*4 + 0.75*3),
			CollectionFirstPass: 0.19, Collection: collection, Actuation: 1 - 0.99*0.91,
			EndToEnd: 1 - periodicOK*0.99*0.91*(0.25*0.96+0.75), EndToEndPeriodic: 1 - periodicOK,
		})
}

func TestSomeSensorSilent(t *testing.T) {
	in := independentOf(fiveNodes(t))
	in.loss[wcb.Sync], in.loss[wcb.Ack], in.loss[wcb.Control] = []float64{0, 0.5, 1}, []float64{0, 0.8, 0.4},
		[]float64{0, 0.5, 1}
	near(t, "probability", in.someSensorSilent(), 1-(1-0.125*0.008)*(1-0.064))
}

func TestLatency(t *testing.T) {
	in := independentOf(fiveNodes(t))
	first, step := ms(in.Protocol.Latency(wcb.Periodic, 2, 0)), (262+65)*tick
	// The two actuators get 0.9 + 0.5 commands in the first slot, and 0.09 + 0.25 in the second.
	in.loss[wcb.Control] = []float64{0, 0, 0.1, 0.5, 0}
	l := in.latency(wcb.Periodic)
	near(t, "mean", l.mean, first+step*0.34/1.74)
	near(t, "last", l.last, first+step)
	near(t, "first", l.first, first)
	in.loss[wcb.Control] = bernoulli.Uniform(1, 5)
	near(t, "mean when no command arrives", in.latency(wcb.Periodic).mean, first)
}
