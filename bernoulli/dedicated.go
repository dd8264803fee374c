package bernoulli

// solveDedicated sums over the numbers of sensors that sleep and that are lost
// in the first pass. Each of the first R missing sensors has one more try, if it
// is awake and heard the bitmap.
func solveDedicated(e Epoch, controller bool) Outcome {
	var out Outcome
	slots, closing := float64(e.RecoveryPairs), float64(min(e.RecoveryPairs, 1))
	retryFails := Either(e.AckLoss, e.DataLoss)
	for asleep, pAsleep := range e.sleepers() {
		if pAsleep < e.negligible() {
			continue
		}
		awake := e.Sensors - asleep
		for lost, pLost := range binomial(awake, e.DataLoss, 1-e.DataLoss) {
			p, missing := pAsleep*pLost, asleep+lost
			if asleep > 0 || lost > e.RecoveryPairs {
				out.Incomplete += p
			} else {
				out.Incomplete += p * AnyMisses(Uniform(retryFails, lost), 1)
			}

			owned := float64(min(missing, e.RecoveryPairs))
			busy := owned * float64(lost) / float64(max(missing, 1)) * (1 - e.AckLoss)
			informed := Slots{Data: busy, SilentData: owned - busy}
			if controller && missing > 0 {
				informed.Ack = closing
			}
			// A node that missed the bitmap also sits through the unused slots.
			node := func(ackLoss float64) Slots {
				own := informed
				own.add(ackLoss, Slots{SilentData: slots - owned, SilentAck: closing - informed.Ack})
				return own
			}
			if controller {
				out.Controller.add(p, informed)
			}
			out.Other.add(p, node(e.OtherAckLoss))
			out.Sensor.add(p*float64(awake)/float64(e.Sensors), node(e.AckLoss))
		}
	}
	return out
}
