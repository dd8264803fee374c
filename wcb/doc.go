// Package wcb is the Wireless Control Bus of Trobinger et al., ACM TCPS 6(1),
// 2022: its schedule, and what each node does through an epoch.
//
//	WCB-E:  S | EV × E | T × K, A | up to R × (T, A) | CTRL × C
//	WCB-P:  the same without EV
//
// A [Protocol] holds the parameters and gives the schedule. A [Bus] runs epochs
// over a floodcore channel, and reaches sensors, controller and actuators
// through an [Application]. Every node acts on what it has itself received: one
// that misses an event sleeps through it, and a sensor that misses its
// acknowledgement sends again although its reading arrived.
package wcb
