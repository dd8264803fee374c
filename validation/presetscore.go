package validation

import (
	"cmp"
	"context"
	"math"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation/internal/published"
	"github.com/wcbplan/wcbplan/wcb"
)

// The errors that count as one unit of misfit.
const (
	radioOnMisfitUnit = 0.015 // a share of the published radio-on time
	lossMisfitUnit    = 3     // a factor on the published loss, either way
)

// presetScore says how well a preset matches the published figures of its testbed.
type presetScore struct {
	// Misfit is the sum of three mean squared errors, one for each of Tables 3, 4 and 9. A loss that is off by a
	// factor of 3 has an error of 1, and so has a radio-on time that is off by 1.5 %.
	Misfit float64 `json:"misfit"`
	// RadioOnError is the relative error in radio-on time of the quiet epoch, the event epoch or the WCB-P epoch,
	// whichever is largest. It is negative if ours is too short.
	RadioOnError float64 `json:"radio_on_error"`
	// SlotLossFactor is the largest factor, either way, between our loss and a loss above 0 in Table 3.
	SlotLossFactor float64 `json:"slot_loss_factor"`
	// EventLossesWithin counts how many of the 22 losses above 0 in Table 4 are matched within a factor of 3.
	EventLossesWithin int `json:"event_losses_within"`
	// DetectionOptimism is the largest factor by which the testbed missed more events than the simulation does.
	DetectionOptimism float64 `json:"detection_optimism"`
	// FirstPassIncomplete is the share of collections that need recovery.
	FirstPassIncomplete float64 `json:"first_pass_incomplete"`
}

// presetScorer computes the score of one scenario, table by table.
type presetScorer struct {
	PresetFitOptions
	presetScore
	scenario *scenario.Scenario
	testbed  *published.Testbed
}

// score scores a testbed's preset with a path loss and further settings.
func (o PresetFitOptions) score(
	ctx context.Context, pathLoss presetPathLoss, testbed *published.Testbed, settings []scenario.Setting,
) (presetScore, error) {
	s, err := pathLoss.load(testbed, settings...)
	if err != nil {
		return presetScore{}, err
	}
	p := &presetScorer{PresetFitOptions: o, scenario: s, testbed: testbed}
	err = cmp.Or(p.scoreRadioOn(ctx), p.scoreSlots(ctx), p.scoreEvents(ctx))
	return p.presetScore, err
}

// simulate makes runs of so many epochs, in which WCB-E's quiet epochs and event epochs are equally likely.
func (o PresetFitOptions) simulate(ctx context.Context, s *scenario.Scenario, epochs int) (*montecarlo.Result, error) {
	s, err := s.With(override.Set("event_rate", 0.5), override.Set("epochs", epochs))
	if err != nil {
		return nil, err
	}
	return montecarlo.Simulate(ctx, s, montecarlo.Options{Seed: o.Seed, Workers: o.Workers})
}

// scoreRadioOn scores the radio-on times of Table 9.
func (p *presetScorer) scoreRadioOn(ctx context.Context) error {
	r, err := p.simulate(ctx, p.scenario, max(p.Floods/200, 10))
	if err != nil {
		return err
	}
	var misfit meanSquare
	for _, relativeError := range []float64{
		r.EventTriggered.QuietEpochMs.Mean/p.testbed.RadioOnMs[published.QuietEpoch] - 1,
		r.EventTriggered.EventEpochMs.Mean/p.testbed.RadioOnMs[published.EventEpoch] - 1,
		r.Periodic.RadioOnMs.Mean/p.testbed.RadioOnMs[published.PeriodicDay] - 1,
	} {
		misfit.add(relativeError / radioOnMisfitUnit)
		if math.Abs(relativeError) > math.Abs(p.RadioOnError) {
			p.RadioOnError = relativeError
		}
	}
	p.Misfit += misfit.value()
	p.FirstPassIncomplete = r.Failure.CollectionFirstPass.Mean
	return nil
}

// scoreSlots scores the losses of Table 3.
func (p *presetScorer) scoreSlots(ctx context.Context) error {
	var misfit meanSquare
	for slot := range wcb.SlotTypes {
		delivery := p.testbed.Slots[slot].PDR
		if slot == wcb.Event || delivery == 1 {
			continue
		}
		o := montecarlo.FloodOptions{Slot: slot, Floods: p.Floods, Seed: p.Seed, Workers: p.Workers}
		r, err := montecarlo.Floods(ctx, p.scenario, o)
		if err != nil {
			return err
		}
		ratio := lossRatio(r.PDR.Mean, delivery, r)
		misfit.add(lossMisfit(ratio))
		p.SlotLossFactor = max(p.SlotLossFactor, ratio, 1/ratio)
	}
	p.Misfit += misfit.value()
	return nil
}

// scoreEvents scores the undelivered and the undetected events of Table 4.
func (p *presetScorer) scoreEvents(ctx context.Context) error {
	var misfit meanSquare
	add := func(ratio float64) {
		misfit.add(lossMisfit(ratio))
		if math.Abs(lossMisfit(ratio)) <= 1 {
			p.EventLossesWithin++
		}
	}
	for _, row := range p.testbed.Events {
		// Two slots need more floods than one, because they lose far fewer, especially with few senders.
		for i, floods := range []int{p.Floods / 10, 2 * p.Floods / row.Senders} {
			r, err := montecarlo.Floods(ctx, p.scenario, montecarlo.FloodOptions{
				Slot: wcb.Event, Senders: row.Senders, Repeats: i + 1, Floods: floods, Seed: p.Seed, Workers: p.Workers,
			})
			if err != nil {
				return err
			}
			add(lossRatio(r.PDR.Mean, row.Delivery[i], r))
			if row.Detected[i] < 1 {
				ratio := lossRatio(r.Detection.Mean, row.Detected[i], r)
				add(ratio)
				p.DetectionOptimism = max(p.DetectionOptimism, 1/ratio)
			}
		}
	}
	p.Misfit += misfit.value()
	return nil
}

// lossRatio returns our loss divided by the published one. It first raises both by the share that one missed reception
// has in the floods of r, because those floods cannot tell smaller losses apart.
func lossRatio(ourDelivery, publishedDelivery float64, r *montecarlo.FloodResult) float64 {
	resolution := 1 / float64(r.Floods*len(r.Nodes))
	return (1 - ourDelivery + resolution) / (1 - publishedDelivery + resolution)
}

// lossMisfit converts a ratio of losses to units of misfit.
func lossMisfit(ratio float64) float64 { return math.Log(ratio) / math.Log(lossMisfitUnit) }

// meanSquare accumulates the mean of the squares of some errors.
type meanSquare struct{ sum, count float64 }

func (m *meanSquare) add(e float64)  { m.sum, m.count = m.sum+e*e, m.count+1 }
func (m *meanSquare) value() float64 { return m.sum / m.count }
