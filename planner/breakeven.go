package planner

import (
	"context"
	"fmt"
	"time"

	"github.com/wcbplan/wcbplan/internal/arrivals"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
)

// BreakEven says how rare events must be for WCB-E to need less radio-on time than WCB-P.
type BreakEven struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	// BreakEvenEventRate is the share of epochs with an event at which the variants cost the same.
	BreakEvenEventRate float64 `json:"break_even_event_rate"`
	// BreakEvenIntervalS gives that rate as a mean time between events. It is nil if WCB-E is never
	// cheaper, and 0 if it always is.
	BreakEvenIntervalS *float64 `json:"break_even_interval_s"`
	// PaperBreakEvenEventRate comes from the paper's formula, in which a quiet EV slot costs as much as a busy one.
	PaperBreakEvenEventRate float64 `json:"paper_formula_break_even_event_rate"`

	// EventRate, Saving and Cheaper are set only if the scenario says how often events occur.
	EventRate *float64 `json:"event_rate,omitempty"`
	Saving    *float64 `json:"saving,omitempty"`  // the share of WCB-P's radio-on time that WCB-E saves
	Cheaper   string   `json:"cheaper,omitempty"` // event_triggered or periodic

	// Periodic and EventTriggered hold the radio-on times of one epoch, from which the break-even follows.
	Periodic struct {
		RadioOnMs float64 `json:"radio_on_ms"`
	} `json:"periodic"`
	EventTriggered struct {
		QuietEpochMs float64 `json:"quiet_epoch_ms"`
		EventEpochMs float64 `json:"event_epoch_ms"`
	} `json:"event_triggered"`

	Summary  string   `json:"summary"`
	Warnings []string `json:"warnings,omitempty"`

	Epoch time.Duration `json:"-"`
	// DoesNotWork says that under both variants the plant diverges or too many events fail.
	DoesNotWork bool `json:"-"`
}

// FindBreakEven finds the break-even by the formulas. The scenario need not say how often events occur.
func FindBreakEven(ctx context.Context, s *scenario.Scenario, o Options) (b *BreakEven, err error) {
	hasEvents := s.RequireEvents() == nil
	if !hasEvents {
		if s, err = s.With(scenario.Set("event_rate", "0")); err != nil {
			return nil, err
		}
	}
	m, err := Solve(ctx, s, o)
	if err != nil {
		return nil, err
	}
	b = &BreakEven{
		Version: model.Version, Name: m.Name, Summary: m.Recommendation.Summary, Warnings: m.Warnings,
		BreakEvenEventRate: m.BreakEvenEventRate, PaperBreakEvenEventRate: m.PaperBreakEvenEventRate,
		Epoch: s.Protocol.Epoch, DoesNotWork: m.Recommendation.DoesNotWork,
	}
	b.Periodic.RadioOnMs = m.Periodic.RadioOnMs
	b.EventTriggered.QuietEpochMs = m.EventTriggered.QuietEpochMs
	b.EventTriggered.EventEpochMs = m.EventTriggered.EventEpochMs
	if b.BreakEvenEventRate > 0 {
		b.BreakEvenIntervalS = new(arrivals.MeanIntervalS(b.Epoch, b.BreakEvenEventRate))
	}
	if hasEvents {
		b.EventRate, b.Saving, b.Cheaper = &m.EventRate, &m.Saving, override.VariantKeys[m.Cheaper()]
	} else if !b.DoesNotWork {
		b.Summary = fmt.Sprintf("WCB-E is the cheaper variant up to an event rate of %s. "+
			"Set events.mean_interval or event_rate to see what it saves on your site.",
			human.Percent(b.BreakEvenEventRate))
	}
	return b, nil
}
