package validation

import (
	"context"
	"math"

	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation/internal/published"
	"github.com/wcbplan/wcbplan/wcb"
)

// The errors that count as one unit of misfit.
const (
	radioOnUnit = 0.015
	lossUnit    = 3 // a factor
)

// PresetScore is how a site compares with its testbed's published figures.
type PresetScore struct {
	// Misfit sums three mean squares, of Tables 3, 4 and 9, in units of a factor of 3
	// for a loss and of 1.5 % for a radio-on time.
	Misfit float64 `json:"misfit"`
	// RadioOnError is the largest relative error of the quiet, event and WCB-P epochs.
	RadioOnError float64 `json:"radio_on_error"`
	// SlotLossFactor is the largest factor, either way, on a loss in Table 3 that is not 0.
	SlotLossFactor float64 `json:"slot_loss_factor"`
	// EventLossesWithin is how many of Table 4's 22 losses are within a factor of 3.
	EventLossesWithin int `json:"event_losses_within"`
	// DetectionOptimism is the largest factor by which we miss too few events.
	DetectionOptimism float64 `json:"detection_optimism"`
	// FirstPassIncomplete is the share of collections that enter recovery.
	FirstPassIncomplete float64 `json:"first_pass_incomplete"`
}

// meanSquare accumulates errors.
type meanSquare struct{ sum, count float64 }

func (m *meanSquare) add(units float64) { m.sum, m.count = m.sum+units*units, m.count+1 }
func (m meanSquare) value() float64     { return m.sum / m.count }

func (o PresetFitOptions) score(ctx context.Context, s *scenario.Scenario, testbed *published.Testbed) (PresetScore, error) {
	var score PresetScore
	for _, table := range []func(context.Context, *scenario.Scenario, *published.Testbed, *PresetScore) error{
		o.scoreRadioOn, o.scoreSlots, o.scoreEvents,
	} {
		if err := table(ctx, s, testbed, &score); err != nil {
			return PresetScore{}, err
		}
	}
	return score, nil
}

// epochs simulates both kinds of WCB-E epoch equally often.
func (o PresetFitOptions) epochs(ctx context.Context, s *scenario.Scenario, each int) (*montecarlo.Result, error) {
	s, err := s.With(scenario.Set("event_rate", "0.5"), set("epochs", float64(each)))
	if err != nil {
		return nil, err
	}
	return montecarlo.Simulate(ctx, s, montecarlo.Options{Seed: o.Seed, Workers: o.Workers})
}

func (o PresetFitOptions) scoreRadioOn(
	ctx context.Context, s *scenario.Scenario, testbed *published.Testbed, score *PresetScore,
) error {
	r, err := o.epochs(ctx, s, max(o.Floods/200, 10))
	if err != nil {
		return err
	}
	var errors meanSquare
	for _, off := range []float64{
		r.EventTriggered.QuietEpochMs.Mean/testbed.RadioOnMs[published.QuietEpoch] - 1,
		r.EventTriggered.EventEpochMs.Mean/testbed.RadioOnMs[published.EventEpoch] - 1,
		r.Periodic.RadioOnMs.Mean/testbed.RadioOnMs[published.PeriodicDay] - 1,
	} {
		errors.add(off / radioOnUnit)
		if math.Abs(off) > math.Abs(score.RadioOnError) {
			score.RadioOnError = off
		}
	}
	score.Misfit += errors.value()
	score.FirstPassIncomplete = r.Failure.CollectionFirstPass.Mean
	return nil
}

// lossRatio is ours over the published loss. Both are raised by what one lost
// reception would add, below which the floods cannot tell losses apart.
func lossRatio(ours montecarlo.Estimate, publishedDelivery float64, r *montecarlo.FloodResult) float64 {
	resolution := 1 / float64(r.Floods*len(r.Nodes))
	return (1 - ours.Mean + resolution) / (1 - publishedDelivery + resolution)
}

func lossUnits(ratio float64) float64 { return math.Log(ratio) / math.Log(lossUnit) }

func (o PresetFitOptions) scoreSlots(ctx context.Context, s *scenario.Scenario, testbed *published.Testbed, score *PresetScore) error {
	var errors meanSquare
	for slot := range wcb.SlotTypes {
		delivery := testbed.Slots[slot].PDR
		if slot == wcb.Event || delivery == 1 {
			continue
		}
		r, err := montecarlo.Floods(ctx, s,
			montecarlo.FloodOptions{Slot: slot, Floods: o.Floods, Seed: o.Seed, Workers: o.Workers})
		if err != nil {
			return err
		}
		ratio := lossRatio(r.PDR, delivery, r)
		errors.add(lossUnits(ratio))
		score.SlotLossFactor = max(score.SlotLossFactor, ratio, 1/ratio)
	}
	score.Misfit += errors.value()
	return nil
}

func (o PresetFitOptions) scoreEvents(
	ctx context.Context, s *scenario.Scenario, testbed *published.Testbed, score *PresetScore,
) error {
	var errors meanSquare
	add := func(ratio float64) {
		errors.add(lossUnits(ratio))
		if math.Abs(lossUnits(ratio)) <= 1 {
			score.EventLossesWithin++
		}
	}
	for _, row := range testbed.Events {
		for i, delivery := range row.Delivery {
			floods := o.Floods / 10
			if i > 0 { // two slots lose far fewer, and fewest with few senders
				floods = 2 * o.Floods / row.Senders
			}
			r, err := montecarlo.Floods(ctx, s, montecarlo.FloodOptions{
				Slot: wcb.Event, Senders: row.Senders, Repeats: i + 1, Floods: floods, Seed: o.Seed, Workers: o.Workers,
			})
			if err != nil {
				return err
			}
			add(lossRatio(r.PDR, delivery, r))
			if row.Detected[i] < 1 {
				ratio := lossRatio(r.Detection, row.Detected[i], r)
				add(ratio)
				score.DetectionOptimism = max(score.DetectionOptimism, 1/ratio)
			}
		}
	}
	score.Misfit += errors.value()
	return nil
}
