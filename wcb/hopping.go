package wcb

// HoppingOrder is the order in which slots take their channels from [Protocol.Hopping].
type HoppingOrder int

const (
	// FirmwareOrder is that of the authors' firmware. With L the list, e the epoch, K
	// the number of sensors, and all counts from 0:
	//
	//	S                               L[e]
	//	EV slot i, and T slot i         L[7e + i + 1]
	//	A after collection              L[7e + K + 1]
	//	both slots of recovery pair r   L[7e + r + K + 1]
	//	CTRL slot c                     L[7e + c + K + 2]
	//
	// The firmware has no dedicated recovery. Its T slots count as pairs here, and its
	// closing A slot as one more.
	FirmwareOrder HoppingOrder = iota
	// SequentialOrder takes the next channel in each slot; see [Protocol.Frequency].
	SequentialOrder
)

// String returns the order's name in a scenario.
func (o HoppingOrder) String() string { return [...]string{"firmware", "sequential"}[o] }

// Frequency is the channel of the slot at a position in an epoch's schedule, in
// [SequentialOrder]: the list advances by one each slot, and starts one further each
// epoch. Repeated EV and CTRL slots follow each other so in either order.
func (p *Protocol) Frequency(epoch, position int) int {
	return p.Hopping[(epoch+position)%len(p.Hopping)]
}

// FrequencyOf is the channel of a slot in the protocol's own order. The epoch counts
// from 0.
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
