package scenario

import (
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// Spot is a named position.
type Spot struct {
	ID string
	Point
}

func (b *networkBuilder) readCandidates() {
	const key = "network.candidates"
	listed, site := b.spec.Candidates, b.topology
	if !listed.IsSet() {
		return
	}
	spots, err := b.readSpots()
	switch {
	case !b.check(listed.Origin, key, err):
	case len(spots.Positions) == 0:
		b.fail(listed.Origin, key, "has no positions; give each spot an id, x and y")
	case spots.Projection != nil && site.Projection == nil:
		b.fail(listed.Origin, key, "%s is in degrees, and the site in metres; give both in the same way", spots.File)
	default:
		b.warnings = append(b.warnings, spots.Warnings...)
		for i, at := range spots.Positions {
			if spots.Projection != nil {
				at = site.Projection.From(spots.Projection, at)
			}
			b.Candidates = append(b.Candidates, Spot{spots.IDs[i], Point(at)})
		}
	}
}

func (b *networkBuilder) readSpots() (*datafile.Topology, error) {
	listed := b.spec.Candidates
	if path := listed.V.File; path != "" {
		opened, err := b.cache.open(path, b.findings)
		if err != nil {
			return nil, err
		}
		r := b.reading(path)
		spots, err := b.cache.spots.Get(r, func() (*datafile.Topology, error) {
			return datafile.ParseSpots(opened, r.options)
		})
		if err == nil {
			b.noteFile(spots)
		}
		return spots, err
	}
	return listedPositions(listed.File, listed.V.Inline)
}
