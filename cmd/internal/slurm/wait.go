package slurm

import (
	"context"
	"slices"
	"strings"
	"time"
)

// endStates are the states of squeue(1) in which a task has ended. All others count as active, including
// SUSPENDED and REQUEUED.
var endStates = []string{
	"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED",
	"REVOKED", "TIMEOUT",
}

// Status is what squeue says of a job's tasks.
type Status struct {
	Active bool // some task has not ended
	// Held is true if a task is held, and so waits until somebody releases it.
	Held bool
	// Queued and Stuck have the reasons why tasks are pending. Those in Queued, such as Priority, go away by
	// themselves. Those in Stuck, such as PartitionTimeLimit, may last for ever.
	Queued, Stuck []string
	// Failures has the states of tasks that ended and did not complete, such as TIMEOUT.
	Failures []string
}

// temporaryReasons are the reasons of squeue(1) for a task that is only waiting for its turn.
var temporaryReasons = []string{"BeginTime", "Dependency", "JobArrayTaskLimit", "Licenses", "Priority", "Resources"}

// momentaryReasons are given for a task that is about to be scheduled, or to start.
var momentaryReasons = []string{"", "Cleaning", "None", "Prolog"}

// Wait polls squeue until all tasks of a job have ended, and passes each status to report. The pause between
// polls grows from 0.5 s to 30 s. It returns an error if squeue fails eight times in a row.
func Wait(ctx context.Context, job Job, report func(Status)) error {
	const longestPause, mostErrors = 30 * time.Second, 8
	for pause, failures := 500*time.Millisecond, 0; ; pause = min(pause*5/4, longestPause) {
		status, err := queryStatus(ctx, job)
		if err == nil {
			failures = 0
		} else { // A busy Slurm controller may fail to answer, so Wait tries again.
			failures++
			status.Active = true
		}
		if failures == mostErrors {
			return err
		}
		report(status)
		if !status.Active {
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

func queryStatus(ctx context.Context, job Job) (status Status, err error) {
	// Without --states=all, squeue lists only pending, running and completing jobs.
	args := []string{"--noheader", "--all", "--states=all", "--format=%i %T %r", "--jobs=" + job.ID}
	if job.Cluster != "" {
		args = append(args, "--clusters="+job.Cluster)
	}
	out, err := command(ctx, "squeue", args...)
	if err != nil && strings.Contains(err.Error(), "Invalid job id") { // The job ended long ago.
		return Status{}, nil
	}
	for line := range strings.Lines(string(out)) {
		id, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		state, reason, _ := strings.Cut(rest, " ")
		if strings.HasPrefix(id, job.ID) { // Other lines are headings, such as "CLUSTER: other".
			status.add(state, reason)
		}
	}
	return status, err
}

// add takes one line of squeue into account.
func (s *Status) add(state, reason string) {
	if slices.Contains(endStates, state) {
		if state != "COMPLETED" && !slices.Contains(s.Failures, state) {
			s.Failures = append(s.Failures, state)
		}
		return
	}
	s.Active = true
	switch {
	case strings.HasSuffix(state, "_HOLD"), state == "SPECIAL_EXIT", strings.Contains(strings.ToLower(reason), "held"):
		s.Held = true
	case state != "PENDING", slices.Contains(momentaryReasons, reason):
	case slices.Contains(temporaryReasons, reason):
		s.Queued = append(s.Queued, reason)
	default:
		s.Stuck = append(s.Stuck, reason)
	}
}
