// Package lockfile lets processes take turns at a piece of work. A lock ends with its
// process, so a file that a crash leaves behind blocks nobody.
package lockfile

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/gofrs/flock"
)

// Lock is a lock that is held.
type Lock struct {
	file *flock.Flock // nil where the file system has no locks
}

// Try returns false if another holds the lock. Where no lock can be made, as on some
// clusters' file systems, it succeeds: the work matters more than taking turns.
func Try(path string) (*Lock, bool) {
	for {
		file := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		locked, err := file.TryLock()
		if err != nil {
			if !errors.Is(err, os.ErrPermission) { // else it is another user's
				_ = os.Remove(path)
			}
			return &Lock{}, true
		} else if !locked {
			return nil, false
		}
		if !wasRemoved(file) {
			_ = os.Truncate(path, 0) // clears the mark of a holder that crashed
			return &Lock{file}, true
		}
		_ = file.Unlock() // it guards nothing
	}
}

// wasRemoved reports whether the last holder removed the file between our opening and locking it.
func wasRemoved(file *flock.Flock) bool {
	held, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(file.Path())
	return err != nil || !os.SameFile(held, named)
}

// Wait takes the lock, and calls waiting first if another holds it. It reports whether
// that holder called [Lock.MarkDone].
func Wait(ctx context.Context, path string, waiting func()) (lock *Lock, done bool, err error) {
	lock, free := Try(path)
	if free {
		return lock, false, nil
	}
	theirs, openErr := os.Open(path) // stays readable after they remove it
	if openErr == nil {
		defer func() { _ = theirs.Close() }() // it was only read
	}
	waiting()
	for !free {
		select {
		case <-ctx.Done():
			return nil, false, ctx.Err()
		case <-time.After(100 * time.Millisecond):
		}
		lock, free = Try(path)
	}
	info, statErr := theirs.Stat()
	return lock, statErr == nil && info.Size() > 0, nil
}

// MarkDone tells those who wait that the work is done. The mark is a length above zero.
func (l *Lock) MarkDone() {
	if l.file != nil {
		_ = os.Truncate(l.file.Path(), 1) // without the mark they do the work again
	}
}

// Release ends the lock and removes its file. A file that stays does no harm.
func (l *Lock) Release() {
	if l.file == nil {
		return
	}
	err := os.Remove(l.file.Path())
	_ = l.file.Unlock()
	if err != nil { // Windows removes no open file
		_ = os.Remove(l.file.Path())
	}
}
