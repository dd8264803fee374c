package datafile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"regexp"
	"strconv"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

// scalar is a JSON string, number or null, as text.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	switch {
	case bytes.HasPrefix(data, []byte(`"`)):
		return json.Unmarshal(data, (*string)(s))
	case string(data) != "null":
		*s = scalar(data)
	}
	return nil
}

var stringOrComment = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"|/\*.*?\*/|//[^\n]*`)

// withoutComments drops those of JavaScript, which TSCH-Sim allows, and keeps their line ends.
func withoutComments(text []byte) []byte {
	if !bytes.Contains(text, []byte("/*")) && !bytes.Contains(text, []byte("//")) {
		return text
	}
	return stringOrComment.ReplaceAllFunc(text, func(match []byte) []byte {
		if match[0] == '"' {
			return match
		}
		return bytes.Repeat([]byte("\n"), bytes.Count(match, []byte("\n")))
	})
}

// document is a JSON file, for finding the lines of its parts.
type document struct {
	*Topology
	text   []byte
	lines  textfile.Lines
	offset int
}

// decode reads the next of a list's entries, and returns its line.
func decode[T any](d *document, entry json.RawMessage, what string) (value T, line int, err error) {
	d.offset += max(bytes.Index(d.text[d.offset:], entry), 0)
	line = d.lines.At(d.offset)
	if json.Unmarshal(entry, &value) != nil {
		err = d.errorf(line, "this is not %s", what)
	}
	return value, line, err
}

// numbers reads scalars, with NaN for one that is missing.
func (d *document) numbers(line int, what string, scalars ...scalar) ([]float64, error) {
	values, t := make([]float64, len(scalars)), &table{file: d.File}
	for i, s := range scalars {
		var err error
		values[i], err = t.number(row{cells: []string{trimCell(string(s))}, line: line}, 0, what)
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

func parseJSON(file string, text []byte) (*Topology, error) {
	var top struct {
		Items, Features, Connections, Positions, Links, Edges []json.RawMessage
		NodeTypes                                             []json.RawMessage `json:"node_types"`
	}
	d := &document{text: text, lines: textfile.NewLines(text)}
	err := json.Unmarshal(text, &top)
	if _, wrongShape := errors.AsType[*json.UnmarshalTypeError](err); wrongShape {
		err = json.Unmarshal(text, &top.Items)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, textfile.Errorf(file, d.lines.At(int(syntax.Offset)),
			"is neither valid JSON (%v) nor a K7 trace with the columns src, dst and pdr", err)
	}
	switch {
	case err != nil:
	case top.Features != nil:
		d.Topology = NewTopology(file, "GeoJSON points")
		return d.Topology, d.readFeatures(top.Features)
	case top.Connections != nil || top.Positions != nil || top.NodeTypes != nil:
		d.Topology = NewTopology(file, "TSCH-Sim configuration")
		return d.Topology, d.readTSCHSim(top.Connections, top.Positions, top.NodeTypes)
	case top.Links != nil || top.Edges != nil:
		return nil, foreign(file, "a graph in node-link JSON", fromNetworkX("node_link_graph(json.load(open(FILE)))"))
	case len(top.Items) > 0:
		d.Topology = NewTopology(file, "IoT-LAB node list")
		return d.Topology, d.readIoTLab(top.Items)
	}
	return nil, textfile.Errorf(file, 1, "holds no list of nodes; "+
		"give an array of objects with id, x and y, GeoJSON points, or a TSCH-Sim configuration")
}

type iotLabNode struct {
	Address                       scalar `json:"network_address"`
	ID, MAC, Site                 scalar
	X, Y, Z                       scalar
	Lat, Latitude                 scalar
	Lon, Lng, Longitude, Altitude scalar
}

func (d *document) readIoTLab(items []json.RawMessage) error {
	var sites siteLabels
	inMetres, inDegrees := false, false
	for _, item := range items {
		node, line, err := decode[iotLabNode](d, item, "a node; give an array of objects with network_address, x and y")
		if err != nil {
			return err
		}
		id, axes := trimCell(string(cmp.Or(node.Address, node.ID, node.MAC))), []scalar{node.X, node.Y, node.Z}
		if latitude := cmp.Or(node.Lat, node.Latitude); node.X == "" && latitude != "" {
			axes, inDegrees = []scalar{cmp.Or(node.Lon, node.Lng, node.Longitude), latitude, node.Altitude}, true
		} else if trimCell(string(node.X)) != "" {
			inMetres = true
		}
		if inMetres && inDegrees {
			return d.errorf(line, "has some nodes in metres and some in degrees; give all in one way")
		}
		xyz, err := d.numbers(line, "coordinate", axes...)
		if err != nil {
			return err
		}
		if err := d.placeIfKnown(id, [3]float64(xyz), line); err != nil {
			return err
		}
		sites.add(d.Topology, string(node.Site), id, line)
	}
	if inDegrees {
		return d.project()
	}
	return sites.check(d.Topology)
}

type feature struct {
	ID       scalar
	Geometry struct {
		Type        string
		Coordinates json.RawMessage
	}
	Properties struct {
		ID, Node, Name, Label scalar
		NodeID                scalar `json:"node_id"`
	}
}

// readFeatures reads GeoJSON, whose points are longitude, latitude and altitude (RFC 7946).
func (d *document) readFeatures(features []json.RawMessage) error {
	others, unnamed := 0, 0
	for _, entry := range features {
		f, line, err := decode[feature](d, entry, "a GeoJSON feature")
		if err != nil {
			return err
		}
		if f.Geometry.Type != "Point" {
			others++
			continue
		}
		var at []float64
		if json.Unmarshal(f.Geometry.Coordinates, &at) != nil || len(at) < 2 {
			return d.errorf(line, "this point has no coordinates; write them as [longitude, latitude]")
		}
		id := string(cmp.Or(f.Properties.ID, f.Properties.NodeID, f.Properties.Node, f.Properties.Name,
			f.Properties.Label, f.ID))
		if id == "" {
			id, unnamed = strconv.Itoa(len(d.IDs)+1), unnamed+1
		}
		if err := d.placeIfKnown(trimCell(id), [3]float64(append(at, math.NaN())), line); err != nil {
			return err
		}
	}
	if others > 0 {
		d.warnf(0, "%d features are not points, and are left out; give walls under network.walls", others)
	}
	if unnamed > 0 {
		d.warnf(0, "%d points have no id or name, so they are numbered by their place in the file", unnamed)
	}
	return d.project()
}
