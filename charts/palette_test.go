package charts

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/human"
)

// The scale has a colour at each of 10, 20 and 30. Halfway from 00 to FF is 127.5, which rounds to 80.
// A quarter of the way from FF to 00 is 191.25, or BF, and from 40 to 00 it is 48, or 30.
func TestAScaleInterpolatesBetweenItsColours(t *testing.T) {
	s := newScale("", 10, 30, []string{"#000000", "#FF4020", "#000020"}, human.Number)
	for value, want := range map[float64]string{
		-5: "#000000", 10: "#000000", 15: "#802010", 20: "#FF4020", 22.5: "#BF3020", 30: "#000020", 99: "#000020",
	} {
		if got := s.colour(value); got != want {
			t.Errorf("%v gets %s, want %s", value, got, want)
		}
	}
	if s.Low != "10" || s.High != "30" {
		t.Errorf("the legend runs from %s to %s", s.Low, s.High)
	}
}

func TestAScaleWithNoWidthUsesItsMiddleColour(t *testing.T) {
	if got := newScale("", 3, 3, sequential, human.Number).colour(3); got != sequential[2] {
		t.Errorf("got %s", got)
	}
}
