package validation

import (
	"context"
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation/internal/published"
)

// EpochRules is WCB-E's saving at one epoch of Table 10, as a fraction. The formulas start from the
// published event rate at 60 s, and hold either events.mean_interval or event_rate.
type EpochRules struct {
	EpochS             float64 `json:"epoch_s"`
	Published          float64 `json:"published"`
	SameEventsInAnHour float64 `json:"same_events_in_an_hour"`
	SameShareOfEpochs  float64 `json:"same_share_of_epochs"`
}

func (t *testbedRun) epochRules(ctx context.Context) error {
	first := published.EpochTable[0] // at the preset's own epoch
	rate := first.EventRate / 100
	solver := model.NewSolver(model.Options{Seed: t.PaperOptions.Seed})
	t.add(figure{"Table 10", "event rate with no plant, epoch 60s", human.Fraction, rate, equal, Input}, exactly(rate))
	for _, row := range published.EpochTable {
		epoch := fmt.Sprint(row.EpochS, "s")
		var savings [2]float64
		for i, events := range [][]scenario.Setting{
			override.SameEventsInAnHour(t.scenario, rate), override.WithoutPlant(rate),
		} {
			s, err := t.scenario.With(append(slices.Clip(events), scenario.Set("epoch", epoch))...)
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
		t.restate("that input, and Table 9", figure{
			"Table 10", "saving with the same events in an hour, epoch " + epoch, human.Fraction, row.Saving / 100,
			savingMargin, t.basis(),
		}, exactly(savings[0]))
	}
	return nil
}
