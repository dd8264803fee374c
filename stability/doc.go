// Package stability proves that an event-triggered control loop is stable, and designs triggers for
// which it is.
//
// [Certify] checks the controller and the triggers of a scenario. It either tests a given decay rate,
// or finds the highest rate that it can prove. [Design] keeps the controller, and looks for triggers
// that are certified at a given rate and cause as few updates as possible. Finding no proof or no
// triggers is not an error: the result says so, and explains why.
//
// Both need the semidefinite programming solver CSDP, as a program named csdp on the PATH. On Debian
// and Ubuntu it is in the package coinor-csdp. The solver only proposes a solution. This package forms
// the inequalities again, and checks their eigenvalues with a margin for rounding error.
//
// # What a certificate proves
//
// A certificate proves global exponential stability with a decay rate ρ: from any initial state, the
// norm of the state stays below a constant times exp(−ρ·t). Rates are per unit of the plant's time,
// which is plant.time_unit in the scenario. The test is Theorem 1 of the WCB paper (Trobinger et al.
// 2022), which takes it from Heemels et al. 2013, Theorem III.4. It is sufficient but not necessary, so
// a loop without a certificate may still be stable.
//
// The proof assumes that no frame is lost, that there is no disturbance or noise, that no command
// saturates, and that every trigger's threshold θ is 0. It includes the network's latency only if the
// option WithLatency is set.
//
// The proof is for the plant as entered in the scenario, including its dead time. If the scenario gives
// a different design model in plant.design, as the five pools do, the proof is for that model.
//
// # Limits
//
// The plant and the controller must be linear, and the triggers quadratic. The model, the controller
// and the dead time may have about 30 states together. A dead time adds one state to its input for each
// epoch beyond the first. The solver's time grows steeply with the number of states.
package stability
