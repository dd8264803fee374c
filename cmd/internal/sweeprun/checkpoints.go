package sweeprun

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/wcbplan/wcbplan/cmd/internal/lockfile"
	"github.com/wcbplan/wcbplan/sweep"
)

// runBesideOutput keeps the checkpoint in the output's folder.
func (r *Runner) runBesideOutput(ctx context.Context) error {
	checkpoint := r.Output + "." + r.Job.ID() + r.checkpointEnding()
	if err := r.Files.Check(checkpoint); err != nil {
		return err
	}
	for _, path := range filesNamed(r.Output+".", r.checkpointEnding()) {
		isOfThisOutput := len(path) == len(checkpoint) // Another output's name may begin with this one's.
		if outdated, _ := sweep.OutdatedCheckpoint(path, r.Job, r.Options); outdated && isOfThisOutput {
			r.removeOutdated(path)
		}
	}
	return r.runAndShow(ctx, checkpoint)
}

// runInCache keeps the checkpoint in the user's cache folder. If it cannot, it warns and runs without one.
func (r *Runner) runInCache(ctx context.Context) error {
	runWithout := func(why error) error {
		r.Warn(fmt.Sprintf("this sweep cannot go on after an interruption, unless -o names a file: %v", why))
		r.IfInterrupted = ""
		return r.runAndShow(ctx, "")
	}
	cache, _ := os.UserCacheDir()
	dir := filepath.Join(cmp.Or(cache, os.TempDir()), "wcbplan")
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return runWithout(err)
	}
	checkpoint := filepath.Join(dir, r.Job.ID()+r.checkpointEnding())
	if err := r.Files.Check(checkpoint); err != nil {
		return runWithout(err)
	}
	lock, free := lockfile.Try(checkpoint + ".lock")
	if !free {
		return runWithout(errors.New("another run of it is using the cache"))
	}
	defer lock.Release()
	for _, path := range filesNamed(dir+string(filepath.Separator), r.checkpointEnding()) {
		// The cache also holds the checkpoints of other sweeps, which have other points.
		if outdated, samePoints := sweep.OutdatedCheckpoint(path, r.Job, r.Options); outdated && samePoints {
			r.removeOutdated(path)
		}
	}
	err := r.runAndShow(ctx, checkpoint)
	if _, cannotWrite := errors.AsType[sweep.CheckpointError](err); cannotWrite {
		return runWithout(fmt.Errorf("%s cannot be written", checkpoint))
	}
	return err
}

// runAndShow runs the sweep and shows its result. It then removes the checkpoint, if it was given one,
// unless that is still of use for another try.
func (r *Runner) runAndShow(ctx context.Context, checkpoint string) error {
	r.Options.Checkpoint = checkpoint
	if checkpoint != "" {
		r.IfInterrupted = "; the finished points are kept, and the same command goes on from there"
	}
	if _, err := os.Stat(checkpoint); err == nil {
		r.Note("going on from " + checkpoint)
	}
	result, err := r.Job.Run(ctx, r.Options)
	if err == nil {
		err = r.Show(result)
	}
	worthKeeping := err != nil && !errors.Is(err, sweep.ErrNoValidPoint) && r.Files.Refusal() == nil
	if checkpoint == "" || worthKeeping {
		return err
	}
	if err := os.Remove(checkpoint); err != nil && !errors.Is(err, fs.ErrNotExist) {
		r.Warn(err.Error())
	}
	return err
}

// checkpointEnding is how the name of this shard's checkpoint ends, in every release.
func (r *Runner) checkpointEnding() string {
	return fmt.Sprintf("-%d-%d.partial", r.Options.Shard, r.Options.Shards)
}

// removeOutdated removes the checkpoint of an older release, which this one cannot go on from.
func (r *Runner) removeOutdated(path string) {
	r.Warn(fmt.Sprintf("the sweep starts again, because %s is from an older release, "+
		"whose results differ from this one's; that file is removed", path))
	if err := os.Remove(path); err != nil {
		r.Warn(err.Error())
	}
}

// filesNamed lists the paths that have a given start, which includes their folder, and a given end.
func filesNamed(start, end string) (paths []string) {
	folder, nameStart := filepath.Split(start)
	entries, _ := os.ReadDir(cmp.Or(folder, ".")) // A folder that cannot be read has nothing to go on from.
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), nameStart) && strings.HasSuffix(entry.Name(), end) {
			paths = append(paths, folder+entry.Name())
		}
	}
	return paths
}
