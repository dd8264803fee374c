// Package slurm submits a job array and waits for it.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Array is a script to run once for each task number.
type Array struct {
	Script  string   // its path
	Tasks   []int    // in ascending order
	LogDir  string   // gets a file for each task, named by its number
	Options []string // for sbatch; they override the name and the logs
}

var jobID = regexp.MustCompile(`(?m)^\d+`)

// CheckOptions refuses those that would change which tasks run, or how they are followed.
func CheckOptions(options []string) error {
	for _, option := range options {
		name, _, _ := strings.Cut(option, "=")
		longForm := slices.Contains([]string{"--array", "--wrap", "--clusters", "--test-only"}, name)
		shortForm := strings.HasPrefix(name, "-a") || strings.HasPrefix(name, "-M")
		if longForm || shortForm {
			return fmt.Errorf("the sbatch option %s cannot be passed on, "+
				"as wcbplan submits and follows the array itself; leave it out",
				name)
		}
	}
	return nil
}

// Submit returns the job's id.
func Submit(ctx context.Context, a Array) (string, error) {
	logs := strings.ReplaceAll(a.LogDir, "%", "%%") + "/%a.log"
	args := slices.Concat(
		[]string{"--job-name=wcbplan", "--output=" + logs},
		a.Options,
		[]string{"--parsable", "--array=" + ranges(a.Tasks), a.Script},
	)
	// An interrupted sbatch may have submitted the job without saying so.
	out, err := command(context.WithoutCancel(ctx), "sbatch", args...)
	if err == nil && !jobID.Match(out) {
		err = fmt.Errorf("sbatch gave no job id, but %q", out)
	}
	return string(jobID.Find(out)), err
}

// ranges writes 1,2,3,5 as 1-3,5.
func ranges(tasks []int) string {
	var parts []string
	for i := 0; i < len(tasks); i++ {
		first := i
		for i+1 < len(tasks) && tasks[i+1] == tasks[i]+1 {
			i++
		}
		parts = append(parts, strconv.Itoa(tasks[first]))
		if i > first {
			parts[len(parts)-1] += "-" + strconv.Itoa(tasks[i])
		}
	}
	return strings.Join(parts, ",")
}

// Wait returns once no task of a job is queued or running. It calls waiting each time
// that it has looked.
func Wait(ctx context.Context, id string, waiting func()) error {
	const longestPause, mostErrors = 30 * time.Second, 8
	for pause, failures := 500*time.Millisecond, 0; ; pause = min(pause*5/4, longestPause) {
		out, err := command(ctx, "squeue", "--noheader", "--format=%i", "--jobs="+id)
		finished := err == nil && len(bytes.TrimSpace(out)) == 0
		forgotten := err != nil && strings.Contains(err.Error(), "Invalid job id")
		switch {
		case finished, forgotten:
			return nil
		case err == nil:
			failures = 0
		default: // a busy controller may not answer
			failures++
			if failures == mostErrors {
				return err
			}
		}
		waiting()
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

// Find returns an error unless Slurm's programs are installed.
func Find() error {
	for _, program := range []string{"sbatch", "squeue"} {
		if _, err := exec.LookPath(program); err != nil {
			return fmt.Errorf("no program %q is on the PATH; "+
				"run this on a Slurm cluster's login node, or split the sweep with --shard",
				program)
		}
	}
	return nil
}

func command(ctx context.Context, program string, args ...string) ([]byte, error) {
	out, err := exec.CommandContext(ctx, program, args...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("%s failed: %s", program, bytes.TrimSpace(exit.Stderr))
	}
	return out, err
}
