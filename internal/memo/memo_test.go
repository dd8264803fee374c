package memo

import (
	"context"
	"errors"
	"testing"
)

func TestACancelledCallSpoilsNoOther(t *testing.T) {
	var table Table[string, int]
	started, release, first := make(chan struct{}), make(chan struct{}), make(chan error)
	go func() {
		_, err := table.Get("key", func() (int, error) {
			close(started)
			<-release
			return 0, context.Canceled
		})
		first <- err
	}()
	<-started
	go close(release)
	if value, err := table.Get("key", func() (int, error) { return 7, nil }); value != 7 || err != nil {
		t.Errorf("the second caller got %v, %v", value, err)
	}
	if err := <-first; !errors.Is(err, context.Canceled) {
		t.Errorf("the cancelled caller got %v", err)
	}
	if value, _ := table.Get("key", func() (int, error) { return 8, nil }); value != 7 {
		t.Errorf("the value was computed again, as %v", value)
	}
}
