// Package fileguard keeps a command from writing over a file that it reads.
package fileguard

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/wcbplan/wcbplan/cmd/internal/atomicfile"
	"github.com/wcbplan/wcbplan/internal/textfile"
)

// Guard knows a command's inputs and outputs. Whichever of the two comes second is refused,
// so a clash shows before the work starts. It keeps paths and not file identities, as the
// system reuses those. Guards that are active at once see each other's inputs.
type Guard struct {
	stop    func()
	refused func()
	refusal atomic.Pointer[error]

	mu        sync.Mutex
	inputs    map[string]bool
	outputs   []string
	updatable map[string]string // by output, the one input that it may replace
}

// Start watches all that [textfile] reads, until [Guard.Stop]. It calls refused when it refuses a
// read, since the reader may ignore the error. [Guard.Refusal] then has the reason.
func Start(refused func()) *Guard {
	g := &Guard{refused: refused, inputs: map[string]bool{}, updatable: map[string]string{}}
	g.stop = textfile.Watch(g.read)
	return g
}

// Stop ends the watch.
func (g *Guard) Stop() { g.stop() }

// Refusal returns the error of the last read that was refused, or nil.
func (g *Guard) Refusal() error {
	if refusal := g.refusal.Load(); refusal != nil {
		return *refusal
	}
	return nil
}

// AllowUpdate lets an output replace one input, if that is read by this very path.
func (g *Guard) AllowUpdate(output, input string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.updatable[output] = input
}

// Reserve announces an output. It is [Guard.Check], and from then on the file cannot be
// read or reserved again.
func (g *Guard) Reserve(output string) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	place := location(output)
	if slices.ContainsFunc(g.outputs, func(other string) bool { return location(other) == place }) {
		return fmt.Errorf("%s: is named for two outputs; give each its own file", output)
	}
	g.outputs = append(g.outputs, output)
	return g.check(output)
}

// Check returns an error if a file was read, or cannot be written.
func (g *Guard) Check(output string) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.check(output)
}

func (g *Guard) check(output string) error {
	for input := range g.inputs {
		if err := g.clash(output, input); err != nil {
			return err
		}
	}
	return atomicfile.Check(output)
}

func (g *Guard) read(input string) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.inputs[input] = true
	for _, output := range g.outputs {
		if err := g.clash(output, input); err != nil {
			g.refusal.Store(&err)
			g.refused()
			return err
		}
	}
	return nil
}

func (g *Guard) clash(output, input string) error {
	switch {
	case g.updatable[output] == input || !sameRegularFile(output, input):
		return nil
	case output == input:
		return fmt.Errorf("%s: is an input of this command, and would be lost; name another output", output)
	}
	return fmt.Errorf("%s: is the input %s, which would be lost; name another output", output, input)
}

// sameRegularFile is false for a device or pipe, which a write does not replace.
func sameRegularFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
}

// location is the same for all paths to one file, even before that exists.
func location(path string) string {
	path = atomicfile.Target(path)
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return filepath.Join(atomicfile.Target(filepath.Dir(path)), filepath.Base(path))
}
