package stability

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// DesignOptions are the options of [Design]. Only Decay is required.
type DesignOptions struct {
	// Decay is the decay rate to certify, per unit of the plant's time (plant.time_unit). It must be
	// positive. [Certify] finds the rate of the present triggers.
	Decay float64
	// WithLatency includes WCB-E's latency from sampling to actuation in the proof.
	WithLatency bool
	// MaxIAE is the limit on the control error, as the sum of the outputs' IAE. If it is 0, the limit
	// is the scenario's requirements.max_iae or, without that, 1 % above the error of periodic control.
	MaxIAE float64
	// Rounds is the largest number of rounds in which the matrices M and N are improved. The default is
	// 2.
	Rounds int
	// Seed determines all random draws.
	Seed uint64
	// Workers is the number of simulations that run at once. The default is one for each processor.
	Workers int
	// Progress, if not nil, is called after each round.
	Progress func(done, total int)
}

// Trigger is the trigger of one sensor, in the form of an entry of plant.triggers. It fires when eᵀ·M·e
// − xᵀ·N·x > Theta; see [etc.Quadratic].
type Trigger struct {
	// States lists the sensor's states, numbered from 1. If the plant has a matrix c, they are its
	// rows.
	States []int       `json:"states"`
	M      [][]float64 `json:"m"`
	N      [][]float64 `json:"n"`
	Theta  float64     `json:"theta"`
}

// DesignResult is the result of [Design].
type DesignResult struct {
	// Version is the version of the JSON format, and Name the name of the scenario.
	Version int    `json:"version"`
	Name    string `json:"name"`
	// Found is true if Triggers are certified and keep the control error within MaxIAE.
	Found bool `json:"found"`
	// Summary describes the result in sentences for the user.
	Summary string `json:"summary"`
	// Decay is the rate that was asked for, per TimeUnit.
	Decay    float64 `json:"decay"`
	TimeUnit string  `json:"time_unit"`
	// MaxIAE is the limit on the control error that was applied.
	MaxIAE float64 `json:"max_iae"`

	// Triggers has an entry for each sensor. If Found is false, it is empty or holds the last that were
	// tried.
	Triggers []Trigger `json:"triggers,omitempty"`
	// Samples is the number of updates in one run with these triggers. IAESum is the control error with
	// them, and PeriodicIAESum that of periodic control. All three come from a simulation over the
	// scenario's network, with random draws that were not used in tuning.
	Samples        *montecarlo.Estimate `json:"samples,omitempty"`
	IAESum         *montecarlo.Estimate `json:"iae_sum,omitempty"`
	PeriodicIAESum *montecarlo.Estimate `json:"periodic_iae_sum,omitempty"`
	Warnings       []string             `json:"warnings,omitempty"`

	// Scenario is a copy of the scenario with Triggers in place of its own.
	Scenario *scenario.Scenario `json:"-"`
}

// designer holds the state of one call of [Design].
type designer struct {
	DesignOptions
	scenario *scenario.Scenario
	triggers []etc.Quadratic
}

// Design finds triggers for the scenario's controller that are certified at a decay rate, and that
// cause few updates. It works in three steps:
//
//   - It solves for each sensor's matrices M and N, as in §2.3 of the paper.
//   - It searches for the thresholds θ that give the fewest updates within the limit on the control
//     error, by simulating the scenario's disturbances and noise over a network that loses nothing.
//   - It simulates the loop over the scenario's network, and lowers the thresholds until the whole
//     confidence interval of the control error is within the limit.
//
// If it finds no triggers, it returns a result whose Found is false. It returns an error if the options
// are invalid, the theorem does not apply to the plant, the plant diverges or never moves, or CSDP
// cannot be run.
func Design(ctx context.Context, s *scenario.Scenario, o DesignOptions) (*DesignResult, error) {
	if !(o.Decay > 0) {
		return nil, errors.New("the decay rate is missing; set DesignOptions.Decay to a positive rate")
	}
	if o.Rounds < 0 {
		return nil, fmt.Errorf("the number of rounds is %d; give 1 or more, or 0 for the default", o.Rounds)
	}
	if err := checkPlant(s); err != nil {
		return nil, err
	}
	d := &designer{DesignOptions: o, scenario: s}
	d.Rounds = cmp.Or(o.Rounds, defaultRounds)
	stats, err := d.observe(ctx)
	if err != nil {
		return nil, err
	}
	d.MaxIAE = cmp.Or(o.MaxIAE, s.Requirements.MaxIAE)
	if d.MaxIAE == 0 {
		periodic, err := d.idealRun(ctx, s.Plant, 0, true)
		if err != nil {
			return nil, err
		}
		d.MaxIAE = 1.01 * floats.Sum(periodic.IAE)
	}
	if !slices.ContainsFunc(stats, func(m *signalStats) bool { return floats.Norm(m.change.RawMatrix().Data, 1) > 0 }) {
		return nil, s.Fault("plant",
			"stays at rest, so there are no signals to tune the triggers on; give x0, disturbances or noise_std")
	}
	r := &DesignResult{
		Version:  jsonVersion,
		Name:     s.Name,
		Decay:    o.Decay,
		TimeUnit: timeUnit(s),
		MaxIAE:   d.MaxIAE,
		Warnings: s.Warnings,
	}
	latency := latencyInProof(s, o.WithLatency)
	if why := whyDeadTimeIsTooLong(s, latency); why != "" {
		r.Summary = "No triggers were designed. " + why
		return r, nil
	}
	const notFound, advice = "No triggers were found for ", " Try a lower rate or a shorter epoch."
	if entered := enteredDecay(s); isTooFast(s, o.Decay, entered) {
		r.Summary = notFound + rateTooHigh(s, o.Decay, entered) + advice
		return r, nil
	}
	design := newMatrixDesign(s, stats, o.Decay, latency)
	d.triggers, err = design.run(ctx, d.Rounds, o.Progress)
	if err != nil {
		return nil, err
	}
	if d.triggers == nil && design.gaveUp != nil {
		r.Summary = "The solver failed, so no triggers were found. " + solverAdvice(design.gaveUp.Error())
		return r, nil //nolint:nilerr // the result reports the solver's failure
	}
	if d.triggers == nil {
		r.Summary = notFound + describeRate(s, o.Decay) + ". With an update in every epoch, the rate is " +
			human.Digits(design.periodicDecay(), 3) + "." + advice
		return r, nil
	}
	thetas, err := d.tuneThresholds(ctx, stats)
	if err != nil {
		return nil, err
	}
	return r, d.confirm(ctx, thetas, r)
}

const defaultRounds = 2

// idealRun simulates a system with WCB-E's latency over a network that loses nothing. The number of the
// run selects its noise.
func (d *designer) idealRun(ctx context.Context, system *etc.System, run int, periodic bool) (etc.Ideal, error) {
	s := d.scenario
	noise := stream.New(d.Seed, run, stream.ModelNoise)
	return system.Start(s.Protocol.Epoch, s.Epochs, noise).RunIdeal(ctx, latencyInProof(s, true), periodic)
}
