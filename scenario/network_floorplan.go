package scenario

import (
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
)

// FloorPlan is a picture of the site.
type FloorPlan struct {
	Image     []byte
	MediaType string
	// From and To are the picture's corners with the lowest and the highest x and y.
	From, To Point
	// YDown is true if y increases down the picture.
	YDown bool
}

// readFloorPlan reads the picture and its scale, and warns of nodes that lie outside it.
func (b *networkBuilder) readFloorPlan() {
	const key = "network.floor_plan"
	given := &b.spec.FloorPlan
	if !layered.IsSet(given) {
		return
	}
	at := given.Image.Origin
	switch {
	case !given.Image.IsSet():
		b.missing(key+".image", "name a PNG or JPEG file")
	case given.WidthM.IsSet() == given.MPerPixel.IsSet():
		b.fail(at, key,
			"needs exactly one scale; give either width_m, the width that the whole picture shows, or m_per_pixel")
	case b.Positions == nil:
		b.fail(at, key, "needs nodes with positions; give network.positions")
	}
	if !b.ok() {
		return
	}
	path := given.Image.V
	picture, err := b.cache.pictures.Get(path, func() (datafile.Picture,
		error) {
		return datafile.ReadPicture(string(path))
	})
	if !b.check(at, key+".image", err) {
		return
	}
	plan := &FloorPlan{Image: picture.Data, MediaType: picture.MediaType, YDown: given.YDown.V}
	if given.Origin.IsSet() {
		plan.From = b.point(key+".origin", given.Origin)
	}
	pixelM := given.MPerPixel.Or(given.WidthM.V / float64(picture.Width))
	plan.To = Point{X: plan.From.X + pixelM*float64(picture.Width), Y: plan.From.Y + pixelM*float64(picture.Height)}
	b.FloorPlan = plan

	var outside []int
	for node, p := range b.Positions {
		if p.X < plan.From.X || p.X > plan.To.X || p.Y < plan.From.Y || p.Y > plan.To.Y {
			outside = append(outside, node)
		}
	}
	if outside != nil {
		b.warn("these nodes lie outside the floor plan, so check its scale and origin: %s", b.Names(outside))
	}
}
