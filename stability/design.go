package stability

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// DesignOptions bear on [Design].
type DesignOptions struct {
	Decay float64
	// WithLatency has the proof cover WCB-E's latency.
	WithLatency bool
	// MaxIAE is the allowed IAE sum. If 0, it is requirements.max_iae, or else 1 % more
	// than under periodic control.
	MaxIAE   float64
	Rounds   int // of the iteration, at most
	Seed     uint64
	Workers  int
	Progress func(done, total int)
}

// Trigger is one entry of plant.triggers.
type Trigger struct {
	States []int       `json:"states"` // with plant.c, its rows
	M      [][]float64 `json:"m"`
	N      [][]float64 `json:"n"`
	Theta  float64     `json:"theta"`
}

// Designed is the result of [Design]. Its estimates are for each run, simulated over
// the scenario's network with a seed that had no part in the design.
type Designed struct {
	Version  int     `json:"version"`
	Name     string  `json:"name"`
	Found    bool    `json:"found"`
	Summary  string  `json:"summary"`
	Decay    float64 `json:"decay"`
	TimeUnit string  `json:"time_unit"`
	MaxIAE   float64 `json:"max_iae"`

	Triggers       []Trigger            `json:"triggers,omitempty"`
	Samples        *montecarlo.Estimate `json:"samples,omitempty"`
	IAESum         *montecarlo.Estimate `json:"iae_sum,omitempty"`
	PeriodicIAESum *montecarlo.Estimate `json:"periodic_iae_sum,omitempty"`
	Warnings       []string             `json:"warnings,omitempty"`

	Scenario *scenario.Scenario `json:"-"`
}

type designer struct {
	DesignOptions
	scenario *scenario.Scenario
	latency  time.Duration
	triggers []etc.Quadratic
}

// Design finds triggers that are certified at a decay rate, and then the thresholds θ
// that give the fewest samples within an allowed IAE.
func Design(ctx context.Context, s *scenario.Scenario, o DesignOptions) (*Designed, error) {
	if err := checkPlant(s); err != nil {
		return nil, err
	}
	latency := s.Protocol.Latency(wcb.EventTriggered, len(s.Plant.Sensors), 0)
	d := &designer{DesignOptions: o, scenario: s, latency: latency}
	motions, err := observe(ctx, s, d.latency, o.Seed)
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
	if !slices.ContainsFunc(motions, func(m *motion) bool { return floats.Norm(m.change.RawMatrix().Data, 1) > 0 }) {
		return nil, s.Fault("plant",
			"stays at rest, so there is nothing to tune triggers on; give x0, disturbances or noise_std")
	}
	r := &Designed{
		Version:  Version,
		Name:     s.Name,
		Decay:    o.Decay,
		TimeUnit: scenario.FormatDuration(s.Plant.Design.TimeUnit),
		MaxIAE:   d.MaxIAE,
		Warnings: s.Warnings,
	}
	done := 0
	roundDone := func() {
		done++
		o.Progress(done, o.Rounds+1)
	}
	proved := time.Duration(0)
	if o.WithLatency {
		proved = latency
	}
	if why := deadTimeTooLong(s, proved); why != "" {
		r.Summary = "No triggers were sought. " + why
		return r, nil
	}
	_, provesTheEnteredPlant := ownModel(s.Plant)
	if own := enteredDecay(s); provesTheEnteredPlant && own != nil && o.Decay > *own {
		r.Summary = fmt.Sprintf("No triggers were found for a decay rate of %s per %s, because the loop does not "+
			"have it. %s Try a lower rate or a shorter epoch.", human.Number(o.Decay), r.TimeUnit,
			enteredRate(s, own))
		return r, nil
	}
	design := newMatrixDesign(s, motions, o.Decay, proved)
	d.triggers, err = design.run(ctx, o.Rounds, roundDone)
	if err != nil {
		return nil, err
	}
	if d.triggers == nil && design.gaveUp != nil {
		r.Summary = "The solver failed, so no triggers were found. " + blameSolver(design.gaveUp.Error())
		return r, nil //nolint:nilerr // the result reports the solver's failure
	}
	if d.triggers == nil {
		r.Summary = fmt.Sprintf("No triggers were found for a decay rate of %s per %s. "+
			"Try a lower rate or a shorter epoch; "+
			"updated in every epoch, the loop has %s.", human.Number(o.Decay), r.TimeUnit,
			human.Digits(design.periodicDecay(), 3))
		return r, nil
	}
	thetas, err := d.tune(ctx, motions)
	if err != nil {
		return nil, err
	}
	return r, d.confirm(ctx, thetas, r)
}

func (d *designer) idealRun(ctx context.Context, system *etc.System, run int, periodic bool) (etc.Ideal, error) {
	s := d.scenario
	noise := stream.New(d.Seed, run, stream.ModelNoise)
	return system.Start(s.Protocol.Epoch, s.Epochs, noise).RunIdeal(ctx, d.latency, periodic)
}

// samples is the mean over a few runs on a perfect network, or +Inf if any exceeds
// the IAE. The runs differ in their noise and by a few per cent in θ, since the count
// jumps about, and a choice must not rest on one lucky trajectory.
func (d *designer) samples(ctx context.Context, thetas []float64) (float64, error) {
	factors := []float64{0.97, 0.99, 1.01, 1.03}
	counts := make([]float64, len(factors))
	err := parallel.Each(ctx, len(factors), d.Workers, func(run int) error {
		system := *d.scenario.Plant
		system.Sensors = slices.Clone(system.Sensors)
		for j, q := range d.triggers {
			system.Sensors[j].Trigger = etc.Quadratic{M: q.M, N: q.N, Theta: thetas[j] * factors[run]}
		}
		ideal, err := d.idealRun(ctx, &system, run, false)
		if assess.IsDivergence(err) || floats.Sum(ideal.IAE) > d.MaxIAE {
			counts[run] = math.Inf(1)
			return nil
		}
		if err == nil {
			counts[run] = float64(ideal.Events())
		}
		return err
	})
	return floats.Sum(counts) / float64(len(counts)), err
}

// tune first scales all θ together, each from its sensor's usual eᵀMe, and then moves
// them one at a time in shrinking steps, and last all at once at random.
func (d *designer) tune(ctx context.Context, motions []*motion) ([]float64, error) {
	best, fewest := make([]float64, len(d.triggers)), math.Inf(1)
	try := func(thetas []float64) error {
		samples, err := d.samples(ctx, thetas)
		if samples < fewest {
			best, fewest = thetas, samples
		}
		return err
	}
	for scale := 1e-6; scale < 1e5; scale *= 1.5 {
		thetas := make([]float64, len(best))
		for j, q := range d.triggers {
			thetas[j] = scale * mean(q.M, motions[j].change)
		}
		if err := try(thetas); err != nil {
			return nil, err
		}
	}
	for _, step := range []float64{8, 4, 4, 2, 2, 1.5, 1.5, 1.2} {
		for sensor := range best {
			for _, factor := range []float64{step, 1 / step} {
				thetas := slices.Clone(best)
				thetas[sensor] *= factor
				if err := try(thetas); err != nil {
					return nil, err
				}
			}
		}
	}
	rng := stream.New(d.Seed, 0, stream.Thresholds)
	for range 40 * len(best) {
		thetas := slices.Clone(best)
		for j := range thetas {
			thetas[j] *= math.Exp(0.4 * rng.NormFloat64())
		}
		if err := try(thetas); err != nil {
			return nil, err
		}
	}
	return best, nil
}

// confirm simulates the whole stack, and lowers θ until the IAE's bad end is allowed.
func (d *designer) confirm(ctx context.Context, thetas []float64, r *Designed) error {
	for attempt, scale := range []float64{1, 0.9, 0.7, 0.5, 0.2, 0.05, 0} {
		r.Triggers = nil
		for j, q := range d.triggers {
			t := Trigger{M: rows(q.M), N: rows(q.N), Theta: significant(scale*thetas[j], 4)}
			for _, state := range d.scenario.Plant.Sensors[j].States {
				t.States = append(t.States, state+1)
			}
			r.Triggers = append(r.Triggers, t)
		}
		asYAML, err := json.Marshal(r.Triggers)
		if err != nil {
			return err
		}
		if !readsStates(d.scenario.Plant) {
			asYAML = bytes.ReplaceAll(asYAML, []byte(`"states"`), []byte(`"readings"`))
		}
		setTriggers := scenario.Set("plant.triggers", string(asYAML))
		r.Scenario, err = d.scenario.With(setTriggers, scenario.Set("plant.sigma", "null"))
		if err != nil {
			return err
		}
		options := montecarlo.Options{Seed: stream.Seed(d.Seed, attempt, stream.Confirmation), Workers: d.Workers}
		sim, err := montecarlo.Simulate(ctx, r.Scenario, options)
		if err != nil {
			return err
		}
		r.Samples, r.IAESum = sim.EventTriggered.Samples, sim.EventTriggered.IAESum
		r.PeriodicIAESum = sim.Periodic.IAESum
		if why := unstableAtOwnLatency(r.Scenario); why != "" {
			r.Summary = "The triggers that were found do not hold the loop. " + why + " Design with --with-latency."
			return nil
		}
		r.Found = r.IAESum.High <= d.MaxIAE
		if r.Found {
			r.Summary = fmt.Sprintf("These triggers take %s samples in %d epochs, "+
				"at an IAE sum of %s against %s under periodic control. "+
				"With them, %s is certified at a decay rate of %s per %s. %s",
				human.Number(r.Samples.Mean), sim.Epochs, human.Number(r.IAESum.Mean),
				human.Number(r.PeriodicIAESum.Mean), provedLoop(d.scenario, d.WithLatency),
				human.Number(d.Decay), r.TimeUnit,
				scope(d.scenario, d.Decay, d.WithLatency, enteredDecay(d.scenario)))
			return nil
		}
	}
	r.Summary = fmt.Sprintf(
		"Even with θ = 0 the IAE sum reaches %s, above the allowed %s. Allow more, or ask for a higher decay rate.",
		human.Number(r.IAESum.High), human.Number(d.MaxIAE))
	return nil
}

// readsStates reports whether the readings are the states themselves.
func readsStates(system *etc.System) bool {
	m, linear := etc.ModelOf(system.Process)
	return !linear || mat.Equal(m.C, mat.NewDiagDense(len(m.X0), slices.Repeat([]float64{1}, len(m.X0))))
}
