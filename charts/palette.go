package charts

import (
	"fmt"
	"math"
	"strconv"

	"github.com/wcbplan/wcbplan/wcb"
)

// The palette of Okabe and Ito, which colour-blind readers can tell apart. Blue
// always means WCB-E, and vermilion WCB-P.
const (
	blue      = "#0072B2"
	vermilion = "#D55E00"
	sky       = "#56B4E9"
	green     = "#009E73"
	pink      = "#CC79A7"
	amber     = "#E69F00"
	grey      = "#8A8F98"
	pale      = "#D9DDE3"
	ink       = "#1B1F24"
)

var (
	variants      = [...]wcb.Variant{wcb.EventTriggered, wcb.Periodic}
	variantColour = [...]string{wcb.EventTriggered: blue, wcb.Periodic: vermilion}
	phaseColour   = [wcb.Phases]string{grey, sky, green, pink, amber}

	// sequential is viridis reversed, so that more is darker.
	sequential = []string{"#FDE725", "#5EC962", "#21918C", "#3B528B", "#440154"}
	// diverging runs from where WCB-P is better to where WCB-E is.
	diverging = []string{vermilion, "#F7F7F7", blue}
)

// scale maps values to colours.
type scale struct {
	Label, Low, High string
	Colours          []string
	low, high        float64
}

func newScale(label string, low, high float64, colours []string, format func(float64) string) *scale {
	return &scale{label, format(low), format(high), colours, low, high}
}

// share is where a value lies on the scale, from 0 to 1.
func (s *scale) share(v float64) float64 {
	if !(s.high > s.low) {
		return 0.5
	}
	return min(max((v-s.low)/(s.high-s.low), 0), 1)
}

func (s *scale) colour(v float64) string {
	at := s.share(v) * float64(len(s.Colours)-1)
	i := min(int(at), len(s.Colours)-2)
	colour := "#"
	for part := 1; part < 7; part += 2 {
		from, _ := strconv.ParseUint(s.Colours[i][part:part+2], 16, 8)
		to, _ := strconv.ParseUint(s.Colours[i+1][part:part+2], 16, 8)
		colour += fmt.Sprintf("%02X", int(math.Round(float64(from)+(at-float64(i))*(float64(to)-float64(from)))))
	}
	return colour
}
