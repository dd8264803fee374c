package validation

import (
	"context"
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation/internal/published"
)

// EpochRules compares two ways of predicting WCB-E's saving at another epoch length when there is no plant to
// simulate. Both use the formulas, and start from the event rate that Table 10 gives for 60 s. Savings are fractions.
type EpochRules struct {
	EpochS    float64 `json:"epoch_s"`
	Published float64 `json:"published"`
	// SameEventsInAnHour keeps the mean time between events the same, as events.mean_interval does in a scenario.
	SameEventsInAnHour float64 `json:"same_events_in_an_hour"`
	// SameShareOfEpochs keeps the share of epochs with an event the same, as event_rate does.
	SameShareOfEpochs float64 `json:"same_share_of_epochs"`
}

// compareEpochLengths compares Table 10 with a simulation of the closed loop at each epoch length. The paper did not
// make that table on a testbed, so readings and commands are not rounded to 16 bits here.
func (t *testbedRun) compareEpochLengths(ctx context.Context) error {
	// The table has only two or three digits, and its counts of events come from single runs.
	eventTolerance, dutyTolerance := withinShare(0.15), withinShare(0.03)
	for _, row := range published.EpochTable {
		epoch := fmt.Sprint(row.EpochS, "s")
		r, err := t.simulate(ctx, t.scenario, max(int(row.EpochS), 8), scenario.Set("epoch", epoch),
			scenario.Set("plant.noise", "true"), scenario.Set("plant.fixed_point", "false"))
		if err != nil {
			return err
		}
		count := func(name string, paper float64, tol tolerance, basis Basis, ours montecarlo.Estimate) {
			t.add(figure{"Table 10", name + ", epoch " + epoch, human.Plain, paper, tol, basis}, ours)
		}
		percent := func(name string, paper float64, tol tolerance, basis Basis) figure {
			return figure{"Table 10", name + ", epoch " + epoch, human.Fraction, paper / 100, tol, basis}
		}
		const events, both = "the number of events", "the number of events, and Table 9"
		e, p := r.EventTriggered, r.Periodic
		count("epochs", row.Epochs, equal, Input, exactly(float64(r.Epochs)))
		count("events", row.Events, eventTolerance, Predicted, *e.Samples)
		t.addDerived(events, percent("event rate", row.EventRate, eventTolerance, Predicted), r.EventRate)
		t.addDerived(both, percent("duty cycle, WCB-E", row.EventDuty, dutyTolerance, t.basis()), e.DutyCycle)
		t.addDerived("Table 9", percent("duty cycle, WCB-P", row.PeriodicDuty, dutyTolerance, t.basis()), p.DutyCycle)
		t.addDerived(both, percent("saving", row.Saving, savingTolerance, t.basis()), r.Saving)
	}
	return nil
}

// compareEpochRules fills in [PaperResult.EpochRules], and compares the first rule's savings with Table 10.
func (t *testbedRun) compareEpochRules(ctx context.Context) error {
	rate := published.EpochTable[0].EventRate / 100 // at the preset's epoch of 60 s
	solver := model.NewSolver(model.Options{Seed: t.PaperOptions.Seed})
	t.add(figure{"Table 10", "event rate with no plant, epoch 60s", human.Fraction, rate, equal, Input}, exactly(rate))
	rules := [...][]scenario.Setting{override.SameEventsPerHour(t.scenario, rate), override.WithoutPlant(rate)}
	for _, row := range published.EpochTable {
		epoch := fmt.Sprint(row.EpochS, "s")
		var savings [2]float64
		for i, rule := range rules {
			s, err := t.scenario.With(append(slices.Clip(rule), scenario.Set("epoch", epoch))...)
			if err != nil {
				return err
			}
			m, err := solver.Solve(ctx, s)
			if err != nil {
				return err
			}
			savings[i] = m.Saving
		}
		t.EpochRules = append(t.EpochRules, EpochRules{row.EpochS, row.Saving / 100, savings[0], savings[1]})
		name := "saving with the same events in an hour, epoch " + epoch
		f := figure{"Table 10", name, human.Fraction, row.Saving / 100, savingTolerance, t.basis()}
		t.addDerived("the event rate at 60s, and Table 9", f, exactly(savings[0]))
	}
	return nil
}
