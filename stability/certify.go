package stability

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/stability/internal/sdp"
	"github.com/wcbplan/wcbplan/wcb"
)

// Version is the version of the results' JSON.
const Version = 1

// Certificate says whether the theorem holds. Rates are per TimeUnit.
type Certificate struct {
	Version   int     `json:"version"`
	Name      string  `json:"name"`
	Certified bool    `json:"certified"`
	Decay     float64 `json:"decay"`
	TimeUnit  string  `json:"time_unit"`
	// EarlyUpdates says that the proof also covers a sensor that fires before the
	// sum over all sensors would. With one sensor there is no such case.
	EarlyUpdates bool `json:"covers_early_updates"`
	// LatencyMs is the delay that the proof is for. Unstable says that the loop was shown to
	// grow at the scenario's own latency, so that no proof was sought.
	LatencyMs float64 `json:"latency_ms"`
	Unstable  bool    `json:"unstable"`
	// OfDesignModel says that the proof is of plant.design, which differs from the plant as entered.
	OfDesignModel bool `json:"of_design_model"`
	// EnteredDecay is the rate of the loop as entered, with its dead time and WCB-E's latency, when it
	// is updated in every epoch. It is nil for a loop that is too large to analyse.
	EnteredDecay *float64 `json:"entered_loop_decay,omitempty"`
	// SolverFailure says why CSDP gave up, if that is why there is no certificate.
	SolverFailure string `json:"solver_failure,omitempty"`
	Statement     string `json:"statement"`
	// Proof is nil unless Certified.
	Proof    *Proof   `json:"proof,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Proof is the theorem's unknowns, on the paper's state (x, x̂), with a controller's own
// after x and after x̂. Alpha and Beta are
// indexed by i and j; a third i is for early updates.
type Proof struct {
	Margin float64      `json:"margin"` // the least eigenvalue, relative to the terms
	P1     [][]float64  `json:"p1"`
	P2     [][]float64  `json:"p2"`
	Alpha  [][2]float64 `json:"alpha"`
	Beta   [][2]float64 `json:"beta"`
	Kappa  [2]float64   `json:"kappa"`
}

type certifier struct {
	*loop
	t *mat.Dense
}

// Certify checks the scenario's gain and triggers at a decay rate, or finds the best
// rate to within 3 % if that is 0. The proof covers WCB-E's latency only if asked to, but
// none is given for a loop that is unstable at that latency. Unless the proof is of a design
// model, none is given for a rate above that of the loop at that latency either.
func Certify(
	ctx context.Context, s *scenario.Scenario, decay float64, withLatency bool, progress func(done, total int),
) (*Certificate, error) {
	if err := checkPlant(s); err != nil {
		return nil, err
	}
	latency := time.Duration(0)
	if withLatency {
		latency = s.Protocol.Latency(wcb.EventTriggered, len(s.Plant.Sensors), 0)
	}
	_, provesTheEnteredPlant := ownModel(s.Plant)
	cert := &Certificate{
		Version:  Version,
		Name:     s.Name,
		Decay:    decay,
		TimeUnit: scenario.FormatDuration(s.Plant.Design.TimeUnit),
		Warnings: s.Warnings,

		LatencyMs: float64(latency) / float64(time.Millisecond),

		OfDesignModel: !provesTheEnteredPlant,
		EnteredDecay:  enteredDecay(s),
	}
	if why := unstableAtOwnLatency(s); why != "" {
		cert.Unstable = true
		cert.Statement = "No certificate is given. " + why + ` "wcbplan margins" finds what it can stand.`
		return cert, nil
	}
	if why := deadTimeTooLong(s, latency); why != "" {
		cert.Statement = "No certificate is given. " + why
		return cert, nil
	}
	c := newCertifier(s, latency)
	// The latency may slow the entered loop below what can be proved without it.
	isTooFast := func(rate float64) bool {
		return provesTheEnteredPlant && cert.EnteredDecay != nil && rate > *cert.EnteredDecay
	}
	if decay > 0 && isTooFast(decay) {
		cert.Statement = fmt.Sprintf("No certificate is given for a decay rate of %s per %s, "+
			"because the loop does not have it. %s", human.Number(decay), cert.TimeUnit,
			enteredRate(s, cert.EnteredDecay))
		return cert, nil
	}
	if err := c.seek(ctx, cert, progress); err != nil {
		return nil, err
	}
	if cert.Proof != nil && isTooFast(cert.Decay) {
		const belowRounding = 0.99
		cert.Decay, cert.Proof = significant(belowRounding*max(*cert.EnteredDecay, 0), 3), nil
		if cert.Decay > 0 {
			if err := c.seek(ctx, cert, progress); err != nil {
				return nil, err
			}
		}
	}
	cert.Certified = cert.Proof != nil
	cert.EarlyUpdates = cert.Certified && (c.conditions() == 1 || len(cert.Proof.Alpha) == casesWithEarly)
	if !cert.Certified && c.gaveUp != nil {
		cert.SolverFailure = c.gaveUp.Error()
	}
	cert.Statement = cert.statement(s)
	return cert, nil
}

// casesWithEarly is how many values i takes in a proof that covers early updates.
const casesWithEarly = 3

// seek sets a certificate's proof for its decay rate, or if that is 0 for the best rate.
func (c certifier) seek(ctx context.Context, cert *Certificate, progress func(done, total int)) (err error) {
	several, wantsTheBest := c.conditions() > 1, cert.Decay == 0
	quick, printed := theorem{loop: c.loop, early: several, shared: true}, theorem{loop: c.loop}
	// The quick form proves the most at once. The theorem as printed may reach further.
	for _, th := range []theorem{quick, printed} {
		if wantsTheBest {
			cert.Decay, cert.Proof, err = c.best(ctx, th, cert.Decay, cert.Proof, progress)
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

// unstableAtOwnLatency says how the whole plant, with its delays, grows on the scenario's
// schedule. It is empty if it does not.
func unstableAtOwnLatency(s *scenario.Scenario) string {
	for _, v := range []wcb.Variant{wcb.Periodic, wcb.EventTriggered} {
		loop := assess.LinearLoopOf(s, v)
		if loop == nil {
			return ""
		}
		latency := human.Milliseconds.Format(float64(loop.Latency) / float64(time.Millisecond))
		if radius, unstable := loop.Unstable(); unstable {
			return fmt.Sprintf("At this epoch and %v's latency of %s the loop is unstable: updated in every epoch, "+
				"it grows %s-fold in each.",
				v, latency, human.Digits(radius, 5))
		}
		if v == wcb.EventTriggered && loop.GrowsUnderTriggers(1) {
			return fmt.Sprintf("With these triggers and %v's latency of %s the loop is unstable: "+
				"a run with no loss keeps growing.", v, latency)
		}
	}
	return ""
}

// newCertifier takes each reading's unit from the weight that M gives its error.
func newCertifier(s *scenario.Scenario, latency time.Duration) certifier {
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
	return certifier{l, l.trigger(triggers)}
}

// prove returns nil if it finds no proof.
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
	proof := &Proof{Margin: margin, P1: c.unscaled(w.p[0]), P2: c.unscaled(w.p[1]), Kappa: [2]float64(w.multipliers)}
	for i := range th.cases() {
		var alpha, beta [regions]float64
		for j := range regions {
			alpha[j], beta[j] = w.multipliers[alphaIndex(i, j)], w.multipliers[betaIndex(i, j)]
		}
		proof.Alpha = append(proof.Alpha, alpha)
		proof.Beta = append(proof.Beta, beta)
	}
	return proof, nil
}

// best brackets the rate and bisects. It starts just above a rate that is already
// proved, or else from that of periodic control.
func (c certifier) best(
	ctx context.Context, th theorem, low float64, proof *Proof, progress func(done, total int),
) (float64, *Proof, error) {
	const mostSolves, precision, smallest = 24, 1.02, 1e-4
	first := max(c.periodicDecay(), 1e-3/c.period)
	if low > 0 {
		first = precision * low
	}
	high := math.Inf(1)
	for solves, rate := 1, first; high > 1.01*precision*low && high > smallest*first && solves <= mostSolves; solves++ {
		rate = significant(rate, 3)
		found, err := c.prove(ctx, th, rate)
		if err != nil {
			return 0, nil, err
		}
		if found != nil {
			low, proof = rate, found
		} else {
			high = rate
		}
		progress(solves, max(solves+1, 8))
		switch {
		case math.IsInf(high, 1):
			rate *= 1.5
		case low == 0:
			rate /= math.Pow(1.3, float64(solves*solves))
		default:
			rate = math.Sqrt(low * high)
		}
	}
	return low, proof, nil
}

func significant(v float64, digits int) float64 {
	var rounded float64
	_, _ = fmt.Sscan(fmt.Sprintf("%.*e", digits-1, v), &rounded) // it reads what it just wrote
	return rounded
}

// Briefly is for a report: the best certificate with latency, if the solver is there and the
// loop is small enough for that to take a second or two, and otherwise how to get one.
func Briefly(ctx context.Context, s *scenario.Scenario) string {
	const mostQuickStates = 8
	const elsewhere = `No certificate of stability under WCB-E was sought here; "wcbplan certify --with-latency" seeks one.`
	if checkPlant(s) != nil {
		return ""
	}
	controller, _ := s.Plant.Discrete(s.Protocol.Epoch, time.Millisecond)
	states, _ := s.Plant.Design.A.Dims()
	latency := s.Protocol.Latency(wcb.EventTriggered, len(s.Plant.Sensors), 0)
	if states+controller.States()+deadTimeStates(s, latency) > mostQuickStates {
		return elsewhere
	}
	c, err := Certify(ctx, s, 0, true, func(int, int) {})
	switch {
	case errors.Is(err, sdp.ErrNoSolver):
		return elsewhere
	case err != nil:
		return fmt.Sprintf("No certificate of stability under WCB-E could be sought, because %v.", err)
	}
	return c.Statement
}
