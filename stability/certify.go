package stability

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/stability/internal/sdp"
)

// jsonVersion is the version of the JSON form of this package's results.
const jsonVersion = 1

// CertifyOptions are the options of [Certify]. The zero value looks for the best decay rate, without
// the network's latency.
type CertifyOptions struct {
	// Decay is the decay rate to certify, per unit of the plant's time (plant.time_unit). If it is 0,
	// Certify finds the highest rate that it can prove, to within 3 %.
	Decay float64
	// WithLatency includes WCB-E's latency from sampling to actuation in the proof.
	WithLatency bool
	// Progress, if not nil, is called after each solver run in the search for the best rate. The total
	// is an estimate.
	Progress func(done, total int)
}

// Certificate is the result of [Certify].
type Certificate struct {
	// Version is the version of the JSON format, and Name the name of the scenario.
	Version int    `json:"version"`
	Name    string `json:"name"`
	// Certified is true if stability was proved at the rate Decay.
	Certified bool `json:"certified"`
	// Decay is the rate that was asked for or, if none was, the best rate that was proved, which is 0
	// if there is none. It is per TimeUnit.
	Decay    float64 `json:"decay"`
	TimeUnit string  `json:"time_unit"`
	// EarlyUpdates is true if the proof also covers an update that one sensor triggers while the sum of
	// all the sensors' conditions is not yet positive. WCB makes such updates, but the paper's theorem
	// leaves them out. A loop with a single trigger has none, so any proof covers them.
	EarlyUpdates bool `json:"covers_early_updates"`
	// LatencyMs is the network latency that the proof includes. It is 0 without WithLatency.
	LatencyMs float64 `json:"latency_ms"`
	// Unstable is true if the loop was shown to be unstable at the scenario's latency. No proof is then
	// attempted.
	Unstable bool `json:"unstable"`
	// OfDesignModel is true if the proof is for plant.design, and that differs from the plant as
	// entered.
	OfDesignModel bool `json:"of_design_model"`
	// EnteredDecay is the decay rate of the plant as entered, with its dead time and WCB-E's latency,
	// if the controller is updated in every epoch. It is nil if that loop is not linear or is too large
	// to analyse.
	EnteredDecay *float64 `json:"entered_loop_decay,omitempty"`
	// SolverFailure says why CSDP gave up, if that is why there is no certificate.
	SolverFailure string `json:"solver_failure,omitempty"`
	// Statement describes the result, and what it assumes, in sentences for the user.
	Statement string `json:"statement"`
	// Proof is nil unless Certified.
	Proof    *Proof   `json:"proof,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Proof holds the solution of the inequalities in Theorem 1 of the paper.
type Proof struct {
	// Margin is the smallest eigenvalue of any inequality, relative to the size of its terms.
	Margin float64 `json:"margin"`
	// P1 and P2 are the Lyapunov matrices, by rows, for the states in which the trigger fires and in
	// which it does not. They act on the paper's state (x, x̂). In general that is the plant's state,
	// the controller's state, the readings that the controller holds, the controller's state at the
	// last update as far as it affects the commands, and the commands that the dead time still holds
	// back.
	P1 [][]float64 `json:"p1"`
	P2 [][]float64 `json:"p2"`
	// Alpha and Beta are the multipliers α_ij and β_ij, indexed from 0. A third row is for early
	// updates.
	Alpha [][2]float64 `json:"alpha"`
	Beta  [][2]float64 `json:"beta"`
	Kappa [2]float64   `json:"kappa"`
}

// Certify tries to prove that the scenario's loop is globally exponentially stable with its controller
// and triggers. If it finds no proof, it returns a Certificate whose Certified is false. It returns an
// error if the options are invalid, the theorem does not apply to the plant, or CSDP cannot be run.
//
// Even without WithLatency, it gives no certificate for a loop that is unstable at the network's
// latency. Nor does it certify a rate above [Certificate.EnteredDecay], unless the proof is for a
// design model.
func Certify(ctx context.Context, s *scenario.Scenario, o CertifyOptions) (*Certificate, error) {
	if !(o.Decay >= 0) {
		return nil, fmt.Errorf("the decay rate is %v; give a positive rate, or 0 to find the best one", o.Decay)
	}
	if err := checkPlant(s); err != nil {
		return nil, err
	}
	latency := latencyInProof(s, o.WithLatency)
	_, provesTheEnteredPlant := enteredModel(s.Plant)
	cert := &Certificate{
		Version:       jsonVersion,
		Name:          s.Name,
		Decay:         o.Decay,
		TimeUnit:      timeUnit(s),
		LatencyMs:     float64(latency) / float64(time.Millisecond),
		OfDesignModel: !provesTheEnteredPlant,
		EnteredDecay:  enteredDecay(s),
		Warnings:      s.Warnings,
	}
	if why := whyUnstable(s); why != "" {
		cert.Unstable = true
		cert.Statement = "No certificate is given. " + why + adviseMargins
		return cert, nil
	}
	if why := whyDeadTimeIsTooLong(s, latency); why != "" {
		cert.Statement = "No certificate is given. " + why
		return cert, nil
	}
	if o.Decay > 0 && isTooFast(s, o.Decay, cert.EnteredDecay) {
		cert.Statement = "No certificate is given for " + rateTooHigh(s, o.Decay, cert.EnteredDecay)
		return cert, nil
	}
	c := newCertifier(s, latency, o.Progress)
	if err := c.findProof(ctx, cert); err != nil {
		return nil, err
	}
	if cert.Proof != nil && isTooFast(s, cert.Decay, cert.EnteredDecay) {
		const belowRounding = 0.99 // keeps the rounded rate below the loop's own
		cert.Decay, cert.Proof = significant(belowRounding*max(*cert.EnteredDecay, 0), 3), nil
		if cert.Decay > 0 {
			if err := c.findProof(ctx, cert); err != nil {
				return nil, err
			}
		}
	}
	cert.Certified = cert.Proof != nil
	cert.EarlyUpdates = cert.Certified && (c.triggerCount() == 1 || len(cert.Proof.Alpha) == casesWithEarly)
	if !cert.Certified && c.gaveUp != nil {
		cert.SolverFailure = c.gaveUp.Error()
	}
	cert.Statement = cert.statement(s)
	return cert, nil
}

// ReportStatement returns the statement of the best certificate that includes the latency, for use in a report.
// It runs the solver only for a loop that is small enough to take a second or two. For a larger loop,
// or if CSDP is not installed, it returns a sentence on how to get a certificate. It returns "" if the
// theorem does not apply to the scenario.
func ReportStatement(ctx context.Context, s *scenario.Scenario) string {
	const maxQuickStates = 8
	const notChecked = `Stability under WCB-E was not checked here. Run "wcbplan certify --with-latency" to do so.`
	if checkPlant(s) != nil {
		return ""
	}
	controller, _ := s.Plant.Discrete(s.Protocol.Epoch, time.Millisecond)
	states, _ := s.Plant.Design.A.Dims()
	if states+controller.States()+deadTimeStates(s, latencyInProof(s, true)) > maxQuickStates {
		return notChecked
	}
	c, err := Certify(ctx, s, CertifyOptions{WithLatency: true})
	switch {
	case errors.Is(err, sdp.ErrNoSolver):
		return notChecked
	case err != nil:
		return fmt.Sprintf("Stability under WCB-E could not be checked, because %v.", err)
	}
	return c.Statement
}
