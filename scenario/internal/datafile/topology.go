// Package datafile reads the data files that a scenario names. It recognises the format of a file by its content,
// and not by its name.
//
// [Open] opens a file, and one of these functions then reads it:
//
//   - [ParseTopology] reads links or positions. Links may be an edge list, a link matrix, a K7 trace, a packet
//     log, or a file of Cooja, TOSSIM or TSCH-Sim. Positions may be a table, a JSON list, GeoJSON, KML or GPX.
//   - [ParseSpots] reads candidate places for nodes.
//   - [ParseMatrix] reads a matrix of a plant or a controller.
//   - [ParseTimes] reads the times of events.
//
// [ReadPicture] reads a floor plan.
//
// Package cells splits a table into cells, and this package decides what they mean. It finds each column by its
// heading, and takes units from the cells, the headings or the [Options]. A [Topology] lists how each column was
// interpreted, and has a warning for each doubtful guess and for the columns that were not used.
//
// An error in a file is a [*textfile.Error], which names the file and the line.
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

// These are the largest numbers of nodes and of directed links in a network.
const (
	MaxNodes = 10_000
	maxLinks = 30_000_000
)

// Point is a position in metres.
type Point struct{ X, Y, Z float64 }

// Link is one direction of a radio link. Delivery and RSSIDBm are NaN if the file does not give them.
type Link struct {
	From, To  int     // indices into Topology.IDs
	Delivery  float64 // the packet reception ratio, from 0 to 1
	RSSIDBm   float64
	Sent      float64 // the number of packets from which Delivery was measured; 0 if it is not known
	Frequency int     // the channel, as package floodcore numbers it; 0 for all channels
	Line      int     // the line of the file that gives the link
}

// Topology holds the nodes, the positions and the links that a file gives.
type Topology struct {
	File      string
	Format    string // the name of the format, for the user
	IDs       []string
	Positions []Point // by node; nil if the file has none
	Links     []Link
	HasLinks  bool // the format gives links, even if none was heard

	HasDelivery, HasRSSI bool // every link has a delivery ratio, or an RSSI
	PreferDelivery       bool // the delivery ratio is more reliable than the RSSI
	FromPackets          bool // the values were counted from a log with a row for each packet
	IsPathLoss           bool // each RSSI is a path loss with a minus sign
	// MeasuredAtDBm is the transmit power to which the RSSI refers, if the format defines it.
	MeasuredAtDBm *float64
	// Projection is nil unless the file gave degrees.
	Projection *Projection
	// Columns says how each part of the file was interpreted, and Unused names the parts that were not read.
	Columns []Column
	Unused  []string
	// HasLinkUnit and HasPositionUnit are true if the file was read in the unit that the [Options] give.
	HasLinkUnit, HasPositionUnit bool
	Warnings                     []string

	index map[string]int // the index of each node, by its IDKey and by other spellings of its id
	// linksFromModel is true if the links were computed from the positions. It is then no error if there are none.
	linksFromModel bool
	isFinished     bool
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

// Index returns the index of a node in t.IDs, and whether the topology has that node.
func (t *Topology) Index(id string) (int, bool) {
	node, ok := t.index[IDKey(id)]
	return node, ok
}

// Node returns the index of a node, and adds the node if it is new. The line is used in messages.
func (t *Topology) Node(id string, line int) (int, error) {
	if node, ok := t.index[id]; ok {
		return node, nil
	}
	if node, ok := t.Index(id); ok {
		if maxSpellings := 4 * MaxNodes; len(t.index) < maxSpellings {
			t.index[strings.Clone(id)] = node
		}
		return node, nil
	}
	id = plainID(id)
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
	id = strings.Clone(id) // so that the text of the whole row can be freed
	t.index[IDKey(id)] = len(t.IDs)
	t.IDs = append(t.IDs, id)
	return len(t.IDs) - 1, nil
}

// Place adds a node with its position. A node may be placed again, but only at the same position.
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

// repeatedIDError means that two positions have the same id, so another column may hold the real ids.
type repeatedIDError struct{ error }

func (e repeatedIDError) Unwrap() error { return e.error }

// Moved returns a copy of the topology in which a node is at p. It adds the node if it is new.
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
	if len(t.Links) == maxLinks {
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
	return textfile.Errorf(file, line, "has more than the limit of %d links; leave out the weakest", maxLinks)
}

// markAsPathLoss records that each RSSI was converted from a path loss, for a sender of 0 dBm.
func (t *Topology) markAsPathLoss() {
	t.IsPathLoss, t.MeasuredAtDBm = true, new(0.0)
}

// linkName names a link in a message, as in "a→b on channel 11".
func (t *Topology) linkName(l Link) string {
	name := fmt.Sprintf("%s→%s", t.IDs[l.From], t.IDs[l.To])
	if l.Frequency != 0 {
		name += fmt.Sprintf(" on channel %d", floodcore.ChannelNumber(l.Frequency))
	}
	return name
}
