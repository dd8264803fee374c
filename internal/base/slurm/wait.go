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

// Wait returns once all tasks of a job have ended. It calls waiting each time that it has
// looked, and says whether a task is held until somebody releases it.
func Wait(ctx context.Context, job Job, waiting func(held bool)) error {
	const longestPause, mostErrors = 30 * time.Second, 8
	for pause, failures := 500*time.Millisecond, 0; ; pause = min(pause*5/4, longestPause) {
		active, held, err := look(ctx, job)
		switch {
		case err == nil && !active:
			return nil
		case err == nil:
			failures = 0
		default: // a busy controller may not answer
			failures++
			if failures == mostErrors {
				return err
			}
		}
		waiting(held)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

func look(ctx context.Context, job Job) (active, held bool, err error) {
	// By its manual, squeue otherwise lists only pending, running and completing jobs.
	args := []string{"--noheader", "--all", "--states=all", "--format=%i %T %r", "--jobs=" + job.ID}
	if job.Cluster != "" {
		args = append(args, "--clusters="+job.Cluster)
	}
	out, err := command(ctx, "squeue", args...)
	if err != nil && strings.Contains(err.Error(), "Invalid job id") { // it ended long ago
		return false, false, nil
	}
	for line := range strings.Lines(string(out)) {
		id, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		state, reason, _ := strings.Cut(rest, " ")
		// Other lines are headings, such as "CLUSTER: other".
		if !strings.HasPrefix(id, job.ID) || slices.Contains(endStates, state) {
			continue
		}
		active = true
		held = held || strings.HasSuffix(state, "_HOLD") || state == "SPECIAL_EXIT" ||
			strings.Contains(strings.ToLower(reason), "held")
	}
	return active, held, err
}
