package sweeprun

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
	"github.com/wcbplan/wcbplan/sweep"
)

// DefaultShards is the most shards that a sweep on Slurm gets, unless [SlurmOptions.Shards] asks for more.
const DefaultShards = 16

// SlurmOptions say how a sweep is submitted.
type SlurmOptions struct {
	Shards int      // 0 for one for each point, up to DefaultShards
	Sbatch []string // options for sbatch
	// Scenario and Flags are the arguments with which "wcbplan sweep" runs this same sweep on a node.
	Scenario string
	Flags    []string
}

// UnfinishedError says that Slurm ended without having written some of the shards.
type UnfinishedError string

func (e UnfinishedError) Error() string { return string(e) }

// cluster is a sweep on Slurm. Its folder holds the scripts, the ids of the last jobs,
// and each shard with its log, until the merged output has been written.
type cluster struct {
	*Runner
	SlurmOptions
	dir string
	// findLog has, for each shard that this run submitted, a function that looks for its log.
	findLog map[int]func() (path string, exists bool)
	// failures are the states other than COMPLETED in which Slurm last showed ended tasks.
	failures       []string
	reportedQueued bool
}

// RunOnSlurm runs the sweep's shards as a job array, waits for them, and merges them. If it is called again
// after an interruption or a failure, it waits for the same job, and submits only the shards that are missing.
func (r *Runner) RunOnSlurm(ctx context.Context, o SlurmOptions) (err error) {
	if r.Output == "" {
		return errors.New("--slurm keeps its shards beside the output; add -o FILE, in a folder that the nodes share")
	}
	if err := errors.Join(slurm.CheckOptions(o.Sbatch), slurm.CheckInstalled()); err != nil {
		return err
	}
	o.Shards = cmp.Or(o.Shards, min(r.Job.Size(), DefaultShards))
	c := &cluster{Runner: r, SlurmOptions: o, findLog: map[int]func() (string, bool){}}
	if c.dir, err = filepath.Abs(fmt.Sprintf("%s.%s-%d.shards", r.Output, r.Job.ID(), o.Shards)); err != nil {
		return err
	}
	return r.withOutputLocked(ctx, func() error { return c.run(ctx) })
}

func (c *cluster) run(ctx context.Context) error {
	c.warnOfOlderShards()
	if err := c.checkJobFiles(); err != nil {
		return err
	}
	if err := os.MkdirAll(c.dir, 0o777); err != nil {
		return err
	}
	c.IfInterrupted = "; the job goes on, and the same command waits for it again"
	missing, err := c.wait(ctx)
	if err != nil {
		return err
	}
	if missing != nil {
		if err := c.submit(ctx, missing); err != nil {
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
		c.Shards)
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
	return UnfinishedError(text + "\nthe same command submits only the shards that are missing")
}

// warnOfOlderShards warns of shards that another release left beside this output. They stay, as
// "wcbplan merge" can still join a whole set of them.
func (c *cluster) warnOfOlderShards() {
	for _, folder := range filesNamed(c.Output+".", ".shards") {
		if filepath.Base(folder) == filepath.Base(c.dir) {
			continue
		}
		for _, path := range filesNamed(folder+string(filepath.Separator), ".json") {
			if r, err := sweep.ReadShard(path); err == nil && r.Origin.Program != release.Version {
				c.Warn(fmt.Sprintf("%s has shards of release %s, whose results differ from this one's, "+
					"so the sweep starts again; remove that folder unless you need them", folder, r.Origin.Program))
				break
			}
		}
	}
}

// checkJobFiles makes sure that no input is among the files that Slurm writes or that the merge removes.
func (c *cluster) checkJobFiles() error {
	paths := slurm.LogFiles(c.Sbatch)
	entries, _ := os.ReadDir(c.dir) // a new sweep has no folder yet
	for _, entry := range entries {
		paths = append(paths, filepath.Join(c.dir, entry.Name()))
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if err := c.Files.Check(path); err != nil {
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
	for shard := 1; shard <= c.Shards; shard++ {
		if r, err := sweep.ReadShard(c.shardFile(shard)); err != nil || r.ID != c.Job.ID() || r.Shard != shard {
			shards = append(shards, shard)
		}
	}
	return shards
}

// finished counts the shards' files. It lists the folder, as a network file system may
// remember for a minute that a file which was asked for by name is not there.
func (c *cluster) finished() (count int) {
	entries, _ := os.ReadDir(c.dir) // reading the shards reports any error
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
		if jobs == nil || c.finished() >= c.Shards {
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
	progress := c.Progress("on Slurm")
	for _, job := range jobs {
		err := slurm.Wait(ctx, job, func(status slurm.Status) {
			waited = waited || status.Active
			c.reportStatus(job, status)
			progress(min(c.finished(), c.Shards), c.Shards)
		})
		if err != nil {
			return waited, fmt.Errorf("%w\n%s may still run; the same command waits for it again", err, job.Describe())
		}
	}
	return waited, nil
}

// reportStatus says why a job is waiting. It warns of each reason that may never go away by itself.
func (c *cluster) reportStatus(job slurm.Job, status slurm.Status) {
	if status.Failures != nil {
		c.failures = status.Failures
	}
	if status.Held {
		c.Warn(job.Describe() + ` has a task on hold; it waits for "scontrol release" or "scancel"`)
	}
	for _, reason := range status.Stuck {
		c.Warn(fmt.Sprintf(`%s is pending for the reason %s, and may never start; fix that with "scontrol update", `+
			`or end the job with "scancel" and submit it again with other options`, job.Describe(), reason))
	}
	if status.Queued != nil && !c.reportedQueued {
		c.Note(fmt.Sprintf("%s waits in the queue, for the reason %s", job.Describe(), status.Queued[0]))
		c.reportedQueued = true
	}
}

func (c *cluster) submit(ctx context.Context, shards []int) error {
	var jobs []byte
	c.failures = nil
	var submission slurm.Submission
	submission = slurm.Submission{
		Tasks: shards, LogDir: c.dir, Options: c.Sbatch,
		Script: func(array slurm.Array) (string, error) {
			script, err := c.Script(c.dir, array.Offset)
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
			c.Note(fmt.Sprintf("submitted %d of %d shards as %s", len(array.Tasks), c.Shards, job.Describe()))
			return err
		},
	}
	err := slurm.Submit(ctx, submission)
	if err != nil && jobs != nil {
		return fmt.Errorf("%w\nthe same command waits for what was submitted, and then submits the rest", err)
	}
	return err
}

// Script is what each task of an array runs. It writes a shard into dir, whose number is the task's index plus
// offset. It names every setting in force, and ignores any settings file on the node.
func (o SlurmOptions) Script(dir string, offset int) ([]byte, error) {
	program, programErr := os.Executable()
	here, hereErr := os.Getwd()
	words := append([]string{program, "sweep", "--no-config"}, o.Flags...)
	// The first command ends the part in which sbatch reads #SBATCH lines.
	const script = `#!/bin/sh
set -e
cd %s
shard=$((SLURM_ARRAY_TASK_ID + %d))
exec %s --workers="${SLURM_CPUS_PER_TASK:-1}" --shard="$shard/%d" --output=%s/"$shard.json" -- %s
`
	text := fmt.Appendf(nil, script,
		shell.Join(here), offset, shell.Join(words...), o.Shards, shell.Join(dir), shell.Join(o.Scenario))
	return text, errors.Join(programErr, hereErr)
}

func (c *cluster) merge() error {
	var paths []string
	for shard := 1; shard <= c.Shards; shard++ {
		paths = append(paths, c.shardFile(shard))
	}
	r, err := sweep.Merge(paths)
	if err != nil {
		return err
	}
	if err := c.Show(r); err != nil {
		return err
	}
	if err := os.RemoveAll(c.dir); err != nil { // the result is safe all the same
		c.Warn(err.Error())
	}
	return nil
}
