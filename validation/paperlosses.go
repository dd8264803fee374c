package validation

import (
	"context"
	"math"
	"time"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/validation/internal/published"
	"github.com/wcbplan/wcbplan/wcb"
)

// TwoSlots compares two formulas with the simulation, for the probability that a node decodes neither of two EV slots.
// Both formulas start from each node's simulated loss q in one slot.
type TwoSlots struct {
	Testbed     string              `json:"testbed"`
	Senders     int                 `json:"senders"`
	Simulated   montecarlo.Estimate `json:"simulated"`
	NetworkMean float64             `json:"network_mean_form"` // (mean of q)²
	PerNode     float64             `json:"per_node_form"`     // mean of q²
}

// lossFigure turns a published delivery ratio into a loss, with a tolerance of a factor of 3. A delivery of 1 is taken
// to mean a loss below 1e-5, which is the last digit that the paper's other delivery ratios have.
func lossFigure(source, name string, delivery float64, basis Basis) figure {
	loss, tol := math.Round((1-delivery)*1e12)/1e12, withinFactor(DefaultFailureFactor)
	if delivery == 1 {
		tol = below(DefaultFailureFactor*1e-5, human.Chance)
	}
	return figure{source, name, human.Chance, loss, tol, basis}
}

// floods runs isolated floods on the testbed's preset. It inverts the bits of the seed, because the presets were fitted
// with seed 1, and the floods that they were fitted to must not also be the ones that test them.
func (t *testbedRun) floods(ctx context.Context, o montecarlo.FloodOptions) (*montecarlo.FloodResult, error) {
	o.Seed, o.Workers = ^t.PaperOptions.Seed, t.Workers
	return montecarlo.Floods(ctx, t.scenario, o)
}

// rarerLossFactor is how many times more floods a figure gets if its losses are rarer, because a frame is sent three
// times or in two slots.
const rarerLossFactor = 3

// compareSlots compares Table 3, and the N and W of the EV slot from Table 4.
func (t *testbedRun) compareSlots(ctx context.Context) error {
	for slot := range wcb.SlotTypes {
		paper, ours, source := t.Slots[slot], t.scenario.Protocol.Slots[slot], "Table 3"
		if slot == wcb.Event {
			source = "Table 4"
		}
		name, windowMs := slot.String()+" slot", float64(ours.Window.Round(time.Millisecond).Milliseconds())
		t.add(figure{source, "N, " + name, human.Plain, paper.N, equal, Input}, exactly(float64(ours.Transmissions)))
		t.add(figure{source, "W, " + name, human.Milliseconds, paper.WindowMs, equal, Input}, exactly(windowMs))
		if slot == wcb.Event {
			continue
		}
		o := montecarlo.FloodOptions{Slot: slot, Floods: 1_000_000}
		if paper.N > 2 {
			o.Floods *= rarerLossFactor
		}
		r, err := t.floods(ctx, o)
		if err != nil {
			return err
		}
		t.add(lossFigure(source, "loss, "+name, paper.PDR, t.basis()), r.PDR.Complement())
	}
	return nil
}

// compareEventRow compares a row of Table 4, and adds its [TwoSlots].
func (t *testbedRun) compareEventRow(ctx context.Context, row published.Event) error {
	o := montecarlo.FloodOptions{Slot: wcb.Event, Senders: row.Senders, Floods: 100_000}
	if row.Senders == 1 { // its losses are rarer, and its floods are quicker to simulate
		o.Floods = 2_000_000
	}
	var results [2]*montecarlo.FloodResult // of one slot, and of two
	for i := range results {
		o.Repeats = i + 1
		if o.Repeats > 1 {
			o.Floods *= rarerLossFactor
		}
		r, err := t.floods(ctx, o)
		if err != nil {
			return err
		}
		which := human.Count(row.Senders, "sender") + ", " + human.Count(o.Repeats, "slot")
		t.add(lossFigure("Table 4", "undelivered, "+which, row.Delivery[i], t.basis()), r.PDR.Complement())
		t.add(lossFigure("Table 4", "undetected, "+which, row.Detected[i], t.basis()), r.Detection.Complement())
		results[i] = r
	}
	var losses []float64
	for _, node := range results[0].Nodes {
		if node.Listened > 0 {
			losses = append(losses, 1-node.PDR.Mean)
		}
	}
	networkMean, perNode := math.Pow(1-results[0].PDR.Mean, 2), bernoulli.MissesAll(losses, 2)
	t.TwoSlots = append(t.TwoSlots, TwoSlots{t.Name, row.Senders, results[1].PDR.Complement(), networkMean, perNode})
	return nil
}

// compareFormulaClaims compares the claims of §6 that the paper calculates from Table 3 by assuming independent losses,
// and its claim that false detections cost a negligible amount of energy.
func (t *testbedRun) compareFormulaClaims(ctx context.Context) error {
	const falseDetections = 3e-5
	s, err := t.scenario.With(override.Set("protocol.false_detection", falseDetections))
	if err != nil {
		return err
	}
	without, err := model.Solve(ctx, t.scenario, model.Options{Seed: t.PaperOptions.Seed})
	if err != nil {
		return err
	}
	with, err := model.Solve(ctx, s, model.Options{Seed: t.PaperOptions.Seed})
	if err != nil {
		return err
	}
	calculated := func(name string, limit, ours float64) {
		f := figure{"§6", name + ", by formula from Table 3", human.Chance, limit, atMost, Predicted}
		t.addDerived("Table 3", f, exactly(ours))
	}
	calculated("more than 3 readings lost", 1e-7, without.PaperFailure.Collection)
	calculated("a command lost twice", 1e-6, without.PaperFailure.Actuation)
	input := figure{"§6", "false detections", human.Chance, falseDetections, equal, Input}
	t.add(input, exactly(s.Protocol.FalseDetection))
	const name = `radio-on time added by false detections ("negligible")`
	added := with.EventTriggered.RadioOnMs/without.EventTriggered.RadioOnMs - 1
	t.add(figure{"§6", name, human.Fraction, 0, below(0.01, human.Fraction), Predicted}, exactly(added))
	return nil
}
