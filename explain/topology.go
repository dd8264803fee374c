package explain

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/planner"
)

// Topology is the view of what was understood of a network. Its CSV lists the measured links if it has
// them, and else the nodes.
func Topology(t *planner.Topology) View {
	v := newView(t, t.Warnings, func() []string {
		paragraphs := []string{networkFacts(t).Text()}
		for _, f := range t.Files {
			paragraphs = append(paragraphs, columnsTable(f).Text())
		}
		weakest := table.New("Best link from a node nearer the controller", "Delivery")
		for _, l := range t.WeakestLinks {
			weakest.Add(l.Src+" → "+l.Dst, human.Percent(l.PRR))
		}
		nodes := nodesTable(t, "Node", "Role", "Hops",
			"Neighbours with delivery ≥ "+human.Percent(floodcore.GoodDelivery), "Nodes lost if it fails")
		return append(paragraphs, measuredLinksTable(t).Text(), weakest.Text(), nodes.Text())
	})
	v.csv = func(w io.Writer) error {
		if t.MeasuredLinks == nil {
			return nodesTable(t, "id", "role", "hops", "neighbours", "cuts_off").WriteCSV(w)
		}
		rows := table.NewCSV(w)
		rows.Add("src", "dst", "channel", "prr", "rssi_dbm", "path_loss_db", "packets_sent")
		for _, l := range t.MeasuredLinks {
			rows.Add(l.Src, l.Dst, orBlank(l.Channel, strconv.Itoa), orBlank(l.PRR, table.Number),
				orBlank(l.RSSIDBm, table.Number), orBlank(l.PathLossDB, table.Number), orBlank(l.PacketsSent,
					strconv.Itoa))
		}
		return rows.Close()
	}
	return v
}

func networkFacts(t *planner.Topology) *Table {
	facts := table.New("Read as", t.Source)
	facts.Add("Channel model", t.Channel)
	facts.Add("Nodes", fmt.Sprint(len(t.Nodes)))
	facts.Add("Directed links", fmt.Sprint(t.Links))
	if e := t.ExtentM; e != nil {
		facts.Add("Extent", fmt.Sprintf("%s m in x, %s m in y, %s m in height",
			human.Number(e.X), human.Number(e.Y), human.Number(e.Z)))
	}
	addRange := func(label string, r *planner.Range, format func(float64) string) {
		if r != nil {
			facts.Add(label, strings.Join(slices.Compact([]string{format(r.Min), format(r.Max)}), " to "))
		}
	}
	ranges, origin := t.LinkRanges, "Measured "
	if ranges.ArePredicted {
		origin = "Predicted "
	}
	addRange("Length of a link", ranges.LengthM, withUnit(" m"))
	addRange(origin+"delivery", ranges.PRR, human.Percent)
	addRange(origin+"RSSI", ranges.RSSIDBm, withUnit(" dBm"))
	addRange(origin+"path loss", ranges.PathLossDB, withUnit(" dB"))
	addRange("Packets sent on a link", ranges.PacketsSent, func(count float64) string { return fmt.Sprint(int(count)) })
	list := func(ids []string) string { return cmp.Or(strings.Join(ids, ", "), "none") }
	facts.Add("Hops from node "+t.Root, fmt.Sprint("up to ", t.MaxHops))
	facts.Add("Unreachable nodes", list(t.Unreachable))
	if len(t.NoWayBack) > 0 {
		facts.Add("Nodes with no path back to node "+t.Root, list(t.NoWayBack))
	}
	facts.Add("Nodes whose failure disconnects others", list(t.CutNodes))
	return facts
}

func columnsTable(f planner.DataFile) *Table {
	t := table.New("In "+filepath.Base(f.Path), "Read as", "Unit")
	for _, c := range f.Columns {
		t.Add(c.Name, c.Meaning, c.Unit)
	}
	for _, name := range f.Unused {
		t.Add(name, "not used", "")
	}
	return t
}

func nodesTable(t *planner.Topology, header ...string) *Table {
	rows := table.New(header...)
	for _, n := range t.Nodes {
		rows.Add(n.ID, n.Role, orBlank(n.Hops, strconv.Itoa), fmt.Sprint(n.Neighbours), fmt.Sprint(n.CutsOff))
	}
	return rows
}

func measuredLinksTable(t *planner.Topology) *Table {
	if t.MeasuredLinks == nil {
		return nil
	}
	rows := table.New("Measured link", "Radio channel", "Delivery", "Strength", "Packets sent")
	for _, l := range t.MeasuredLinks {
		strength := orBlank(l.RSSIDBm, withUnit(" dBm")) + orBlank(l.PathLossDB, withUnit(" dB of loss"))
		rows.Add(l.Src+" → "+l.Dst, orBlank(l.Channel, strconv.Itoa), orBlank(l.PRR, human.Percent), strength,
			orBlank(l.PacketsSent, strconv.Itoa))
	}
	return rows
}

func withUnit(unit string) func(float64) string {
	return func(value float64) string { return human.Number(value) + unit }
}

// orBlank writes a figure that may be missing.
func orBlank[T any](value *T, format func(T) string) string {
	if value == nil {
		return ""
	}
	return format(*value)
}
