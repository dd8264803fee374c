package charts

import (
	"fmt"
	"math"
	"strconv"

	"github.com/wcbplan/wcbplan/wcb"
)

// The six hues are from the palette of Okabe and Ito, which colour-blind readers can tell apart. Where a chart
// shows both variants, blue means WCB-E and vermilion means WCB-P.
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
	white     = "#FFFFFF"
)

var (
	variants      = [...]wcb.Variant{wcb.EventTriggered, wcb.Periodic}
	variantColour = [...]string{wcb.EventTriggered: blue, wcb.Periodic: vermilion}
	phaseColour   = [wcb.Phases]string{grey, sky, green, pink, amber}

	// sequential is the viridis scale reversed, so that a higher value is darker.
	sequential = []string{"#FDE725", "#5EC962", "#21918C", "#3B528B", "#440154"}
	// diverging is for WCB-E's saving. It has WCB-P's colour at the negative end, and WCB-E's at the positive
	// end.
	diverging = []string{vermilion, "#F7F7F7", blue}
)

// scale maps values to colours.
type scale struct {
	Label, Low, High string   // the text of the legend
	Colours          []string // as #RRGGBB, evenly spaced from low to high
	low, high        float64
}

func newScale(label string, low, high float64, colours []string, format func(float64) string) *scale {
	return &scale{label, format(low), format(high), colours, low, high}
}

// share returns where a value lies on the scale, from 0 at low to 1 at high. It is 0.5 on a scale with no width.
func (s *scale) share(v float64) float64 {
	if !(s.high > s.low) {
		return 0.5
	}
	return min(max((v-s.low)/(s.high-s.low), 0), 1)
}

// colour interpolates red, green and blue between the two nearest colours of the scale. v must not be NaN.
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
