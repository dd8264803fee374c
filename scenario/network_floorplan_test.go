package scenario_test

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

func TestAFloorPlanHasItsScale(t *testing.T) {
	var asPNG, asJPEG bytes.Buffer
	picture := image.NewGray(image.Rect(0, 0, 200, 100))
	testkit.Must(0, png.Encode(&asPNG, picture))
	testkit.Must(0, jpeg.Encode(&asJPEG, picture, nil))
	// An EXIF block with one tag: orientation 6, a quarter turn.
	const exif = "\xff\xe1\x00\x22Exif\x00\x00MM\x00\x2a\x00\x00\x00\x08" +
		"\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06\x00\x00\x00\x00\x00\x00"
	photograph := asJPEG.String()[:2] + exif + asJPEG.String()[2:]

	for _, c := range []struct{ content, keys, want string }{
		{asPNG.String(), "width_m: 50", "image/png to {50 25 0}"},
		{asJPEG.String(), "m_per_pixel: 0.5, origin: [-10, -5]", "image/jpeg to {90 45 0}"},
		{photograph, "width_m: 50", "image/jpeg to {50 100 0}"},
		{asPNG.String(), "width_m: 5", "lie outside the floor plan"},
		{asPNG.String(), "y_down: true", "needs exactly one scale"},
		{asPNG.String(), "width_m: 50, m_per_pixel: 1", "needs exactly one scale"},
		{asPNG.String()[:asPNG.Len()/2], "width_m: 50", "is a damaged picture"},
		{"%PDF-1.7", "width_m: 50", "is not a PNG or JPEG"},
		{"", "width_m: 50", "is not a PNG or JPEG"},
	} {
		path := testkit.Write(t, t.TempDir(), "plan.img", c.content)
		text := siteWith(fmt.Sprintf("generator: {kind: line, nodes: 2, spacing_m: 9}, floor_plan: {image: %q, %s}",
			path, c.keys))
		s, err := scenario.Parse("s.yaml", []byte(text))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(s.Network.FloorPlan.MediaType, " to ", s.Network.FloorPlan.To, s.Warnings)
			if _, inputs, _ := s.Bundle(); string(inputs[0].Text) != c.content {
				t.Errorf("%s: the bundle changes the picture", c.keys)
			}
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.keys, got, c.want)
		}
	}
}
