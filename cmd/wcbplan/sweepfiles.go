package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/wcbplan/wcbplan/cmd/internal/atomicfile"
	"github.com/wcbplan/wcbplan/cmd/internal/lockfile"
	"github.com/wcbplan/wcbplan/internal/table"

	"github.com/wcbplan/wcbplan/sweep"
)

// outputIsFile is false without -o, and for a device or pipe.
func (a *app) outputIsFile() bool {
	info, _ := os.Stat(a.output)
	return a.output != "" && (info == nil || info.Mode().IsRegular())
}

// partName tells apart the working files of sweeps and of their shards.
func partName(job *sweep.Job, o sweep.Options) string {
	return fmt.Sprintf("%s-%d-%d", job.ID(), o.Shard, o.Shards)
}

// aloneAtOutput runs a sweep while no other writes to its output. It waits for a run of the
// same sweep, whose result is its own, and refuses to start beside a different one.
func (a *app) aloneAtOutput(ctx context.Context, part string, run func() error) error {
	if !a.outputIsFile() {
		return run()
	}
	folder, name := filepath.Split(atomicfile.Target(a.output))
	prefix := folder + "." + name + ".wcbplan"
	format, _ := a.outputFormat() // a shard needs none
	shown := table.Printable(a.output)
	sweepLock, done, err := lockfile.Wait(ctx, fmt.Sprintf("%s-%s-%s.lock", prefix, part, format), func() {
		a.note("waiting for another run of this sweep, which is writing " + shown)
	})
	if err != nil {
		return err
	}
	defer sweepLock.Release()
	if done {
		sweepLock.MarkDone()
		a.note("the other run wrote " + shown)
		return nil
	}
	outputLock, free := lockfile.Try(prefix + ".lock")
	if !free {
		return fmt.Errorf("%s: a different sweep is writing it, and one result would be lost; name another output",
			a.output)
	}
	defer outputLock.Release()
	if err := run(); err != nil {
		return err
	}
	sweepLock.MarkDone()
	return nil
}

// sweepBesideOutput keeps the finished points beside the output.
func (a *app) sweepBesideOutput(ctx context.Context, job *sweep.Job, o sweep.Options) error {
	o.Checkpoint = a.output + "." + job.ID() + checkpointEnding(o)
	if err := a.files.Check(o.Checkpoint); err != nil {
		return err
	}
	for _, path := range filesNamed(a.output+".", checkpointEnding(o)) {
		isOfThisOutput := len(path) == len(o.Checkpoint) // or else of one whose name only begins alike
		if outdated, _ := sweep.Outdated(path, job, o); outdated && isOfThisOutput {
			a.removeOutdated(path)
		}
	}
	return a.runSweep(ctx, job, o)
}

// checkpointEnding is how the names of one shard's checkpoints end, in every release.
func checkpointEnding(o sweep.Options) string {
	return fmt.Sprintf("-%d-%d.partial", o.Shard, o.Shards)
}

// filesNamed lists the paths that have a given start, which includes their folder, and a given end.
func filesNamed(start, end string) (paths []string) {
	folder, nameStart := filepath.Split(start)
	entries, _ := os.ReadDir(cmp.Or(folder, ".")) // a folder that cannot be read has nothing to resume
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), nameStart) && strings.HasSuffix(entry.Name(), end) {
			paths = append(paths, folder+entry.Name())
		}
	}
	return paths
}

// removeOutdated removes the checkpoint of an older release, which this one cannot go on from.
func (a *app) removeOutdated(path string) {
	a.warn(fmt.Sprintf("the sweep starts again, because %s is from an older release, "+
		"whose results differ from this one's; that file is removed", path))
	if err := os.Remove(path); err != nil {
		a.warn(err.Error())
	}
}

// sweepInCache keeps the finished points in the user's cache if it can, and else goes without.
func (a *app) sweepInCache(ctx context.Context, job *sweep.Job, o sweep.Options) error {
	without := func(why error) error {
		a.warn(fmt.Sprintf("this sweep cannot go on after an interruption, unless -o names a file: %v", why))
		o.Checkpoint, a.afterInterrupt = "", ""
		return a.runSweep(ctx, job, o)
	}
	cache, _ := os.UserCacheDir()
	dir := filepath.Join(cmp.Or(cache, os.TempDir()), "wcbplan")
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return without(err)
	}
	o.Checkpoint = filepath.Join(dir, job.ID()+checkpointEnding(o))
	if err := a.files.Check(o.Checkpoint); err != nil {
		return without(err)
	}
	lock, free := lockfile.Try(o.Checkpoint + ".lock")
	if !free {
		return without(errors.New("another run of it is using the cache"))
	}
	defer lock.Release()
	for _, path := range filesNamed(dir+string(filepath.Separator), checkpointEnding(o)) {
		if outdated, samePoints := sweep.Outdated(path, job, o); outdated && samePoints { // others are of other sweeps
			a.removeOutdated(path)
		}
	}
	err := a.runSweep(ctx, job, o)
	if _, unkept := errors.AsType[sweep.CheckpointError](err); unkept {
		return without(fmt.Errorf("%s cannot be written", o.Checkpoint))
	}
	return err
}

// runSweep runs and shows a sweep, and then removes its checkpoint, if it has one.
func (a *app) runSweep(ctx context.Context, job *sweep.Job, o sweep.Options) error {
	if o.Checkpoint != "" {
		a.afterInterrupt = "; the finished points are kept, and the same command goes on from there"
	}
	if _, err := os.Stat(o.Checkpoint); err == nil {
		a.note("going on from " + o.Checkpoint)
	}
	r, err := job.Run(ctx, o)
	if err == nil {
		err = a.showSweep(r)
	}
	worthKeeping := err != nil && !errors.Is(err, sweep.ErrNoValidPoint) && a.refusal.Load() == nil
	if o.Checkpoint == "" || worthKeeping {
		return err
	}
	if err := os.Remove(o.Checkpoint); err != nil && !errors.Is(err, fs.ErrNotExist) {
		a.warn(err.Error())
	}
	return err
}
