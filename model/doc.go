// Package model answers with closed forms: radio-on time, duty cycle, latency,
// battery life, break-even and failure probabilities of WCB-E and WCB-P.
//
// With F the share of epochs that have an event:
//
//	T_on,P = t_S + K·t_T + t_A + C·t_CTRL + expected recovery
//	quiet  = t_S + E·t_EV,quiet
//	event  = T_on,P + E·t_EV, allowing for nodes that sleep through the event
//	T_on,E = F·event + (1 − F)·quiet
//	F*     = (T_on,P − quiet) / (event − quiet)
//
// The slot times and the losses come from the scenario or from isolated floods, and F
// from the scenario or from one run of its plant over a perfect network. Nothing comes
// from package montecarlo, which is what these figures are checked against.
//
// Stated losses are taken as independent, which is exact on the Bernoulli channel. With
// isolated floods, the forms allow for nodes that lose a flood together, for channels
// that differ, and for bursts that outlast a slot. docs/model.md derives them.
//
// Call [Solve] for one scenario, or keep a [Solver] for many that share parts.
package model
