package main

import (
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progressBar is the one bar on the terminal, if there is any.
type progressBar struct {
	mu  sync.Mutex
	bar *progressbar.ProgressBar
}

// progress returns a function that shows work on a bar, if standard error is a
// terminal and the work takes a noticeable time.
func (a *app) progress(what string) func(done, total int) {
	const steps, interval = 1000, 200 * time.Millisecond
	file, ok := a.stderr.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return func(int, int) {}
	}
	shown := time.Now()
	return func(done, total int) {
		b := &a.bar
		b.mu.Lock()
		defer b.mu.Unlock()
		if time.Since(shown) < interval {
			return
		}
		if shown = time.Now(); b.bar == nil {
			b.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(file), progressbar.OptionSetWidth(30), progressbar.OptionSetPredictTime(false))
		}
		b.bar.Describe(what)
		// A full bar would stop for good, and more work may follow.
		_ = b.bar.Set(min(int(steps*float64(done)/float64(total)), steps-1))
	}
}

func (b *progressBar) clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.bar != nil {
		_ = b.bar.Clear() // only decoration
		b.bar = nil
	}
}
