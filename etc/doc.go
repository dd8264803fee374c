// Package etc is event-triggered control: plants, state feedback, triggers and
// control metrics. It knows nothing of radios.
//
// A [System] joins a [Process], a gain and the sensors with their triggers. A
// [Loop] is one run of it. In each epoch the sensors read the plant, a network
// tells the loop which readings and commands got through and when, and the plant
// moves on:
//
//	loop.Sample()
//	… Triggered, Delivered, Acknowledged, Actuated …
//	err := loop.Advance()
//
// [Loop.RunIdeal] does that over a network that loses nothing.
//
// [NewLinear] makes a process from matrices, with input delays, step
// disturbances and noise, and steps it exactly for any epoch. [Nonlinear]
// integrates a differential equation. A controller is a gain, a [PID], a
// [StateSpace] or a [StateFeedback]. For anything else implement [Controller], [Process] or
// [Trigger]. [LQR] computes a gain from weights, and [FivePools] is the
// irrigation channel of the WCB paper.
package etc
