// Package wcb implements the Wireless Control Bus of Trobinger et al., ACM TCPS 6(1), 2022. It defines the schedule of
// an epoch, and what each node does in each slot.
//
// An epoch is one sampling period of the control loop. It starts with these slots, each of which holds one Glossy
// flood, and the nodes sleep for the rest of it:
//
//	WCB-E:  S | EV × E | T × K, A | up to R × (T, A) | CTRL × C
//	WCB-P:  the same without EV
//
// S synchronises the clocks. In the EV slots, sensors announce an event, and a node that detects none goes back to
// sleep. Each of the K sensors then sends its reading in a T slot. In the A slot, the controller acknowledges the
// readings with a bitmap that has one bit for each sensor. Further pairs of T and A recover missing readings. The CTRL
// slots carry the commands to the actuators.
//
// A [Protocol] holds the parameters, and gives the schedule and the latency. A [Bus] runs epochs over a
// [floodcore.Channel], and reaches the sensors, the controller and the actuators through an [Application].
// A [Brancher] runs one epoch slot by slot, for estimating rare failures.
//
// Every node acts only on what it has itself received. A node that misses an event sleeps through it, and a sensor
// that misses its acknowledgement sends again, even though its reading arrived.
package wcb
