// Package sweep repeats the closed forms and the simulation over scenario keys.
//
// A [Job] evaluates a grid. It can keep its finished points in a checkpoint, and
// run in shards that [Merge] joins; the result is the same either way. Every point
// uses the job's seed, so it equals a single run with its values set.
//
//	axis, err := sweep.ParseAxis("epoch=1s:60s:log8")
//	job, err := sweep.NewJob(s, sweep.Plan{Axes: []sweep.Axis{axis}}, 1)
//	result, err := job.Run(ctx, sweep.Options{})
//	err = result.WriteCSV(os.Stdout)
//
// The optimiser is in package optimize, and a report's study in package study. Their
// names here are aliases.
package sweep

// Version is the version of the results' JSON, of shards and of checkpoints.
const Version = 1
