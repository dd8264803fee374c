package datafile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

// element is an XML element. Cooja writes a class name as its text.
type element struct {
	name, text string
	attributes []xml.Attr
	children   []*element
	line       int
}

func (e *element) all(name string) []*element {
	var found []*element
	for _, child := range e.children {
		if child.name == name {
			found = append(found, child)
		}
	}
	return found
}

// child returns an empty element, at the same line, if there is none.
func (e *element) child(name string) *element {
	if found := e.all(name); len(found) > 0 {
		return found[0]
	}
	return &element{name: name, line: e.line}
}

func (e *element) value() string { return strings.TrimSpace(e.text) }

func parseXML(file string, text []byte) (*element, error) {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	// The text is UTF-8 by now, whatever its declaration says.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	decoder.Entity = xml.HTMLEntity
	stack := []*element{{}}
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			return stack[0], nil
		} else if err != nil {
			return nil, textfile.Errorf(file, line, "invalid XML (%v); save the simulation again from Cooja", err)
		}
		switch top := stack[len(stack)-1]; token := token.(type) {
		case xml.StartElement:
			e := &element{name: token.Name.Local, attributes: token.Attr, line: line}
			top.children, stack = append(top.children, e), append(stack, e)
		case xml.EndElement:
			stack = stack[:len(stack)-1]
		case xml.CharData:
			if len(bytes.TrimSpace(token)) > 0 {
				top.text += string(token)
			}
		}
	}
}

// cooja reads a simulation, keeping the first error.
type cooja struct {
	*Topology
	err error
}

func parseCooja(file string, text []byte) (*Topology, error) {
	root, err := parseXML(file, text)
	if err != nil {
		return nil, err
	}
	simulation := root.child("simconf").child("simulation")
	c := &cooja{Topology: NewTopology(file, "Cooja positions")}
	// Motes stand in the simulation, or from Cooja 4.8 in their type. Those in
	// plugin settings are only references.
	motes := simulation.all("mote")
	for _, moteType := range simulation.all("motetype") {
		motes = append(motes, moteType.all("mote")...)
	}
	for i, mote := range motes {
		c.addMote(mote, i)
	}
	if c.err == nil && len(c.IDs) < 2 {
		return nil, c.errorf(simulation.line, "has no Cooja simulation with at least 2 motes")
	}
	switch medium := simulation.child("radiomedium"); {
	case c.err != nil:
	case strings.HasSuffix(medium.value(), "DirectedGraphMedium"):
		c.addEdges(medium)
	case strings.Contains(medium.value(), ".UDGM"):
		c.addDiscs(medium)
	default:
		c.warnf(medium.line, "only positions are read from the medium %q; links come from network.path_loss",
			medium.value())
		return c.Topology, nil
	}
	if c.err != nil {
		return nil, c.err
	}
	return c.Topology, c.Finish()
}

func (c *cooja) keep(err error) {
	if c.err == nil {
		c.err = err
	}
}

// number reads a child or an attribute. A fallback of NaN makes it required.
func (c *cooja) number(e *element, name string, fallback float64) float64 {
	child := e.child(name)
	text := child.value()
	for _, a := range e.attributes {
		if a.Name.Local == name {
			text = a.Value
		}
	}
	if text == "" && !math.IsNaN(fallback) {
		return fallback
	}
	value, err := parseDecimal(text)
	if err != nil {
		c.keep(c.errorf(child.line, "<%s> is %.40q; it needs a number", name, text))
	}
	return value
}

func (c *cooja) addMote(mote *element, index int) {
	id, placed := strconv.Itoa(index+1), false
	var p Point
	for _, config := range mote.all("interface_config") {
		switch class := config.value(); {
		case strings.HasSuffix(class, ".Position"):
			if pos := config.all("pos"); len(pos) > 0 {
				config = pos[0]
			}
			p = Point{c.number(config, "x", math.NaN()), c.number(config, "y", math.NaN()), c.number(config, "z", 0)}
			placed = true
		case strings.HasSuffix(class, "MoteID"):
			id = config.child("id").value()
		}
	}
	if !placed {
		c.keep(c.errorf(mote.line, "mote %s has no Position; save the simulation again from Cooja", id))
	}
	if c.err == nil {
		c.keep(c.Place(id, p, mote.line))
	}
}

func (c *cooja) addEdges(medium *element) {
	c.Format, c.PreferDelivery = "Cooja directed graph", true
	const unset = math.MaxFloat64
	for _, edge := range medium.all("edge") {
		dest := edge.child("dest")
		from, to := edge.child("source").value(), dest.child("radio").value()
		for _, id := range []string{from, to} {
			if _, known := c.Index(id); !known {
				c.keep(c.errorf(edge.line, "an edge names the mote %q, which the simulation lacks; remove the edge",
					id))
			}
		}
		l := Link{Delivery: c.number(dest, "ratio", 1), RSSIDBm: c.number(dest, "signal", unset), Line: edge.line}
		if l.RSSIDBm == unset {
			l.RSSIDBm = math.NaN()
		}
		channel := c.number(dest, "channel", -1)
		if channel >= floodcore.FirstFrequency && channel <= floodcore.LastFrequency {
			l.Frequency = int(channel)
		} else if channel >= 0 {
			c.keep(c.errorf(edge.line, "channel %v is not an 802.15.4 channel; give 11 to 26", channel))
		}
		if c.err != nil {
			return
		}
		c.keep(c.Connect(from, to, l))
	}
}

// addDiscs applies the unit disc model: within the range R a frame arrives with
//
//	tx × (1 − (d/R)² × (1 − rx))
func (c *cooja) addDiscs(medium *element) {
	c.Format, c.HasLinks = "Cooja unit discs", true
	reach := c.number(medium, "transmitting_range", math.NaN())
	tx, rx := c.number(medium, "success_ratio_tx", 1), c.number(medium, "success_ratio_rx", 1)
	if !(reach > 0) {
		c.keep(c.errorf(medium.line, "transmitting_range is %v; it must be above 0", reach))
	}
	if c.err != nil {
		return
	}
	c.keep(Neighbours(c.Positions, reach, func(a, b int, distance float64) {
		delivery := tx * (1 - distance*distance/(reach*reach)*(1-rx))
		c.Links = append(c.Links,
			Link{From: a, To: b, Delivery: delivery, RSSIDBm: math.NaN(), Line: medium.line},
			Link{From: b, To: a, Delivery: delivery, RSSIDBm: math.NaN(), Line: medium.line})
	}))
}
