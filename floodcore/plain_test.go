package floodcore

import (
	"math"
	"math/rand/v2"
	"time"
)

// Plain is the physical channel written straight from its rules, with no tables
// and no bit masks: the oracle of the tuned kernel, and its baseline for speed.
// It takes its links and sources from a Channel, and shares only the measured
// curves with it.
type Plain struct {
	power   [][]float64 // [sender][listener], in units of the sensitivity
	sources []source
	rng     *rand.Rand
}

// PlainNode is what a flood did at one node.
type PlainNode struct {
	Decoded, Detected bool
	Origin, Sent      int
	RadioOn           time.Duration

	frame, sendAt int
	initiator     bool
}

func NewPlain(c *Channel, rng *rand.Rand) *Plain {
	p := &Plain{sources: c.sources, rng: rng}
	for _, edges := range c.graphs[LastFrequency].out {
		row := make([]float64, c.nodes)
		for _, e := range edges {
			row[e.node] = e.weight
		}
		p.power = append(p.power, row)
	}
	return p
}

// Run floods with every node awake, independently of earlier floods.
func (p *Plain) Run(slot *Slot, initiators []int, frequency int) []PlainNode {
	nodes := make([]PlainNode, len(p.power))
	for i := range nodes {
		nodes[i].sendAt, nodes[i].RadioOn = -1, slot.Guard+slot.Window
	}
	for _, i := range initiators {
		nodes[i].initiator, nodes[i].frame, nodes[i].sendAt = true, i, 0
	}
	jam, sources := make([]float64, len(nodes)), p.startSources()
	byFrame := make([]float64, len(nodes))
	var senders []int
	for step := range slot.Steps() {
		senders = senders[:0]
		for i := range nodes {
			if nodes[i].sendAt == step {
				senders = append(senders, i)
			}
		}
		end := time.Duration(step+1) * slot.Step
		p.interfere(jam, sources, frequency, float64(end))
		for i := range nodes {
			if n := &nodes[i]; len(senders) > 0 && n.sendAt != step && n.Sent < slot.Transmissions {
				for _, s := range senders {
					byFrame[nodes[s].frame] += p.power[s][i]
				}
				p.listen(n, step, initiators, byFrame, jam[i])
			}
		}
		for _, s := range senders {
			n := &nodes[s]
			if n.Sent++; n.Sent == slot.Transmissions {
				n.RadioOn = slot.Guard + end
			} else if n.initiator && !n.Decoded {
				n.sendAt = step + 2
			}
		}
	}
	for _, i := range initiators {
		nodes[i].RadioOn -= slot.Guard
	}
	return nodes
}

func (p *Plain) listen(n *PlainNode, step int, frames []int, byFrame []float64, jam float64) {
	best, strongest, others := 0, 0.0, 0.0
	for _, frame := range frames {
		if power := byFrame[frame]; power > strongest {
			best, strongest, others = frame, power, others+strongest
		} else {
			others += power
		}
		byFrame[frame] = 0
	}
	if strongest == 0 || p.rng.Float64() >= deliveryCurve.at(10*math.Log10(strongest/(1+jam))) {
		return
	}
	if others > 0 {
		if margin := 10 * math.Log10(strongest/others); p.rng.Float64() >= captureCurve.at(margin) {
			n.Detected = n.Detected || p.rng.Float64() < headerCurve.at(margin)
			return
		}
	}
	if !n.Decoded {
		n.Origin = best
	}
	n.Decoded, n.Detected, n.frame, n.sendAt = true, true, best, step+1
}

type plainSource struct {
	on    bool
	until float64
}

func (p *Plain) stay(s source, on bool) float64 {
	if on {
		return s.meanOn * p.rng.ExpFloat64()
	}
	return s.meanOff * p.rng.ExpFloat64()
}

func (p *Plain) startSources() []plainSource {
	states := make([]plainSource, len(p.sources))
	for i, s := range p.sources {
		on := p.rng.Float64() < s.meanOn/(s.meanOn+s.meanOff)
		states[i] = plainSource{on, p.stay(s, on)}
	}
	return states
}

// interfere follows every switch of every source up to the end of a step.
func (p *Plain) interfere(jam []float64, states []plainSource, frequency int, end float64) {
	clear(jam)
	for i, s := range p.sources {
		state := &states[i]
		hit := state.on
		for state.until < end {
			state.on, hit = !state.on, true
			state.until += p.stay(s, state.on)
		}
		if hit && s.frequencies&(1<<frequency) != 0 {
			for _, e := range s.exposed {
				jam[e.node] += e.weight
			}
		}
	}
}
