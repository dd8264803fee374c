package floodcore

import (
	"fmt"
	"math"
	"sync"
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

// NegligibleDB is how far below the sensitivity a link stops counting. Such a
// link carries a fifth of the noise power.
const NegligibleDB = 10

// Channel decides which frames arrive. It is safe for concurrent use. The first
// flood on a frequency builds that frequency's tables; later ones allocate nothing.
type Channel struct {
	kind    channelKind
	nodes   int
	graphs  [highestFrequency + 1]func() *graph // by frequency
	rule    physicalRule                        // of the physical channel
	capture float64                             // of the links channel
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
			return nil, fmt.Errorf("floodcore: link %d→%d: delivery %v is not between 0 and 1",
				l.From, l.To, l.Delivery)
		}
	}
	c := &Channel{kind: linksKind, nodes: nodes, capture: capture}
	if err := c.connect(links, func(l Link, _ int) float64 { return hazard(l.Delivery) }, false); err != nil {
		return nil, err
	}
	return c, c.addSources(sources, func(e Exposure) float64 { return e.Loss })
}

// NewPhysical is [NewPhysicalSite] for the CC2538's receiver at a given
// sensitivity, with no fading.
func NewPhysical(nodes int, links []Link, sensitivityDBm float64, sources []Source) (*Channel, error) {
	radio := Radio{SensitivityDBm: sensitivityDBm, Receiver: cc2538Receiver}
	return NewPhysicalSite(Site{Nodes: nodes, Links: links, Sources: sources}, radio)
}

// Site is the surroundings of the physical channel.
type Site struct {
	Nodes   int
	Links   []Link
	Sources []Source
	// FadingDB, if not nil, is what a link gains over its RSSI on one frequency. It
	// may be called at any later time, concurrently, and must always answer alike.
	FadingDB func(l Link, frequency int) float64
}

// NewPhysicalSite returns a channel on which reception follows the radio's
// [Receiver]. Links more than [NegligibleDB] below its sensitivity are left out.
func NewPhysicalSite(site Site, radio Radio) (*Channel, error) {
	if err := radio.Receiver.check(); err != nil {
		return nil, err
	}
	for _, l := range site.Links {
		if math.IsNaN(l.RSSIDBm - radio.SensitivityDBm) {
			return nil, fmt.Errorf("floodcore: link %d→%d: RSSI is not a number", l.From, l.To)
		}
	}
	fadingDB := site.FadingDB
	power := func(l Link, frequency int) float64 {
		marginDB := l.RSSIDBm - radio.SensitivityDBm
		if fadingDB != nil {
			marginDB += fadingDB(l, frequency)
		}
		if !(marginDB >= -NegligibleDB) {
			return 0
		}
		return fromDB(marginDB)
	}
	c := &Channel{kind: physicalKind, nodes: site.Nodes, rule: newPhysicalRule(radio.Receiver)}
	if err := c.connect(site.Links, power, fadingDB != nil); err != nil {
		return nil, err
	}
	noiseDBm := radio.SensitivityDBm - radio.Receiver.NoiseMarginDB
	return c, c.addSources(site.Sources, func(e Exposure) float64 { return fromDB(e.PowerDBm - noiseDBm) })
}

// Nodes is the number of nodes.
func (c *Channel) Nodes() int { return c.nodes }

// linkWeight is a link's [strength] on a frequency, or 0 if it does not count.
type linkWeight func(l Link, frequency int) float64

// connect provides a graph for each frequency. Those on which no link fades or has
// figures of its own share one.
func (c *Channel) connect(links []Link, weight linkWeight, fades bool) error {
	var hasOwn [highestFrequency + 1]bool
	for _, l := range links {
		if l.From < 0 || l.From >= c.nodes || l.To < 0 || l.To >= c.nodes || l.From == l.To {
			return fmt.Errorf("floodcore: link %d→%d does not join two of the %d nodes", l.From, l.To, c.nodes)
		}
		if l.Frequency == 0 {
			continue
		}
		if err := checkFrequency(l.Frequency); err != nil {
			return err
		}
		hasOwn[l.Frequency] = true
	}
	sorted := sortLinks(links)
	onDemand := func(frequency int) func() *graph {
		return sync.OnceValue(func() *graph { return newGraph(c, sorted, frequency, weight) })
	}
	shared := onDemand(0)
	for frequency := range c.graphs {
		c.graphs[frequency] = shared
		if fades || hasOwn[frequency] {
			c.graphs[frequency] = onDemand(frequency)
		}
	}
	return nil
}

func checkFrequency(f int) error {
	if f < FirstFrequency || f > highestFrequency {
		return fmt.Errorf("floodcore: %d is not an 802.15.4 channel (%d to %d), nor a BLEFrequency", f, FirstFrequency,
			LastFrequency)
	}
	return nil
}
