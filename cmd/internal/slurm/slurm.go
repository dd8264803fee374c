// Package slurm submits job arrays and waits for them.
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

// Job names a job array. Its id means nothing on another cluster.
type Job struct {
	ID      string
	Cluster string // empty for the local one
}

var jobLine = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?[ \t\r]*$`)

// ParseJobs reads lines as "sbatch --parsable" and [Job.String] write them. It passes over
// others, such as a site's notices.
func ParseJobs(text []byte) (jobs []Job) {
	for _, match := range jobLine.FindAllSubmatch(text, -1) {
		jobs = append(jobs, Job{ID: string(match[1]), Cluster: string(match[2])})
	}
	return jobs
}

// String returns "4711" or "4711;cluster".
func (j Job) String() string { return strings.TrimSuffix(j.ID+";"+j.Cluster, ";") }

// Describe names the job for a reader.
func (j Job) Describe() string {
	if j.Cluster == "" {
		return "Slurm job " + j.ID
	}
	return "Slurm job " + j.ID + " on cluster " + j.Cluster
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

// command returns what the program printed, even if it failed.
func command(ctx context.Context, program string, args ...string) ([]byte, error) {
	c := exec.CommandContext(ctx, program, args...)
	// A user's own filters, such as SQUEUE_PARTITION, would hide a job that still runs.
	c.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "SQUEUE_") })
	out, err := c.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return out, fmt.Errorf("%s failed: %s", program, bytes.TrimSpace(exit.Stderr))
	}
	return out, err
}
