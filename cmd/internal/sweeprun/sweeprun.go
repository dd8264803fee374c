// Package sweeprun runs a sweep for a front end, on this machine or on a Slurm cluster.
//
// It looks after the files that a long sweep needs: locks that keep two runs from writing one output,
// checkpoints from which an interrupted sweep goes on, and the shards of a Slurm job array.
package sweeprun

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/wcbplan/wcbplan/cmd/internal/atomicfile"
	"github.com/wcbplan/wcbplan/cmd/internal/fileguard"
	"github.com/wcbplan/wcbplan/cmd/internal/lockfile"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/sweep"
)

// Runner runs one sweep.
type Runner struct {
	Job     *sweep.Job
	Options sweep.Options
	// Output is the path of the result, or "" for standard output. Format tells apart the runs that write
	// the same sweep in different formats.
	Output, Format string
	// Files keeps a checkpoint or a log from replacing one of the sweep's inputs.
	Files *fileguard.Guard

	// Show delivers the result. The working files are removed only after it has succeeded.
	Show func(*sweep.Result) error
	// Note and Warn tell the user what happens, and Progress returns the callback for a stage of the work.
	Note     func(line string)
	Warn     func(warnings ...string)
	Progress func(stage string) func(done, total int)

	// IfInterrupted is set by the runner. It says what the user can do after an interruption, to follow the
	// word "interrupted".
	IfInterrupted string
}

// Run runs the sweep on this machine. With keepPoints, each finished point goes into a checkpoint, so that
// the same sweep can go on after an interruption.
func (r *Runner) Run(ctx context.Context, keepPoints bool) error {
	r.Options.Progress = r.Progress("sweeping")
	return r.withOutputLocked(ctx, func() error {
		switch {
		case !keepPoints:
			return r.runAndShow(ctx, "")
		case r.outputIsFile():
			return r.runBesideOutput(ctx)
		}
		return r.runInCache(ctx)
	})
}

// outputIsFile is false for standard output, a device or a pipe.
func (r *Runner) outputIsFile() bool {
	info, _ := os.Stat(r.Output)
	return r.Output != "" && (info == nil || info.Mode().IsRegular())
}

// withOutputLocked calls run while no other sweep writes the same output. If another process is running
// this same sweep, it waits for that result instead. If it is a different sweep, that is an error.
func (r *Runner) withOutputLocked(ctx context.Context, run func() error) error {
	if !r.outputIsFile() {
		return run()
	}
	folder, name := filepath.Split(atomicfile.Target(r.Output))
	prefix := folder + "." + name + ".wcbplan"
	path := fmt.Sprintf("%s-%s-%d-%d-%s.lock", prefix, r.Job.ID(), r.Options.Shard, r.Options.Shards, r.Format)
	shown := table.Printable(r.Output)
	sweepLock, done, err := lockfile.Wait(ctx, path, func() {
		r.Note("waiting for another run of this sweep, which is writing " + shown)
	})
	if err != nil {
		return err
	}
	defer sweepLock.Release()
	if done {
		sweepLock.MarkDone()
		r.Note("the other run wrote " + shown)
		return nil
	}
	outputLock, free := lockfile.Try(prefix + ".lock")
	if !free {
		return fmt.Errorf("%s: a different sweep is writing it, and one result would be lost; name another output",
			r.Output)
	}
	defer outputLock.Release()
	if err := run(); err != nil {
		return err
	}
	sweepLock.MarkDone()
	return nil
}
