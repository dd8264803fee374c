package floodcore

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
)

func newRand() *rand.Rand { return rand.New(rand.NewPCG(1, 0)) }

func testSlot(transmissions, steps int) *Slot {
	return &Slot{
		Transmissions: transmissions, Step: time.Millisecond,
		Window: time.Duration(steps)*time.Millisecond + 300*time.Microsecond, Guard: 150 * time.Microsecond,
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// near checks a count against a binomial's 99.99 % range.
func near(t *testing.T, what string, hits, trials int, p float64) {
	t.Helper()
	if math.Abs(float64(hits)-p*float64(trials)) > 3.9*math.Sqrt(float64(trials)*p*(1-p)) {
		t.Errorf("%s: %.5f, want %.5f", what, float64(hits)/float64(trials), p)
	}
}

func count(c *Channel, flood Flood, trials int, holds func(*Outcome) bool) (hits int) {
	f := NewFlooder(c, newRand())
	for range trials {
		if holds(f.Run(&flood)) {
			hits++
		}
		flood.Start += flood.Slot.Window
	}
	return hits
}

// onBothKernels returns a flooder for each kernel, by the kernel's name. Each has its own random stream from newRand.
func onBothKernels(c *Channel, newRand func() *rand.Rand) map[string]*Flooder {
	fastest, portable := NewFlooder(c, newRand()), NewFlooder(c, newRand())
	portable.UsePortableKernel()
	return map[string]*Flooder{"fastest": fastest, "portable": portable}
}

// UsePortableKernel makes the flooder use the kernel of processors that have no AVX2.
func (f *Flooder) UsePortableKernel() { f.kernel = kernel.Portable }
