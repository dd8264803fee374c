package etc

import (
	"slices"
	"time"
)

// change is a new value for one entry of the drive, and the time at which it takes effect.
type change struct {
	at    time.Duration
	value float64
}

// changeQueue holds changes in the order in which they were added. It reuses its memory, even if it is
// never empty, as happens behind a long delay.
type changeQueue struct {
	changes []change
	// taken is the number of changes at the front that have already left the queue.
	taken int
}

func (q *changeQueue) add(c change) {
	if 2*q.taken > len(q.changes) {
		q.changes = slices.Delete(q.changes, 0, q.taken)
		q.taken = 0
	}
	q.changes = append(q.changes, c)
}

// hasDue reports whether the first change takes effect by the given time.
func (q *changeQueue) hasDue(by time.Duration) bool {
	return q.taken < len(q.changes) && q.changes[q.taken].at <= by
}

// take removes the first change and returns it.
func (q *changeQueue) take() change {
	q.taken++
	return q.changes[q.taken-1]
}
