// Package parallel runs numbered tasks on several cores.
package parallel

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls task(0) to task(n−1) on the given number of goroutines, or on one for each core if workers is 0.
// It starts the tasks in order, and starts no more once one has failed or ctx is cancelled.
//
// It returns the error of ctx, or else that of the failed task with the lowest number. Unlike the error that
// happens first, that one does not depend on the number of workers.
func Each(ctx context.Context, n, workers int, task func(i int) error) error {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	var (
		next    atomic.Int64
		failed  atomic.Bool
		running sync.WaitGroup
		errs    = make([]error, n)
	)
	for range min(workers, n) {
		running.Go(func() {
			for !failed.Load() && ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= n {
					return
				}
				if errs[i] = task(i); errs[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	running.Wait()
	return cmp.Or(ctx.Err(), cmp.Or(errs...))
}

// All is like [Each], for tasks that are different functions.
func All(ctx context.Context, workers int, tasks ...func() error) error {
	return Each(ctx, len(tasks), workers, func(i int) error { return tasks[i]() })
}
