// Package lockfile lets several processes take turns at one piece of work, by locking a file.
//
// [Try] takes the lock if it is free, and [Wait] waits for it. The holder calls [Lock.MarkDone] if it has
// finished the work, and [Lock.Release] in any case. A lock ends with its process, so a file that a crash leaves
// behind blocks nobody.
package lockfile

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/gofrs/flock"
)

// Lock is a lock that this process holds.
type Lock struct {
	file *flock.Flock // nil where the file system has no locks
}

// Try takes the lock, or returns false if another process holds it. Where locking is not possible, as on some
// clusters' file systems, it succeeds without a real lock, so that the work still gets done.
func Try(path string) (*Lock, bool) {
	for {
		file := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		locked, err := file.TryLock()
		if err != nil {
			if !errors.Is(err, os.ErrPermission) { // Another user's file is left alone.
				_ = os.Remove(path)
			}
			return &Lock{}, true
		} else if !locked {
			return nil, false
		}
		if !wasRemoved(file) {
			_ = os.Truncate(path, 0) // A holder that crashed may have left its mark.
			return &Lock{file}, true
		}
		_ = file.Unlock() // A lock on a removed file keeps nobody out, so try again.
	}
}

// wasRemoved reports whether the previous holder removed the file after we opened it and before we locked it.
func wasRemoved(file *flock.Flock) bool {
	held, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(file.Path())
	return err != nil || !os.SameFile(held, named)
}

// Wait takes the lock. If another process holds it, Wait calls waiting once and then polls until it is free.
// done reports whether that process called [Lock.MarkDone].
func Wait(ctx context.Context, path string, waiting func()) (lock *Lock, done bool, err error) {
	lock, free := Try(path)
	if free {
		return lock, false, nil
	}
	theirs, openErr := os.Open(path) // An open file still shows the holder's mark after it is removed.
	if openErr == nil {
		defer theirs.Close() //nolint:errcheck // The file is only read.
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

// MarkDone tells waiting processes that the work is done. It does so by making the empty lock file one byte
// long.
func (l *Lock) MarkDone() {
	if l.file != nil {
		_ = os.Truncate(l.file.Path(), 1) // If this fails, the others only do the work again.
	}
}

// Release unlocks the file and removes it. It does no harm if the file cannot be removed.
func (l *Lock) Release() {
	if l.file == nil {
		return
	}
	err := os.Remove(l.file.Path())
	_ = l.file.Unlock()
	if err != nil { // Windows cannot remove a file while it is open.
		_ = os.Remove(l.file.Path())
	}
}
