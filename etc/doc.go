// Package etc simulates event-triggered control loops: the plant, the controller, the triggers of the
// sensors, and the control error. It does not model the network. The caller decides which readings and
// commands arrive, and when.
//
// # Describing a loop
//
// A [System] consists of a [Process] to control, a controller, and a list of [Sensor] nodes, each with
// a [Trigger]. [System.Check] reports parts that do not fit together.
//
//   - [NewLinear] makes a process from state-space matrices, with optional input delays, step
//     disturbances, setpoints and noise. It is simulated exactly, whatever the sampling period.
//     [Nonlinear] integrates a differential equation numerically.
//   - The controller is a gain matrix, a [PID], a [StateSpace] or a [StateFeedback], which may have
//     a Kalman filter. [LQR] computes a gain from weights.
//   - [Quadratic] is the trigger of the WCB paper (Trobinger et al. 2022), and [Relative] returns
//     its simplest form.
//
// For anything else, implement [Process], [Controller] or [Trigger]. [FivePools] returns the irrigation
// channel that the paper uses as its test case.
//
// # Running a loop
//
// [System.Start] returns a [Loop], which is one run of the system. Time passes in epochs, and an epoch
// is one sampling period. In each epoch the caller makes these calls, in this order:
//
//	loop.Sample()                 // the sensors read the plant
//	loop.Triggered(sensor)        // does this sensor announce an event?
//	loop.ControllerTriggered()    // does the controller?
//	loop.Delivered(sensor)        // for each reading that reaches the controller
//	loop.Acknowledged(sensor)     // for each sensor that learns that it did
//	loop.Actuated(input, latency) // for each command that reaches its actuator
//	err := loop.Advance()         // the plant runs to the end of the epoch
//
// A reading or command that is lost leaves the previous value in force. [Loop.RunIdeal] makes all these
// calls for a network that loses nothing. [Loop.IAE] gives the control error of the run.
//
// Sensors, readings and inputs are numbered from 0. Error messages number them from 1, as scenario
// files do.
package etc
