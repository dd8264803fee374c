// Package floodcore simulates one Glossy flood, step by step and node by node.
//
// A [Radio] gives the length of a relay step, and a [Slot] the window and the
// number of transmissions. A [Channel] decides who hears whom; there are three:
//
//   - [NewBernoulli]: each node gets each flood independently, at a stated cost.
//   - [NewLinks]: each link delivers each frame independently.
//   - [NewPhysicalSite]: signals beat, compete and meet interference, by the
//     rule of the radio's [Receiver].
//
// A Channel is read-only and can be shared. Each goroutine runs floods on its
// own [Flooder], which holds the random stream and the state of the
// interference sources. Nodes are numbered from 0.
//
// # The rules of a flood
//
// Only steps that end inside the window happen. Initiators send in step 0, and
// every second step until they notice a frame, even a corrupted one. A node that
// decodes a frame sends it in the next step, and cannot receive while it sends.
// After its N-th transmission it turns its radio off; otherwise it listens to the
// end of the window. Frames of different initiators differ, and so compete.
// With [Slot.InARow], an initiator or a node that has decoded sends in N steps in a row.
package floodcore
