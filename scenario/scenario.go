package scenario

import (
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/wcb"
)

// Version is the version of the scenario format.
const Version = 1

// Scenario is a checked deployment. Treat it as read-only, and derive changed
// ones with [Scenario.With]; it is then safe for concurrent use.
type Scenario struct {
	Name   string
	Epochs int // in one run

	Radio      floodcore.Radio
	Profile    Profile
	TxPowerDBm float64
	Battery    Battery // unless [Scenario.BatteryOf] gives a node another

	Protocol wcb.Protocol
	Measured [wcb.SlotTypes]Measured
	// Variant is the one to export to the firmware, if the scenario names one.
	Variant *wcb.Variant

	Network *Network

	// At most one of these says when events occur.
	Events *Events
	Plant  *etc.System
	// Pools says that the plant's outputs are the built-in pools' levels, in metres.
	Pools bool
	// Outputs and Inputs name the signals of a plant.
	Outputs, Inputs []Signal

	Requirements Requirements

	// Warnings qualify every result for this scenario.
	Warnings []string

	source source
	supply supply
}

// Signal is an output or an input of a plant. Its unit may be empty.
type Signal struct{ Name, Unit string }

// EpochsAreAlike reports whether an epoch can be studied apart from those before it, as
// splitting does: no node fails, and no clock drifts.
func (s *Scenario) EpochsAreAlike() bool {
	return len(s.Network.Failures) == 0 && s.Protocol.ClockError == 0
}

// Measured is what the scenario states about a slot type. The formulas and the
// Bernoulli channel read it; the other channels do not.
type Measured struct {
	Loss         []float64     // by node; nil if not stated
	RadioOn      time.Duration // 0 if not stated
	RadioOnQuiet time.Duration // 0 if not stated
}

// Events stands in for a plant.
type Events struct {
	Rate    float64 // the share of epochs with an event
	Senders int     // sensors that announce each one, picked at random

	// MeanInterval, if not 0, is the mean time between events, from which Rate follows.
	MeanInterval time.Duration
	// BurstLength, if not 0, is the mean number of event epochs in a row.
	BurstLength float64
	// Replay, if not nil, lists the epochs with an event, in order.
	Replay []int
}

// Battery is what each node runs on.
type Battery struct {
	CapacityMAh          float64
	SelfDischargePerYear float64 // as a share of the capacity
}

// SelfDischargeMA is the steady current that would lose as much.
func (b Battery) SelfDischargeMA() float64 {
	const hoursPerYear = 8766
	return b.CapacityMAh * b.SelfDischargePerYear / hoursPerYear
}

// LifetimeDays is how long the battery lasts at a mean current:
//
//	capacity / (current + self-discharge) / 24
func (b Battery) LifetimeDays(currentMA float64) float64 {
	return b.CapacityMAh / (currentMA + b.SelfDischargeMA()) / 24
}

// Requirements are the limits that a design must meet. Zero means no limit.
type Requirements struct {
	MaxLatency  time.Duration // to the end of the first CTRL slot
	MaxFailure  float64       // end to end
	MinLifetime time.Duration // of the worst node
	MaxIAE      float64       // summed over the outputs
}

// RequireEvents returns an error unless the scenario says when events occur.
func (s *Scenario) RequireEvents() error {
	if s.Events != nil || s.Plant != nil {
		return nil
	}
	return s.Fault("event_rate", "is missing; give the mean time between events, such as events: "+
		"{mean_interval: 7min}, or the share of epochs with an event, such as 0.1, or a plant")
}

// Fault returns an [*Error] about a key of this scenario.
func (s *Scenario) Fault(key, message string) error {
	return &Error{[]Problem{{File: s.source.file, Key: key, Message: message}}}
}
