package charts

import (
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// Each output has a value every second from 0 s to 9 s. The band for settling is 5 % of the peak.
func TestWhatAnOutputDoesIsDescribed(t *testing.T) {
	for _, c := range []struct {
		values []float64
		since  time.Duration
		want   string
	}{
		{nil, 0, "was not recorded"},
		{make([]float64, 10), 0, "stays at 0"},
		// The band is 0.5, and the value at 2 s is the last outside it.
		{[]float64{-10, 4, 0.6, 0.5, 0, 0, 0, 0, 0, 0}, 0, "settles in 3 s"},
		// From 2 s on the peak is 1, so the band is 0.05. The value at 3 s is the last outside it.
		{[]float64{99, 0, 1, 0.1, 0, 0, 0, 0, 0, 0}, 2 * time.Second, "settles in 2 s"},
		{[]float64{2, -2, 2, -2, 2, -2, 2, -2, 2, -2}, 0, "keeps oscillating by ±2 m"},
		// The range falls from 8 (3 s to 6 s) to 4 (6 s to 9 s), which is under 60 %.
		{[]float64{4, -4, 4, -4, 4, -4, 2, -2, 2, -2}, 0, "has not settled, and ends at -2 m"},
		{[]float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, 0, "has not settled, and ends at 9 m"},
	} {
		var points []montecarlo.Point
		for i, value := range c.values {
			points = append(points, montecarlo.Point{At: time.Duration(i) * time.Second, Value: value})
		}
		if got := describeSettling(points, c.since, scenario.Signal{Unit: "m"}); got != c.want {
			t.Errorf("%v %s, but want: %s", c.values, got, c.want)
		}
	}
}
