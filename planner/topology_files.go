package planner

import (
	"math"

	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/scenario"
)

// DataFile says how one of the network's files was read.
type DataFile struct {
	Path    string       `json:"path"`
	Format  string       `json:"format"`
	Columns []DataColumn `json:"columns"`
	Unused  []string     `json:"unused,omitempty"` // the names of the columns that were ignored
}

// DataColumn says what one column of a file was taken to mean.
type DataColumn struct {
	Name    string `json:"name"`
	Meaning string `json:"meaning"`
	Unit    string `json:"unit,omitempty"`
}

// Extent is the size of the smallest box around all nodes, in metres.
type Extent struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
	Z float64 `json:"z"`
}

// LinkRanges are the lowest and highest figures over all links. A figure that no link has is nil.
type LinkRanges struct {
	PRR         *Range `json:"prr,omitempty"`
	RSSIDBm     *Range `json:"rssi_dbm,omitempty"`
	PathLossDB  *Range `json:"path_loss_db,omitempty"`
	PacketsSent *Range `json:"packets_sent,omitempty"`
	LengthM     *Range `json:"length_m,omitempty"`
	// ArePredicted says that the links come from positions, and were not measured.
	ArePredicted bool `json:"-"`
}

// Range is the lowest and the highest of some figures.
type Range struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// including widens a range, which may be nil, to hold a value. It ignores NaN, which stands for no measurement.
func (r *Range) including(value float64) *Range {
	switch {
	case math.IsNaN(value):
	case r == nil:
		r = &Range{value, value}
	default:
		r.Min, r.Max = min(r.Min, value), max(r.Max, value)
	}
	return r
}

// MeasuredLink is one link as it was read. A figure that was not measured is nil.
type MeasuredLink struct {
	Src         string   `json:"src"`
	Dst         string   `json:"dst"`
	Channel     *int     `json:"channel,omitempty"` // the radio channel
	PRR         *float64 `json:"prr,omitempty"`
	RSSIDBm     *float64 `json:"rssi_dbm,omitempty"`
	PathLossDB  *float64 `json:"path_loss_db,omitempty"`
	PacketsSent *int     `json:"packets_sent,omitempty"`
}

func dataFiles(n *scenario.Network) (files []DataFile) {
	for _, f := range n.Files {
		file := DataFile{Path: f.Path, Format: f.Format, Unused: f.Unused}
		for _, c := range f.Columns {
			file.Columns = append(file.Columns, DataColumn(c))
		}
		files = append(files, file)
	}
	return files
}

func extentOf(n *scenario.Network) *Extent {
	var x, y, z *Range
	for _, p := range n.Positions {
		x, y, z = x.including(p.X), y.including(p.Y), z.including(p.Z)
	}
	if x == nil {
		return nil
	}
	return &Extent{x.Max - x.Min, y.Max - y.Min, z.Max - z.Min}
}

func linkRangesOf(n *scenario.Network) LinkRanges {
	r := LinkRanges{ArePredicted: n.FromPositions}
	for l := range n.MeasuredLinks() {
		r.PRR = r.PRR.including(l.Delivery)
		r.RSSIDBm = r.RSSIDBm.including(l.RSSIDBm)
		r.PathLossDB = r.PathLossDB.including(l.PathLossDB)
		if l.PacketsSent > 0 {
			r.PacketsSent = r.PacketsSent.including(float64(l.PacketsSent))
		}
	}
	for _, l := range n.Links {
		if n.FromPositions {
			r.PRR = r.PRR.including(l.Delivery)
			r.RSSIDBm = r.RSSIDBm.including(l.RSSIDBm)
		}
		if n.Positions != nil {
			from, to := pathloss.Point(n.Positions[l.From]), pathloss.Point(n.Positions[l.To])
			r.LengthM = r.LengthM.including(from.DistanceM(to))
		}
	}
	return r
}

func measuredLinks(n *scenario.Network) (links []MeasuredLink) {
	known := func(value float64) *float64 {
		if math.IsNaN(value) {
			return nil
		}
		return &value
	}
	for l := range n.MeasuredLinks() {
		link := MeasuredLink{
			Src: l.From, Dst: l.To, PRR: known(l.Delivery), RSSIDBm: known(l.RSSIDBm), PathLossDB: known(l.PathLossDB),
		}
		if l.Channel >= 0 {
			link.Channel = new(l.Channel)
		}
		if l.PacketsSent > 0 {
			link.PacketsSent = new(l.PacketsSent)
		}
		links = append(links, link)
	}
	return links
}
