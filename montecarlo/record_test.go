package montecarlo

import (
	"slices"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

// Each segment has four points.
func TestEachSegmentKeepsItsExtremesInOrder(t *testing.T) {
	var series []Point
	for i, value := range []float64{5, 9, 1, 4, 3, 3, 3, 3, 2, 0, 7, 7, 6} {
		series = keepExtremes(series, Point{time.Duration(i), value}, time.Duration(i/4*4))
	}
	if want := []Point{{1, 9}, {2, 1}, {4, 3}, {9, 0}, {10, 7}, {12, 6}}; !slices.Equal(series, want) {
		t.Errorf("got %v, want %v", series, want)
	}
}

// Epochs 0, 2, 3 and 7 of 10 have an event. For at most 6 points, a segment has 4 epochs.
func TestARecordingOfListedEvents(t *testing.T) {
	minutes := func(points []Point) (at []float64) {
		for _, p := range points {
			at = append(at, p.At.Minutes())
		}
		return at
	}
	whole := testkit.Must(Record(t.Context(), lossless(t), wcb.EventTriggered, 1, 10))
	testkit.Near(t, "an event epoch's duty cycle", whole.DutyCycle[7].Value, eventEpochMs/60_000, 1e-9)
	if len(whole.DutyCycle) != 10 || whole.Outputs != nil ||
		!slices.Equal(minutes(whole.Events), []float64{0, 2, 3, 7}) {
		t.Errorf("got %+v", whole)
	}
	thin := testkit.Must(Record(t.Context(), lossless(t), wcb.EventTriggered, 1, 6))
	if !slices.Equal(thin.Events, []Point{{0, 3}, {7 * time.Minute, 1}}) ||
		!slices.Equal(minutes(thin.DutyCycle), []float64{0, 1, 4, 7, 8}) {
		t.Errorf("got %+v", thin)
	}
}

func TestARecordingOfAPlant(t *testing.T) {
	rec := testkit.Must(Record(t.Context(), withPlant(t), wcb.Periodic, 1, 10))
	if len(rec.Outputs[0]) != 4 || rec.Outputs[1][0] != (Point{0, 3}) || rec.Inputs[1][2].At != 2*time.Minute ||
		rec.Inputs[1][2].Value >= 0 {
		t.Errorf("got %+v", rec)
	}
}
