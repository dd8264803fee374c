// Package model computes the radio-on time, duty cycle, latency, battery life and failure probabilities of
// WCB-E and WCB-P from formulas, without simulating the protocol.
//
// Call [Solve] for one scenario. For many similar scenarios keep a [Solver], which caches the slow steps.
//
// # The paper's formulas
//
// The paper is Trobinger et al., "The Wireless Control Bus", ACM TCPS 6(1), 2022. Its network formulas
// have no equation numbers: §7.3 displays the one for T_on,E, and the others are given in words.
//
//	Quantity              Paper   Function                Field of Result
//
//	In radio_on_time.go:
//	T_on,P                §7.3    periodicRadioOn         Periodic.PaperRadioOnMs
//	T_on,E                §7.3    eventTriggeredRadioOn   EventTriggered.PaperRadioOnMs
//	break-even F_ev       §7.3    breakEven               PaperBreakEvenEventRate
//	DC                    §7.3    dutyCycle               Periodic.DutyCycle, EventTriggered.DutyCycle
//
//	In independent_failure.go:
//	event not detected    §6      paperFailure            PaperFailure.EventDetection
//	a reading lost        §6      paperFailure            PaperFailure.CollectionFirstPass
//	more than R lost      §6      paperFailure            PaperFailure.Collection
//	a command lost        §6      paperFailure            PaperFailure.Actuation
//
// The fields whose names begin with Paper follow the paper as printed. The others, such as RadioOnMs,
// BreakEvenEventRate and Failure, are the ones to design with. They also count recovery, nodes that sleep
// through an event, and the longer time that a radio stays on in an EV slot without a flood. The file
// docs/paper.md lists the differences, and docs/model.md describes the method.
//
// # Symbols
//
//	K, M       numbers of sensors and of actuators
//	E, R, C    numbers of EV slots, of recovery pairs and of CTRL slots
//	t_X        mean radio-on time of a node in a slot of type X (S, EV, T, A or CTRL), in ms
//	q_X        probability that a node misses a flood of type X, which is 1 − PDR
//	F_ev       event rate: the fraction of epochs with an event
//
// Every probability is in [0, 1], and nodes are numbered from 0 in the order of the scenario's ids. A
// formula that cites no source is derived here, by the argument in its comment.
//
// # Where the inputs come from
//
// The scenario may give t_X and q_X. If it does not, they are estimated from isolated floods: single
// floods simulated with every node awake, which is how the paper measured its slots. F_ev comes from the
// scenario, or from one run of its plant over a network that loses nothing. No input comes from package
// montecarlo, so the two packages can be checked against each other.
//
// Common losses are counted in plain floods. Where losses are rare, further floods make some nodes deaf,
// and every flood gets a weight that corrects for this. That is importance sampling, and it estimates
// losses far below one in the number of floods. Only the first plain floods are timed: they run to their
// end and give t_X. The others end as soon as it is known who misses them.
//
// FailureSeen uses these estimates as they are. Weighting can overlook a way of losing a flood, so Failure
// and the reported q_X also allow for the loss that n plain floods could have missed, which is 3/n.
//
// With [Options.NegligibleFailure], a slot type first gets a short run of floods, called a pilot. It gets
// the full number only if the pilot cannot show that its part of the failure probability is negligible.
//
// Losses that the scenario gives are treated as independent between nodes and between slots, as they are
// on the Bernoulli channel. Losses from isolated floods are treated as correlated: nodes can miss a flood
// together, channels differ, and a burst of interference can last for several slots.
//
// # Files
//
//	solve.go, result.go         the entry points and the result
//	radio_on_time.go            T_on,P, T_on,E, the duty cycle and the break-even event rate
//	battery.go                  charge, current and battery life
//	events.go                   the event rate, and how many nodes signal an event
//	epoch.go                    combines the formulas below into the figures of each kind of epoch
//	slot_costs.go               t_X for each node, and sums of it over an epoch
//
//	independent_failure.go      failure probabilities and latency for independent losses
//	independent_radio_on.go     radio-on time for independent losses
//
//	flood_counts.go             the most isolated floods that a slot type gets, and how many are timed
//	pilots.go                   short first runs, which find the slot types that need no more floods
//	isolated_floods.go          runs isolated floods
//	sampling_rules.go           when to weight rare losses, and when the losses are known well enough
//	flood_sample.go             the record of which nodes missed those floods
//	flood_stats.go              each node's loss and radio-on time in those floods
//	sensor_losses.go            each sensor's lost readings and lost acknowledgements in those floods
//	missed_sets.go              distributions over sets of nodes that miss a flood together
//	bursts.go                   the Markov chain of the interference sources
//
//	correlated_failure.go       failure probabilities for correlated losses, which it takes from:
//	correlated_repeats.go         repeated EV and CTRL slots
//	correlated_collection.go      collection and recovery
//	correlated_radio_on.go      radio-on time for correlated losses
//
//	clock_floods.go             isolated floods in which some nodes' clocks are offset
//	clock_error.go              what clock error adds to failures and radio-on time
package model
