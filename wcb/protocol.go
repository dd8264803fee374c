package wcb

import (
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// Variant is event-triggered or periodic operation.
type Variant int

// The two variants.
const (
	EventTriggered Variant = iota // WCB-E
	Periodic                      // WCB-P
)

// String returns the paper's name of the variant.
func (v Variant) String() string { return [...]string{"WCB-E", "WCB-P"}[v] }

// SlotType is the kind of flood that a slot carries.
type SlotType int

// The slot types. SlotTypes is their number.
const (
	Sync    SlotType = iota // S
	Event                   // EV
	Data                    // T
	Ack                     // A
	Control                 // CTRL
	SlotTypes
)

// String returns the slot type's key in a scenario.
func (t SlotType) String() string { return [...]string{"sync", "event", "data", "ack", "control"}[t] }

// FrameBytes is the length of the slot type's frame: an id byte, the Glossy
// header, the WCB header, the payload and the CRC.
func (t SlotType) FrameBytes(payloadBytes int) int {
	glossyHeader := [...]int{Sync: 4, Event: 3, Data: 3, Ack: 4, Control: 4}[t]
	wcbHeader := [...]int{Sync: 4, Event: 1, Data: 1, Ack: 4, Control: 3}[t]
	return 1 + glossyHeader + wcbHeader + payloadBytes + 2
}

// Recovery is the design of the recovery phase (the paper's §3.2).
type Recovery int

const (
	// Competing runs up to R pairs of a shared T slot and an A slot.
	Competing Recovery = iota
	// Dedicated gives each of the first R sensors that the bitmap shows as
	// missing a T slot of its own, and closes with one A slot.
	Dedicated
)

// String returns the design's name in a scenario.
func (r Recovery) String() string { return [...]string{"competing", "dedicated"}[r] }

// When a node gives up, as in the firmware.
const (
	// MaxSyncMisses in a row make a node listen for S with [WideGuard].
	MaxSyncMisses = 3
	// MaxUnansweredEpochs with an event but no A or CTRL frame, on top of
	// MaxSyncMisses, make a sensor stop initiating until it hears one of the three.
	MaxUnansweredEpochs = 3
	// MaxSilentPairs in a row end recovery for a node with nothing to send.
	MaxSilentPairs = 2
	// MaxMissedAcks in a row end recovery for a sensor that is still sending.
	MaxMissedAcks = 4
)

// Roles says which nodes do what. The controller has no other role; a node may
// be both a sensor and an actuator. All other nodes only relay.
type Roles struct {
	Controller int
	Sensors    []int // in the order of their T slots
	Actuators  []int
}

// Protocol is a configuration of the bus.
type Protocol struct {
	Epoch time.Duration
	Slots [SlotTypes]floodcore.Slot
	// OwnGaps, if set, replace the firmware's.
	OwnGaps *Gaps

	EventSlots    int // E
	RecoveryPairs int // R
	ControlSlots  int // C
	Recovery      Recovery

	// Hopping is the sequence of 802.15.4 channels or [floodcore.BLEFrequency] values, at least one.
	Hopping      []int
	HoppingOrder HoppingOrder
	// DetectCorrupted makes a corrupted frame in an EV slot count as an event.
	DetectCorrupted bool
	// FalseDetection is the probability that a node takes noise for an event,
	// in each EV slot.
	FalseDetection float64
	// ClockError is the standard deviation of what is left of a clock's rate after skew
	// correction, as a share: 1e-6 for 1 ppm. Each S frame that a node gets draws it anew.
	ClockError float64
}
