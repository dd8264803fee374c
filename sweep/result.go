package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
)

// Header says which sweep a result belongs to.
type Header struct {
	Version int    `json:"version"`
	ID      string `json:"id"` // see [Job.ID]
	Plan
	Origin Origin `json:"origin"`
}

// Result is a sweep, or one shard of it.
type Result struct {
	Header
	Shard  int `json:"shard,omitempty"`
	Shards int `json:"shards,omitempty"`
	// Checksum covers all else in a shard. A whole sweep has none.
	Checksum string  `json:"checksum,omitempty"`
	Points   []Point `json:"points,omitempty"` // in the order of [Plan.Indices]
}

// Point is one combination of the axes' values.
type Point struct {
	Values []string `json:"values"`
	// Error says why figures are missing.
	Error      string                         `json:"error,omitempty"`
	Model      *Figures[float64]              `json:"model,omitempty"`
	Simulation *Figures[*montecarlo.Estimate] `json:"simulation,omitempty"`
	Warnings   []string                       `json:"warnings,omitempty"`
}

// ErrNoValidPoint is wrapped by the error of a whole sweep that has none.
var ErrNoValidPoint = errors.New("no point of the sweep is valid")

func (r *Result) checkSomeValid() error {
	if slices.ContainsFunc(r.Points, func(p Point) bool { return p.Error == "" }) {
		return nil
	}
	return fmt.Errorf("%s: %w; the first: %s", r.Origin.Name, ErrNoValidPoint, r.Points[0].Error)
}

// WriteJSON writes the result with one point on each line. That of a shard is what
// [Merge] reads.
func (r *Result) WriteJSON(w io.Writer) error {
	head := *r
	head.Points = nil
	text, err := json.Marshal(head)
	if err != nil {
		return err
	}
	text = append(text[:len(text)-1], `,"points":[`...)
	for i := range r.Points {
		point, err := json.Marshal(&r.Points[i])
		if err != nil {
			return err
		}
		if _, err := w.Write(append(append(text, '\n'), point...)); err != nil {
			return err
		}
		text = append(text[:0], ',')
	}
	if len(r.Points) > 0 {
		text = nil
	}
	_, err = w.Write(append(text, "\n]}\n"...))
	return err
}

// WriteCSV writes one row for each point: the varied keys, the closed forms, any
// simulated figures with their intervals, the error and warnings, and the closed forms'
// mean latencies.
func (r *Result) WriteCSV(w io.Writer) error {
	out := table.NewCSV(w)
	var row []string
	for _, axis := range r.Axes {
		row = append(row, axis.Key)
	}
	varied := slices.Index(row, figureKeys[0]) >= 0 // event_rate is a key and a figure
	first := 0
	if varied {
		first = 1
	}
	row = append(row, figureKeys[first:]...)
	if r.Simulation != nil {
		for _, key := range figureKeys {
			row = append(row, "simulated."+key+".mean", "simulated."+key+".low", "simulated."+key+".high")
		}
	}
	out.Add(slices.Concat(row, []string{"error", "warnings"}, meanLatencyKeys)...)
	for _, p := range r.Points {
		row = append(append(row[:0], p.Values...), p.modelCells()[first:]...)
		if r.Simulation != nil {
			row = append(row, p.simulatedCells()...)
		}
		out.Add(slices.Concat(row, []string{p.Error, strings.Join(p.Warnings, "; ")}, p.meanLatencyCells())...)
	}
	return out.Close()
}

// meanLatencyKeys come last, so that the earlier columns keep their places.
var meanLatencyKeys = []string{"periodic.mean_latency_ms", "event_triggered.mean_latency_ms"}

func (p Point) meanLatencyCells() []string {
	if p.Model == nil || p.Model.Periodic.MeanLatencyMs == 0 {
		return make([]string, len(meanLatencyKeys))
	}
	return table.Numbers(p.Model.Periodic.MeanLatencyMs, p.Model.EventTriggered.MeanLatencyMs)
}

func (p Point) modelCells() []string {
	if p.Model == nil {
		return make([]string, len(figureKeys))
	}
	cells := table.Numbers(p.Model.values()...)
	if p.Model.Periodic.Samples == 0 {
		clear(cells[len(cells)-plantFigures:])
	}
	return cells
}

func (p Point) simulatedCells() []string {
	cells := make([]string, 3*len(figureKeys))
	if p.Simulation == nil {
		return cells
	}
	for i, e := range p.Simulation.values() {
		if e != nil {
			copy(cells[3*i:], table.Numbers(e.Mean, e.Low, e.High))
		}
	}
	return cells
}
