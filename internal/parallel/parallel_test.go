package parallel

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestEveryTaskRunsOnce(t *testing.T) {
	for _, workers := range []int{0, 1, 3, 200} {
		runs := make([]int, 100)
		err := Each(t.Context(), len(runs), workers, func(i int) error { runs[i]++; return nil })
		if err != nil || slices.Min(runs) != 1 || slices.Max(runs) != 1 {
			t.Errorf("%d workers: %v, %v", workers, runs, err)
		}
	}
}

func TestTheLowestTasksErrorWinsEvenIfItComesLast(t *testing.T) {
	low, high, highHasRun := errors.New("low"), errors.New("high"), make(chan bool)
	err := All(t.Context(), 2,
		func() error { <-highHasRun; return low },
		func() error { close(highHasRun); return high },
		func() error { t.Error("a task was started after an error"); return nil })
	if !errors.Is(err, low) {
		t.Errorf("got %v", err)
	}
}

func TestCancellingStopsTheTasks(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	started := 0
	err := Each(ctx, 5, 1, func(int) error { started++; cancel(); return nil })
	if !errors.Is(err, context.Canceled) || started != 1 {
		t.Errorf("got %v after %d tasks", err, started)
	}
}
