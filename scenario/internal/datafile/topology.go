// Package datafile reads the data files that a scenario names: link tables, packet logs,
// simulators' configurations, position lists, maps, matrices and lists of times. It recognises
// each by its content. Package cells splits a table into cells, and this one gives them their
// meaning. Every error is a [*textfile.Error].
package datafile

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// Limits on a network.
const (
	MaxNodes = 10_000
	MaxLinks = 30_000_000
)

// Point is a position in metres.
type Point struct{ X, Y, Z float64 }

// Link is one direction of a link. A figure that was not given is NaN.
type Link struct {
	From, To  int // indices into Topology.IDs
	Delivery  float64
	RSSIDBm   float64
	Sent      float64 // the number of packets that the delivery rests on; 0 if it is not known
	Frequency int     // 0 for all
	Line      int
}

// Topology is what a file says about a network.
type Topology struct {
	File      string
	Format    string // in words
	IDs       []string
	Positions []Point // by node; nil if the file has none
	Links     []Link
	HasLinks  bool // the format gives links, even if none was heard

	HasDelivery, HasRSSI bool // for every link
	PreferDelivery       bool // the delivery says more than the RSSI
	FromPackets          bool // the figures were counted from a log with a row for each packet
	IsPathLoss           bool // each RSSI is a path loss with a minus sign
	// MeasuredAtDBm is the power that the RSSI is for, if the format fixes it.
	MeasuredAtDBm *float64
	// Projection is nil unless the file gave degrees.
	Projection *Projection
	// Columns says what was read from the file, and Unused names the rest.
	Columns []Column
	Unused  []string
	// These say that the file was read in the units of the [Options].
	HasLinkUnit, HasPositionUnit bool
	Warnings                     []string

	index map[string]int // by IDKey, and by other spellings that were met
	// byRule says that the links follow from positions, so that there may be none.
	byRule     bool
	isFinished bool
}

// NewTopology returns an empty topology.
func NewTopology(file, format string) *Topology {
	return &Topology{File: file, Format: format, index: map[string]int{}}
}

func (t *Topology) errorf(line int, format string, args ...any) error {
	return textfile.Errorf(t.File, line, format, args...)
}

func (t *Topology) warnf(line int, format string, args ...any) {
	t.Warnings = append(t.Warnings, t.errorf(line, format, args...).Error())
}

// Index returns the number of a node that the topology has.
func (t *Topology) Index(id string) (int, bool) {
	node, ok := t.index[IDKey(id)]
	return node, ok
}

// Node returns the number of a node, adding it if it is new.
func (t *Topology) Node(id string, line int) (int, error) {
	if node, ok := t.index[id]; ok {
		return node, nil
	}
	if node, ok := t.Index(id); ok {
		if mostSpellings := 4 * MaxNodes; len(t.index) < mostSpellings {
			t.index[strings.Clone(id)] = node
		}
		return node, nil
	}
	id = PlainID(id)
	if cells.IsSpreadsheetError(id) {
		return 0, t.errorf(line, "the node id %s is a spreadsheet's error; correct it or remove the row", id)
	}
	if scientific.MatchString(id) {
		t.warnf(line, "the node id %s seems shortened by a spreadsheet, and all ids that were shortened to it "+
			"count as one node; format the column as text and enter them again", id)
	}
	if id == "" {
		return 0, t.errorf(line, "a node id is empty; fill it in or remove the row")
	}
	if len(t.IDs) == MaxNodes {
		return 0, tooManyNodes(t.File, line)
	}
	id = strings.Clone(id) // not to pin the row it came from
	t.index[IDKey(id)] = len(t.IDs)
	t.IDs = append(t.IDs, id)
	return len(t.IDs) - 1, nil
}

// Place adds a node with its position. Placing it again in the same spot is harmless.
func (t *Topology) Place(id string, p Point, line int) error {
	const maxMetres = 1e8
	if !(max(math.Abs(p.X), math.Abs(p.Y), math.Abs(p.Z)) <= maxMetres) {
		return t.errorf(line, "node %q is not on Earth; give its position in metres", id)
	}
	node, err := t.Node(id, line)
	switch {
	case err != nil:
		return err
	case node == len(t.Positions):
		t.Positions = append(t.Positions, p)
	case t.Positions[node] != p:
		return repeatedIDError{
			t.errorf(line, "node %q already has another position; keep one, or give each node its own id", id),
		}
	}
	return nil
}

// repeatedIDError says that two places have one id, so that another column may hold the real ids.
type repeatedIDError struct{ error }

func (e repeatedIDError) Unwrap() error { return e.error }

// Moved returns a copy in which a node has a position, and is added if it is new.
func (t *Topology) Moved(id string, p Point) (*Topology, error) {
	moved := *t
	moved.IDs, moved.Positions, moved.index = slices.Clone(t.IDs), slices.Clone(t.Positions), maps.Clone(t.index)
	if node, known := t.Index(id); known {
		moved.Positions[node] = p
	}
	return &moved, moved.Place(id, p, 0)
}

// Connect adds a link between two nodes, and the nodes if they are new. A link
// from a node to itself only adds the node.
func (t *Topology) Connect(from, to string, l Link) (err error) {
	t.HasLinks = true
	if l.From, err = t.Node(from, l.Line); err != nil {
		return err
	}
	if l.To, err = t.Node(to, l.Line); err != nil || l.From == l.To {
		return err
	}
	return t.add(l)
}

func (t *Topology) add(l Link) error {
	if len(t.Links) == MaxLinks {
		return tooManyLinks(t.File, l.Line)
	}
	t.Links = append(t.Links, l)
	return nil
}

func tooManyNodes(file string, line int) error {
	return textfile.Errorf(file, line, "has more than the limit of %d nodes; split the site into several buses",
		MaxNodes)
}

func tooManyLinks(file string, line int) error {
	return textfile.Errorf(file, line, "has more than the limit of %d links; leave out the weakest", MaxLinks)
}

// fromPathLoss notes that each RSSI is a path loss, as the RSSI that a sender of 0 dBm would cause.
func (t *Topology) fromPathLoss() {
	t.IsPathLoss, t.MeasuredAtDBm = true, new(0.0)
}

func (t *Topology) name(l Link) string {
	name := fmt.Sprintf("%s→%s", t.IDs[l.From], t.IDs[l.To])
	if l.Frequency != 0 {
		name += fmt.Sprintf(" on channel %d", floodcore.ChannelNumber(l.Frequency))
	}
	return name
}
