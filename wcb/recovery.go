package wcb

// hasData reports whether a node is a sensor whose reading has not been acknowledged to it.
func (b *Bus) hasData(node int) bool {
	sensor := b.sensorOf[node]
	return sensor >= 0 && !b.acknowledged.Has(sensor)
}

// compete runs a shared T slot, in which every sensor in recovery sends that has no acknowledgement.
func (b *Bus) compete(e *Entry) {
	b.initiators = b.initiators[:0]
	for node := range b.recovering.All() {
		if b.hasData(node) && !b.silent(node) {
			b.initiators = append(b.initiators, node)
		}
	}
	o := b.run(e, b.initiators, b.recovering)
	copy(b.heardData, o.Detected)
	b.receiveReading(o)
}

// endRecoveryPair runs the A slot of a competing pair. Nodes that reach [MaxSilentPairs] or [MaxMissedAcks] then leave
// recovery.
func (b *Bus) endRecoveryPair(e *Entry) {
	o := b.acknowledge(e)
	for node := range b.recovering.All() {
		missed, limit := !o.Detected.Has(node) && !b.heardData.Has(node), MaxSilentPairs
		if b.hasData(node) {
			missed, limit = !o.Decoded.Has(node), MaxMissedAcks
		}
		if !missed || node == b.roles.Controller {
			b.misses[node] = 0
			continue
		}
		b.misses[node]++
		if int(b.misses[node]) == limit {
			b.recovering.Remove(node)
		}
	}
}

// recoverDedicated runs a slot of [Dedicated] recovery. A sensor works out its slot from the bitmap, so one that missed
// the bitmap cannot send. A node that has the bitmap sleeps through the unused slots, and the others listen in them.
func (b *Bus) recoverDedicated(e *Entry) {
	if e.Type == Ack {
		b.acknowledge(e)
		return
	}
	missing := 0
	for sensor, node := range b.roles.Sensors {
		if b.firstPass.Has(sensor) {
			continue
		}
		if missing == e.Index {
			b.receiveReading(b.run(e, b.only(node, b.knowsBitmap), b.recovering))
			return
		}
		missing++
	}
	setDifference(b.scratch, b.recovering, b.knowsBitmap)
	if b.scratch.Len() > 0 {
		b.run(e, nil, b.scratch)
	}
}
