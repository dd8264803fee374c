package model

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

// Each of the 8 cells has 100 floods, and the controller loses 8 of the first sensor's on channel 2.
// The overall loss is 1/100, so the sensors get (8 + 1)/(400 + 100) and 1/500, and the channels
// 9/300 and 1/300. The prior of a cell is the product of the two, times 100.
func TestReadingLossesArePulledTowardsTheirMeans(t *testing.T) {
	fs := emptySample(noBursts(), [][]int{{sensor1}, {sensor2}}, []int{controller}, 100)
	fs.cell(0, 2, 0).add(nodeSet(controller, relay), 0, 8)
	fs.cell(1, 0, 0).add(nodeSet(relay), 0, 50)
	r := newReadingLosses(fs)
	const lossy, clean = 9 / (100 + 1/0.054), 1 / (100 + 1/0.006)
	near(t, "first sensor, channel 2", r.loss[2][0][0], lossy)
	near(t, "first sensor, channel 0", r.loss[0][0][0], clean)
	near(t, "second sensor, channel 0", r.loss[0][1][0], 1/(100+1500.0))
	near(t, "first sensor's mean", r.mean[0], (lossy+3*clean)/4)
	near(t, "unobserved", r.unobserved, 0)
}

// While the source is off, 1 of 800 floods is lost. While it is on, 4 are, and 3 of them end with it on.
func TestRareLossesAndTheStateAfterThem(t *testing.T) {
	fs := emptySample(oneSource(), [][]int{{sensor1}, {sensor2}}, []int{controller}, 100, 10)
	fs.cell(0, 0, 0).add(nodeSet(controller), 1, 1)
	fs.cell(0, 3, 1).add(nodeSet(controller), 0, 1)
	fs.cell(1, 3, 1).add(nodeSet(controller), 1, 3)
	fs.cell(1, 3, 1).add(nodeSet(relay), 0, 5)
	r := newReadingLosses(fs)
	near(t, "unobserved", r.unobserved, 2.0/800)
	nearAll(t, "channel 0, from off", r.end[0][0][:], 0, 1)
	nearAll(t, "channel 3, from on", r.end[3][1][:], 0.25, 0.75)
	nearAll(t, "channel 3, from off, with no loss", r.end[3][0][:], 1, 0)
}

func TestAckLossesOfIndependentNodes(t *testing.T) {
	q := []float64{0, 0.1, 0.3, 0.5, 0.5}
	loss := func(_ wcb.SlotType, _, state, node int) float64 { return q[node] * float64(state) }
	a := idealStats(fiveNodes(t), wcb.Ack, oneSource(), [][]int{{controller}}, loss).acks
	nearAll(t, "any sensor", a.anySensor[1][:], 0, 1-0.9*0.7)
	nearAll(t, "the second sensor alone", a.alone[1][1][:], 0, 0.3*0.9)
	nearAll(t, "a relay and a sensor", a.withSensor[relay][:], 0, 0.5*0.37)
	nearAll(t, "each sensor's mean", a.mean, 0.25*0.1, 0.25*0.3)
}

// Two sensors send once each. On lossless links the controller decodes one of them with the capture
// probability, and each equally often. If one is two hops away, the other always wins.
func TestCapture(t *testing.T) {
	measure := func(settings ...string) *readingLosses {
		s := star(t, append([]string{"network.sensors", "[b, c]", "protocol.slots.data.n", "1"}, settings...)...)
		fs := newFloodSampler(s, wcb.Data, eventSenders{sensors: 1}, 0, 1)
		fs.floods = 16 * 4000
		r := &readingLosses{sensorLosses: sensorLosses{mean: []float64{0.05, 0.15}}}
		if err := r.measureCapture(t.Context(), fs); err != nil {
			t.Fatal(err)
		}
		return r
	}
	r := measure("network.capture", "0.5")
	testkit.Near(t, "collision", r.collision, 0.5-0.1, 0.08) // four standard errors, here and below
	testkit.Near(t, "wins", r.wins[0], 0.5, 0.09)

	r = measure("network.links", "[{src: a, dst: b, prr: 1}, {src: b, dst: c, prr: 1}]",
		"network.symmetric", "true")
	near(t, "collision in a line", r.collision, 0)
	nearAll(t, "wins in a line", r.wins, 4001.0/4002, 1.0/4002)
}
