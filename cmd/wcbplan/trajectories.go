package main

import (
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// saveTrajectories writes a row for each variant and epoch: the outputs at its start, and the
// inputs once its commands have arrived. A run that diverges is written as far as it went.
func (a *app) saveTrajectories(c *cobra.Command, s *scenario.Scenario, path string) error {
	if s.Plant == nil {
		return s.Fault("plant", "is missing, or event_rate or events switch it off; --trajectories needs one")
	}
	header := []string{"variant", "time_s", "event"}
	for _, signal := range slices.Concat(s.Outputs, s.Inputs) {
		header = append(header, explain.SignalName(signal))
	}
	return a.saveAs(path, func(w io.Writer) error {
		const rowsAtOnce = 4096
		rows, writeErr := table.New(header...), error(nil)
		flush := func() {
			if writeErr == nil {
				writeErr = rows.WriteCSV(w)
			}
			*rows = (*rows)[:0]
		}
		for v, name := range [...]string{wcb.EventTriggered: "event_triggered", wcb.Periodic: "periodic"} {
			var inputs []float64
			err := montecarlo.Watch(c.Context(), s, wcb.Variant(v), a.seed, montecarlo.Watcher{
				Inputs: func(now []float64) { inputs = now },
				Epoch: func(epoch int, report *wcb.Report, outputs []float64) {
					event := 0.0
					if report.Triggered > 0 || wcb.Variant(v) == wcb.Periodic {
						event = 1
					}
					if len(*rows) == rowsAtOnce {
						flush()
					}
					values := slices.Concat([]float64{(time.Duration(epoch) * s.Protocol.Epoch).Seconds(), event},
						outputs, inputs)
					rows.Add(append([]string{name}, table.Numbers(values...)...)...)
				},
			})
			if err != nil && !assess.IsDivergence(err) {
				return err
			}
		}
		flush()
		return writeErr
	})
}
