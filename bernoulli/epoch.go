package bernoulli

// Epoch describes collection and recovery under independent loss.
// Probabilities are in [0, 1].
type Epoch struct {
	Sensors       int  // K ≥ 1
	RecoveryPairs int  // R ≥ 0
	Dedicated     bool // recovery in dedicated slots, not competing ones

	DataLoss      float64 // the controller misses a T flood
	OverheardLoss float64 // a sensor misses a T flood
	AckLoss       float64 // a sensor misses an A flood

	// The same for a node that only relays. They bear on [Outcome.Other] alone.
	OtherDataLoss, OtherAckLoss float64

	// Under WCB-E some nodes sleep through the epoch. All zero means that
	// every node is awake.
	Triggered        int     // sensors that are awake for certain, at most K
	SensorAsleep     float64 // each of the other sensors
	ControllerAsleep float64
}

// Slots is an expected number of slots, by whether anybody floods in them.
type Slots struct{ Data, SilentData, Ack, SilentAck float64 }

// Outcome is what follows from an [Epoch].
type Outcome struct {
	// Incomplete is the probability that a reading is missing after recovery.
	Incomplete float64

	// The recovery slots that the controller, the mean sensor and another node
	// take part in. The first two allow for sleeping; Other is for a node that
	// is awake.
	Controller, Sensor, Other Slots
}

// Solve works the epoch out exactly. Its time grows with R and, at high loss,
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

// negligible is a probability whose branches are not followed. It lies so far
// below any result that the digits which are printed do not change.
func (e Epoch) negligible() float64 {
	return max(1e-300, 1e-18*min(1e-6, max(1e-30, power(e.DataLoss, e.RecoveryPairs+1))))
}

// sleepers returns the distribution of the number of sensors that are asleep.
func (e Epoch) sleepers() []float64 {
	return binomial(e.Sensors-e.Triggered, e.SensorAsleep, 1-e.SensorAsleep)
}
