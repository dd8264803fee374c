// Package slurm runs numbered tasks on a Slurm cluster, through the programs sbatch and squeue.
//
// [Submit] submits the tasks as one or more job arrays, and [Wait] polls a job until all its tasks have ended.
// [Submission.LogOf] finds the log of a task that failed. The user can pass further options to sbatch, which
// [CheckOptions] checks first.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

// Job identifies a job array. An ID is only unique within its cluster.
type Job struct {
	ID      string
	Cluster string // empty for the local one
}

var jobLine = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?[ \t\r]*$`)

// ParseJobs reads the jobs in lines that "sbatch --parsable" or [Job.String] wrote. It skips other lines, such
// as notices from the cluster's administrators.
func ParseJobs(text []byte) (jobs []Job) {
	for _, match := range jobLine.FindAllSubmatch(text, -1) {
		jobs = append(jobs, Job{ID: string(match[1]), Cluster: string(match[2])})
	}
	return jobs
}

// String returns "4711" or "4711;cluster".
func (j Job) String() string { return strings.TrimSuffix(j.ID+";"+j.Cluster, ";") }

// Describe names the job in a message, as in "Slurm job 4711".
func (j Job) Describe() string {
	if j.Cluster == "" {
		return "Slurm job " + j.ID
	}
	return "Slurm job " + j.ID + " on cluster " + j.Cluster
}

// CheckInstalled returns an error unless sbatch and squeue are on the PATH.
func CheckInstalled() error {
	for _, program := range []string{"sbatch", "squeue"} {
		if _, err := exec.LookPath(program); err != nil {
			return fmt.Errorf("no program %q is on the PATH; "+
				"run this on a Slurm cluster's login node, or split the sweep with --shard", program)
		}
	}
	return nil
}

// command runs a program and returns its standard output, even if it fails. The error then has the program's own
// message.
func command(ctx context.Context, program string, args ...string) ([]byte, error) {
	c := exec.CommandContext(ctx, program, args...)
	// The user's filters for squeue, such as SQUEUE_PARTITION, could hide a job that is still running.
	c.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "SQUEUE_") })
	out, err := c.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return out, fmt.Errorf("%s failed: %s", program, bytes.TrimSpace(exit.Stderr))
	}
	return out, err
}
