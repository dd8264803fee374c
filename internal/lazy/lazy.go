// Package lazy holds a value that is computed when it is first needed.
package lazy

import (
	"sync/atomic"
)

// Value is like [sync.OnceValue], but its zero value is ready to use and takes only one word. That suits a large
// table of which few entries are ever needed.
type Value[T any] struct{ known atomic.Pointer[T] }

// Get returns the value, and computes it if necessary. Goroutines that get there at the same time may each call
// compute, so it must always give the same result.
func (v *Value[T]) Get(compute func() T) T {
	if v.known.Load() == nil {
		v.known.Store(new(compute()))
	}
	return *v.known.Load()
}
