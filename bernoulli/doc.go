// Package bernoulli gives the failure probabilities of a WCB epoch when every
// flood misses every node independently.
//
// The short formulas are those of Trobinger et al., ACM TCPS 6(1), 2022, §6:
// [MissesAll], [AnyMisses] and [MoreThan]. They take one loss rate for each node,
// or [Uniform] for a network mean. The two differ when a few nodes carry the
// loss, because the mean of q² is then far above the square of the mean q.
//
// [Epoch] follows collection and recovery exactly, as a Markov chain. It gives
// the probability that a reading is still missing, and the expected number of
// slots that each kind of node stays for, from which energy follows.
//
// No result is computed as 1 − (1 − q), so tails keep their relative accuracy
// down to 1e-18 and beyond.
package bernoulli
