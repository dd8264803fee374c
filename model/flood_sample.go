package model

import (
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/wcb"
)

// floodSample records isolated floods of one slot type: single floods with every node awake, as the
// paper's §6 uses to measure a slot.
//
// Three things make the losses in one slot depend on those in the next: the initiators, the channel, and
// the state of the interference. The floods are sorted into cells by these three, so that floods from
// different cells can be combined as independent. A "channel" here is a position in the hopping list; see
// [channelCount].
//
// Common losses are counted. Where losses are rare, further floods have deaf nodes and a weight; see
// [floodcore.Flooder.SampleLosses].
type floodSample struct {
	*bursts
	nodes    int
	groups   [][]int // the sets of initiators
	channels int
	// cells is indexed by group, channel and state at the start. Its weights are sums of the floods' weights, so they
	// estimate numbers of floods.
	cells []missedSets
	// floods is the number of plain floods, in which no node was made deaf.
	floods int

	// critical holds the nodes that the protocol needs this flood to reach.
	critical floodcore.NodeSet

	// The remaining fields are indexed by the state at the start.

	// timed covers the plain floods that ran to their end for the sake of their costs, and failed covers those of
	// them that a critical node missed.
	timed, failed [maxStates]usage
	// plain counts all plain floods, and plainLost those that a critical node missed.
	plain, plainLost [maxStates]int
	// floodsPerCell is the number of floods in each cell, with or without deaf nodes.
	floodsPerCell [maxStates]int
	// lost sums the weights of the floods that a critical node missed, with or without deaf nodes.
	lost [maxStates]weightSums
}

// weightSums holds the sum of some floods' weights, and the sum of their squares.
type weightSums struct{ sum, squares float64 }

// gain returns how many plain floods each flood is worth, for the precision of the loss that the sums estimate.
func (w weightSums) gain() float64 {
	if w.squares == 0 {
		return 1
	}
	return w.sum / w.squares
}

// effectiveCount returns the number of counted losses that would give the same precision.
func (w weightSums) effectiveCount() float64 { return w.sum * w.gain() }

// usage is each node's total radio-on time and number of transmissions over some floods.
type usage struct {
	floods  int
	radioOn []time.Duration
	sent    []int
}

func (u *usage) add(o *floodcore.Outcome) {
	if u.floods == 0 {
		u.radioOn, u.sent = make([]time.Duration, len(o.Sent)), make([]int, len(o.Sent))
	}
	u.floods++
	for node, sent := range o.Sent {
		u.radioOn[node] += o.RadioOn[node]
		u.sent[node] += int(sent)
	}
}

func (fs *floodSample) cell(group, channel, state int) *missedSets {
	return &fs.cells[(group*fs.channels+channel)*fs.states+state]
}

// channelCount returns the length of the hopping list after it has been repeated to have at least four
// entries. Consecutive slots then use different floods even if they are on the same frequency, so that the
// product of their estimated losses is unbiased.
func channelCount(p *wcb.Protocol) int {
	const least = 4
	return (least + len(p.Hopping) - 1) / len(p.Hopping) * len(p.Hopping)
}
