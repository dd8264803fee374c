package slurm

import (
	"context"
	"slices"
	"strings"
	"time"
)

// endStates are those of squeue(1) in which a task has ended. Any other counts as active,
// such as SUSPENDED and REQUEUED.
var endStates = []string{
	"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED",
	"REVOKED", "TIMEOUT",
}

// Status is what squeue says of a job's tasks.
type Status struct {
	Active bool // some task has not ended
	// Held says that a task waits until somebody releases it.
	Held bool
	// Queued has the reasons for which tasks wait that pass by themselves, such as Priority.
	// Stuck has all others, such as PartitionTimeLimit, which may last for ever.
	Queued, Stuck []string
	// Failures has the states of tasks that ended and did not complete, such as TIMEOUT.
	Failures []string
}

// passingReasons are those of squeue(1) for a task that only waits its turn.
var passingReasons = []string{"BeginTime", "Dependency", "JobArrayTaskLimit", "Licenses", "Priority", "Resources"}

// momentaryReasons are given for a task that is about to be scheduled, or to start.
var momentaryReasons = []string{"", "Cleaning", "None", "Prolog"}

// Wait returns once all tasks of a job have ended. It tells looked of each status that it finds.
func Wait(ctx context.Context, job Job, looked func(Status)) error {
	const longestPause, mostErrors = 30 * time.Second, 8
	for pause, failures := 500*time.Millisecond, 0; ; pause = min(pause*5/4, longestPause) {
		status, err := look(ctx, job)
		if err == nil {
			failures = 0
		} else { // a busy controller may not answer
			failures++
			status.Active = true
		}
		if failures == mostErrors {
			return err
		}
		looked(status)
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

func look(ctx context.Context, job Job) (status Status, err error) {
	// By its manual, squeue otherwise lists only pending, running and completing jobs.
	args := []string{"--noheader", "--all", "--states=all", "--format=%i %T %r", "--jobs=" + job.ID}
	if job.Cluster != "" {
		args = append(args, "--clusters="+job.Cluster)
	}
	out, err := command(ctx, "squeue", args...)
	if err != nil && strings.Contains(err.Error(), "Invalid job id") { // it ended long ago
		return Status{}, nil
	}
	for line := range strings.Lines(string(out)) {
		id, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		state, reason, _ := strings.Cut(rest, " ")
		if strings.HasPrefix(id, job.ID) { // other lines are headings, such as "CLUSTER: other"
			status.add(state, reason)
		}
	}
	return status, err
}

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
	case slices.Contains(passingReasons, reason):
		s.Queued = append(s.Queued, reason)
	default:
		s.Stuck = append(s.Stuck, reason)
	}
}
