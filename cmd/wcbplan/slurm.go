package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/wcbplan/wcbplan/internal/base/atomicfile"
	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/base/shell"
	"github.com/wcbplan/wcbplan/internal/base/slurm"
	"github.com/wcbplan/wcbplan/internal/feature/summary"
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
	logs   map[int]string // by shard, for those that this run submitted
}

func (a *app) sweepOnSlurm(ctx context.Context, job *sweep.Job, name string, f sweepFlags) (err error) {
	if a.output == "" {
		return errors.New("--slurm keeps its shards beside the output; add -o FILE, in a folder that the nodes share")
	}
	if err := errors.Join(slurm.CheckOptions(f.sbatch), slurm.Find()); err != nil {
		return err
	}
	c := &cluster{app: a, job: job, shards: cmp.Or(f.shards, min(job.Size(), defaultShards)), logs: map[int]string{}}
	if c.dir, err = filepath.Abs(fmt.Sprintf("%s.%s-%d.shards", a.output, job.ID(), c.shards)); err != nil {
		return err
	}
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
		return checkFailed(fmt.Sprintf(
			"%s did not finish, the first being %d/%d; see %s, then run the same command to submit only those",
			human.Count(len(missing), "shard"), missing[0], c.shards, filepath.Join(c.dir, c.logs[missing[0]])))
	}
	return c.merge()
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
	text, err := os.ReadFile(c.jobFile())
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	jobs := slurm.ParseJobs(text)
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
		err := slurm.Wait(ctx, job, func(held bool) {
			waited = true
			if held {
				c.warn(job.Describe() + ` has a task on hold; it waits for "scontrol release" or "scancel"`)
			}
			progress(min(c.finished(), c.shards), c.shards)
		})
		if err != nil {
			return waited, fmt.Errorf("%w\n%s may still run; the same command waits for it again", err, job.Describe())
		}
	}
	return waited, nil
}

func (c *cluster) submit(ctx context.Context, shards []int, name string, f sweepFlags) error {
	var jobs []byte
	err := slurm.Submit(ctx, slurm.Submission{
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
				c.logs[shard] = array.LogName(shard)
			}
			jobs = fmt.Appendln(jobs, job)
			err := atomicfile.WriteBytes(c.jobFile(), jobs)
			c.note(fmt.Sprintf("submitted %d of %d shards as %s", len(array.Tasks), c.shards, job.Describe()))
			return err
		},
	})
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
		words = append(append(words, "--simulate"), summary.Flags(c.simulation)...)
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
