package stability

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// meanSamples returns the mean number of updates with the given thresholds over a few ideal runs, or
// +Inf if any run diverges or exceeds the limit on the control error. The count changes erratically
// with θ. So the runs differ in their noise and by a few per cent in θ, and no choice rests on one
// lucky run.
func (d *designer) meanSamples(ctx context.Context, thetas []float64) (float64, error) {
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

// tuneThresholds searches for the thresholds θ that give the fewest updates, in three stages. First it
// tries common multiples of each sensor's mean eᵀMe over one epoch. Then it changes one threshold at a
// time, by ever smaller factors. Last, it changes all of them at random.
func (d *designer) tuneThresholds(ctx context.Context, stats []*signalStats) ([]float64, error) {
	best, fewest := make([]float64, len(d.triggers)), math.Inf(1)
	var err error // the first error, after which try does nothing
	try := func(thetas []float64) {
		if err != nil {
			return
		}
		var samples float64
		if samples, err = d.meanSamples(ctx, thetas); samples < fewest {
			best, fewest = thetas, samples
		}
	}
	for scale := 1e-6; scale < 1e5; scale *= 1.5 {
		thetas := make([]float64, len(best))
		for j, q := range d.triggers {
			thetas[j] = scale * meanQuadratic(q.M, stats[j].change)
		}
		try(thetas)
	}
	for _, step := range []float64{8, 4, 4, 2, 2, 1.5, 1.5, 1.2} {
		for sensor := range best {
			for _, factor := range []float64{step, 1 / step} {
				thetas := slices.Clone(best)
				thetas[sensor] *= factor
				try(thetas)
			}
		}
	}
	rng := stream.New(d.Seed, 0, stream.Thresholds)
	for range 40 * len(best) {
		thetas := slices.Clone(best)
		for j := range thetas {
			thetas[j] *= math.Exp(0.4 * rng.NormFloat64())
		}
		try(thetas)
	}
	return best, err
}

// confirm simulates the loop over the scenario's network, and fills in the result. It lowers the
// thresholds until the upper end of the control error's confidence interval is within the limit.
func (d *designer) confirm(ctx context.Context, thetas []float64, r *DesignResult) error {
	s := d.scenario
	for attempt, scale := range []float64{1, 0.9, 0.7, 0.5, 0.2, 0.05, 0} {
		r.Triggers = nil
		for j, q := range d.triggers {
			t := Trigger{M: rows(q.M), N: rows(q.N), Theta: significant(scale*thetas[j], 4)}
			for _, state := range s.Plant.Sensors[j].States {
				t.States = append(t.States, state+1)
			}
			r.Triggers = append(r.Triggers, t)
		}
		asYAML, err := json.Marshal(r.Triggers)
		if err != nil {
			return err
		}
		if !readsStates(s.Plant) {
			asYAML = bytes.ReplaceAll(asYAML, []byte(`"states"`), []byte(`"readings"`))
		}
		setTriggers := scenario.Set("plant.triggers", string(asYAML))
		r.Scenario, err = s.With(setTriggers, scenario.Set("plant.sigma", "null"))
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
		if why := whyUnstable(r.Scenario); why != "" {
			r.Summary = "The triggers that were found do not stabilise the loop. " + why + " Try --with-latency."
			return nil
		}
		r.Found = r.IAESum.High <= d.MaxIAE
		if r.Found {
			r.Summary = fmt.Sprintf("These triggers take %s samples in %d epochs, "+
				"with a control error (IAE sum) of %s, against %s under periodic control. "+
				"With them, %s is certified at %s. %s",
				human.Number(r.Samples.Mean), sim.Epochs, human.Number(r.IAESum.Mean),
				human.Number(r.PeriodicIAESum.Mean), provedLoop(s, d.WithLatency), describeRate(s, d.Decay),
				describeScope(s, d.Decay, d.WithLatency, enteredDecay(s)))
			return nil
		}
	}
	r.Summary = fmt.Sprintf("Even with θ = 0, the control error (IAE sum) may reach %s, above the limit of %s. "+
		"Raise that limit, or ask for a higher decay rate.", human.Number(r.IAESum.High), human.Number(d.MaxIAE))
	return nil
}
