package textfile

import (
	"os"
	"sync"
)

// watchers holds the functions that were passed to [Watch]. It is empty unless a command is running.
var watchers sync.Map // of *func(path string) error

// Watch calls allow before this package opens any file, until stop is called. If allow returns an error, the file
// is not opened and the caller gets that error. Several goroutines may call allow at once.
func Watch(allow func(path string) error) (stop func()) {
	watchers.Store(&allow, nil)
	return func() { watchers.Delete(&allow) }
}

// Open opens an input file once every function passed to [Watch] has allowed it. Every input of the user must be
// opened through it. Call it directly only where the limit of [MaxBytes] must not apply.
func Open(path string) (*os.File, error) {
	for watcher := range watchers.Range {
		if allow, ok := watcher.(*func(string) error); ok {
			if err := (*allow)(path); err != nil {
				return nil, err
			}
		}
	}
	return os.Open(path)
}
