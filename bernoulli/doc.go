// Package bernoulli computes the failure probabilities of a WCB epoch when every flood misses every node
// independently.
//
// # The paper's formulas
//
// Trobinger et al., "The Wireless Control Bus", ACM TCPS 6(1), 2022, §6, treats losses as independent
// Bernoulli trials. It gives its calculations in words, without equation numbers. Let q_X = 1 − PDR be the
// loss of a flood in a slot of type X. There are K sensors, M actuators, E event slots, R recovery pairs
// and C command slots.
//
//	Probability                       Formula                   Call
//	a node misses an event            q_EV^E                    MissesAll(Uniform(q_EV, 1), E)
//	a reading is lost at first        1 − (1 − q_T)^K           AnyMisses(Uniform(q_T, K), 1)
//	more than R readings are lost     P(Binomial(K, q_T) > R)   MoreThan(R, K, q_T)
//	an actuator gets no command       1 − (1 − q_CTRL^C)^M      AnyMisses(Uniform(q_CTRL, M), C)
//
// [MissesAll] and [AnyMisses] take a loss for each node. Use each node's own loss if you know it, and
// [Uniform] for a network mean. The mean is too optimistic when a few nodes account for most of the
// losses, because the mean of q² is then far above the square of the mean q.
//
// The radio-on times T_on,P and T_on,E of the paper's §7.3 are in package model.
//
// # Recovery
//
// The binomial tail above is only a lower bound on a failed collection, because recovery slots can fail
// too. [Epoch.Solve] gives the exact probability. It also gives the expected number of recovery slots for
// which each kind of node stays awake, from which its energy follows.
//
// No small probability is computed as a difference of numbers near 1, so results keep their relative
// accuracy down to 1e-18 and below.
//
// # Files
//
//	formulas.go    the formulas in the table, and the binomial distribution
//	epoch.go       the inputs and results of collection with recovery
//	competing.go   the Markov chain for recovery in shared T slots, which WCB uses
//	dedicated.go   the sum for recovery in dedicated T slots, the alternative in the paper's §3.2
package bernoulli
