package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/arrivals"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
)

// breakEven has the keys of model.Result, and leaves out those that need an event
// rate if the scenario has none.
type breakEven struct {
	Version   int     `json:"version"`
	Name      string  `json:"name"`
	BreakEven float64 `json:"break_even_event_rate"`
	// BreakEvenIntervalS is the mean time between events above which WCB-E pays. It is nil if it never does.
	BreakEvenIntervalS *float64 `json:"break_even_interval_s"`
	PaperBreakEven     float64  `json:"paper_formula_break_even_event_rate"`
	EventRate          *float64 `json:"event_rate,omitempty"`
	Saving             *float64 `json:"saving,omitempty"`
	Cheaper            string   `json:"cheaper,omitempty"`
	Periodic           struct {
		RadioOnMs float64 `json:"radio_on_ms"`
	} `json:"periodic"`
	EventTriggered struct {
		QuietEpochMs float64 `json:"quiet_epoch_ms"`
		EventEpochMs float64 `json:"event_epoch_ms"`
	} `json:"event_triggered"`
	// Summary is the sentence with which the text opens.
	Summary  string   `json:"summary"`
	Warnings []string `json:"warnings,omitempty"`
}

func (a *app) breakEvenCommand() *cobra.Command {
	return a.scenarioCommand("breakeven", "Find how rare events must be for WCB-E to pay",
		"It answers as a share of epochs with an event, and as a mean time between events.",
		func(c *cobra.Command, s *scenario.Scenario) (err error) {
			hasRate := s.RequireEvents() == nil
			if !hasRate {
				if s, err = s.With(scenario.Set("event_rate", "0")); err != nil {
					return err
				}
			}
			m, err := a.solve(c, s)
			if err != nil {
				return err
			}
			e := m.EventTriggered
			b := breakEven{
				Version: model.Version, Name: m.Name, BreakEven: m.BreakEvenEventRate,
				PaperBreakEven: m.PaperBreakEvenEventRate, Warnings: m.Warnings,
			}
			if b.BreakEven > 0 {
				b.BreakEvenIntervalS = new(arrivals.MeanIntervalS(s.Protocol.Epoch, b.BreakEven))
			}
			b.Periodic.RadioOnMs = m.Periodic.RadioOnMs
			b.EventTriggered.QuietEpochMs = e.QuietEpochMs
			b.EventTriggered.EventEpochMs = e.EventEpochMs
			choice := assess.RecommendByFormulas(s, m)
			b.Summary = fmt.Sprintf("WCB-E pays up to an event rate of %s. "+
				"Set events.mean_interval or event_rate to see what it saves on your site.", human.Percent(b.BreakEven))
			if hasRate {
				b.EventRate = &m.EventRate
				b.Saving = &m.Saving
				b.Cheaper = override.VariantKeys[m.Cheaper()]
			}
			inTime := explain.BreakEvenInTime(s.Protocol.Epoch, b.BreakEven)
			if hasRate || choice.DoesNotWork {
				b.Summary = choice.Summary
			}
			if choice.DoesNotWork {
				inTime = "These figures are for radio-on time alone, and mean little until the design works."
			}
			t, ms := table.New("Radio-on time", ""), human.Milliseconds.Format
			t.Add("WCB-E, quiet epoch", ms(e.QuietEpochMs))
			t.Add("WCB-E, epoch with an event", ms(e.EventEpochMs))
			t.Add("WCB-P, every epoch", ms(m.Periodic.RadioOnMs))
			return a.print(view{json: jsonOf(b), text: func() string {
				return paragraphs(table.Printable(b.Summary), inTime, t.Text(),
					"The paper's formula, which prices a quiet EV slot like a busy one, puts the break-even at "+
						human.Percent(b.PaperBreakEven)+" of epochs.")
			}})
		})
}
