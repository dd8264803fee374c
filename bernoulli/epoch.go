package bernoulli

// Epoch describes the collection and recovery phases of one epoch under independent losses. All sensors
// have the same losses, and every probability is in [0, 1].
type Epoch struct {
	Sensors       int  // K ≥ 1
	RecoveryPairs int  // R ≥ 0
	Dedicated     bool // each missing sensor gets a T slot of its own, instead of competing for shared ones

	DataLoss      float64 // the probability that the controller misses a T flood
	OverheardLoss float64 // the probability that a sensor misses another sensor's T flood
	AckLoss       float64 // the probability that a sensor misses an A flood

	// These are the losses of T and A floods at a node that is neither a sensor nor the controller. They
	// affect only [Outcome.Other].
	OtherDataLoss, OtherAckLoss float64

	// Under WCB-E a node that misses the event sleeps through the epoch. Leave these at 0 if every node is
	// awake.
	Triggered        int     // the number of sensors that signalled the event and so are awake, 0 to K
	SensorAsleep     float64 // the probability that each of the other sensors sleeps
	ControllerAsleep float64 // the probability that the controller sleeps
}

// Slots holds expected numbers of recovery slots: T slots with and without a flood, and A slots with and
// without a flood.
type Slots struct{ Data, SilentData, Ack, SilentAck float64 }

// Outcome is the result of [Epoch.Solve].
type Outcome struct {
	// Incomplete is the probability that a reading is missing after recovery.
	Incomplete float64

	// These are the recovery slots for which the controller, the mean sensor and any other node are awake.
	// Controller and Sensor count an epoch that the node sleeps through as 0 slots. Other is conditional
	// on the node being awake.
	Controller, Sensor, Other Slots
}

// Solve returns the exact outcome of the epoch. The paper has no such formula: it is derived from the
// protocol's rules, in competing.go and dedicated.go. The running time grows with R and, at high loss,
// with up to the third power of K.
func (e Epoch) Solve() Outcome {
	solve := solveCompeting
	if e.Dedicated {
		solve = solveDedicated
	}
	var out Outcome
	if e.ControllerAsleep < 1 {
		out.add(1-e.ControllerAsleep, solve(e, true))
	}
	if e.ControllerAsleep > 0 {
		// Without the controller no reading arrives and no A frame is sent.
		alone := e
		alone.DataLoss, alone.AckLoss, alone.OtherAckLoss = 1, 1, 1
		out.add(e.ControllerAsleep, solve(alone, false))
	}
	out.Incomplete = min(out.Incomplete, 1)
	return out
}

func (o *Outcome) add(weight float64, part Outcome) {
	o.Incomplete += weight * part.Incomplete
	o.Controller.add(weight, part.Controller)
	o.Sensor.add(weight, part.Sensor)
	o.Other.add(weight, part.Other)
}

func (s *Slots) add(weight float64, part Slots) {
	s.Data += weight * part.Data
	s.SilentData += weight * part.SilentData
	s.Ack += weight * part.Ack
	s.SilentAck += weight * part.SilentAck
}

// negligible returns the probability below which a branch of the calculation is dropped. It is 1e-18 times
// q_T^(R+1), which is about the least that [Outcome.Incomplete] can be, with that power limited to the
// range from 1e-30 to 1e-6.
func (e Epoch) negligible() float64 {
	return 1e-18 * min(1e-6, max(1e-30, power(e.DataLoss, e.RecoveryPairs+1)))
}

// firstPassCase is one outcome of the K slots of the first pass, with its probability.
type firstPassCase struct {
	asleep, lost int // the numbers of sensors that sleep, and that are awake but whose reading is lost
	p            float64
}

// firstPassCases lists the outcomes of the K slots, without those of a negligible number of sleepers:
//
//	asleep ~ Binomial(K − Triggered, SensorAsleep)
//	lost   ~ Binomial(K − asleep, DataLoss)
func (e Epoch) firstPassCases() (cases []firstPassCase) {
	for asleep, pAsleep := range binomial(e.Sensors-e.Triggered, e.SensorAsleep) {
		if pAsleep < e.negligible() {
			continue
		}
		for lost, pLost := range binomial(e.Sensors-asleep, e.DataLoss) {
			cases = append(cases, firstPassCase{asleep, lost, pAsleep * pLost})
		}
	}
	return cases
}
