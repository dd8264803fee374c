// Package datafile reads the data files that a scenario names: link tables,
// traces, simulators' configurations, position lists, matrices and lists of times. It
// recognises each by its content, after [Text] has made text of it. Every error is a [*textfile.Error].
package datafile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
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
	Frequency int // 0 for all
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
	// MeasuredAtDBm is the power that the RSSI is for, if the format fixes it.
	MeasuredAtDBm *float64
	// Projection is nil unless the file gave degrees.
	Projection *Projection
	Warnings   []string

	index map[string]int
	// byRule says that the links follow from positions, so that there may be none.
	byRule bool
}

// NewTopology returns an empty topology.
func NewTopology(file, format string) *Topology {
	return &Topology{File: file, Format: format, index: map[string]int{}}
}

// ParseTopology recognises and reads a decoded text. Whatever the format, the result
// passes [Topology.Finish].
func ParseTopology(file string, text []byte) (*Topology, error) {
	t, err := recognise(file, text)
	if err != nil {
		return nil, err
	}
	return t, t.Finish()
}

// ParseSpots is like [ParseTopology] for places that are no network, so that one will do.
func ParseSpots(file string, text []byte) (*Topology, error) {
	t, err := recognise(file, text)
	if err != nil || len(t.Positions) == 1 {
		return t, err
	}
	return t, t.Finish()
}

func recognise(file string, text []byte) (*Topology, error) {
	start := skipComments(text)
	if len(start) == 0 {
		return nil, textfile.Errorf(file, 0, "is empty; it needs a table of links or positions")
	}
	if err := refuseForeignText(file, start); err != nil {
		return nil, err
	}
	if start[0] == '<' {
		return parseCooja(file, text)
	}
	// A K7 trace begins with JSON, and goes on with a table.
	isJSON := start[0] == '{' || start[0] == '[' || bytes.HasPrefix(start, []byte("/*")) ||
		bytes.HasPrefix(start, []byte("//"))
	if isJSON && json.Valid(withoutComments(text)) {
		return parseJSON(file, withoutComments(text))
	}
	if t, err := findTable(file, text, isEdgeHeader); err == nil {
		return parseEdges(t)
	}
	if start[0] == '{' || start[0] == '[' {
		return parseJSON(file, text) // to say what is wrong with it
	}
	if t, err := findTable(file, text, positionColumns.match); err == nil {
		return parsePositions(t)
	}
	if t := findSquare(file, text); t != nil {
		return t.read()
	}
	if isTOSSIM(file, text) {
		return parseTOSSIM(file, text)
	}
	return nil, unknownFormat(file, text)
}

func skipComments(text []byte) []byte {
	for text = bytes.TrimSpace(text); bytes.HasPrefix(text, []byte("#")); text = bytes.TrimSpace(text) {
		_, text, _ = bytes.Cut(text, []byte("\n"))
	}
	return text
}

func (t *Topology) errorf(line int, format string, args ...any) error {
	return textfile.Errorf(t.File, line, format, args...)
}

func (t *Topology) warnf(line int, format string, args ...any) {
	t.Warnings = append(t.Warnings, t.errorf(line, format, args...).Error())
}

// Index returns the number of a node that the topology has.
func (t *Topology) Index(id string) (int, bool) {
	node, ok := t.index[PlainID(id)]
	return node, ok
}

// Node returns the number of a node, adding it if it is new.
func (t *Topology) Node(id string, line int) (int, error) {
	if node, ok := t.index[id]; ok {
		return node, nil
	}
	if plain := PlainID(id); plain != id {
		return t.Node(plain, line)
	}
	if slices.Contains(spreadsheetErrors, id) {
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
		return 0, t.errorf(line, "has more than the limit of %d nodes; split the site into several buses", MaxNodes)
	}
	id = strings.Clone(id) // not to pin the row it came from
	t.index[id] = len(t.IDs)
	t.IDs = append(t.IDs, id)
	return len(t.IDs) - 1, nil
}

var (
	withZeros  = regexp.MustCompile(`^(\d+)[.,]0+$`)
	scientific = regexp.MustCompile(`^\d(?:[.,](\d+))?[eE]\+(\d\d)$`)
)

// PlainID undoes a program's writing the id 7 as 7.0 or 7.000e+00.
func PlainID(id string) string {
	if !strings.ContainsAny(id, ".,+") {
		return id
	}
	if match := withZeros.FindStringSubmatch(id); match != nil {
		return match[1]
	}
	if match := scientific.FindStringSubmatch(id); match != nil {
		value, _ := parseDecimal(id)
		exponent, _ := strconv.Atoi(match[2])
		if hasAllDigits := exponent <= len(match[1]); hasAllDigits && value == math.Trunc(value) && value < 1<<53 {
			return strconv.FormatFloat(value, 'f', 0, 64)
		}
	}
	return id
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
		return t.errorf(line, "node %q already has another position; keep one, or give each node its own id", id)
	}
	return nil
}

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
	l.From, err = t.Node(from, l.Line)
	if err != nil {
		return err
	}
	l.To, err = t.Node(to, l.Line)
	if err != nil {
		return err
	}
	if len(t.Links) == MaxLinks {
		return t.errorf(l.Line, "has more than the limit of %d links; leave out the weakest", MaxLinks)
	}
	if l.From != l.To {
		t.Links = append(t.Links, l)
	}
	return nil
}

func (t *Topology) name(l Link) string {
	name := fmt.Sprintf("%s→%s", t.IDs[l.From], t.IDs[l.To])
	if l.Frequency != 0 {
		name += fmt.Sprintf(" on channel %d", l.Frequency)
	}
	return name
}
