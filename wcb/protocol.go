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

// FrameBytes returns the length of the slot type's frame. That is an id byte, the Glossy
// header, the WCB header, the payload and the CRC.
func (t SlotType) FrameBytes(payloadBytes int) int {
	glossyHeader := [...]int{Sync: 4, Event: 3, Data: 3, Ack: 4, Control: 4}[t]
	wcbHeader := [...]int{Sync: 4, Event: 1, Data: 1, Ack: 4, Control: 3}[t]
	return 1 + glossyHeader + wcbHeader + payloadBytes + 2
}

// Recovery is the design of the recovery phase (the paper's §3.2).
type Recovery int

const (
	// Competing runs up to R pairs of a T slot and an A slot. All unacknowledged sensors send in the T slot.
	Competing Recovery = iota
	// Dedicated runs up to R T slots and then one A slot. Each T slot belongs to one of the sensors whose readings the
	// controller's bitmap shows as missing, in their order.
	Dedicated
)

// String returns the design's name in a scenario.
func (r Recovery) String() string { return [...]string{"competing", "dedicated"}[r] }

// The limits at which a node gives up, as in the paper's firmware.
const (
	// MaxSyncMisses is the number of S frames that a node must miss in a row to lose synchronisation. It then listens
	// for S with [WideGuard].
	MaxSyncMisses = 3
	// MaxUnansweredEpochs is the number of event epochs in a row without an A or CTRL frame after which a sensor that
	// has lost synchronisation falls silent. It then initiates no flood until it decodes an S, A or CTRL frame.
	MaxUnansweredEpochs = 3
	// MaxSilentPairs is the number of recovery pairs in a row in which a node with nothing to send must hear nothing
	// before it leaves recovery.
	MaxSilentPairs = 2
	// MaxMissedAcks is the number of A frames that a sensor with a reading to send must miss in a row before it leaves
	// recovery.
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
	// OwnGaps, if set, replaces the firmware's gaps between slots.
	OwnGaps *Gaps

	EventSlots    int // E, the number of EV slots
	RecoveryPairs int // R, the most recovery pairs in an epoch
	ControlSlots  int // C, the number of CTRL slots
	Recovery      Recovery

	// Hopping is the sequence of 802.15.4 channels or of [floodcore.BLEFrequency] values. It must not be empty.
	Hopping      []int
	HoppingOrder HoppingOrder
	// DetectCorrupted makes a corrupted frame in an EV slot count as an event.
	DetectCorrupted bool
	// FalseDetection is the probability that a node mistakes noise for an event in one EV slot.
	FalseDetection float64
	// ClockError is the standard deviation of the error that remains in a clock's rate after skew correction. It is a
	// fraction, so 1 ppm is 1e-6. A node's error is drawn again each time that it gets an S frame.
	ClockError float64
}
