// Package memo caches the results of slow functions, for use by several goroutines at once.
package memo

import (
	"context"
	"errors"
	"sync"
)

// Table computes each key's value once, however many goroutines ask for it. The zero value is an empty
// table with no limit.
type Table[K comparable, V any] struct {
	// Limit, if above 0, is the largest number of entries. A full table is emptied before a key is added.
	Limit int

	mu      sync.RWMutex
	entries map[K]*entry[V]
}

type entry[V any] struct {
	once  sync.Once
	value V
	err   error
}

// Get returns the value of key, and calls compute if the table does not have it yet. An error is cached
// like a value, unless it comes from a cancelled or expired context. Such an error goes only to the caller
// whose compute returned it, and other callers compute the value again.
func (t *Table[K, V]) Get(key K, compute func() (V, error)) (V, error) {
	for {
		t.mu.RLock()
		e := t.entries[key]
		t.mu.RUnlock()
		if e == nil {
			e = t.add(key)
		}
		computedHere := false
		e.once.Do(func() {
			computedHere = true
			e.value, e.err = compute()
			if cancelled(e.err) {
				t.remove(key, e)
			}
		})
		if computedHere || !cancelled(e.err) {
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
