package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/scenario"
)

// understanding is the part of the topology command's answer that shows a misread file.
type understanding struct {
	Files   []understoodFile `json:"files,omitempty"`
	ExtentM *extent          `json:"extent_m,omitempty"`
	// LinkRanges are over the links as they were measured, or else as they are predicted.
	LinkRanges    linkRanges     `json:"link_ranges"`
	MeasuredLinks []measuredLink `json:"measured_links,omitempty"`

	arePredicted bool
}

type understoodFile struct {
	Path    string             `json:"path"`
	Format  string             `json:"format"`
	Columns []understoodColumn `json:"columns"`
	Unused  []string           `json:"unused,omitempty"`
}

type understoodColumn struct {
	Name    string `json:"name"`
	Meaning string `json:"meaning"`
	Unit    string `json:"unit,omitempty"`
}

type extent struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
	Z float64 `json:"z"`
}

type linkRanges struct {
	PRR         span `json:"prr,omitzero"`
	RSSIDBm     span `json:"rssi_dbm,omitzero"`
	PathLossDB  span `json:"path_loss_db,omitzero"`
	PacketsSent span `json:"packets_sent,omitzero"`
	LengthM     span `json:"length_m,omitzero"`
}

// span is the lowest and the highest of some figures.
type span struct {
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
	isSet bool
}

// add passes over NaN.
func (s *span) add(value float64) {
	switch {
	case math.IsNaN(value):
	case s.isSet:
		s.Min, s.Max = min(s.Min, value), max(s.Max, value)
	default:
		*s = span{value, value, true}
	}
}

// measuredLink leaves out the figures that were not measured.
type measuredLink struct {
	Src         string   `json:"src"`
	Dst         string   `json:"dst"`
	Channel     *int     `json:"channel,omitempty"`
	PRR         *float64 `json:"prr,omitempty"`
	RSSIDBm     *float64 `json:"rssi_dbm,omitempty"`
	PathLossDB  *float64 `json:"path_loss_db,omitempty"`
	PacketsSent *int     `json:"packets_sent,omitempty"`
}

func newUnderstanding(n *scenario.Network) understanding {
	u := understanding{arePredicted: n.FromPositions}
	for _, f := range n.Files {
		file := understoodFile{Path: f.Path, Format: f.Format, Unused: f.Unused}
		for _, c := range f.Columns {
			file.Columns = append(file.Columns, understoodColumn(c))
		}
		u.Files = append(u.Files, file)
	}
	var x, y, z span
	for _, p := range n.Positions {
		x.add(p.X)
		y.add(p.Y)
		z.add(p.Z)
	}
	if x.isSet {
		u.ExtentM = &extent{x.Max - x.Min, y.Max - y.Min, z.Max - z.Min}
	}
	for l := range n.MeasuredLinks() {
		u.LinkRanges.PRR.add(l.Delivery)
		u.LinkRanges.RSSIDBm.add(l.RSSIDBm)
		u.LinkRanges.PathLossDB.add(l.PathLossDB)
		if l.PacketsSent > 0 {
			u.LinkRanges.PacketsSent.add(float64(l.PacketsSent))
		}
	}
	for _, l := range n.Links {
		if n.FromPositions {
			u.LinkRanges.PRR.add(l.Delivery)
			u.LinkRanges.RSSIDBm.add(l.RSSIDBm)
		}
		if n.Positions != nil {
			from, to := pathloss.Point(n.Positions[l.From]), pathloss.Point(n.Positions[l.To])
			u.LinkRanges.LengthM.add(from.DistanceM(to))
		}
	}
	return u
}

func (u *understanding) listLinks(n *scenario.Network) error {
	known := func(value float64) *float64 {
		if math.IsNaN(value) {
			return nil
		}
		return &value
	}
	for l := range n.MeasuredLinks() {
		link := measuredLink{
			Src: l.From, Dst: l.To, PRR: known(l.Delivery), RSSIDBm: known(l.RSSIDBm), PathLossDB: known(l.PathLossDB),
		}
		if l.Channel >= 0 {
			link.Channel = new(l.Channel)
		}
		if l.PacketsSent > 0 {
			link.PacketsSent = new(l.PacketsSent)
		}
		u.MeasuredLinks = append(u.MeasuredLinks, link)
	}
	if u.MeasuredLinks == nil {
		return errors.New("--measured-links has nothing to list, as the scenario gives no network.links")
	}
	return nil
}

func (u *understanding) addRanges(facts *table.Table) {
	if e := u.ExtentM; e != nil {
		facts.Add("Extent", fmt.Sprintf("%s m in x, %s m in y, %s m in height",
			human.Number(e.X), human.Number(e.Y), human.Number(e.Z)))
	}
	add := func(label string, s span, format func(float64) string) {
		switch low, high := format(s.Min), format(s.Max); {
		case !s.isSet:
		case low == high:
			facts.Add(label, low)
		default:
			facts.Add(label, low+" to "+high)
		}
	}
	origin := "Measured "
	if u.arePredicted {
		origin = "Predicted "
	}
	add("Length of a link", u.LinkRanges.LengthM, withUnit(" m"))
	add(origin+"delivery", u.LinkRanges.PRR, human.Percent)
	add(origin+"RSSI", u.LinkRanges.RSSIDBm, withUnit(" dBm"))
	add(origin+"path loss", u.LinkRanges.PathLossDB, withUnit(" dB"))
	add("Packets sent on a link", u.LinkRanges.PacketsSent, exactly)
}

func withUnit(unit string) func(float64) string {
	return func(value float64) string { return human.Number(value) + unit }
}

func exactly(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

func (u *understanding) fileTexts() (texts []string) {
	for _, f := range u.Files {
		columns := table.New("In "+filepath.Base(f.Path), "Taken for", "Unit")
		for _, c := range f.Columns {
			columns.Add(c.Name, c.Meaning, c.Unit)
		}
		for _, name := range f.Unused {
			columns.Add(name, "not used", "")
		}
		texts = append(texts, columns.Text())
	}
	return texts
}

// orBlank writes a figure that may be missing.
func orBlank[T any](value *T, format func(T) string) string {
	if value == nil {
		return ""
	}
	return format(*value)
}

func (u *understanding) linksText() string {
	rows := table.New("Measured link", "Channel", "Delivery", "Strength", "Packets sent")
	for _, l := range u.MeasuredLinks {
		strength := orBlank(l.RSSIDBm, withUnit(" dBm")) + orBlank(l.PathLossDB, withUnit(" dB of loss"))
		rows.Add(l.Src+" → "+l.Dst, orBlank(l.Channel, strconv.Itoa), orBlank(l.PRR, human.Percent), strength,
			orBlank(l.PacketsSent, strconv.Itoa))
	}
	if u.MeasuredLinks == nil {
		return ""
	}
	return rows.Text()
}

func (u *understanding) linkRows() *table.Table {
	rows := table.New("src", "dst", "channel", "prr", "rssi_dbm", "path_loss_db", "packets_sent")
	for _, l := range u.MeasuredLinks {
		rows.Add(l.Src, l.Dst, orBlank(l.Channel, strconv.Itoa), orBlank(l.PRR, exactly), orBlank(l.RSSIDBm, exactly),
			orBlank(l.PathLossDB, exactly), orBlank(l.PacketsSent, strconv.Itoa))
	}
	return rows
}
