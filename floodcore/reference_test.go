package floodcore

import (
	"math/rand/v2"
	"sync"
	"time"
)

// Plain is the physical channel written straight from its rules, with no tables
// and no bit masks: the kernels are tested and timed against it.
// It takes its links and sources from a Channel, and shares only the measured
// curves with it.
type Plain struct {
	power    [LastFrequency + 1]func() [][]float64 // by frequency, [sender][listener] in units of the sensitivity
	receiver Receiver
	sources  []source
	nodeAt   []int32
	rng      *rand.Rand
}

// PlainNode is what a flood did at one node.
type PlainNode struct {
	Decoded, Detected bool
	Origin, Sent      int
	RadioOn           time.Duration

	frame, sendAt int
	initiator     bool
}

func NewPlain(c *Channel, receiver Receiver, rng *rand.Rand) *Plain {
	p := &Plain{receiver: receiver, nodeAt: c.nodeAt, sources: c.sources, rng: rng}
	for frequency := range p.power {
		p.power[frequency] = sync.OnceValue(func() (rows [][]float64) {
			for sender := range c.nodes {
				row := make([]float64, c.nodes)
				c.graphs[frequency]().eachLink(int(c.placeOf[sender]), outbound, func(place int, power float32) {
					row[c.nodeAt[place]] = float64(power)
				})
				rows = append(rows, row)
			}
			return rows
		})
	}
	return p
}

// Run floods with every node awake, independently of earlier floods.
func (p *Plain) Run(slot *Slot, initiators []int, frequency int) []PlainNode {
	power := p.power[frequency]()
	nodes := make([]PlainNode, len(power))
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
				var heard plainSignal
				for _, s := range senders {
					byFrame[nodes[s].frame] += power[s][i]
					if power[s][i] > heard.strongest {
						heard.strongest, heard.frame = power[s][i], nodes[s].frame
					}
				}
				for _, frame := range initiators {
					if frame == heard.frame {
						heard.equal = byFrame[frame] - heard.strongest
					} else {
						heard.different += byFrame[frame]
					}
					byFrame[frame] = 0
				}
				p.listen(n, step, heard, jam[i])
			}
		}
		for _, s := range senders {
			n := &nodes[s]
			if n.Sent++; n.Sent == slot.Transmissions {
				n.RadioOn = slot.Guard + end
			} else if n.initiator && !n.Detected {
				n.sendAt = step + 2
			}
		}
	}
	for _, i := range initiators {
		nodes[i].RadioOn -= slot.Guard
	}
	return nodes
}

// plainSignal is P, S and D of the rule, and the frame that P carries.
type plainSignal struct {
	strongest, equal, different float64
	frame                       int
}

func (p *Plain) listen(n *PlainNode, step int, heard plainSignal, jam float64) {
	if heard.strongest == 0 {
		return
	}
	r, overNoise := p.receiver, toDB(heard.strongest/(1+jam))
	decodes, notices := r.Delivery.At(overNoise), r.Delivery.At(overNoise+r.DetectionMarginDB)
	if heard.equal > 0 {
		decodes *= r.EqualFrames.At(toDB(heard.strongest / heard.equal))
	}
	if heard.different > 0 {
		overOthers := toDB(heard.strongest / heard.different)
		decodes *= r.DifferentFrames.At(overOthers - r.CaptureMarginDB)
		notices *= r.DifferentFrames.At(overOthers)
	}
	draw := p.rng.Float64()
	if draw < notices {
		n.Detected, n.sendAt = true, -1
	}
	if draw >= decodes {
		return
	}
	if !n.Decoded {
		n.Origin = heard.frame
	}
	n.Decoded, n.frame, n.sendAt = true, heard.frame, step+1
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
		if hit && s.frequencies&(1<<(frequency-FirstFrequency)) != 0 {
			for _, e := range s.exposed {
				jam[p.nodeAt[e.place]] += float64(e.weight)
			}
		}
	}
}
