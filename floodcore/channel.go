package floodcore

import (
	"fmt"
	"math"
	"sync"

	"github.com/wcbplan/wcbplan/floodcore/internal/kernel"
)

// Link is one direction of a radio link.
type Link struct {
	From, To int
	// Delivery is the probability that a frame arrives. The links channel and [Graph] use it.
	Delivery float64
	// RSSIDBm is the received power. The physical channel uses it.
	RSSIDBm float64
	// Frequency is the one frequency for which these figures are valid, or 0 for all.
	Frequency int
}

type channelKind int

const (
	bernoulliKind channelKind = iota
	linksKind
	physicalKind
)

// NegligibleDB is how far below the sensitivity a link may be before the physical channel ignores it.
// With the CC2538's receiver, a link at that limit has a fifth of the power of the noise.
const NegligibleDB = 10

// Channel is a model of which frames arrive. It is safe for concurrent use. The first flood on each
// frequency builds the tables for that frequency, and later floods allocate no memory.
type Channel struct {
	kind  channelKind
	nodes int
	numbering
	graphs  [highestFrequency + 1]func() *graph // by frequency
	rule    kernel.Rule
	sources []source
}

// NewBernoulli returns a channel on which a flood reaches each node independently of the other nodes.
// [Slot.Assumed] gives the loss probabilities and the radio-on times. With several initiators, a node
// that is reached gets the frame of one of them, chosen uniformly.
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
	c := &Channel{kind: linksKind, nodes: nodes, rule: kernel.Rule{CollisionLoss: float32(1 - capture)}}
	loss := func(l Link, _ int) (float32, bool) { return float32(1 - l.Delivery), l.Delivery > 0 }
	if err := c.setLinks(links, loss, false); err != nil {
		return nil, err
	}
	return c, c.addSources(sources, func(e Exposure) float64 { return e.Loss })
}

// NewPhysical is a shorthand for [NewPhysicalSite] with the CC2538's receiver, the given sensitivity
// and no fading.
func NewPhysical(nodes int, links []Link, sensitivityDBm float64, sources []Source) (*Channel, error) {
	radio := Radio{SensitivityDBm: sensitivityDBm, Receiver: cc2538Receiver}
	return NewPhysicalSite(Site{Nodes: nodes, Links: links, Sources: sources}, radio)
}

// Site describes the nodes, links and interference sources of a physical channel.
type Site struct {
	Nodes   int
	Links   []Link
	Sources []Source
	// FadingDB, if not nil, returns the gain that fading adds to a link's RSSI on one frequency. It may
	// be called at any later time and from several goroutines, and must always give the same result for
	// the same arguments.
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
	power := func(l Link, frequency int) (float32, bool) {
		marginDB := l.RSSIDBm - radio.SensitivityDBm
		if fadingDB != nil {
			marginDB += fadingDB(l, frequency)
		}
		if !(marginDB >= -NegligibleDB) {
			return 0, false
		}
		return float32(fromDB(marginDB)), true
	}
	c := &Channel{kind: physicalKind, nodes: site.Nodes, rule: radio.Receiver.rule()}
	if err := c.setLinks(site.Links, power, fadingDB != nil); err != nil {
		return nil, err
	}
	noiseDBm := radio.SensitivityDBm - radio.Receiver.NoiseMarginDB
	return c, c.addSources(site.Sources, func(e Exposure) float64 { return fromDB(e.PowerDBm - noiseDBm) })
}

// Nodes returns the number of nodes.
func (c *Channel) Nodes() int { return c.nodes }

// setLinks checks the links, and arranges for each frequency's graph to be built on first use. Without
// fading, all frequencies that have no links of their own share one graph.
func (c *Channel) setLinks(links []Link, valueOf linkValue, fades bool) error {
	var counts [highestFrequency + 1]int
	for _, l := range links {
		if l.From < 0 || l.From >= c.nodes || l.To < 0 || l.To >= c.nodes || l.From == l.To {
			return fmt.Errorf("floodcore: link %d→%d does not join two of the %d nodes", l.From, l.To, c.nodes)
		}
		if l.Frequency != 0 {
			if err := checkFrequency(l.Frequency); err != nil {
				return err
			}
		}
		counts[l.Frequency]++
	}
	var byFrequency [len(counts)][]Link // entry 0 has the links that are valid on every frequency
	for frequency, count := range counts {
		byFrequency[frequency] = make([]Link, 0, count)
	}
	for _, l := range links {
		byFrequency[l.Frequency] = append(byFrequency[l.Frequency], l)
	}
	c.numbering = newNumbering(c.nodes, links)
	shared := sync.OnceValue(func() *graph { return c.newGraph(0, valueOf, byFrequency[0]) })
	for frequency, own := range byFrequency {
		c.graphs[frequency] = shared
		if frequency != 0 && (fades || len(own) > 0) {
			c.graphs[frequency] = sync.OnceValue(func() *graph {
				return c.newGraph(frequency, valueOf, byFrequency[0], own)
			})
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
