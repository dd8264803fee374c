package datafile

import (
	"bytes"
	"image"
	_ "image/jpeg" // for image.Decode
	_ "image/png"

	"github.com/bep/imagemeta"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// Picture is a PNG or JPEG file, with its size in pixels as a viewer shows it.
type Picture struct {
	Data          []byte
	MediaType     string
	Width, Height int
}

// ReadPicture reads a PNG or JPEG file, such as a floor plan, and checks that all of it can be decoded.
func ReadPicture(path string) (Picture, error) {
	const maxBytes, maxPixels = 8_000_000, 64_000_000
	const tooLarge = "is over the limit of 8 MB and 64 million pixels; scale it down to about 2,000 pixels across"
	source, err := textfile.OpenSource(path)
	if err != nil {
		return Picture{}, err
	}
	if source.Size > maxBytes {
		return Picture{}, textfile.Errorf(path, 0, tooLarge)
	}
	data, err := source.Bytes()
	if err != nil {
		return Picture{}, err
	}
	size, format, err := image.DecodeConfig(bytes.NewReader(data))
	switch {
	case err != nil || format != "png" && format != "jpeg":
		return Picture{}, textfile.Errorf(path, 0, "is not a PNG or JPEG picture; export the plan as one")
	case float64(size.Width)*float64(size.Height) > maxPixels:
		return Picture{}, textfile.Errorf(path, 0, tooLarge)
	}
	if _, _, err := image.Decode(bytes.NewReader(data)); err != nil || size.Width*size.Height == 0 {
		return Picture{}, textfile.Errorf(path, 0, "is a damaged picture; save it again")
	}
	if isRotated(data, format) {
		size.Width, size.Height = size.Height, size.Width
	}
	return Picture{data, "image/" + format, size.Width, size.Height}, nil
}

// isRotated reports whether the EXIF orientation makes a viewer turn the picture by 90°, as it does for many
// photographs.
func isRotated(data []byte, format string) (turned bool) {
	const firstTurned, lastTurned = 5, 8 // values of the EXIF tag
	options := imagemeta.Options{R: bytes.NewReader(data), ImageFormat: imagemeta.JPEG, Sources: imagemeta.EXIF}
	if format == "png" {
		options.ImageFormat = imagemeta.PNG
	}
	options.HandleTag = func(tag imagemeta.TagInfo) error {
		if value, ok := tag.Value.(uint16); ok && tag.Tag == "Orientation" {
			turned = value >= firstTurned && value <= lastTurned
			return imagemeta.ErrStopWalking
		}
		return nil
	}
	_, _ = imagemeta.Decode(options) // a viewer ignores damaged tags too
	return turned
}
