package wcb

import (
	"math"

	"github.com/wcbplan/wcbplan/floodcore"
)

// announce runs an EV slot. A node stays awake if it detects the event in any EV slot, or mistakes noise for one.
func (b *Bus) announce(e *Entry) {
	o := b.run(e, b.announcing, b.alive)
	noticed := o.Decoded
	if b.protocol.DetectCorrupted {
		noticed = o.Detected
	}
	addAll(b.awake, noticed)
	for b.untilFalseDetection < b.nodes {
		if b.alive.Has(b.untilFalseDetection) {
			b.awake.Add(b.untilFalseDetection)
		}
		b.untilFalseDetection += 1 + b.drawUntilFalseDetection()
	}
	b.untilFalseDetection -= b.nodes
	if e.Index == b.protocol.EventSlots-1 {
		b.report.Asleep = b.report.Nodes - b.awake.Len()
	}
}

// drawUntilFalseDetection draws the number of trials before the next false detection, which is geometrically
// distributed. Each node in each EV slot is one trial. This is far quicker than a draw for every trial.
func (b *Bus) drawUntilFalseDetection() int {
	const never = math.MaxInt / 2
	if b.protocol.FalseDetection == 0 {
		return never
	}
	return int(min(b.rng.ExpFloat64()/-math.Log1p(-b.protocol.FalseDetection), never))
}

// collect runs the T slot that belongs to one sensor.
func (b *Bus) collect(e *Entry) {
	b.receiveReading(b.run(e, b.only(b.roles.Sensors[e.Index], b.awake), b.awake))
	b.report.FirstPassMissing = b.report.Missing
}

// receiveReading records the reading that the controller decoded in a T slot, if any.
func (b *Bus) receiveReading(o *floodcore.Outcome) {
	if !o.Decoded.Has(b.roles.Controller) {
		return
	}
	if sensor := b.sensorOf[o.Origin(b.roles.Controller)]; !b.fresh.Has(sensor) {
		b.fresh.Add(sensor)
		b.report.Missing--
	}
}

// endCollection runs the A slot that ends collection. Every node that is awake enters recovery, unless this slot tells
// it that all readings have arrived.
func (b *Bus) endCollection(e *Entry) {
	copy(b.firstPass, b.fresh)
	copy(b.recovering, b.awake)
	clear(b.misses)
	o := b.acknowledge(e)
	copy(b.knowsBitmap, o.Decoded)
	if b.awake.Has(b.roles.Controller) {
		b.knowsBitmap.Add(b.roles.Controller)
	}
}

// acknowledge runs an A slot, in which the controller floods its bitmap of the readings that it has. If it has them
// all, the controller and every node that decodes the bitmap leave recovery.
func (b *Bus) acknowledge(e *Entry) *floodcore.Outcome {
	o := b.run(e, b.only(b.roles.Controller, b.recovering), b.recovering)
	addAll(b.answered, o.Decoded)
	b.noteAcknowledged(o)
	if b.report.Missing == 0 {
		setDifference(b.recovering, b.recovering, o.Decoded)
		b.recovering.Remove(b.roles.Controller)
	}
	return o
}

// noteAcknowledged marks the sensors whose readings have arrived, and that decoded a frame that says so.
func (b *Bus) noteAcknowledged(o *floodcore.Outcome) {
	for sensor := range b.fresh.All() {
		if o.Decoded.Has(b.roles.Sensors[sensor]) {
			b.acknowledged.Add(sensor)
		}
	}
}

// disseminate runs a CTRL slot. A flag in its frame acknowledges the readings, but only if all of them have arrived.
func (b *Bus) disseminate(e *Entry) {
	o := b.run(e, b.only(b.roles.Controller, b.awake), b.awake)
	addAll(b.answered, o.Decoded)
	for actuator, node := range b.roles.Actuators {
		if o.Decoded.Has(node) && !b.served.Has(actuator) {
			b.served.Add(actuator)
			b.latency[actuator] = e.End
			b.report.Unserved--
			b.report.LatencySum += e.End
		}
	}
	if b.report.Missing == 0 {
		b.noteAcknowledged(o)
	}
}
