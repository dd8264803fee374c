// Package floodcore simulates one Glossy flood, step by step and node by node.
//
// A [Radio] gives the length of a relay step, and a [Slot] the window and the
// number of transmissions. A [Channel] decides who hears whom; there are three:
//
//   - [NewBernoulli]: each node gets each flood independently, at a fixed cost in radio-on time.
//   - [NewLinks]: each link delivers each frame independently.
//   - [NewPhysicalSite]: reception depends on the powers of the concurrent
//     senders and of the interference, as the radio's [Receiver] describes.
//
// Here "channel" always means such a model of reception. The radio channel that a
// flood uses is called its frequency.
//
// A Channel is read-only and can be shared. Each goroutine runs floods on its
// own [Flooder], which holds the random stream and the state of the
// interference sources. [Flooder.Run] takes a [Flood] and returns its [Outcome].
// Nodes are numbered from 0. A [Graph] gives hop counts without simulating.
//
// # The rules of a flood
//
// Only steps that end inside the window happen. Initiators send in step 0, and
// every second step until they notice a frame, even a corrupted one. A node that
// decodes a frame sends it in the next step, and cannot receive while it sends.
// After its N-th transmission it turns its radio off; otherwise it listens to the
// end of the window. Frames of different initiators differ, and so compete.
// With [Slot.InARow], an initiator or a node that has decoded sends in N steps in a row.
//
// # How it is computed
//
// A [NodeSet] is a bit mask, and most of the work is done on one word of 64 nodes at
// a time. Each step first sums the senders' signals at each listener, and then draws
// what each listener receives. Three kernels compute the sums:
//
//   - The dense kernel serves networks of up to 64 nodes. It looks up precomputed
//     sums for groups of senders.
//   - The crowded kernel does the same for up to 256 nodes, if more than a fifth of
//     all possible links exist.
//   - The sparse kernel serves all other networks, and adds up the links one by one.
package floodcore
