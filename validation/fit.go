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

// FitOptions bear on [Fit]. The zero value is usable.
type FitOptions struct {
	// Floods of each slot type try each candidate; by default 100,000, and fewer
	// above 40 nodes.
	Floods   int
	Seed     uint64
	Workers  int
	Progress func(done, total int)
}

// FitResult is the interference that best explains a scenario's stated losses.
type FitResult struct {
	Version   int       `json:"version"`
	Name      string    `json:"name"`
	PowerDBm  float64   `json:"power_dbm"`
	MeanOnMs  float64   `json:"mean_on_ms"`
	MeanOffMs float64   `json:"mean_off_ms"`
	Slots     []FitSlot `json:"slots"`
	Warnings  []string  `json:"warnings,omitempty"`

	// Scenario is the given one with these values in every source.
	Scenario *scenario.Scenario `json:"-"`
}

// FitSlot sets a stated loss beside that of fresh floods with the fitted values.
type FitSlot struct {
	Type       string              `json:"type"`
	StatedLoss float64             `json:"stated_loss"`
	FittedLoss montecarlo.Estimate `json:"fitted_loss"`
}

// resolution is the least loss that tells fits apart. Measurements of some
// thousand floods show no less, and report it as 0.
const resolution = 2e-5

type bursts struct {
	powerDBm float64
	on, off  time.Duration
}

type fitter struct {
	FitOptions
	original *scenario.Scenario
	scenario *scenario.Scenario // with a source to fit
	slots    []wcb.SlotType
	stated   []float64
	warnings []string
}

// Fit finds one power, burst length and pause for all of a scenario's
// interference sources, so that isolated floods lose what the scenario states. It
// leaves out the EV slot, whose losses thereby remain a prediction. Where the
// scenario has no source, it adds one that reaches every node.
//
// It tries a grid of powers and burst lengths with frequent bursts. Rare bursts
// add loss in proportion to their rate, which gives each candidate its pause. The
// best has the least squared logarithm of fitted over stated loss.
func Fit(ctx context.Context, s *scenario.Scenario, o FitOptions) (*FitResult, error) {
	f, err := newFitter(s, o)
	if err != nil {
		return nil, err
	}
	calm, err := f.losses(ctx, bursts{-150, time.Microsecond, time.Hour}, 4*f.Floods, f.Seed)
	if err != nil {
		return nil, err
	}
	var best bursts
	grid, least := f.grid(), math.Inf(1)
	for i, candidate := range grid {
		probed, err := f.losses(ctx, candidate, f.Floods, f.Seed)
		if err != nil {
			return nil, err
		}
		if off, misfit := f.bestPause(candidate, calm, probed); misfit < least {
			best, least = bursts{candidate.powerDBm, candidate.on, off}, misfit
		}
		if f.Progress != nil {
			f.Progress(i+1, len(grid))
		}
	}
	return f.result(ctx, best)
}

func newFitter(s *scenario.Scenario, o FitOptions) (*fitter, error) {
	f := &fitter{FitOptions: o, original: s, scenario: s}
	if f.Floods <= 0 {
		f.Floods = min(100_000, 4_000_000/len(s.Network.IDs))
	}
	for t := range wcb.SlotTypes {
		if s.Measured[t].Loss != nil && t != wcb.Event {
			f.slots, f.stated = append(f.slots, t), append(f.stated, meanLoss(s, t))
		}
	}
	switch {
	case s.Network.Model != scenario.Physical:
		return nil, s.Fault("network.channel", "the fit needs the physical channel; give positions, or links with RSSI")
	case slices.Contains(s.Network.Sources, nil) &&
		slices.ContainsFunc(s.Network.Sources, func(p *scenario.Point) bool { return p != nil }):
		return nil, s.Fault("network.interference",
			"the fit gives all sources one power, so give a position to all of them or to none")
	case len(f.slots) == 0:
		return nil, s.Fault("protocol.slots",
			"states no pdr to fit to; give the measured pdr of sync, data, ack or control")
	}
	if len(s.Network.Sources) > 0 {
		return f, nil
	}
	var err error
	f.warnings = []string{"network.interference is not given, so one source is fitted that reaches every node on " +
		"every channel"}
	f.scenario, err = s.With(scenario.Set("network.interference", "[{power_dbm: -100, mean_on: 1ms, mean_off: 1s}]"))
	return f, err
}

// meanLoss is the stated loss of the mean node other than the controller.
func meanLoss(s *scenario.Scenario, t wcb.SlotType) float64 {
	loss, sum := s.Measured[t].Loss, 0.0
	for node, q := range loss {
		if node != s.Network.Roles.Controller {
			sum += q
		}
	}
	return sum / float64(len(loss)-1)
}

// grid spans powers as sent, up to a tenth of a 20 dBm Wi-Fi signal, or as received
// from a source without a place. Its pauses make bursts common, but seldom two in
// one flood.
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

func (f *fitter) with(b bursts) (*scenario.Scenario, error) {
	var settings []scenario.Setting
	for source := range f.scenario.Network.Sources {
		key := fmt.Sprintf("network.interference.%d.", source+1)
		settings = append(settings, scenario.Set(key+"power_dbm", fmt.Sprint(b.powerDBm)),
			scenario.Set(key+"mean_on", scenario.FormatDuration(b.on)),
			scenario.Set(key+"mean_off", scenario.FormatDuration(b.off)))
	}
	return f.scenario.With(settings...)
}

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

// bestPause scales the loss that the probed bursts add by their rate.
func (f *fitter) bestPause(probe bursts, calm, probed []montecarlo.Estimate) (off time.Duration, misfit float64) {
	misfit = math.Inf(1)
	for rate := 2.0; rate > 1e-4; rate /= 1.02 {
		sum := 0.0
		for i, stated := range f.stated {
			loss := calm[i].Mean + rate*max(probed[i].Mean-calm[i].Mean, 0)
			sum += math.Pow(math.Log((loss+resolution)/(stated+resolution)), 2)
		}
		if sum < misfit {
			off, misfit = time.Duration(float64(probe.on+probe.off)/rate)-probe.on, sum
		}
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(float64(off), 'e', 1, 64), 64)
	return time.Duration(rounded), misfit
}

func (f *fitter) result(ctx context.Context, best bursts) (*FitResult, error) {
	fresh, err := f.losses(ctx, best, 10*f.Floods, f.Seed+1)
	if err != nil {
		return nil, err
	}
	r := &FitResult{
		Version: Version, Name: f.original.Name, Warnings: slices.Concat(f.original.Warnings, f.warnings),
		PowerDBm: best.powerDBm, MeanOnMs: best.on.Seconds() * 1000, MeanOffMs: best.off.Seconds() * 1000,
	}
	for i, t := range f.slots {
		r.Slots = append(r.Slots, FitSlot{t.String(), f.stated[i], fresh[i]})
		if ratio := (fresh[i].Mean + resolution) / (f.stated[i] + resolution); max(ratio,
			1/ratio) > DefaultFailureFactor {
			r.Warnings = append(r.Warnings,
				fmt.Sprintf("no such interference explains the %v slot: it loses %s, not %s; "+
					"check the links and the sources' places",
					t, human.Probability(fresh[i].Mean), human.Probability(f.stated[i])))
		}
	}
	fitted, err := f.with(best)
	if err != nil {
		return nil, err
	}
	// New interference outdates measured figures, but this was made to explain them.
	r.Scenario, err = fitted.With(override.Measured(f.original)...)
	return r, err
}
