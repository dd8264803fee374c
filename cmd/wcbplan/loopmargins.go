package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// loopMargins has the limits under periodic control at the top.
type loopMargins struct {
	*assess.PeriodicLimits
	Checks         assess.LimitChecks `json:"checked_by_simulation"`
	EventTriggered *assess.Limits     `json:"event_triggered"`
	Network        struct {
		EpochS                  float64 `json:"epoch_s"`
		LatencyMs               float64 `json:"latency_ms"`
		EventTriggeredLatencyMs float64 `json:"event_triggered_latency_ms"`
		Loss                    float64 `json:"loss"` // that some actuator misses its command
	} `json:"network"`

	network *model.Result
}

func (a *app) loopMargins(c *cobra.Command, s *scenario.Scenario) (*loopMargins, error) {
	network, err := s.With(override.WithoutPlant(1)...) // the plant may diverge
	if err != nil {
		return nil, err
	}
	m, err := a.solve(c, network)
	if err != nil {
		return nil, err
	}
	r, loop := &loopMargins{network: m}, assess.LinearLoopOf(s, wcb.Periodic)
	r.Network.EpochS, r.Network.Loss = s.Protocol.Epoch.Seconds(), m.Failure.Actuation
	r.Network.LatencyMs, r.Network.EventTriggeredLatencyMs = m.Periodic.LatencyMs, m.EventTriggered.LatencyMs
	if r.PeriodicLimits, err = loop.Periodic(c.Context()); err != nil {
		return nil, fmt.Errorf("plant: %w", err)
	}
	if r.Checks, err = loop.Check(r.PeriodicLimits, a.seed); err != nil {
		return nil, err
	}
	r.EventTriggered, err = assess.LinearLoopOf(s, wcb.EventTriggered).EventTriggered(c.Context(), a.seed)
	return r, err
}

func (r *loopMargins) text(s *scenario.Scenario) string {
	lead := fmt.Sprintf("Under WCB-P the loop is stable on this network: its slowest mode is multiplied by %s "+
		"in each epoch.", human.Digits(r.SpectralRadius, 6))
	if !r.Stable {
		lead = fmt.Sprintf("Under WCB-P the loop is unstable on this network: it grows %s-fold in each epoch.",
			human.Digits(r.SpectralRadius, 6))
	} else if min(*r.LargestLoss, *r.LargestLossTogether) < r.Network.Loss {
		lead = "Under WCB-P the loop is stable with no loss, but this network may lose more commands than it can stand."
	}
	if r.EventTriggered.Undecided {
		lead += " Under WCB-E it is undecided, because the loop is too slow for a simulation to show a decay."
	} else if !r.EventTriggered.Stable {
		lead += " Under WCB-E it is unstable."
	}
	t, triggered := explain.Margins(s, r.network, r.PeriodicLimits), explain.LimitTexts(r.EventTriggered)
	more := [][]string{
		{"Simulated on either side", "Under WCB-E, simulated"},
		{string(r.Checks.Epoch), triggered[0]}, {string(r.Checks.Latency), triggered[1]},
		{string(r.Checks.Loss), triggered[2]}, {"", ""},
	}
	for i, row := range *t {
		(*t)[i] = slices.Concat(row, more[i])
	}
	return paragraphs(lead, t.Text(), explain.MarginsNote+
		fmt.Sprintf(" WCB-E has a latency of %s. Its largest loss is the highest at which "+
			"one long run stays bounded, which asks less than stability in mean square does.",
			human.Milliseconds.Format(r.Network.EventTriggeredLatencyMs)))
}
