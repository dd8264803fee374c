package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/atomicfile"
	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/base/shell"
	"github.com/wcbplan/wcbplan/internal/base/slurm"
	"github.com/wcbplan/wcbplan/internal/feature/summary"
	"github.com/wcbplan/wcbplan/sweep"
)

const defaultShards = 16

// cluster is a sweep on Slurm. Its folder holds the script, the id of the last job,
// and each shard with its log, until the merged output is safe.
type cluster struct {
	*app
	job    *sweep.Job
	dir    string
	shards int
}

func (a *app) sweepOnSlurm(ctx context.Context, job *sweep.Job, name string, f sweepFlags) (err error) {
	if a.output == "" {
		return errors.New("--slurm keeps its shards beside the output; add -o FILE, in a folder that the nodes share")
	}
	if err := errors.Join(slurm.CheckOptions(f.sbatch), slurm.Find()); err != nil {
		return err
	}
	c := &cluster{app: a, job: job, shards: cmp.Or(f.shards, min(job.Size(), defaultShards))}
	if c.dir, err = filepath.Abs(fmt.Sprintf("%s.%s-%d.shards", a.output, job.ID(), c.shards)); err != nil {
		return err
	}
	if err := os.MkdirAll(c.dir, 0o777); err != nil {
		return err
	}
	a.afterInterrupt = "; the job goes on, and the same command waits for it again"
	if err := c.wait(ctx); err != nil {
		return err
	}
	if missing := c.missing(); missing != nil {
		if err := c.submit(ctx, missing, name, f); err != nil {
			return err
		}
	}
	if missing := c.missing(); missing != nil {
		return checkFailed(fmt.Sprintf("%s did not finish, the first being %d/%d; see %s, then run the same command to submit only those",
			human.Count(len(missing), "shard"), missing[0], c.shards, filepath.Join(c.dir, fmt.Sprint(missing[0], ".log"))))
	}
	return c.merge()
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

// wait follows the last job that was submitted, if there is one.
func (c *cluster) wait(ctx context.Context) error {
	id, err := os.ReadFile(filepath.Join(c.dir, "job"))
	if errors.Is(err, os.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	progress := c.progress("on Slurm")
	return slurm.Wait(ctx, strings.TrimSpace(string(id)), func() {
		done := 0
		for shard := 1; shard <= c.shards; shard++ {
			if _, err := os.Stat(c.shardFile(shard)); err == nil {
				done++
			}
		}
		progress(done, c.shards)
	})
}

func (c *cluster) submit(ctx context.Context, shards []int, name string, f sweepFlags) error {
	script, err := c.script(name, f)
	if err != nil {
		return err
	}
	path := filepath.Join(c.dir, "run.sh")
	if err := atomicfile.WriteBytes(path, script); err != nil {
		return err
	}
	id, err := slurm.Submit(ctx, slurm.Array{Script: path, Tasks: shards, LogDir: c.dir, Options: f.sbatch})
	if err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(filepath.Join(c.dir, "job"), []byte(id+"\n")); err != nil {
		return err
	}
	c.note(fmt.Sprintf("submitted %d of %d shards as Slurm job %s", len(shards), c.shards, id))
	return c.wait(ctx)
}

// script names every setting in force, and ignores those that it finds on the node.
func (c *cluster) script(name string, f sweepFlags) ([]byte, error) {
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
	return fmt.Appendf(nil, "#!/bin/sh\nset -e\ncd %s\nexec %s --workers=\"${SLURM_CPUS_PER_TASK:-1}\" --shard=\"$SLURM_ARRAY_TASK_ID/%d\" --output=%s/\"$SLURM_ARRAY_TASK_ID.json\" -- %s\n",
		shell.Join(here), shell.Join(words...), c.shards, shell.Join(c.dir), shell.Join(name)), errors.Join(programErr, hereErr)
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
	return os.RemoveAll(c.dir)
}
