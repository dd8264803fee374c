// Package memo remembers the results of slow functions.
package memo

import "sync"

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

// Get returns the value of key, calling compute if it is new.
func (t *Table[K, V]) Get(key K, compute func() (V, error)) (V, error) {
	t.mu.RLock()
	e := t.entries[key]
	t.mu.RUnlock()
	if e == nil {
		e = t.add(key)
	}
	e.once.Do(func() { e.value, e.err = compute() })
	return e.value, e.err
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
