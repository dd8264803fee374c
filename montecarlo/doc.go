// Package montecarlo simulates a whole wireless control system: the Glossy floods, the WCB protocol and the control
// loop. Commands reach the plant with the latency that the network produced, and a lost packet changes the plant's
// trajectory. The package uses none of the formulas of package model, so each of the two can check the other.
//
//   - [Simulate] runs WCB-E and WCB-P, and returns their energy, latency, failure probabilities and control quality.
//     [Variant.Minus] compares two such results.
//   - [Floods] measures the delivery and the radio-on time of one slot type at each node.
//   - [Watch] and [Record] follow one run over time, and [OneFlood] follows one flood step by step.
//
// # Confidence intervals
//
// Every figure is an [Estimate], which is a mean with a 95 % confidence interval. The epochs of one run are
// correlated, for example by a burst of interference. The intervals therefore come from the differences between
// independent batches of epochs. A batch is normally one run. Many runs are grouped into 64 batches, and a few runs
// are cut into long parts that are nearly independent.
//
// # Rare failures
//
// Ordinary runs of n epochs cannot measure a failure probability much below 1/n. With [Options.Rare], Simulate
// estimates the failure probabilities by splitting, which [Rare] describes. A [Focus] restricts that work to what is
// needed to judge a design against its failure limit.
//
//	rare.go               the estimates, and how far they are trusted
//	rare_rounds.go        one round of independent replications
//	rare_growth.go        how much larger the next round must be
//	splitting.go          one replication
//	splitting_effort.go   how many floods each group of epochs gets
//	splitting_weights.go  which floods have deaf nodes, and the allowance for unseen losses
//	floods_rare.go        the rare losses of isolated floods
//
// # Random numbers
//
// Each run has its own random streams, derived from the seed and the run's number. The same seed gives the same
// result with any number of workers.
package montecarlo
