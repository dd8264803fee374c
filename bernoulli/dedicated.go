package bernoulli

// solveDedicated returns the outcome of recovery in dedicated slots, as a sum over the outcomes of the
// first pass. Each of the first R missing sensors gets one T slot, and uses it if it is awake and heard
// the bitmap in the A frame. One A slot closes the phase. Collection therefore fails for certain if a
// sensor sleeps or more than R readings are lost, and otherwise with the probability
//
//	1 − ((1 − q_A)·(1 − q_T))^lost
func solveDedicated(e Epoch, controllerAwake bool) (out Outcome) {
	dataSlots, ackSlots := float64(e.RecoveryPairs), float64(min(e.RecoveryPairs, 1))
	retryFails := Either(e.AckLoss, e.DataLoss)
	for _, c := range e.firstPassCases() {
		if c.asleep > 0 || c.lost > e.RecoveryPairs {
			out.Incomplete += c.p
		} else {
			out.Incomplete += c.p * AnyMisses(Uniform(retryFails, c.lost), 1)
		}

		// A node that heard the bitmap stays for the assigned slots only.
		missing := c.asleep + c.lost
		assigned := float64(min(missing, e.RecoveryPairs))
		busy := assigned * float64(c.lost) / float64(max(missing, 1)) * (1 - e.AckLoss)
		withBitmap := Slots{Data: busy, SilentData: assigned - busy}
		if controllerAwake && missing > 0 {
			withBitmap.Ack = ackSlots
			out.Controller.add(c.p, withBitmap)
		}
		// A node that missed the bitmap also listens through the unused slots.
		slotsAt := func(ackLoss float64) Slots {
			slots := withBitmap
			slots.add(ackLoss, Slots{SilentData: dataSlots - assigned, SilentAck: ackSlots - withBitmap.Ack})
			return slots
		}
		out.Other.add(c.p, slotsAt(e.OtherAckLoss))
		out.Sensor.add(c.p*float64(e.Sensors-c.asleep)/float64(e.Sensors), slotsAt(e.AckLoss))
	}
	return out
}
