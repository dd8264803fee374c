package validation

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// FitOptions are the options of [Fit]. The zero value is usable.
type FitOptions struct {
	// Floods is the number of floods of each slot type with which each candidate is tested. The default is 100,000,
	// and less for a network of more than 40 nodes.
	Floods   int
	Seed     uint64
	Workers  int                   // by default one for each core
	Progress func(done, total int) // may be nil
}

// FitResult is the interference that best explains the delivery ratios that a scenario gives.
type FitResult struct {
	Version   int       `json:"version"`
	Name      string    `json:"name"`
	PowerDBm  float64   `json:"power_dbm"`
	MeanOnMs  float64   `json:"mean_on_ms"`
	MeanOffMs float64   `json:"mean_off_ms"`
	Slots     []FitSlot `json:"slots"`
	Warnings  []string  `json:"warnings,omitempty"`

	// Scenario is the original scenario, with the fitted values in every interference source.
	Scenario *scenario.Scenario `json:"-"`
}

// FitSlot compares the loss that the scenario gives for a slot type with the loss under the fitted interference. The
// latter comes from new floods, which had no part in the fit.
type FitSlot struct {
	Type       string              `json:"type"`
	StatedLoss float64             `json:"stated_loss"`
	FittedLoss montecarlo.Estimate `json:"fitted_loss"`
}

// smallestMeasurableLoss is about the smallest loss that a measurement of some thousands of floods can show. Such a
// measurement reports a smaller loss as 0, so this is added to losses before their ratio is taken.
const smallestMeasurableLoss = 2e-5

// bursts describes an interference source by its power, and the mean lengths of its bursts and of its pauses.
type bursts struct {
	powerDBm float64
	on, off  time.Duration
}

type fitter struct {
	FitOptions
	original *scenario.Scenario
	scenario *scenario.Scenario // the original, with a source added if it has none
	slots    []wcb.SlotType     // the slot types to fit
	measured []float64          // the loss that the scenario gives for each of them
}

// Fit finds the interference with which isolated floods have the delivery ratios (pdr) that a scenario gives. All
// interference sources get the same power, mean burst length and mean pause. If the scenario has no source, Fit adds
// one that reaches every node. The EV slot is left out, so that its losses remain a prediction.
//
// Fit simulates a grid of powers and burst lengths, with bursts that are frequent enough to measure. Rarer bursts add
// loss in proportion to their rate, so each candidate's best pause can then be calculated. The best candidate has the
// smallest sum, over the slot types, of ln²(fitted loss / measured loss).
func Fit(ctx context.Context, s *scenario.Scenario, o FitOptions) (*FitResult, error) {
	f, err := newFitter(s, o)
	if err != nil {
		return nil, err
	}
	// A source this weak and this rare does nothing.
	undisturbed, err := f.losses(ctx, bursts{-150, time.Microsecond, time.Hour}, 4*f.Floods, f.Seed)
	if err != nil {
		return nil, err
	}
	var best bursts
	grid, leastMisfit := f.grid(), math.Inf(1)
	for i, candidate := range grid {
		disturbed, err := f.losses(ctx, candidate, f.Floods, f.Seed)
		if err != nil {
			return nil, err
		}
		if off, misfit := f.bestPause(candidate, undisturbed, disturbed); misfit < leastMisfit {
			best, leastMisfit = bursts{candidate.powerDBm, candidate.on, off}, misfit
		}
		reportProgress(f.Progress, i+1, len(grid))
	}
	return f.result(ctx, best)
}

// reportProgress calls a progress function, unless it is nil.
func reportProgress(progress func(done, total int), done, total int) {
	if progress != nil {
		progress(done, total)
	}
}

func newFitter(s *scenario.Scenario, o FitOptions) (*fitter, error) {
	f := &fitter{FitOptions: o, original: s, scenario: s}
	if f.Floods <= 0 {
		f.Floods = min(100_000, 4_000_000/len(s.Network.IDs))
	}
	for t := range wcb.SlotTypes {
		if s.Measured[t].Loss != nil && t != wcb.Event {
			f.slots, f.measured = append(f.slots, t), append(f.measured, meanLoss(s, t))
		}
	}
	switch {
	case s.Network.Model != scenario.Physical:
		return nil, s.Fault("network.channel", "the fit needs the physical channel; give node positions or link RSSI")
	case slices.Contains(s.Network.Sources, nil) &&
		slices.ContainsFunc(s.Network.Sources, func(p *scenario.Point) bool { return p != nil }):
		return nil, s.Fault("network.interference",
			"the fit gives all sources the same power, so either all of them or none must have a position")
	case len(f.slots) == 0:
		return nil, s.Fault("protocol.slots",
			"has no delivery ratio to fit to; give the measured pdr of the sync, data, ack or control slot")
	}
	var err error
	if len(s.Network.Sources) == 0 {
		const anySource = "[{power_dbm: -100, mean_on: 1ms, mean_off: 1s}]" // the fit replaces all three values
		f.scenario, err = s.With(scenario.Set("network.interference", anySource))
	}
	return f, err
}

// meanLoss returns the loss that the scenario gives for a slot type, averaged over all nodes but the controller.
func meanLoss(s *scenario.Scenario, t wcb.SlotType) float64 {
	loss, sum := s.Measured[t].Loss, 0.0
	for node, q := range loss {
		if node != s.Network.Roles.Controller {
			sum += q
		}
	}
	return sum / float64(len(loss)-1)
}

// grid returns the candidates to simulate. For sources with a position the powers are transmit powers, up to a tenth of
// a 20 dBm Wi-Fi signal. For sources without one they are received powers. The pauses make bursts common, but are long
// enough that a flood seldom meets two.
func (f *fitter) grid() []bursts {
	powers := []float64{-25, -20, -15, -10, -5, 0, 5, 10}
	if f.scenario.Network.Sources[0] == nil {
		powers = []float64{-100, -95, -90, -85, -80, -75, -70, -60}
	}
	var grid []bursts
	for _, power := range powers {
		for on := 250 * time.Microsecond; on <= 16*time.Millisecond; on *= 2 {
			grid = append(grid, bursts{power, on, 10*on + 10*f.scenario.Protocol.Slots[wcb.Sync].Window})
		}
	}
	return grid
}

// with returns the scenario with every source set to b.
func (f *fitter) with(b bursts) (*scenario.Scenario, error) {
	var settings []scenario.Setting
	for source := range f.scenario.Network.Sources {
		key := fmt.Sprintf("network.interference.%d.", source+1)
		settings = append(settings, override.Set(key+"power_dbm", b.powerDBm),
			scenario.Set(key+"mean_on", scenario.FormatDuration(b.on)),
			scenario.Set(key+"mean_off", scenario.FormatDuration(b.off)))
	}
	return f.scenario.With(settings...)
}

// losses simulates floods with every source set to b, and returns the loss of each slot type that is fitted.
func (f *fitter) losses(ctx context.Context, b bursts, floods int, seed uint64) ([]montecarlo.Estimate, error) {
	s, err := f.with(b)
	if err != nil {
		return nil, err
	}
	var losses []montecarlo.Estimate
	for _, t := range f.slots {
		r, err := montecarlo.Floods(ctx, s,
			montecarlo.FloodOptions{Slot: t, Floods: floods, Seed: seed, Workers: f.Workers})
		if err != nil {
			return nil, err
		}
		losses = append(losses, r.PDR.Complement())
	}
	return losses, nil
}

// bestPause returns the mean pause, to two digits, with which a candidate best matches the measured losses, and the
// misfit that remains. It has the losses without interference, and those with the candidate's own pause. For bursts
// that come r times as often as the candidate's, it takes
//
//	loss = undisturbed + r × (disturbed − undisturbed)
//
// and tries r from 2 down to 1e-4.
func (f *fitter) bestPause(b bursts, undisturbed, disturbed []montecarlo.Estimate) (off time.Duration, misfit float64) {
	misfit = math.Inf(1)
	for rate := 2.0; rate > 1e-4; rate /= 1.02 {
		sum := 0.0
		for i, measured := range f.measured {
			loss := undisturbed[i].Mean + rate*max(disturbed[i].Mean-undisturbed[i].Mean, 0)
			sum += math.Pow(math.Log((loss+smallestMeasurableLoss)/(measured+smallestMeasurableLoss)), 2)
		}
		if sum < misfit {
			off, misfit = time.Duration(float64(b.on+b.off)/rate)-b.on, sum
		}
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(float64(off), 'e', 1, 64), 64)
	return time.Duration(rounded), misfit
}

// result tests the best candidate with new floods, and warns of slot types that it does not explain.
func (f *fitter) result(ctx context.Context, best bursts) (*FitResult, error) {
	fresh, err := f.losses(ctx, best, 10*f.Floods, f.Seed+1)
	if err != nil {
		return nil, err
	}
	r := &FitResult{
		Version: Version, Name: f.original.Name, Warnings: slices.Clone(f.original.Warnings),
		PowerDBm: best.powerDBm, MeanOnMs: best.on.Seconds() * 1000, MeanOffMs: best.off.Seconds() * 1000,
	}
	if f.scenario != f.original {
		r.Warnings = append(r.Warnings, "the scenario lists no interference source (network.interference), "+
			"so the fit adds one that reaches every node on every channel")
	}
	for i, t := range f.slots {
		r.Slots = append(r.Slots, FitSlot{t.String(), f.measured[i], fresh[i]})
		ratio := (fresh[i].Mean + smallestMeasurableLoss) / (f.measured[i] + smallestMeasurableLoss)
		if max(ratio, 1/ratio) > DefaultFailureFactor {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the fitted interference does not explain the %v slot. "+
				"It gives a loss of %s, and the scenario gives %s. Check the links and the positions of the sources",
				t, human.Probability(fresh[i].Mean), human.Probability(f.measured[i])))
		}
	}
	fitted, err := f.with(best)
	if err != nil {
		return nil, err
	}
	// Changing the interference drops the measured figures. Put them back, since this interference was fitted to them.
	r.Scenario, err = fitted.With(override.WithMeasurements(f.original)...)
	return r, err
}
