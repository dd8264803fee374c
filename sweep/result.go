package sweep

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
)

// Header identifies the sweep that a result belongs to.
type Header struct {
	Version int    `json:"version"`
	ID      string `json:"id"` // see [Job.ID]
	Plan
	Origin Origin `json:"origin"`
}

// Result holds the points of a sweep, or of one shard of it. Shard and Shards are 0 for a whole sweep.
type Result struct {
	Header
	Shard  int `json:"shard,omitempty"`
	Shards int `json:"shards,omitempty"`
	// Checksum is a hash of the rest of a shard, with which [ReadShard] detects damage. A whole sweep has none.
	Checksum string  `json:"checksum,omitempty"`
	Points   []Point `json:"points,omitempty"` // in the order of [Plan.Indices]
}

// Point is one combination of the axes' values, with its figures. Model has those of the formulas. Simulation is
// nil unless the plan asks for it.
type Point struct {
	Values []string `json:"values"` // one for each axis
	// Error says why figures are missing. It is empty for a valid point.
	Error      string                         `json:"error,omitempty"`
	Model      *Figures[float64]              `json:"model,omitempty"`
	Simulation *Figures[*montecarlo.Estimate] `json:"simulation,omitempty"`
	Warnings   []string                       `json:"warnings,omitempty"`
	// FailureIsUpperBound says which failure probabilities of Model are only upper bounds. It is nil if Model is,
	// and in the shards of releases 1.0.0 and 1.1.0, which do not say.
	FailureIsUpperBound *model.FailureBounds `json:"failure_is_upper_bound,omitempty"`
}

// ErrNoValidPoint is wrapped by the error that [Job.Run] and [Merge] return if no point of a sweep is valid.
var ErrNoValidPoint = errors.New("no point of the sweep is valid")

func (r *Result) checkSomeValid() error {
	if slices.ContainsFunc(r.Points, func(p Point) bool { return p.Error == "" }) {
		return nil
	}
	return fmt.Errorf("%s: %w; the first one has this error: %s", r.Origin.Name, ErrNoValidPoint, r.Points[0].Error)
}

// WriteJSON writes the result as JSON, with one point on each line. For a shard, this is the file that [Merge]
// reads.
func (r *Result) WriteJSON(w io.Writer) error {
	head := *r
	head.Points = nil
	text, err := json.Marshal(head)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w) // It remembers the first error in writing, which Flush returns.
	_, _ = fmt.Fprintf(out, `%s,"points":[`, bytes.TrimSuffix(text, []byte("}")))
	separator := ""
	for i := range r.Points {
		if text, err = json.Marshal(&r.Points[i]); err != nil {
			return err
		}
		_, _ = fmt.Fprintf(out, "%s\n%s", separator, text)
		separator = ","
	}
	_, _ = out.WriteString("\n]}\n")
	return out.Flush()
}

// WriteCSV writes one row for each point. Its columns are the varied keys, the formulas' figures, any simulated
// figures with their intervals, the error, the warnings, the formulas' mean latencies, and whether each of the
// formulas' failure probabilities is only an upper bound.
func (r *Result) WriteCSV(w io.Writer) error {
	out := table.NewCSV(w)
	var row []string
	for _, axis := range r.Axes {
		row = append(row, axis.Key)
	}
	first := 0
	if slices.Contains(row, figureKeys[0]) { // event_rate is both a key and the first figure, and gets one column.
		first = 1
	}
	row = append(row, figureKeys[first:]...)
	if r.Simulation != nil {
		for _, key := range figureKeys {
			row = append(row, "simulated."+key+".mean", "simulated."+key+".low", "simulated."+key+".high")
		}
	}
	out.Add(slices.Concat(row, []string{"error", "warnings"}, meanLatencyKeys, upperBoundKeys)...)
	for _, p := range r.Points {
		row = append(append(row[:0], p.Values...), p.modelCells()[first:]...)
		if r.Simulation != nil {
			row = append(row, p.simulatedCells()...)
		}
		row = append(row, p.Error, strings.Join(p.Warnings, "; "))
		out.Add(slices.Concat(row, p.meanLatencyCells(), p.upperBoundCells())...)
	}
	return out.Close()
}

// meanLatencyKeys follow the warnings, so that the earlier columns keep the positions that scripts rely on.
var meanLatencyKeys = []string{"periodic.mean_latency_ms", "event_triggered.mean_latency_ms"}

func (p Point) meanLatencyCells() []string {
	if p.Model == nil || p.Model.Periodic.MeanLatencyMs == 0 {
		return make([]string, len(meanLatencyKeys))
	}
	return table.Numbers(p.Model.Periodic.MeanLatencyMs, p.Model.EventTriggered.MeanLatencyMs)
}

// upperBoundKeys are the last columns, in the order of [Point.upperBoundCells].
var upperBoundKeys = []string{
	"failure_is_upper_bound.event_detection", "failure_is_upper_bound.collection_first_pass",
	"failure_is_upper_bound.collection", "failure_is_upper_bound.actuation",
	"failure_is_upper_bound.end_to_end", "failure_is_upper_bound.end_to_end_periodic",
}

// upperBoundCells are empty for a point that does not say which of its figures are bounds.
func (p Point) upperBoundCells() []string {
	b, cell := p.FailureIsUpperBound, strconv.FormatBool
	if b == nil {
		return make([]string, len(upperBoundKeys))
	}
	return []string{
		cell(b.EventDetection), cell(b.CollectionFirstPass), cell(b.Collection), cell(b.Actuation),
		cell(b.EndToEnd), cell(b.EndToEndPeriodic),
	}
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
