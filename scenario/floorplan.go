package scenario

import (
	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// FloorPlan is a picture of the site.
type FloorPlan struct {
	Image     []byte
	MediaType string
	// From and To are its corners of least and greatest x and y.
	From, To Point
	// YDown says that y grows down the picture.
	YDown bool
}

func (b *networkBuilder) readFloorPlan() {
	const key = "network.floor_plan"
	stated := &b.spec.FloorPlan
	if !config.IsSet(stated) {
		return
	}
	at := stated.Image.Origin
	switch {
	case !stated.Image.IsSet():
		b.missing(key+".image", "name a PNG or JPEG file")
	case stated.WidthM.IsSet() == stated.MPerPixel.IsSet():
		b.fail(at, key, "needs its scale once; give either width_m, which the whole picture shows, or m_per_pixel")
	case b.Positions == nil:
		b.fail(at, key, "needs nodes with positions; give network.positions")
	}
	if !b.ok() {
		return
	}
	picture, err := b.cache.picture(stated.Image.V)
	if !b.check(at, key+".image", err) {
		return
	}
	plan := &FloorPlan{Image: picture.Data, MediaType: picture.MediaType, YDown: stated.YDown.V}
	if stated.Origin.IsSet() {
		plan.From = b.point(key+".origin", stated.Origin)
	}
	pixelM := stated.MPerPixel.Or(stated.WidthM.V / float64(picture.Width))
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

func (c *cache) picture(path config.Path) (datafile.Picture, error) {
	return c.pictures.Get(path, func() (datafile.Picture, error) { return datafile.ReadPicture(string(path)) })
}
