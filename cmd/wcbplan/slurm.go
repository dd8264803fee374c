package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/cmd/internal/atomicfile"
	"github.com/wcbplan/wcbplan/cmd/internal/slurm"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/release"
	"github.com/wcbplan/wcbplan/internal/shell"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/sweep"
)

const defaultShards = 16

// cluster is a sweep on Slurm. Its folder holds the scripts, the ids of the last jobs,
// and each shard with its log, until the merged output is safe.
type cluster struct {
	*app
	job    *sweep.Job
	dir    string
	shards int
	// findLog has, for each shard that this run submitted, the way to its log.
	findLog map[int]func() (path string, exists bool)
	// failures are the states other than COMPLETED in which Slurm last showed ended tasks.
	failures   []string
	toldQueued bool
}

func (a *app) sweepOnSlurm(ctx context.Context, job *sweep.Job, name string, f sweepFlags) (err error) {
	if a.output == "" {
		return errors.New("--slurm keeps its shards beside the output; add -o FILE, in a folder that the nodes share")
	}
	if err := errors.Join(slurm.CheckOptions(f.sbatch), slurm.Find()); err != nil {
		return err
	}
	c := &cluster{app: a, job: job, shards: cmp.Or(f.shards, min(job.Size(), defaultShards))}
	c.findLog = map[int]func() (string, bool){}
	if c.dir, err = filepath.Abs(fmt.Sprintf("%s.%s-%d.shards", a.output, job.ID(), c.shards)); err != nil {
		return err
	}
	c.noteOlderShards()
	if err := c.checkJobFiles(f.sbatch); err != nil {
		return err
	}
	if err := os.MkdirAll(c.dir, 0o777); err != nil {
		return err
	}
	a.afterInterrupt = "; the job goes on, and the same command waits for it again"
	missing, err := c.wait(ctx)
	if err != nil {
		return err
	}
	if missing != nil {
		if err := c.submit(ctx, missing, name, f); err != nil {
			return err
		}
		missing, err = c.wait(ctx)
		if err != nil {
			return err
		}
	}
	if missing != nil {
		return c.unfinished(missing)
	}
	return c.merge()
}

// unfinished says which shards Slurm did not finish, and where to look for the cause.
func (c *cluster) unfinished(missing []int) error {
	text := fmt.Sprintf("%s did not finish, the first being %d/%d", human.Count(len(missing), "shard"), missing[0],
		c.shards)
	if c.failures != nil {
		text += "; Slurm reports " + strings.Join(c.failures, " and ")
	}
	if find := c.findLog[missing[0]]; find != nil {
		path, exists := find()
		if exists {
			text += "; see " + path
		} else {
			text += fmt.Sprintf("; it left no log, so it never started, or its node cannot write into %s",
				filepath.Dir(path))
		}
	}
	return checkFailed(text + "\nthe same command submits only the shards that are missing")
}

// noteOlderShards tells of shards that another release left beside this output. They stay, as
// "wcbplan merge" can still join a whole set of them.
func (c *cluster) noteOlderShards() {
	for _, folder := range filesNamed(c.output+".", ".shards") {
		if filepath.Base(folder) == filepath.Base(c.dir) {
			continue
		}
		for _, path := range filesNamed(folder+string(filepath.Separator), ".json") {
			if r, err := sweep.ReadShard(path); err == nil && r.Origin.Program != release.Version {
				c.warn(fmt.Sprintf("%s has shards of release %s, whose results differ from this one's, "+
					"so the sweep starts again; remove that folder unless you need them", folder, r.Origin.Program))
				break
			}
		}
	}
}

// checkJobFiles covers what Slurm writes and what the merge removes.
func (c *cluster) checkJobFiles(options []string) error {
	paths := slurm.LogFiles(options)
	entries, _ := os.ReadDir(c.dir) // a new sweep has no folder yet
	for _, entry := range entries {
		paths = append(paths, filepath.Join(c.dir, entry.Name()))
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if err := c.files.Check(path); err != nil {
			return err
		}
	}
	return nil
}

func (c *cluster) jobFile() string { return filepath.Join(c.dir, "job") }

// maxJobFileBytes has room for a job's id for each point of the largest sweep.
const maxJobFileBytes = 32 << 20

func (c *cluster) lastJobs() ([]slurm.Job, error) {
	file, err := os.Open(c.jobFile())
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	text, err := io.ReadAll(io.LimitReader(file, maxJobFileBytes+1))
	if len(text) > maxJobFileBytes || bytes.Count(text, []byte("\n")) > sweep.MaxPoints {
		return nil, fmt.Errorf("%s: holds more than the limit of %d MiB or %d lines for a list of Slurm jobs; "+
			"remove it", c.jobFile(), maxJobFileBytes>>20, sweep.MaxPoints)
	}
	return slurm.ParseJobs(text), err
}

func (c *cluster) shardFile(shard int) string {
	return filepath.Join(c.dir, fmt.Sprint(shard, ".json"))
}

func (c *cluster) missing() (shards []int) {
	for shard := 1; shard <= c.shards; shard++ {
		if r, err := sweep.ReadShard(c.shardFile(shard)); err != nil || r.ID != c.job.ID() || r.Shard != shard {
			shards = append(shards, shard)
		}
	}
	return shards
}

// finished counts the shards' files. It lists the folder, as a network file system may
// remember for a minute that a file which was asked for by name is not there.
func (c *cluster) finished() (count int) {
	entries, _ := os.ReadDir(c.dir) // reading the shards reports any fault
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".json" {
			count++
		}
	}
	return count
}

// wait follows the jobs that were submitted last, if any, and returns the shards that are
// missing after them.
func (c *cluster) wait(ctx context.Context) (missing []int, err error) {
	jobs, err := c.lastJobs()
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	for {
		if _, err := c.follow(ctx, jobs); err != nil {
			return nil, err
		}
		if jobs == nil || c.finished() >= c.shards {
			return c.missing(), nil
		}
		// A task may look ended just before it is requeued, or before its file shows here.
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(time.Second):
		}
		requeued, err := c.follow(ctx, jobs)
		if err != nil || !requeued {
			return c.missing(), err
		}
	}
}

// follow waits for jobs to end, and reports whether any had not ended already.
func (c *cluster) follow(ctx context.Context, jobs []slurm.Job) (waited bool, err error) {
	progress := c.progress("on Slurm")
	for _, job := range jobs {
		err := slurm.Wait(ctx, job, func(status slurm.Status) {
			waited = waited || status.Active
			c.tell(job, status)
			progress(min(c.finished(), c.shards), c.shards)
		})
		if err != nil {
			return waited, fmt.Errorf("%w\n%s may still run; the same command waits for it again", err, job.Describe())
		}
	}
	return waited, nil
}

// tell says why a job waits, once for each reason that may never clear.
func (c *cluster) tell(job slurm.Job, status slurm.Status) {
	if status.Failures != nil {
		c.failures = status.Failures
	}
	if status.Held {
		c.warn(job.Describe() + ` has a task on hold; it waits for "scontrol release" or "scancel"`)
	}
	for _, reason := range status.Stuck {
		c.warn(fmt.Sprintf(`%s is pending for the reason %s, and may never start; mend that with "scontrol update", `+
			`or end the job with "scancel" and submit it again with other options`, job.Describe(), reason))
	}
	if status.Queued != nil && !c.toldQueued {
		c.note(fmt.Sprintf("%s waits in the queue, for the reason %s", job.Describe(), status.Queued[0]))
		c.toldQueued = true
	}
}

func (c *cluster) submit(ctx context.Context, shards []int, name string, f sweepFlags) error {
	var jobs []byte
	c.failures = nil
	var submission slurm.Submission
	submission = slurm.Submission{
		Tasks: shards, LogDir: c.dir, Options: f.sbatch,
		Script: func(array slurm.Array) (string, error) {
			script, err := c.script(name, f, array.Offset)
			if err != nil {
				return "", err
			}
			path := filepath.Join(c.dir, "run.sh")
			if array.Offset > 0 {
				path = filepath.Join(c.dir, fmt.Sprintf("run+%d.sh", array.Offset))
			}
			return path, atomicfile.WriteBytes(path, script)
		},
		Submitted: func(array slurm.Array, job slurm.Job) error {
			for _, shard := range array.Tasks {
				c.findLog[shard] = func() (string, bool) { return submission.LogOf(array, job, shard) }
			}
			jobs = fmt.Appendln(jobs, job)
			err := atomicfile.WriteBytes(c.jobFile(), jobs)
			c.note(fmt.Sprintf("submitted %d of %d shards as %s", len(array.Tasks), c.shards, job.Describe()))
			return err
		},
	}
	err := slurm.Submit(ctx, submission)
	if err != nil && jobs != nil {
		return fmt.Errorf("%w\nthe same command waits for what was submitted, and then submits the rest", err)
	}
	return err
}

// script names every setting in force, and ignores those that it finds on the node.
func (c *cluster) script(name string, f sweepFlags, offset int) ([]byte, error) {
	program, programErr := os.Executable()
	here, hereErr := os.Getwd()
	words := []string{program, "sweep", "--no-config", fmt.Sprint("--seed=", c.seed)}
	for _, setting := range c.sets {
		words = append(words, "--set="+setting)
	}
	for _, axis := range f.vary {
		words = append(words, "--vary="+axis)
	}
	if c.epochs > 0 {
		words = append(words, fmt.Sprint("--epochs=", c.epochs))
	}
	if f.simulate {
		words = append(append(words, "--simulate"), explain.Flags(c.simulation)...)
	}
	// The first command ends the part in which sbatch reads #SBATCH lines.
	const script = `#!/bin/sh
set -e
cd %s
shard=$((SLURM_ARRAY_TASK_ID + %d))
exec %s --workers="${SLURM_CPUS_PER_TASK:-1}" --shard="$shard/%d" --output=%s/"$shard.json" -- %s
`
	text := fmt.Appendf(nil, script,
		shell.Join(here), offset, shell.Join(words...), c.shards, shell.Join(c.dir), shell.Join(name))
	return text, errors.Join(programErr, hereErr)
}

func (c *cluster) merge() error {
	var paths []string
	for shard := 1; shard <= c.shards; shard++ {
		paths = append(paths, c.shardFile(shard))
	}
	r, err := sweep.Merge(paths)
	if err != nil {
		return err
	}
	if err := c.showSweep(r); err != nil {
		return err
	}
	if err := os.RemoveAll(c.dir); err != nil { // the result is safe all the same
		c.warn(err.Error())
	}
	return nil
}
