package scenario

import (
	"iter"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
)

// DataFile says how a file of links, positions or candidate spots was interpreted. Its texts are for
// people to read, and their wording may change.
type DataFile struct {
	Path    string
	Format  string
	Columns []Column
	// Unused names the columns and properties that were not read.
	Unused []string
}

// Column says how a column of a file, or a similar part such as a property, was interpreted.
type Column struct {
	Name    string
	Meaning string
	Unit    string // empty if it has none
}

// MeasuredLink is one direction of a link, with the figures that a file or a list gives for it.
type MeasuredLink struct {
	From, To string // the ids of the sender and the receiver
	// Channel is the radio channel on which the link was measured, or −1 if it holds on all channels.
	Channel int
	// Each of these is NaN if it was not measured.
	Delivery, RSSIDBm, PathLossDB float64
	// PacketsSent is the number of packets from which Delivery was computed, or 0 if that is not known.
	PacketsSent int
}

// MeasuredLinks yields the links as they were read, before the transmit power, network.symmetric and
// network.disabled are applied. It yields nothing if all links are predicted from positions.
func (n *Network) MeasuredLinks() iter.Seq[MeasuredLink] {
	return func(yield func(MeasuredLink) bool) {
		if n.topology == nil {
			return
		}
		for _, l := range n.topology.Links {
			measured := MeasuredLink{
				From: n.topology.IDs[l.From], To: n.topology.IDs[l.To], Channel: -1,
				Delivery: l.Delivery, RSSIDBm: l.RSSIDBm, PathLossDB: math.NaN(), PacketsSent: int(math.Round(l.Sent)),
			}
			if l.Frequency != 0 {
				measured.Channel = floodcore.ChannelNumber(l.Frequency)
			}
			if n.topology.IsPathLoss {
				measured.RSSIDBm, measured.PathLossDB = math.NaN(), -l.RSSIDBm
			}
			if !yield(measured) {
				return
			}
		}
	}
}

// readFile reads the file of links, positions or candidate spots that a key names. It returns nil after an error.
func (b *networkBuilder) readFile(key string, at layered.Origin, path layered.Path) *datafile.Topology {
	opened, err := b.cache.open(path, b.findings)
	if !b.check(at, key, err) {
		return nil
	}
	r := reading{path: path, candidates: key == candidatesKey, options: datafile.Options{
		LinkUnit:     datafile.Unit(b.spec.LinkUnit.V),
		PositionUnit: datafile.Unit(b.spec.PositionUnit.V),
		Band: datafile.Band{Name: b.band.Name, First: b.band.First, Last: b.band.Last,
			ToFrequency: b.band.ToFrequency},
	}}
	parse := datafile.ParseTopology
	if r.candidates {
		parse = datafile.ParseSpots
	}
	t, err := b.cache.topologies.Get(r, func() (*datafile.Topology, error) { return parse(opened, r.options) })
	if !b.check(at, key, err) {
		return nil
	}
	b.noteFile(t)
	return t
}

// noteFile records in Files how a file was interpreted.
func (b *networkBuilder) noteFile(t *datafile.Topology) {
	b.hasLinkUnit = b.hasLinkUnit || t.HasLinkUnit
	b.hasPositionUnit = b.hasPositionUnit || t.HasPositionUnit
	if slices.ContainsFunc(b.Files, func(f DataFile) bool { return f.Path == t.File && f.Format == t.Format }) {
		return
	}
	f := DataFile{Path: t.File, Format: t.Format, Unused: t.Unused}
	for _, c := range t.Columns {
		f.Columns = append(f.Columns, Column(c))
	}
	b.Files = append(b.Files, f)
}

func (b *networkBuilder) warnOfUnusedUnits() {
	if b.spec.LinkUnit.IsSet() && !b.hasLinkUnit {
		b.warn("network.link_unit has no effect, " +
			"because it only applies to a file of links that does not name its unit")
	}
	if b.spec.PositionUnit.IsSet() && !b.hasPositionUnit {
		b.warn("network.position_unit has no effect, because it only applies to a file that does not name its unit; " +
			"coordinates in the scenario itself are always in metres")
	}
}

const candidatesKey = "network.candidates"

// readCandidates reads the spots for relays. Spots in degrees are projected to the same plane as the
// nodes.
func (b *networkBuilder) readCandidates() {
	listed, site := b.spec.Candidates, b.topology
	if !listed.IsSet() {
		return
	}
	var spots *datafile.Topology
	if listed.V.File != "" {
		spots = b.readFile(candidatesKey, listed.Origin, listed.V.File)
	} else {
		spots = b.listedPositions(candidatesKey, listed.Origin, listed.V.Inline)
	}
	switch {
	case spots == nil:
	case len(spots.Positions) == 0:
		b.fail(listed.Origin, candidatesKey, "has no positions; give each spot an id, x and y")
	case spots.Projection != nil && site.Projection == nil:
		b.fail(listed.Origin, candidatesKey, "%s is in degrees, but the nodes' positions are in metres; "+
			"use the same kind of coordinates for both", spots.File)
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
