// Package memo remembers the results of slow functions.
package memo

import (
	"context"
	"errors"
	"sync"
)

// Table computes each key's value once, however many goroutines ask for it. It
// forgets everything when it reaches its limit. The zero value has no limit.
type Table[K comparable, V any] struct {
	Limit int

	mu      sync.RWMutex
	entries map[K]*entry[V]
}

type entry[V any] struct {
	once  sync.Once
	value V
	err   error
}

// Get returns the value of key, calling compute if it is new. An error is remembered
// too, unless it is a context's: that belongs to the caller whose compute returned it,
// and any other caller computes the value afresh.
func (t *Table[K, V]) Get(key K, compute func() (V, error)) (V, error) {
	for {
		t.mu.RLock()
		e := t.entries[key]
		t.mu.RUnlock()
		if e == nil {
			e = t.add(key)
		}
		own := false
		e.once.Do(func() {
			own = true
			e.value, e.err = compute()
			if cancelled(e.err) {
				t.remove(key, e)
			}
		})
		if own || !cancelled(e.err) {
			return e.value, e.err
		}
	}
}

func cancelled(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

func (t *Table[K, V]) remove(key K, e *entry[V]) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.entries[key] == e {
		delete(t.entries, key)
	}
}

func (t *Table[K, V]) add(key K) *entry[V] {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.entries == nil || t.Limit > 0 && len(t.entries) >= t.Limit {
		t.entries = map[K]*entry[V]{}
	}
	if t.entries[key] == nil {
		t.entries[key] = &entry[V]{}
	}
	return t.entries[key]
}
