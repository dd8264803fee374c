package wcb

// hasData reports whether a node is a sensor that has not seen its bit set.
func (b *Bus) hasData(node int) bool {
	sensor := b.sensorOf[node]
	return sensor >= 0 && !b.acknowledged.Has(sensor)
}

// compete runs a shared T slot, in which every such sensor sends.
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

// acknowledgeOne runs the A slot of a pair, after which nodes may give up.
func (b *Bus) acknowledgeOne(e *Entry) {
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

// recoverDedicated runs a slot of the dedicated design. A sensor finds its slot
// from the bitmap, so one that missed the bitmap cannot send. A node that has
// the bitmap sleeps through the unused slots; any other listens to them all.
func (b *Bus) recoverDedicated(e *Entry) {
	if e.Type == Ack {
		b.acknowledge(e)
		return
	}
	owner, missing := -1, 0
	for sensor, node := range b.roles.Sensors {
		if !b.firstPass.Has(sensor) {
			if missing == e.Index {
				owner = node
			}
			missing++
		}
	}
	if owner >= 0 {
		b.receiveReading(b.run(e, b.only(owner, b.knowsBitmap), b.recovering))
		return
	}
	for w := range b.scratch {
		b.scratch[w] = b.recovering[w] &^ b.knowsBitmap[w]
	}
	if b.scratch.Len() > 0 {
		b.run(e, nil, b.scratch)
	}
}
