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
	mu      sync.Mutex
	bar     *progressbar.ProgressBar
	waiting *time.Timer // draws an empty bar if the work reports no progress for a while
}

// progress returns a function that shows work on a bar, if standard error is a
// terminal and the work takes a noticeable time.
func (a *app) progress(what string) func(done, total int) {
	const steps, interval = 1000, 200 * time.Millisecond
	file, ok := a.stderr.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return func(int, int) {}
	}
	b := &a.bar
	began, shown := time.Now(), time.Time{}
	draw := func(share float64) {
		b.mu.Lock()
		defer b.mu.Unlock()
		if time.Since(began) < interval || time.Since(shown) < interval || share == 0 && !shown.IsZero() {
			return
		}
		shown = time.Now()
		if b.bar == nil {
			b.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(file), progressbar.OptionSetWidth(30),
				progressbar.OptionSetPredictTime(false), progressbar.OptionSetRenderBlankState(true))
		}
		b.bar.Describe(what)
		// A full bar would stop for good, and more work may follow.
		_ = b.bar.Set(min(int(steps*share), steps-1))
	}
	// The first step of the work may take long, and must not leave the terminal blank.
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stopWaiting()
	b.waiting = time.AfterFunc(3*interval, func() { draw(0) })
	return func(done, total int) { draw(float64(done) / float64(total)) }
}

func (b *progressBar) stopWaiting() {
	if b.waiting != nil {
		b.waiting.Stop()
	}
}

func (b *progressBar) clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stopWaiting()
	if b.bar != nil {
		_ = b.bar.Clear() // The bar is only decoration.
		b.bar = nil
	}
}
