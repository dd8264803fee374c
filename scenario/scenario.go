package scenario

import (
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/wcb"
)

// Version is the version of the scenario format.
const Version = 1

// Scenario is a checked description of a wireless control system. Treat it as read-only, and use
// [Scenario.With] to derive changed copies. It is then safe for concurrent use.
type Scenario struct {
	Name   string
	Epochs int // the number of epochs in one simulated run

	Radio      floodcore.Radio
	Profile    Profile
	TxPowerDBm float64
	Battery    Battery // the default battery; [Scenario.BatteryOf] gives that of a particular node

	Protocol wcb.Protocol
	Measured [wcb.SlotTypes]Measured
	// Variant is the variant to export to the firmware, or nil if the scenario names none.
	Variant *wcb.Variant

	Network *Network

	// Events and Plant are the two ways to say when events occur. At most one of them is not nil.
	Events *Events
	Plant  *etc.System
	// Pools is true if the plant's outputs are the water levels of the built-in five pools, in metres.
	Pools bool
	// Outputs and Inputs give the names and units of the plant's signals.
	Outputs, Inputs []Signal

	Requirements Requirements

	// Warnings describe doubtful input, and should be shown with every result for this scenario.
	Warnings []string

	source source
	supply supply
}

// Signal is an output or an input of a plant. Its unit may be empty.
type Signal struct{ Name, Unit string }

// EpochsAreAlike reports whether an epoch can be studied independently of the epochs before it, which
// holds if no node fails and no clock drifts. The splitting method for rare failures requires that.
func (s *Scenario) EpochsAreAlike() bool {
	return len(s.Network.Failures) == 0 && s.Protocol.ClockError == 0
}

// Measured holds the measurements that the scenario gives for a slot type. The formulas and the Bernoulli
// channel use them, and the other channel models do not.
type Measured struct {
	Loss         []float64     // the share of floods that miss each node; nil if not given
	RadioOn      time.Duration // the mean radio-on time; 0 if not given
	RadioOnQuiet time.Duration // the same when no node sends; 0 if not given
}

// Events says when events occur in a scenario that has no plant.
type Events struct {
	Rate    float64 // the share of epochs with an event
	Senders int     // the number of sensors that announce each event, picked at random

	// MeanInterval, if not 0, is the mean time between events, from which Rate follows.
	MeanInterval time.Duration
	// BurstLength, if not 0, is the mean number of event epochs in a row.
	BurstLength float64
	// Replay, if not nil, lists the epochs with an event, in order.
	Replay []int
}

// Battery describes the battery of a node.
type Battery struct {
	CapacityMAh          float64
	SelfDischargePerYear float64 // as a share of the capacity
}

// SelfDischargeMA returns the constant current that would drain the battery as fast as self-discharge
// does:
//
//	current = capacity · share lost per year / 8766 h
func (b Battery) SelfDischargeMA() float64 {
	const hoursPerYear = 8766
	return b.CapacityMAh * b.SelfDischargePerYear / hoursPerYear
}

// LifetimeDays returns how many days the battery lasts if the node draws a mean current of currentMA ≥ 0:
//
//	days = capacity / (current + self-discharge current) / 24 h
func (b Battery) LifetimeDays(currentMA float64) float64 {
	return b.CapacityMAh / (currentMA + b.SelfDischargeMA()) / 24
}

// Requirements are the limits that a design must meet. Zero means no limit.
type Requirements struct {
	MaxLatency  time.Duration // from the start of an epoch to the end of its first CTRL slot
	MaxFailure  float64       // the probability that an event fails end to end
	MinLifetime time.Duration // the battery life of the node that runs out first
	MaxIAE      float64       // the integral absolute error, summed over the plant's outputs
}

// RequireEvents returns an error unless the scenario says when events occur.
func (s *Scenario) RequireEvents() error {
	if s.Events != nil || s.Plant != nil {
		return nil
	}
	return s.Fault("event_rate", "is missing; give the mean time between events, such as events: "+
		"{mean_interval: 7min}, or the share of epochs with an event, such as 0.1, or a plant")
}

// Fault returns an [*Error] with one problem, which concerns a key of this scenario.
func (s *Scenario) Fault(key, message string) error {
	return &Error{[]Problem{{File: s.source.file, Key: key, Message: message}}}
}
