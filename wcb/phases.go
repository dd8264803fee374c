package wcb

import (
	"math"

	"github.com/wcbplan/wcbplan/floodcore"
)

// synchronise runs the S slot. A node that misses it keeps its old schedule.
func (b *Bus) synchronise(e *Entry) {
	b.drawClockErrors()
	b.shiftClocks(b.alive, Sync)
	o := b.run(e, b.only(b.roles.Controller, b.alive), b.alive)
	for w := range b.scratch {
		b.scratch[w] = b.alive[w] &^ o.Decoded[w]
	}
	b.scratch.Remove(b.roles.Controller)
	b.shiftClocks(b.scratch, Control) // for the rest of the epoch
	for node := range b.unsynced.All() {
		if !b.scratch.Has(node) {
			b.syncMisses[node] = 0
		}
	}
	copy(b.unsynced, b.scratch)
	for node := range b.unsynced.All() {
		b.syncMisses[node] = min(b.syncMisses[node]+1, MaxSyncMisses)
	}
}

// widenGuards charges nodes that lost sync for waking early, and for staying
// late if they miss S again.
func (b *Bus) widenGuards(o *floodcore.Outcome) {
	for node := range b.unsynced.All() {
		if b.syncMisses[node] < MaxSyncMisses || !b.alive.Has(node) {
			continue
		}
		wide := b.protocol.Gaps().WideGuard
		o.RadioOn[node] += wide - b.protocol.Slots[Sync].Guard
		if !o.Decoded.Has(node) {
			o.RadioOn[node] += wide
		}
	}
}

// announce runs an EV slot. A node stays awake if it noticed anything in any.
func (b *Bus) announce(e *Entry) {
	o := b.run(e, b.announcing, b.alive)
	noticed := o.Decoded
	if b.protocol.DetectCorrupted {
		noticed = o.Detected
	}
	for w := range b.awake {
		b.awake[w] |= noticed[w]
	}
	for b.untilFalse < b.nodes {
		if b.alive.Has(b.untilFalse) {
			b.awake.Add(b.untilFalse)
		}
		b.untilFalse += 1 + b.drawUntilFalse()
	}
	b.untilFalse -= b.nodes
	if e.Index == b.protocol.EventSlots-1 {
		b.report.Asleep = b.report.Nodes - b.awake.Len()
	}
}

// drawUntilFalse draws the geometric number of EV slots, taken node by node,
// that pass before the next false detection.
func (b *Bus) drawUntilFalse() int {
	const never = math.MaxInt / 2
	if b.protocol.FalseDetection == 0 {
		return never
	}
	return int(min(b.rng.ExpFloat64()/-math.Log1p(-b.protocol.FalseDetection), never))
}

// collect runs a sensor's own T slot.
func (b *Bus) collect(e *Entry) {
	b.receiveReading(b.run(e, b.only(b.roles.Sensors[e.Index], b.awake), b.awake))
	b.report.FirstPassMissing = b.report.Missing
}

func (b *Bus) receiveReading(o *floodcore.Outcome) {
	if !o.Decoded.Has(b.roles.Controller) {
		return
	}
	if sensor := b.sensorOf[o.Origin(b.roles.Controller)]; !b.fresh.Has(sensor) {
		b.fresh.Add(sensor)
		b.report.Missing--
	}
}

// acknowledgeAll runs the A slot that ends collection.
func (b *Bus) acknowledgeAll(e *Entry) {
	copy(b.firstPass, b.fresh)
	copy(b.recovering, b.awake)
	clear(b.misses)
	o := b.acknowledge(e)
	copy(b.knowsBitmap, o.Decoded)
	if b.awake.Has(b.roles.Controller) {
		b.knowsBitmap.Add(b.roles.Controller)
	}
}

// acknowledge floods the bitmap among the nodes in recovery. Once it is full,
// the controller and all who hear it leave.
func (b *Bus) acknowledge(e *Entry) *floodcore.Outcome {
	o := b.run(e, b.only(b.roles.Controller, b.recovering), b.recovering)
	b.noteAnswer(o)
	for sensor := range b.fresh.All() {
		if o.Decoded.Has(b.roles.Sensors[sensor]) {
			b.acknowledged.Add(sensor)
		}
	}
	if b.report.Missing == 0 {
		for w := range b.recovering {
			b.recovering[w] &^= o.Decoded[w]
		}
		b.recovering.Remove(b.roles.Controller)
	}
	return o
}

// disseminate runs a CTRL slot. Its frame also says whether all readings arrived.
func (b *Bus) disseminate(e *Entry) {
	o := b.run(e, b.only(b.roles.Controller, b.awake), b.awake)
	b.noteAnswer(o)
	for actuator, node := range b.roles.Actuators {
		if o.Decoded.Has(node) && !b.served.Has(actuator) {
			b.served.Add(actuator)
			b.latency[actuator] = e.End
			b.report.Unserved--
			b.report.LatencySum += e.End
		}
	}
	if b.report.Missing > 0 {
		return
	}
	for sensor, node := range b.roles.Sensors {
		if o.Decoded.Has(node) {
			b.acknowledged.Add(sensor)
		}
	}
}
