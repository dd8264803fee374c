// Package sweep evaluates a scenario for every combination of the values of some of its keys.
//
// # Running a sweep
//
// An [Axis] is one key with the values to try, and a [Plan] lists the axes of a grid. [NewJob] joins a plan
// with a scenario and a seed, and [Job.Run] evaluates the formulas at each point of the grid. If the plan has
// a [Simulation], each point is simulated too.
//
//	axis, err := sweep.ParseAxis("epoch=1s:60s:log8")
//	job, err := sweep.NewJob(s, sweep.Plan{Axes: []sweep.Axis{axis}}, 1)
//	result, err := job.Run(ctx, sweep.Options{})
//	err = result.WriteCSV(os.Stdout)
//
// Every point uses the job's seed, so its figures equal those of a single run with the same values. A point
// whose values do not make a valid scenario has an error in place of figures, and the sweep goes on.
//
// # Long sweeps
//
// [Options.Checkpoint] names a file that keeps each finished point, so that an interrupted sweep can be resumed.
//
// A sweep can also be split into shards, which may run on different machines. Run each with [Options.Shard]
// and [Options.Shards], save it with [Result.WriteJSON], and join the files with [Merge].
//
// Checkpoints, shards and the number of workers never change the result.
//
// # The study behind a report
//
// [NewStudy] runs the standard sweeps that a report draws, over the event rate and the epoch. It also records
// one run, simulates single floods, and finds which parameters change the battery life most. Most programs get
// a [Study] from planner.NewReport.
//
// The search for protocol parameters is in package optimize. This package has deprecated
// aliases for it, which keep older programs working.
package sweep

// Version is the version of the format of results, shards and checkpoints.
const Version = 1
