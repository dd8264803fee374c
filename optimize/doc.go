// Package optimize searches for a design that meets a scenario's requirements. It has two searches:
//
//   - [Search] chooses the protocol parameters that draw the least current.
//   - [PlaceRelays] finds the fewest relays to add to a site.
//
// # How both searches work
//
// Simulation is too slow to try thousands of candidates. So a search first screens them with the formulas of
// package model, whose flood losses it estimates from fewer floods than usual. It then simulates the best candidate,
// with a seed that played no part in choosing it. The candidate is confirmed if the whole 95 % interval of each
// figure is within its limit. If it is not confirmed, the formulas were too optimistic about this site. The search
// then screens against stricter limits, and simulates the next candidate. It gives up after a few candidates.
// A candidate whose failures are too rare to measure ends the search as [Unconfirmed]. So does a candidate that
// probably meets the requirements, if no later one is confirmed. Package assess says when a requirement is met.
//
// The result of either search has an [Outcome], and a Summary that explains it in a few sentences. Finding no design
// is the outcome [Infeasible], and not an error. The same scenario, options and seed give the same result with any
// number of workers.
//
// Both searches take a link margin in dB. The requirements must then hold with every link weaker by that much.
//
// # Protocol parameters
//
// [Search] chooses the variant (WCB-E or WCB-P), the transmissions N and the window W of each slot type, the numbers
// of EV slots, recovery pairs and CTRL slots, and the kind of recovery. It also tries the epochs, transmit powers and
// physical layers that its [Space] lists.
//
// There are far too many combinations to solve each. But an epoch has four phases (synchronisation, event, collection
// and control) whose currents, latencies and failure probabilities nearly add up. The search therefore scores the
// options of each phase alone, and combines only those that no other option beats in every figure.
//
// # Relays
//
// [PlaceRelays] needs the positions of the nodes. Relays may go on the candidate spots that the scenario lists, or
// else on a grid. The search tries no relay, then sets of one, of two and so on. It tries every set of a size for as
// long as that is affordable. For larger sizes it tries only a few sets, which it picks by shortest paths over the
// link strengths, and so it may overlook a smaller set. [Placement.Exhaustive] is true if it cannot have done so.
//
// # Files
//
// Both searches use confirm.go, which has the loop that confirms candidates, and common.go, which has the outcomes
// and a few helpers. The other files form two families:
//
//	parameters.go           Search, its options and its set-up
//	parameters_result.go    Optimum, and how it is filled in
//	parameters_design.go    one choice of parameters, and how far it is from the limits
//	parameters_screen.go    screening over epochs, powers and physical layers
//	parameters_phases.go    screening at one of these, phase by phase
//	parameters_confirm.go   which designs are simulated, and what follows from that
//	parameters_margin.go    the link margin of the choice, and what a margin costs
//
//	relays.go               PlaceRelays, its options and its set-up
//	relays_result.go        Placement, and how it is filled in
//	relays_candidates.go    the spots on which a relay may go
//	relays_guide.go         the shortest paths that rank sets of spots
//	relays_sets.go          which sets of one size are tried
//	relays_search.go        the search over sizes
//	relays_attempt.go       one set, judged with all relays working
//	relays_conditions.go    the same set on other links, and with a dead relay
//	relays_confirm.go       which sets are simulated, and what follows from that
//	relays_prune.go         existing relays that the site does not need
//	relays_summary.go       the summary
//	relays_cause.go         why a site fails too often with any relays
package optimize
