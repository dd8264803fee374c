package validation

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation/internal/published"
	"github.com/wcbplan/wcbplan/wcb"
)

// testbedRun reproduces the figures of one testbed.
type testbedRun struct {
	*reproduction
	*published.Testbed
	scenario *scenario.Scenario
}

func (t *testbedRun) add(f figure, ours montecarlo.Estimate) { t.reproduction.add(t.Name, f, ours) }

// restate adds a figure that follows from others, and so counts with those.
func (t *testbedRun) restate(others string, f figure, ours montecarlo.Estimate) {
	t.add(f, ours)
	t.Rows[len(t.Rows)-1].Restates = others
}

// basis is that of Tables 3, 4 and 9 and of all that follows from them. The presets'
// free parameters were chosen on DEPT's.
func (t *testbedRun) basis() Basis {
	if t.Testbed == &published.Dept {
		return Fitted
	}
	return Predicted
}

// lossFigure takes a published delivery of 1.0 for a loss under 1e-5, the last digit
// of its neighbours, and allows the usual factor on that.
func lossFigure(source, name string, delivery float64, basis Basis) figure {
	f := figure{source, name, human.Chance, math.Round((1-delivery)*1e12) / 1e12, factor(DefaultFailureFactor), basis}
	if delivery == 1 {
		f.tolerance = below(DefaultFailureFactor*1e-5, human.Chance)
	}
	return f
}

func (t *testbedRun) floods(ctx context.Context, o montecarlo.FloodOptions) (*montecarlo.FloodResult, error) {
	// The presets were fitted with seed 1, whose floods must not be the test.
	o.Seed, o.Workers = ^t.PaperOptions.Seed, t.Workers
	return montecarlo.Floods(ctx, t.scenario, o)
}

// slotTable is Table 3, with the EV slot's settings from Table 4.
func (t *testbedRun) slotTable(ctx context.Context) error {
	for slot := range wcb.SlotTypes {
		paper, ours, source := t.Slots[slot], t.scenario.Protocol.Slots[slot], "Table 3"
		if slot == wcb.Event {
			source = "Table 4"
		}
		t.add(figure{source, fmt.Sprintf("N, %v slot", slot), human.Plain, paper.N, equal, Input},
			exactly(float64(ours.Transmissions)))
		t.add(figure{source, fmt.Sprintf("W, %v slot", slot), human.Milliseconds, paper.WindowMs, equal, Input},
			exactly(float64(ours.Window.Round(time.Millisecond).Milliseconds())))
		if slot == wcb.Event {
			continue
		}
		r, err := t.floods(ctx, montecarlo.FloodOptions{Slot: slot, Floods: 1_000_000})
		if err != nil {
			return err
		}
		t.add(lossFigure(source, fmt.Sprintf("loss, %v slot", slot), paper.PDR, t.basis()), r.PDR.Complement())
	}
	return nil
}

// eventRow is a row of Table 4.
func (t *testbedRun) eventRow(ctx context.Context, row published.Event) error {
	floods, two := 100_000, TwoSlots{Testbed: t.Name, Senders: row.Senders}
	if row.Senders == 1 { // cheaper, and its losses are rarer
		floods = 2_000_000
	}
	for i := range 2 {
		r, err := t.floods(ctx, montecarlo.FloodOptions{
			Slot: wcb.Event, Senders: row.Senders, Repeats: i + 1, Floods: floods,
		})
		if err != nil {
			return err
		}
		which := human.Count(row.Senders, "sender") + ", " + human.Count(i+1, "slot")
		t.add(lossFigure("Table 4", "undelivered, "+which, row.Delivery[i], t.basis()), r.PDR.Complement())
		t.add(lossFigure("Table 4", "undetected, "+which, row.Detected[i], t.basis()), r.Detection.Complement())
		if two.Simulated = r.PDR.Complement(); i == 0 {
			var losses []float64
			for _, node := range r.Nodes {
				if node.Listened > 0 {
					losses = append(losses, 1-node.PDR.Mean)
				}
			}
			two.NetworkMean, two.PerNode = math.Pow(two.Simulated.Mean, 2), bernoulli.MissesAll(losses, 2)
		}
	}
	t.TwoSlots = append(t.TwoSlots, two)
	return nil
}

// formulaClaims are those of §6 that rest on Table 3's losses and independence.
func (t *testbedRun) formulaClaims(ctx context.Context) error {
	const falseDetections = 3e-5
	wary, err := t.scenario.With(scenario.Set("protocol.false_detection", fmt.Sprint(falseDetections)))
	if err != nil {
		return err
	}
	var results [2]*model.Result
	for i, s := range []*scenario.Scenario{t.scenario, wary} {
		if results[i], err = model.Solve(ctx, s, model.Options{Seed: t.PaperOptions.Seed}); err != nil {
			return err
		}
	}
	m := results[0]
	t.restate("Table 3", figure{"§6", "more than 3 readings lost, by formula from Table 3", human.Chance, 1e-7, atMost,
		Predicted}, exactly(m.PaperFailure.Collection))
	t.restate("Table 3", figure{"§6", "a command lost twice, by formula from Table 3", human.Chance, 1e-6, atMost,
		Predicted}, exactly(m.PaperFailure.Actuation))
	t.add(figure{"§6", "false detections", human.Chance, falseDetections, equal, Input},
		exactly(wary.Protocol.FalseDetection))
	t.add(figure{
		"§6", `radio-on time that they add ("negligible")`, human.Fraction, 0, below(0.01, human.Fraction), Predicted,
	},
		exactly(results[1].EventTriggered.RadioOnMs/m.EventTriggered.RadioOnMs-1))
	return nil
}
