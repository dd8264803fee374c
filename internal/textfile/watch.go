package textfile

import (
	"os"
	"sync"
)

// watchers is empty unless a command runs, so a library user's reads leave nothing behind.
var watchers sync.Map // of *func(path string) error

// Watch calls allow before each file that this process opens through this package, until
// stop is called. An error from allow is that of the read. Calls may be concurrent.
func Watch(allow func(path string) error) (stop func()) {
	watchers.Store(&allow, nil)
	return func() { watchers.Delete(&allow) }
}

// Open is the one way to a user's input. Use it directly only where [MaxBytes] must not apply.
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
