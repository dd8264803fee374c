package scenario

import (
	"iter"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// DataFile says how a file of links, positions or candidate spots was understood. Its texts
// are for people to read, and their wording may change.
type DataFile struct {
	Path    string
	Format  string
	Columns []Column
	// Unused names the columns and properties that were not read.
	Unused []string
}

// Column says what a column of a file, or another part of it, was taken for.
type Column struct {
	Name    string
	Meaning string
	Unit    string // empty if it has none
}

// MeasuredLink is one direction of a link, with the figures that a file or a list gives for it.
type MeasuredLink struct {
	From, To string // ids
	// Channel is the radio's own number of the only channel that was measured, or −1 for all.
	Channel int
	// Each of these is NaN if it was not measured.
	Delivery, RSSIDBm, PathLossDB float64
	// PacketsSent is the count that the delivery rests on, or 0 if that is not known.
	PacketsSent int
}

// MeasuredLinks yields the links as they were read, before the scenario's power, symmetry or
// disabled nodes apply. There are none if the links come from positions.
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

func (b *networkBuilder) reading(path config.Path) reading {
	return reading{path, datafile.Options{
		LinkUnit:     datafile.Unit(b.spec.LinkUnit.V),
		PositionUnit: datafile.Unit(b.spec.PositionUnit.V),
		Band:         b.whole.Radio.band().Band,
	}}
}

// noteFile records how a file was understood.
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

func (b *networkBuilder) warnOfUnitsInVain() {
	if b.spec.LinkUnit.IsSet() && !b.hasLinkUnit {
		b.warn("network.link_unit has no effect, as it is only for figures to which a file of links gives no unit")
	}
	if b.spec.PositionUnit.IsSet() && !b.hasPositionUnit {
		b.warn("network.position_unit has no effect, as it is only for coordinates to which a file gives no unit; " +
			"those in the scenario itself are always in metres")
	}
}
