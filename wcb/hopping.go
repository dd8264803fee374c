package wcb

// HoppingOrder is the order in which slots take their channels from [Protocol.Hopping].
type HoppingOrder int

const (
	// FirmwareOrder is the order of the paper's firmware. In this table L is the hopping sequence, which repeats,
	// e is the epoch, and K is the number of sensors. All indices count from 0.
	//
	//	S                               L[e]
	//	EV slot i, and T slot i         L[7e + i + 1]
	//	A after collection              L[7e + K + 1]
	//	both slots of recovery pair r   L[7e + r + K + 1]
	//	CTRL slot c                     L[7e + c + K + 2]
	//
	// The firmware has no dedicated recovery. For that design, T slot r takes the channel of pair r, and the
	// closing A slot takes the channel that pair R would have.
	FirmwareOrder HoppingOrder = iota
	// SequentialOrder takes the next channel in each slot; see [Protocol.Frequency].
	SequentialOrder
)

// String returns the order's name in a scenario.
func (o HoppingOrder) String() string { return [...]string{"firmware", "sequential"}[o] }

// Frequency returns the channel that [SequentialOrder] gives to the slot at a position in an epoch's schedule. That
// order moves one step along the hopping sequence in each slot, and starts one step further in each epoch.
// Consecutive EV slots, and consecutive CTRL slots, are one step apart in [FirmwareOrder] too.
func (p *Protocol) Frequency(epoch, position int) int {
	return p.Hopping[(epoch+position)%len(p.Hopping)]
}

// FrequencyOf returns the channel of a slot, in the order that [Protocol.HoppingOrder] selects. Epochs count from 0.
func (p *Protocol) FrequencyOf(e Entry, epoch, sensors int) int {
	if p.HoppingOrder == SequentialOrder {
		return p.Frequency(epoch, e.Position)
	}
	const hopsPerEpoch = 7
	hops := e.Index + 1
	switch {
	case e.Phase == SyncPhase:
		return p.Frequency(epoch, 0)
	case e.Phase == DisseminationPhase:
		hops += sensors + 1
	case e.Phase == RecoveryPhase && e.Type == Ack && p.Recovery == Dedicated:
		hops += sensors + p.RecoveryPairs
	case e.Phase == RecoveryPhase || e.Type == Ack:
		hops += sensors
	}
	return p.Frequency(hopsPerEpoch*epoch, hops)
}
