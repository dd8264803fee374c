// Package parallel runs numbered tasks on several cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls task(0) to task(n−1) on so many workers, or on all cores if that is
// 0. After an error it starts no more tasks. It returns the error of the lowest
// task that failed, which unlike the first in time does not depend on the workers.
func Each(ctx context.Context, n, workers int, task func(i int) error) error {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	var (
		next    atomic.Int64
		failed  atomic.Bool
		running sync.WaitGroup
		mu      sync.Mutex
		first   error
		lowest  = n
	)
	for range min(workers, n) {
		running.Go(func() {
			for !failed.Load() && ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= n {
					return
				}
				if err := task(i); err != nil {
					failed.Store(true)
					mu.Lock()
					if i < lowest {
						first, lowest = err, i
					}
					mu.Unlock()
				}
			}
		})
	}
	running.Wait()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return first
}

// All is [Each] for tasks of different kinds.
func All(ctx context.Context, workers int, tasks ...func() error) error {
	return Each(ctx, len(tasks), workers, func(i int) error { return tasks[i]() })
}
