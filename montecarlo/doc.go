// Package montecarlo simulates the whole stack: Glossy floods, WCB and the
// control loop. Commands reach the plant at the latency that the network
// produced, and a lost packet changes the trajectory.
//
// [Simulate] runs both variants and returns an [Estimate] with a 95 % interval
// for each figure. With [Options.Rare] it also resolves failure probabilities far
// below one in the number of epochs run. [Floods] measures one slot type, node
// by node. [Record] and [Watch] follow a single run.
//
// Each run draws from its own streams, derived from the seed and the run's
// number, so results do not depend on the number of workers. Epochs of one run
// are correlated, so intervals come from the spread between runs; with few runs,
// between long parts of them. The package reads no result of package model.
package montecarlo
