// Package fileguard keeps a command from overwriting a file that it reads.
//
// A command calls [Start], and announces each output with [Guard.Reserve]. The guard learns of the inputs by
// itself, because they are all read through package textfile.
package fileguard

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/wcbplan/wcbplan/cmd/internal/atomicfile"
	"github.com/wcbplan/wcbplan/internal/textfile"
)

// Guard knows a command's inputs and outputs. If a file is both, it refuses whichever use comes second, so the
// error usually appears before the work starts. It remembers paths and not file identities, because the
// operating system reuses those. Guards that are active at the same time see each other's inputs.
type Guard struct {
	stop    func()
	refused func()

	mu        sync.Mutex
	refusal   error
	inputs    map[string]bool
	outputs   []string
	updatable map[string]string // for an output, the one input that it may replace
}

// Start returns a guard that watches every file that [textfile] reads, until [Guard.Stop]. The code that reads a
// file may ignore an error, so the guard also calls refused when it refuses a read. That function must not call
// the guard's methods. [Guard.Refusal] gives the reason afterwards.
func Start(refused func()) *Guard {
	g := &Guard{refused: refused, inputs: map[string]bool{}, updatable: map[string]string{}}
	g.stop = textfile.Watch(g.read)
	return g
}

// Stop makes the guard stop watching.
func (g *Guard) Stop() { g.stop() }

// Refusal returns the error of the last read that was refused, or nil.
func (g *Guard) Refusal() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.refusal
}

// AllowUpdate lets an output replace one input, provided that the input is read by exactly this path.
func (g *Guard) AllowUpdate(output, input string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.updatable[output] = input
}

// Reserve announces an output, and checks it as [Guard.Check] does. From then on the file cannot be read, or
// reserved again.
func (g *Guard) Reserve(output string) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	place := canonicalPath(output)
	if slices.ContainsFunc(g.outputs, func(other string) bool { return canonicalPath(other) == place }) {
		return fmt.Errorf("%s: is named for two outputs; give each its own file", output)
	}
	g.outputs = append(g.outputs, output)
	return g.check(output)
}

// Check returns an error if an output is one of the files that were read, or cannot be written.
func (g *Guard) Check(output string) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.check(output)
}

func (g *Guard) check(output string) error {
	for input := range g.inputs {
		if err := g.checkNotSameFile(output, input); err != nil {
			return err
		}
	}
	return atomicfile.Check(output)
}

// read records an input, and refuses it if it is a reserved output.
func (g *Guard) read(input string) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.inputs[input] = true
	for _, output := range g.outputs {
		if err := g.checkNotSameFile(output, input); err != nil {
			g.refusal = err
			g.refused()
			return err
		}
	}
	return nil
}

func (g *Guard) checkNotSameFile(output, input string) error {
	switch {
	case g.updatable[output] == input || !sameRegularFile(output, input):
		return nil
	case output == input:
		return fmt.Errorf("%s: is an input of this command, and would be lost; name another output", output)
	}
	return fmt.Errorf("%s: is the input %s, which would be lost; name another output", output, input)
}

// sameRegularFile reports whether two paths lead to one regular file. Devices and pipes do not count, because
// writing does not replace them.
func sameRegularFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
}

// canonicalPath returns an absolute path with symbolic links resolved. It also works for a file that does not
// exist yet.
func canonicalPath(path string) string {
	path = atomicfile.Target(path)
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return filepath.Join(atomicfile.Target(filepath.Dir(path)), filepath.Base(path))
}
