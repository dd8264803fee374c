package datafile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

const (
	idNames          = "id nodeid node mac networkaddress moteid mote address name label"
	xNames           = "x xm posx xpos xcoord xcoordinate xmetres xmeters easting"
	yNames           = "y ym posy ypos ycoord ycoordinate ymetres ymeters northing"
	zNames           = "z zm posz zpos zcoord zcoordinate zmetres zmeters height"
	coordinatesNames = "coordinates coords position"
)

var summaryRows = []string{"total", "totals", "sum", "mean", "average"}

var positionColumns = needed{{idNames, xNames, yNames}, {idNames, coordinatesNames}}

// parsePositions reads a table with x and y columns, or with one column of
// coordinates as CLOVES writes them: "[76, 3.97]".
func parsePositions(t *table) (*Topology, error) {
	h := t.header.cells
	id, axes := column(h, idNames), [3]int{column(h, xNames), column(h, yNames), column(h, zNames)}
	if err := t.single(id, axes[0], axes[1], axes[2]); err != nil {
		return nil, err
	}
	packed := -1
	if axes[0] < 0 || axes[1] < 0 {
		packed, axes = column(h, coordinatesNames), [3]int{0, 1, 2}
	}
	topology := NewTopology(t.file, "position list")
	for r, err := range t.rows() {
		if err != nil {
			return nil, err
		}
		name := r.cell(id)
		if slices.Contains(summaryRows, strings.ToLower(name)) {
			topology.warnf(r.line, "row %q is left out as a summary; if it is a node, rename it", name)
			continue
		}
		if packed >= 0 {
			cells := strings.FieldsFunc(r.cell(packed), func(c rune) bool { return strings.ContainsRune("[](),; ", c) })
			r = row{cells: cells, line: r.line}
			if len(cells) > len(axes) {
				return nil, t.errorf(r.line,
					"node %q has %d coordinates; write them as [76, 3.97], with decimal points",
					name, len(cells))
			}
		}
		var xyz [3]float64
		for i, axis := range axes {
			xyz[i], err = t.number(r, axis, "coordinate", "m")
			if err != nil {
				return nil, err
			}
		}
		if err := topology.placeIfKnown(name, xyz, r.line); err != nil {
			return nil, err
		}
	}
	return topology, topology.checkPositions()
}

// placeIfKnown leaves out a node with no coordinates at all, as testbeds list
// their mobile and retired ones.
func (t *Topology) placeIfKnown(id string, xyz [3]float64, line int) error {
	switch noX, noY := math.IsNaN(xyz[0]), math.IsNaN(xyz[1]); {
	case noX && noY:
		t.warnf(line, "node %q has no position and is left out", id)
		return nil
	case noX || noY:
		return t.errorf(line, "node %q lacks x or y; fill it in, or remove the node", id)
	case math.IsNaN(xyz[2]):
		xyz[2] = 0
	}
	return t.Place(id, Point{xyz[0], xyz[1], xyz[2]}, line)
}

func (t *Topology) checkPositions() error {
	if len(t.Positions) < 2 {
		return t.errorf(0, "places %d nodes; a network needs at least 2", len(t.Positions))
	}
	return nil
}

// scalar is a JSON string, number or null, as text.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte(`"`)) {
		return json.Unmarshal(data, (*string)(s))
	}
	*s = scalar(data)
	return nil
}

type iotLabNode struct {
	Address scalar `json:"network_address"`
	ID      scalar `json:"id"`
	MAC     scalar `json:"mac"`
	X, Y, Z scalar
}

// parseIoTLab reads a JSON array of nodes, which may stand under "items".
func parseIoTLab(file string, text []byte) (*Topology, error) {
	var list struct{ Items []json.RawMessage }
	err := json.Unmarshal(text, &list)
	if _, wrongShape := errors.AsType[*json.UnmarshalTypeError](err); wrongShape {
		err = json.Unmarshal(text, &list.Items)
	}
	lines := textfile.NewLines(text)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, textfile.Errorf(file, lines.At(int(syntax.Offset)),
			"is neither valid JSON (%v) nor a K7 trace with the columns src, dst and pdr",
			err)
	}
	const remedy = "give an array of objects with network_address, x and y"
	if err != nil || len(list.Items) == 0 {
		return nil, textfile.Errorf(file, 1, "holds no list of nodes; %s", remedy)
	}
	topology, numbers := NewTopology(file, "IoT-LAB node list"), &table{file: file}
	offset := 0
	for _, item := range list.Items {
		offset += max(bytes.Index(text[offset:], item), 0)
		r := row{line: lines.At(offset)}
		var node iotLabNode
		if json.Unmarshal(item, &node) != nil {
			return nil, textfile.Errorf(file, r.line, "this is not a node; %s", remedy)
		}
		var xyz [3]float64
		for i, axis := range []scalar{node.X, node.Y, node.Z} {
			r.cells = append(r.cells, trimCell(string(axis)))
			xyz[i], err = numbers.number(r, i, "coordinate")
			if err != nil {
				return nil, err
			}
		}
		id := trimCell(string(cmp.Or(node.Address, node.ID, node.MAC)))
		if err := topology.placeIfKnown(id, xyz, r.line); err != nil {
			return nil, err
		}
	}
	return topology, topology.checkPositions()
}
