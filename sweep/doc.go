// Package sweep repeats the closed forms and the simulation over scenario keys.
//
// A [Job] evaluates a grid. It can keep its finished points in a checkpoint, and
// run in shards that [Merge] joins; the result is the same either way. Every point
// uses the job's seed, so it equals a single run with its values set.
//
// [Optimize] searches the protocol's parameters for the least energy that meets a
// scenario's requirements. [NewStudy] gathers the sweeps that a report draws.
package sweep

// Version is the version of the results' JSON, of shards and of checkpoints.
const Version = 1
