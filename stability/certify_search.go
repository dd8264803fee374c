package stability

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/scenario"
)

// certifier looks for proofs for one loop with fixed triggers.
type certifier struct {
	*loop
	t        *mat.Dense            // the trigger matrix T
	progress func(done, total int) // may be nil
}

// casesWithEarly is the number of rows of [Proof.Alpha] in a proof that covers early updates.
const casesWithEarly = 3

// newCertifier scales each reading so that its weight in the trigger's M is about 1.
func newCertifier(s *scenario.Scenario, latency time.Duration, progress func(done, total int)) certifier {
	readings, _ := s.Plant.Process.Size()
	sizes := slices.Repeat([]float64{1}, readings)
	var triggers []etc.Quadratic
	for _, sensor := range s.Plant.Sensors {
		q := sensor.Trigger.(etc.Quadratic)
		triggers = append(triggers, q)
		for i, state := range sensor.States {
			sizes[state] = 1 / math.Sqrt(q.M.At(i, i))
		}
	}
	l := newLoop(s, sizes, latency)
	return certifier{l, l.triggerMatrix(triggers), progress}
}

// findProof looks for a proof at cert.Decay, and stores it in cert. If cert.Decay is 0, it finds and
// stores the best rate too.
func (c certifier) findProof(ctx context.Context, cert *Certificate) (err error) {
	several, wantsTheBest := c.triggerCount() > 1, cert.Decay == 0
	quick, printed := theorem{loop: c.loop, early: several, shared: true}, theorem{loop: c.loop}
	// The shared form is quick to solve and covers early updates, so it comes first. The theorem as the
	// paper prints it has more unknowns, and may prove a higher rate.
	for _, th := range []theorem{quick, printed} {
		if wantsTheBest {
			err = c.raiseRate(ctx, th, cert)
		} else if cert.Proof == nil {
			cert.Proof, err = c.prove(ctx, th, cert.Decay)
		}
		if err != nil {
			return err
		}
	}
	if several && cert.Proof != nil && len(cert.Proof.Alpha) < casesWithEarly {
		stronger, err := c.prove(ctx, theorem{loop: c.loop, early: true}, cert.Decay)
		cert.Proof = cmp.Or(stronger, cert.Proof)
		return err
	}
	return nil
}

// prove returns a verified proof of one form of the theorem at a decay rate, or nil if it finds none.
func (c certifier) prove(ctx context.Context, th theorem, decay float64) (*Proof, error) {
	size := mat.Norm(c.step[holding], 2) + mat.Norm(c.t, 2)
	if !(size < 1e50) { // the plant overflows within one period
		return nil, nil
	}
	th.decay = decay
	w, err := th.search(ctx, c.t)
	if err != nil {
		return nil, err
	}
	margin, proved := th.verify(w, c.t)
	if !proved {
		return nil, nil
	}
	m := w.multipliers
	proof := &Proof{Margin: margin, P1: c.toPaperCoordinates(w.p[0]), P2: c.toPaperCoordinates(w.p[1])}
	proof.Kappa = [2]float64(m)
	for i := range th.cases() {
		proof.Alpha = append(proof.Alpha, [2]float64{m[alphaIndex(i, updating)], m[alphaIndex(i, holding)]})
		proof.Beta = append(proof.Beta, [2]float64{m[betaIndex(i, updating)], m[betaIndex(i, holding)]})
	}
	return proof, nil
}

// raiseRate raises cert.Decay to the highest rate at which it can prove one form of the theorem, and
// stores that proof in cert. It brackets the rate, and then bisects on a logarithmic scale. The search
// starts just above cert.Decay or, if that is 0, at the rate of periodic control.
func (c certifier) raiseRate(ctx context.Context, th theorem, cert *Certificate) error {
	const maxSolves, precision, smallest = 24, 1.02, 1e-4
	low, high := cert.Decay, math.Inf(1)
	first := max(c.periodicDecay(), 1e-3/c.period)
	if low > 0 {
		first = precision * low
	}
	for solves, rate := 1, first; high > 1.01*precision*low && high > smallest*first && solves <= maxSolves; solves++ {
		rate = significant(rate, 3)
		found, err := c.prove(ctx, th, rate)
		if err != nil {
			return err
		}
		if found != nil {
			low, cert.Decay, cert.Proof = rate, rate, found
		} else {
			high = rate
		}
		if c.progress != nil {
			c.progress(solves, max(solves+1, 8))
		}
		switch {
		case math.IsInf(high, 1):
			rate *= 1.5
		case low == 0:
			rate /= math.Pow(1.3, float64(solves*solves))
		default:
			rate = math.Sqrt(low * high)
		}
	}
	return nil
}

// significant rounds v to a number of significant decimal digits.
func significant(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	return rounded
}
