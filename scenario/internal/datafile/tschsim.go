package datafile

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"slices"
)

// The keys and their meanings are those of the GitHub repository edi-riga/tsch-sim.
type tschConnection struct {
	From    scalar          `json:"from_id"`
	To      scalar          `json:"to_id"`
	Model   string          `json:"link_model"`
	Quality json.RawMessage `json:"link_quality"` // a share, or one for each channel
	RSSI    scalar
}

// listed tells a link that the file gives from a rule for making links.
func (c tschConnection) listed() bool {
	return c.From != "" && c.To != "" && (c.Model == "" || c.Model == "Fixed")
}

// readTSCHSim takes the links if all are listed, and otherwise the positions alone.
func (d *document) readTSCHSim(connections, positions, nodeTypes []json.RawMessage) error {
	for _, entry := range positions {
		node, line, err := decode[struct{ ID, X, Y, Z scalar }](d, entry, "a position with ID, X and Y")
		if err != nil {
			return err
		}
		xyz, err := d.numbers(line, "coordinate", node.X, node.Y, node.Z)
		if err != nil {
			return err
		}
		if err := d.placeIfKnown(string(node.ID), [3]float64(xyz), line); err != nil {
			return err
		}
	}
	allListed, err := d.tschLinksAreListed(connections, nodeTypes)
	switch {
	case err != nil:
		return err
	case allListed:
		return d.readTSCHLinks(connections)
	case d.Positions == nil:
		return d.errorf(0, "is a TSCH-Sim configuration that makes its links by a model or from a trace, "+
			"and has no POSITIONS; "+
			"name its trace file instead, or list CONNECTIONS with FROM_ID, TO_ID and LINK_QUALITY")
	}
	d.Format = "TSCH-Sim positions"
	d.warnf(0, "only positions are read, as its links are not all listed one by one; links come from network.path_loss")
	return nil
}

func (d *document) tschLinksAreListed(connections, nodeTypes []json.RawMessage) (bool, error) {
	d.offset = 0
	for _, entry := range nodeTypes {
		nodeType, _, err := decode[struct{ Connections []json.RawMessage }](d, entry, "a node type")
		if err != nil || len(nodeType.Connections) > 0 {
			return false, err
		}
	}
	d.offset = 0
	for _, entry := range connections {
		c, _, err := decode[tschConnection](d, entry, "a connection")
		if err != nil || !c.listed() {
			return false, err
		}
	}
	return len(connections) > 0, nil
}

func (d *document) readTSCHLinks(connections []json.RawMessage) error {
	d.offset, d.PreferDelivery = 0, true
	for _, entry := range connections {
		c, line, err := decode[tschConnection](d, entry, "a connection")
		if err != nil {
			return err
		}
		var byChannel map[string]scalar
		if json.Unmarshal(c.Quality, &byChannel) != nil || byChannel == nil {
			var quality scalar
			_ = json.Unmarshal(c.Quality, &quality) // if it is absent, the link is perfect
			byChannel = map[string]scalar{"": cmp.Or(quality, "1")}
		}
		for _, channel := range slices.Sorted(maps.Keys(byChannel)) {
			figures, err := d.numbers(line, "link figure", byChannel[channel], c.RSSI)
			if err != nil {
				return err
			}
			frequencies, err := (&table{file: d.File}).frequencies(row{cells: []string{channel}, line: line}, 0)
			if err != nil {
				return err
			}
			if math.IsNaN(figures[0]) {
				return d.errorf(line, "LINK_QUALITY has no value; give a share from 0 to 1")
			}
			for _, frequency := range frequencies {
				l := Link{Delivery: figures[0], RSSIDBm: figures[1], Frequency: frequency, Line: line}
				if err := d.Connect(string(c.From), string(c.To), l); err != nil {
					return err
				}
			}
		}
	}
	if len(d.Positions) < len(d.IDs) {
		d.Positions = nil // they only serve the map
	}
	return nil
}
