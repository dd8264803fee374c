package datafile

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// tschSim reads a configuration of the simulator TSCH-Sim. The keys and their meanings are those of the GitHub
// repository edi-riga/tsch-sim.
type tschSim struct {
	positions *pointList
	listed    *Topology    // the links that the file gives one by one
	values    *cells.Table // an empty table, whose methods parse the numbers
	// hasModelledLinks is true if the simulator makes some links from a model or a trace.
	hasModelledLinks bool
	unusedKeys       map[string]bool // the keys of connections that were not read
}

func newTSCHSim(file string) *tschSim {
	return &tschSim{
		positions: newPointList(file), listed: NewTopology(file, ""), values: cells.FromRows(file, cells.Row{}, nil),
		unusedKeys: map[string]bool{},
	}
}

func (s *tschSim) isFull() bool { return s.positions.isFull() || len(s.listed.IDs) == MaxNodes }

func (s *tschSim) addNodeType(entry json.RawMessage, _ int) error {
	var nodeType struct{ Connections []json.RawMessage }
	_ = json.Unmarshal(entry, &nodeType) // a malformed node type counts as one with no connections
	s.hasModelledLinks = s.hasModelledLinks || len(nodeType.Connections) > 0
	return nil
}

func (s *tschSim) addConnection(entry json.RawMessage, line int) error {
	keys, isObject := members(entry)
	if !isObject {
		return s.listed.errorf(line, "this is not a connection; give an object with FROM_ID, TO_ID and LINK_QUALITY")
	}
	values := map[string]string{}
	for _, key := range keys {
		name := strings.ToUpper(key.name)
		values[name] = key.value
		if !hasWord("FROM_ID TO_ID LINK_MODEL LINK_QUALITY RSSI", name) {
			s.unusedKeys[strconv.Quote(key.name)] = true
		}
	}
	from, to, model := values["FROM_ID"], values["TO_ID"], values["LINK_MODEL"]
	quality, rssi := values["LINK_QUALITY"], values["RSSI"]
	if from == "" || to == "" || model != "" && model != "Fixed" {
		s.hasModelledLinks = true
		return nil
	}
	// LINK_QUALITY is a delivery ratio, or an object with one for each channel. If it is absent, the link is
	// perfect.
	byChannel, isByChannel := members(json.RawMessage(quality))
	if !isByChannel {
		byChannel = []property{{"", cmp.Or(quality, "1")}}
	}
	for _, ratio := range byChannel {
		r := cells.Row{Cells: []string{ratio.name, cells.Trim(ratio.value), cells.Trim(rssi)}, Line: line}
		if err := s.addLinks(from, to, r); err != nil {
			return err
		}
	}
	return nil
}

// addLinks adds the links for a row of three cells: the channel, the link quality and the RSSI.
func (s *tschSim) addLinks(from, to string, r cells.Row) error {
	channels, channelErr := IEEEBand.channels(s.values, r, column{index: 0})
	delivery, _, deliveryErr := s.values.Number(r, 1, "LINK_QUALITY", nil)
	rssi, _, rssiErr := s.values.Number(r, 2, "RSSI", nil)
	if err := cmp.Or(channelErr, deliveryErr, rssiErr); err != nil {
		return err
	}
	if math.IsNaN(delivery) {
		return s.listed.errorf(r.Line, "LINK_QUALITY has no value; give a ratio from 0 to 1")
	}
	for frequency := range IEEEBand.frequencies(channels) {
		l := Link{Delivery: delivery, RSSIDBm: rssi, Frequency: frequency, Line: r.Line}
		if err := s.listed.Connect(from, to, l); err != nil {
			return err
		}
	}
	return nil
}

// read returns the links if the file lists all of them, and otherwise only the positions. Its arguments are the
// first errors in the two lists, or nil.
func (s *tschSim) read(positionsErr, connectionsErr error) (*Topology, error) {
	if positionsErr != nil {
		return nil, positionsErr
	}
	t, err := s.positions.read(positionLayout{format: "TSCH-Sim positions", unit: metres}, noUnit, "id")
	switch {
	case err != nil:
		return nil, err
	case !s.hasModelledLinks && connectionsErr != nil:
		return nil, connectionsErr
	case !s.hasModelledLinks && s.listed.HasLinks:
		return t, s.connect(t)
	case t.Positions == nil:
		return nil, t.errorf(0, "is a TSCH-Sim configuration that makes its links by a model or from a trace, "+
			"and has no POSITIONS; name its trace file instead, or list CONNECTIONS with FROM_ID, TO_ID and "+
			"LINK_QUALITY")
	}
	t.warnf(0, "only positions are read, as its links are not all listed one by one; links come from network.path_loss")
	return t, nil
}

// connect adds the listed links, and their nodes, to the topology that holds the positions.
func (s *tschSim) connect(t *Topology) error {
	t.Format, t.PreferDelivery, t.HasLinks = "TSCH-Sim configuration", true, true
	for _, id := range s.listed.IDs {
		if _, err := t.Node(id, 0); err != nil {
			return err
		}
	}
	for _, l := range s.listed.Links {
		if err := t.Connect(s.listed.IDs[l.From], s.listed.IDs[l.To], l); err != nil {
			return err
		}
	}
	if len(t.Positions) < len(t.IDs) {
		t.Positions, t.Columns = nil, nil // some nodes have no position, and the links do not need any
	}
	t.Columns = append(t.Columns,
		Column{Name: `"FROM_ID"`, Meaning: "the sender"},
		Column{Name: `"TO_ID"`, Meaning: "the receiver"},
		Column{`"LINK_QUALITY"`, "the share of packets that arrived", fraction.name()})
	t.reportUnused(0, "property", slices.Sorted(maps.Keys(s.unusedKeys)))
	return nil
}
