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
// # Rare losses
//
// [Flooder.FavourLosses] makes bursts of interference common, and [Flooder.SampleLosses] makes lost floods common by
// making some nodes deaf. Both give each flood a weight that removes the bias.
//
// # How it is computed
//
// A [NodeSet] is a bit mask, and the work is done on one group of 64 nodes at a time. In each step, a kernel sums the
// senders' signals at the group's listeners, and draws what each of them receives. It uses AVX2 instructions if the
// processor has them, and gives the same results without. The build tag purego turns them off.
//
// The kernel rounds each power by up to 0.0043 dB, and each ratio at which it reads a curve by up to 0.0085 dB. Within
// 0.03 dB of its first or last point, a curve has the value of that point. A loss below 1e-9 in one step is taken as 0.
//
// # Files
//
//	flood.go, relay.go        one flood, and its steps
//	slot.go, radio.go         their timing
//	receiver.go, curve.go     the rule of reception
//	channel*.go, graph.go     the three channels, and the links of one frequency
//	numbering.go              the order of the nodes in the kernel
//	interference*.go          the sources of interference
//	importance.go             FavourLosses
//	sampling.go, deafsets.go  SampleLosses, and the sets of nodes that it makes deaf
//	connectivity.go           hop counts
//	internal/kernel           one step at one group of listeners
package floodcore
