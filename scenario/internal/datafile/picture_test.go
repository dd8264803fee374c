package datafile_test

import (
	"bytes"
	"image"
	"image/jpeg"
	"image/png"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

func FuzzPicture(f *testing.F) {
	var asPNG, asJPEG bytes.Buffer
	picture := image.NewGray(image.Rect(0, 0, 3, 2))
	testkit.Must(0, png.Encode(&asPNG, picture))
	testkit.Must(0, jpeg.Encode(&asJPEG, picture, nil))
	const emptyEXIF = "\xff\xe1\x00\x16Exif\x00\x00MM\x00\x2a\x00\x00\x00\x08\x00\x00\x00\x00\x00\x00"
	f.Add(asPNG.String())
	f.Add(asJPEG.String()[:2] + emptyEXIF + asJPEG.String()[2:])
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, content string) {
		got, err := datafile.ReadPicture(testkit.Write(t, dir, "plan", content))
		if err == nil && (got.Width <= 0 || got.Height <= 0 || string(got.Data) != content) {
			t.Errorf("%d by %d pixels", got.Width, got.Height)
		}
	})
}
