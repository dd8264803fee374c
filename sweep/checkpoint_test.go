package sweep_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/sweep"
)

func TestACheckpointResumesWhereverItWasCut(t *testing.T) {
	job, dir := smallJob(t, 1), t.TempDir()
	path := filepath.Join(dir, "kept")
	want := asJSON(job.Run(t.Context(), sweep.Options{Checkpoint: path, Workers: 1}))
	whole := testkit.Read(t, path)
	resume := func(content string) (computed int) {
		testkit.Write(t, dir, "kept", content)
		if got := asJSON(job.Run(t.Context(),
			sweep.Options{Checkpoint: path, Workers: 1, Progress: func(int, int) { computed++ }})); got != want ||
			testkit.Read(t, path) != whole {
			t.Fatalf("after %d bytes:\n%s", len(content), got)
		}
		return computed
	}
	for cut := len(whole); cut >= 0; cut -= 1 + cut/testkit.Size(5, 20) {
		if computed, kept := resume(whole[:cut]), max(strings.Count(whole[:cut], "\n")-1, 0); computed != 6-kept {
			t.Errorf("computed %d points with %d kept", computed, kept)
		}
	}
	if computed := resume(strings.Replace(whole, `"5s","0.7"`, `"5s","0.8"`, 1)); computed != 1 {
		t.Errorf("computed %d points for one damaged line", computed)
	}
	if _, err := smallJob(t, 2).Run(t.Context(), sweep.Options{Checkpoint: path}); !strings.Contains(fmt.Sprint(err),
		"not a checkpoint of this sweep") || testkit.Read(t, path) != whole {
		t.Errorf("another sweep's checkpoint gives %v", err)
	}
}

func TestACancelledPointIsNotKept(t *testing.T) {
	job, path := smallJob(t, 1), filepath.Join(t.TempDir(), "kept")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := job.Run(ctx, sweep.Options{Checkpoint: path, Workers: 4, Progress: func(done, _ int) {
		if done == 3 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) ||
		asJSON(job.Run(t.Context(), sweep.Options{Checkpoint: path})) != asJSON(job.Run(t.Context(), sweep.Options{})) {
		t.Errorf("got %v, or another result", err)
	}
}
