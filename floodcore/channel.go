package floodcore

import (
	"fmt"
	"math"
	"slices"
)

// Link is one direction of a radio link.
type Link struct {
	From, To  int
	Delivery  float64 // probability that a frame arrives; read by the links channel
	RSSIDBm   float64 // read by the physical channel
	Frequency int     // the only 802.15.4 channel on which it holds; 0 for all
}

type channelKind int

const (
	bernoulliKind channelKind = iota
	linksKind
	physicalKind
)

// Channel decides which frames arrive. It is safe for concurrent use.
type Channel struct {
	kind    channelKind
	nodes   int
	graphs  [LastFrequency + 1]*graph // by frequency
	capture float64
	sources []source
}

// NewBernoulli returns a channel on which a flood reaches each node
// independently, whatever the others do, at the cost in [Slot.Assumed]. With
// several initiators, a node that is reached gets the frame of one of them,
// chosen uniformly.
func NewBernoulli(nodes int) *Channel { return &Channel{kind: bernoulliKind, nodes: nodes} }

// NewLinks returns a channel on which each sender's frame arrives
// independently in each step. If different frames arrive, one of them is decoded
// with the probability capture, and otherwise the reception is corrupted.
func NewLinks(nodes int, links []Link, capture float64, sources []Source) (*Channel, error) {
	if !(capture >= 0 && capture <= 1) {
		return nil, fmt.Errorf("floodcore: capture probability %v is not between 0 and 1", capture)
	}
	for _, l := range links {
		if !(l.Delivery >= 0 && l.Delivery <= 1) {
			return nil, fmt.Errorf("floodcore: link %d→%d: delivery %v is not between 0 and 1", l.From, l.To, l.Delivery)
		}
	}
	c := &Channel{kind: linksKind, nodes: nodes, capture: capture}
	if err := c.connect(links, func(l Link) float64 { return l.Delivery }); err != nil {
		return nil, err
	}
	return c, c.addSources(sources, func(e Exposure) float64 { return e.Loss })
}

// NewPhysical returns a channel on which the powers of equal frames add,
// reception follows [Delivery] of the signal over noise and interference, and
// the strongest of different frames needs a margin over the rest. Links more
// than [NegligibleDB] below the sensitivity are left out.
func NewPhysical(nodes int, links []Link, sensitivityDBm float64, sources []Source) (*Channel, error) {
	for _, l := range links {
		if math.IsNaN(l.RSSIDBm - sensitivityDBm) {
			return nil, fmt.Errorf("floodcore: link %d→%d: RSSI is not a number", l.From, l.To)
		}
	}
	c := &Channel{kind: physicalKind, nodes: nodes}
	err := c.connect(links, func(l Link) float64 {
		if l.RSSIDBm < sensitivityDBm-NegligibleDB {
			return 0
		}
		return fromDB(l.RSSIDBm - sensitivityDBm)
	})
	if err != nil {
		return nil, err
	}
	noiseDBm := sensitivityDBm - noiseBelowSensitivityDB
	return c, c.addSources(sources, func(e Exposure) float64 { return fromDB(e.PowerDBm - noiseDBm) })
}

// Nodes is the number of nodes.
func (c *Channel) Nodes() int { return c.nodes }

// connect builds one graph for all frequencies, and one more for each frequency
// that has links of its own.
func (c *Channel) connect(links []Link, weight func(Link) float64) error {
	var special []int
	for _, l := range links {
		if l.From < 0 || l.From >= c.nodes || l.To < 0 || l.To >= c.nodes || l.From == l.To {
			return fmt.Errorf("floodcore: link %d→%d does not join two of the %d nodes", l.From, l.To, c.nodes)
		}
		if l.Frequency == 0 || slices.Contains(special, l.Frequency) {
			continue
		}
		if err := checkFrequency(l.Frequency); err != nil {
			return err
		}
		special = append(special, l.Frequency)
	}
	shared := newGraph(c, links, 0, weight)
	for f := range c.graphs {
		c.graphs[f] = shared
	}
	for _, f := range special {
		c.graphs[f] = newGraph(c, links, f, weight)
	}
	return nil
}

func checkFrequency(f int) error {
	if f < FirstFrequency || f > LastFrequency {
		return fmt.Errorf("floodcore: %d is not an 802.15.4 channel (%d to %d)", f, FirstFrequency, LastFrequency)
	}
	return nil
}
