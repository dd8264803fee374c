package datafile

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// jsonDocument collects the lists of all the supported JSON formats in one pass, because the format may not be
// clear until the end of the file.
type jsonDocument struct {
	*jsonStream
	geo   *geoJSON
	tsch  *tschSim
	items *pointList // the member "items", or the whole file if that is a list
	// lists has a key for each top-level member that is a list, in lower case. The value is the first error in its
	// entries, or nil.
	lists map[string]error
	names []string // the names of all top-level members
}

func readJSON(f *File, o Options) (*Topology, error) {
	d := &jsonDocument{
		jsonStream: newJSONStream(f.text), tsch: newTSCHSim(f.Name), items: newPointList(f.Name),
		geo:   &geoJSON{points: newPointList(f.Name, "coordinates", "coordinates", "coordinates")},
		lists: map[string]error{},
	}
	if err := d.collect(); err != nil {
		return nil, err
	}
	switch {
	case d.lists["features"] != nil:
		return nil, d.lists["features"]
	case d.has("features"):
		return d.geo.read(o.PositionUnit)
	case d.has("connections") || d.has("positions") || d.has("node_types"):
		t, err := d.tsch.read(d.lists["positions"], d.lists["connections"])
		if err == nil {
			t.reportUnused(0, "property", d.namesOtherThan("connections positions node_types"))
		}
		return t, err
	case d.has("links") || d.has("edges"):
		key := "links"
		if !d.has(key) {
			key = "edges"
		}
		return nil, unsupported(f.Name, "a graph in node-link JSON",
			fromNetworkX(`nx.node_link_graph(json.load(open(FILE)), edges="`+key+`")`))
	case d.lists["items"] != nil:
		return nil, d.lists["items"]
	case len(d.items.rows) > 0:
		layout := positionLayout{format: "IoT-LAB node list", outOfRangeHint: "name the properties x and y for metres"}
		t, err := d.items.read(layout, o.PositionUnit, "network_address", "id", "mac")
		if err == nil {
			t.reportUnused(0, "property", d.namesOtherThan("items"))
		}
		return t, err
	}
	return nil, f.errorf(1, "holds no list of nodes; "+
		"give an array of objects with id, x and y, GeoJSON points, or a TSCH-Sim configuration")
}

func (d *jsonDocument) has(list string) bool {
	_, has := d.lists[list]
	return has
}

// namesOtherThan returns the quoted names of the top-level members that are not in the space-separated list used.
func (d *jsonDocument) namesOtherThan(used string) (quoted []string) {
	for _, name := range d.names {
		if !hasWord(used, strings.ToLower(name)) {
			quoted = append(quoted, strconv.Quote(name))
		}
	}
	return quoted
}

func (d *jsonDocument) collect() error {
	if _, err := d.walk(d.visitor("items"), d.readMember); err != nil {
		return err
	}
	return d.end()
}

func (d *jsonDocument) readMember(name string) (err error) {
	d.names = append(d.names, name)
	name = strings.ToLower(name)
	if name == "crs" {
		d.geo.crs, d.geo.crsLine, err = d.value()
		return err
	}
	isList, err := d.walk(d.visitor(name), d.skipMember)
	if isList && !d.has(name) {
		d.lists[name] = nil
	}
	return err
}

// visitor returns the function that reads the entries of a list. That function saves its first error in d.lists
// and carries on, because the list may not belong to the format of the file. Only too many nodes end the reading.
func (d *jsonDocument) visitor(list string) entryVisitor {
	add := map[string]entryVisitor{
		"features": d.geo.addFeature, "items": d.items.addObject, "positions": d.tsch.positions.addObject,
		"connections": d.tsch.addConnection, "node_types": d.tsch.addNodeType,
	}[list]
	return func(entry json.RawMessage, line int) error {
		if add != nil && d.lists[list] == nil {
			d.lists[list] = add(entry, line)
		}
		if d.geo.points.isFull() || d.items.isFull() || d.tsch.isFull() {
			return d.lists[list]
		}
		return nil
	}
}

// addObject adds a JSON object whose members give the id and the position of a node.
func (l *pointList) addObject(entry json.RawMessage, line int) error {
	properties, isObject := members(entry)
	if !isObject {
		return textfile.Errorf(l.file, line, "this is not a node; give an array of objects with id, x and y")
	}
	return l.add(line, nil, properties)
}
