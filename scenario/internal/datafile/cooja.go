package datafile

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// cooja reads a simulation file (.csc) of Cooja, the network simulator of Contiki, which calls its nodes motes.
// Its methods record the first error in err.
type cooja struct {
	*Topology
	jammers []string // the ids of the Disturber motes, which are left out
	err     error
}

func readCooja(s *xmlStream) (*Topology, error) {
	motes := 0
	root, err := s.readRoot(func(e *element) (keep bool, err error) {
		keep = e.name == "simulation" || s.isInside("simulation")
		if keep && e.name == "mote" {
			motes++
		}
		if maxWithJammers := MaxNodes + MaxNodes/10; motes > maxWithJammers {
			return false, tooManyNodes(s.file, e.line)
		}
		return keep, nil
	})
	if err != nil {
		return nil, err
	}
	simulation := root.child("simulation")
	c := &cooja{Topology: NewTopology(s.file, "Cooja positions")}
	c.Columns = []Column{{Name: "<id>", Meaning: "the node's id"}, {"<x>, <y>, <z>", "the position", metres.name()}}
	c.addMotes(simulation)
	if c.err == nil && len(c.IDs) < 2 {
		return nil, c.errorf(simulation.line, "has no Cooja simulation with at least 2 motes")
	}
	medium := simulation.child("radiomedium")
	switch class := medium.value()[strings.LastIndex(medium.value(), ".")+1:]; {
	case c.err != nil:
	case class == "DirectedGraphMedium":
		c.addEdges(medium)
	case class == "UDGM" || class == "UDGMConstantLoss":
		c.addDiscs(medium, class == "UDGMConstantLoss")
	case class == "LogisticLoss" && len(medium.all("transmitting_range")) > 0:
		c.addLogistic(medium)
	default:
		c.warnf(medium.line, "only positions are read from the medium %q; links come from network.path_loss",
			medium.value())
	}
	if c.HasLinks {
		c.recordMedium(medium)
	}
	return c.Topology, c.err
}

// recordMedium reports the settings of the radio medium, and of its edges, that were not read.
func (c *cooja) recordMedium(medium *element) {
	unused := map[string]bool{}
	for _, e := range medium.descendants(nil) {
		if !e.wasRead && e.children == nil {
			unused["<"+e.name+">"] = true
		}
	}
	c.Columns = append(c.Columns, Column{Name: "<radiomedium>", Meaning: "the links"})
	c.reportUnused(medium.line, "property", slices.Sorted(maps.Keys(unused)))
}

// addMotes places the motes. They are children of <simulation> or, from Cooja 4.8 on, of their <motetype>. A
// <mote> in the settings of a plugin is only a reference, and is ignored.
func (c *cooja) addMotes(simulation *element) {
	jams := func(e *element) bool { return strings.Contains(e.value(), "Disturber") }
	motes, jammingTypes, jammers := simulation.all("mote"), map[string]bool{}, map[*element]bool{}
	for _, moteType := range simulation.all("motetype") {
		if name := moteType.child("identifier").value(); name != "" {
			jammingTypes[name] = jams(moteType)
		}
		for _, mote := range moteType.all("mote") {
			motes, jammers[mote] = append(motes, mote), jams(moteType)
		}
	}
	for i, mote := range motes {
		id, p := c.readMote(mote, i)
		switch {
		case c.err != nil:
			return
		case jammers[mote] || jams(mote) || jammingTypes[mote.child("motetype_identifier").value()]:
			c.jammers = append(c.jammers, id)
			c.warnf(mote.line, "mote %s is a Disturber, which jams and does not relay, so it is left out; "+
				"to have its effect, add a source at [%v, %v] to network.interference", id, p.X, p.Y)
		default:
			c.keep(c.Place(id, p, mote.line))
		}
	}
}

// keep records an error, unless an earlier one has been recorded.
func (c *cooja) keep(err error) { c.err = cmp.Or(c.err, err) }

// required takes the place of the default value of a setting that has none.
const required = math.MaxFloat64

// number reads a numeric attribute or child of e. It returns fallback if there is none.
func (c *cooja) number(e *element, name string, fallback float64) float64 {
	child := e.child(name)
	text := cmp.Or(e.attribute(name), child.value())
	if text == "" && fallback != required {
		return fallback
	}
	value, isNumber := cells.ParseNumber(text)
	if !isNumber {
		c.keep(c.errorf(child.line, "<%s> is %.40q; it needs a number", name, text))
	}
	return value
}

// readMote returns the id and the position of a mote. A mote with no id gets index + 1.
func (c *cooja) readMote(mote *element, index int) (id string, p Point) {
	id, placed := strconv.Itoa(index+1), false
	for _, config := range mote.all("interface_config") {
		switch class := config.value(); {
		case strings.HasSuffix(class, ".Position"):
			if pos := config.all("pos"); len(pos) > 0 {
				config = pos[0]
			}
			p = Point{c.number(config, "x", required), c.number(config, "y", required), c.number(config, "z", 0)}
			placed = true
		case strings.HasSuffix(class, "MoteID"):
			id = config.child("id").value()
		}
	}
	if !placed {
		c.keep(c.errorf(mote.line, "mote %s has no Position; save the simulation again from Cooja", id))
	}
	return id, p
}

// addEdges adds the links that a DirectedGraphMedium lists.
func (c *cooja) addEdges(medium *element) {
	c.Format, c.PreferDelivery = "Cooja directed graph", true
	c.HasLinks = true
	for _, edge := range medium.all("edge") {
		dest := edge.child("dest")
		from, to := edge.child("source").value(), dest.child("radio").value()
		if slices.Contains(c.jammers, from) || slices.Contains(c.jammers, to) {
			continue
		}
		for _, id := range []string{from, to} {
			if _, known := c.Index(id); !known {
				c.keep(c.errorf(edge.line, "an edge names the unknown mote %q; remove the edge", id))
			}
		}
		l := Link{Delivery: c.number(dest, "ratio", 1), RSSIDBm: c.number(dest, "signal", math.NaN()), Line: edge.line}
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

// addDiscs adds the links of Cooja's unit disc medium (UDGM). At a distance d within the transmitting range R, a
// frame arrives with the probability
//
//	tx × (1 − (d/R)² × (1 − rx))
//
// where tx and rx are success_ratio_tx and success_ratio_rx, each from 0 to 1. With constantLoss it is tx × rx.
func (c *cooja) addDiscs(medium *element, constantLoss bool) {
	c.Format = "Cooja unit discs"
	rx := c.number(medium, "success_ratio_rx", 1)
	c.addByDistance(medium, func(fractionOfRange float64) float64 {
		if constantLoss {
			return rx
		}
		return 1 - fractionOfRange*fractionOfRange*(1-rx)
	})
}

// addLogistic adds the links of Cooja's LogisticLoss medium, with Cooja's defaults for missing settings. The
// signal falls to the receiver's sensitivity at the transmitting range R. At a distance d < R, a frame arrives
// with the probability
//
//	1 / (1 + exp(inflection − sensitivity + 10·exponent·log10(d/R) − noise))
//
// The inflection point and the sensitivity are in dBm. The noise is normal, with a standard deviation of
// awgn_sigma dB, and is averaged out by Gauss–Hermite quadrature.
func (c *cooja) addLogistic(medium *element) {
	c.Format = "Cooja logistic loss"
	atRangeDB := c.number(medium, "rx_sensitivity", -100) - c.number(medium, "rssi_inflection_point", -92)
	exponent, sigmaDB := c.number(medium, "path_loss_exponent", 3), c.number(medium, "awgn_sigma", 3)
	if medium.child("enable_time_variation").value() == "true" {
		c.warnf(medium.line, "the medium's variation over time is not simulated")
	}
	const nodes = 48
	offsets, weights := make([]float64, nodes), make([]float64, nodes)
	quad.Hermite{}.FixedLocations(offsets, weights, math.Inf(-1), math.Inf(1))
	c.addByDistance(medium, func(fractionOfRange float64) (mean float64) {
		if fractionOfRange >= 1 {
			return 0
		}
		marginDB := atRangeDB - 10*exponent*math.Log10(max(fractionOfRange, 1e-9))
		for i, offset := range offsets {
			mean += weights[i] / math.SqrtPi / (1 + math.Exp(-marginDB-math.Sqrt2*sigmaDB*offset))
		}
		return min(mean, 1)
	})
}

// addByDistance links each two motes within the transmitting range, in both directions. The delivery ratio is
// success_ratio_tx times received(d/R).
func (c *cooja) addByDistance(medium *element, received func(fractionOfRange float64) float64) {
	c.HasLinks, c.linksFromModel = true, true
	reach, tx := c.number(medium, "transmitting_range", required), c.number(medium, "success_ratio_tx", 1)
	if !(reach > 0) {
		c.keep(c.errorf(medium.line, "transmitting_range is %v; it must be above 0", reach))
	}
	if c.err != nil {
		return
	}
	c.keep(Neighbours(c.Positions, reach, func(a, b int, distance float64) {
		if delivery := tx * received(distance/reach); delivery != 0 {
			c.Links = append(c.Links,
				Link{From: a, To: b, Delivery: delivery, RSSIDBm: math.NaN(), Line: medium.line},
				Link{From: b, To: a, Delivery: delivery, RSSIDBm: math.NaN(), Line: medium.line})
		}
	}))
}
