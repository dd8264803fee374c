package kernel

// GroupSize is the number of nodes in a group. A set of them is one uint64, and a node's bit in it is its lane.
const GroupSize = 64

// Frame tells the frames of a flood apart. It is the position of a frame's initiator in the list of initiators.
type Frame uint16

// Step holds the inputs and the results of one step of a flood, at one group of listeners. The kernel's node i is
// in lane i%64 of group i/64; the caller may number the nodes differently.
type Step struct {
	// These inputs cover the whole network. The vector kernel does not check their lengths.
	Sending []uint64 // by group, the nodes that send
	Frames  []Frame  // by node, the frame that it sends; read only if frames compete
	Rule    Rule

	// These inputs are those of the group.
	Links     *Links
	Listening uint64
	Watched   uint64 // the listeners whose DecodeMiss and NoticeMiss must always be set
	// Interference is, on the physical channel, the factor by which interference raises the noise in each lane. On
	// the links channel it is the probability that interference destroys a reception.
	Interference *[GroupSize]float32
	Random       uint64 // 64 fresh random bits

	// Reached holds the listeners that have a link from some sender. The other results are set only for them.
	Reached, Decoded, Noticed uint64
	// These are the probabilities, before the draw, that a listener would not decode and not notice a frame. They
	// are set only for the listeners that decoded none, and for those in Watched.
	DecodeMiss, NoticeMiss [GroupSize]float32
	// Offered is the frame that a listener gets if it decodes one. It is set only if frames compete.
	Offered [GroupSize]Frame

	// The remaining fields are working space.
	signals
	sameFrame [GroupSize]float32 // the power of all senders of the offered frame
	portable  portableSpace
}

// signals holds what each listener gets from some senders. On the physical channel, strongest is the power of its
// strongest sender, and total is that of them all. On the links channel, total is the probability that no frame
// arrives.
type signals struct {
	strongest [GroupSize]power
	total     [GroupSize]float32
}

// Rule says how the signals at a listener decide its reception.
type Rule struct {
	// These are the physical channel's three curves.
	Delivery, EqualFrames, DifferentFrames Table
	// CollisionLoss is, on the links channel, the probability of decoding nothing when different frames arrive.
	CollisionLoss float32
}

// NewStep returns a step for a network with a number of groups. No node sends in it.
func NewStep(groups int, rule Rule) Step {
	nodes := groups * GroupSize
	return Step{
		Sending: make([]uint64, groups), Frames: make([]Frame, nodes), Rule: rule,
		portable: portableSpace{senders: make([]sender, nodes), ofOneFrame: make([]sender, nodes)},
	}
}

// Receiver computes the results of a step from its inputs.
type Receiver func(*Step)

// Kernel has a receiver for each channel, both for senders that all have the same frame and for competing frames.
type Kernel struct {
	PhysicalOneFrame, PhysicalCompeting Receiver
	LinksOneFrame, LinksCompeting       Receiver
}
