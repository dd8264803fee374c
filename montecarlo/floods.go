package montecarlo

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/isolated"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// FloodOptions describe isolated floods of one slot type.
type FloodOptions struct {
	Slot wcb.SlotType
	// From lists the initiators. Without any, the floods start where WCB starts
	// them: at the controller, or at Senders random sensors (by default one).
	From    []int
	Senders int

	Floods int // at least 2
	// Repeats is how many slots in a row carry each flood; by default one. A node
	// counts as reached if any of them reaches it.
	Repeats int

	// Window, if not 0, replaces the slot's.
	Window time.Duration
	// OnTopology uses the links even if the scenario's channel is Bernoulli.
	OnTopology bool

	Seed     uint64
	Workers  int
	Progress func(done, total int)
}

// FloodResult is how a slot type behaves. The network's delivery and detection
// leave out the initiators; its radio-on time, for each slot, includes them.
type FloodResult struct {
	Version int    `json:"version"`
	Slot    string `json:"slot"`
	Floods  int    `json:"floods"`
	Repeats int    `json:"repeats"`
	Seed    uint64 `json:"seed"`

	Reception
	// Incomplete is the share of floods that some node did not decode.
	Incomplete Estimate `json:"incomplete"`

	Nodes    []FloodNode `json:"nodes"`
	Warnings []string    `json:"warnings,omitempty"`
}

// Reception is what a node, or the mean node, got from the floods.
type Reception struct {
	PDR       Estimate `json:"pdr"`       // decoded a frame
	Detection Estimate `json:"detection"` // noticed a frame, even a corrupted one
	RadioOnMs Estimate `json:"radio_on_ms"`
}

// FloodNode is one node's reception. One that initiated every flood has them all.
type FloodNode struct {
	ID string `json:"id"`
	Reception
	// Listened is the number of floods that it did not initiate.
	Listened int `json:"listened"`
}

// The sums that a unit of floods keeps for each node.
const (
	floodSlots = iota
	floodRadioOn
	floodListened
	floodUndecoded
	floodUndetected
	floodFirstMissed // it is the first of the nodes that did not decode
	floodSums
)

// Floods runs independent floods with every node awake.
func Floods(ctx context.Context, s *scenario.Scenario, o FloodOptions) (*FloodResult, error) {
	nodes := len(s.Network.IDs)
	if err := o.check(s); err != nil {
		return nil, err
	}
	o.Repeats = max(o.Repeats, 1)
	units := make([][][floodSums]float64, min(o.Floods, maxUnits))
	var done atomic.Int64
	err := parallel.Each(ctx, len(units), o.Workers, func(unit int) error {
		floods := o.Floods*(unit+1)/len(units) - o.Floods*unit/len(units)
		units[unit] = o.runUnit(ctx, s, unit, floods)
		if o.Progress != nil {
			o.Progress(int(done.Add(int64(floods))), o.Floods)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}

	r := &FloodResult{
		Version:  Version,
		Slot:     o.Slot.String(),
		Floods:   o.Floods,
		Repeats:  o.Repeats,
		Seed:     o.Seed,
		Warnings: slices.Clone(s.Warnings),
	}
	if o.Slot == wcb.Event {
		r.Warnings = append(r.Warnings, detectionWarning(s, max(len(o.From), o.Senders))...)
	}
	network := make([][]float64, len(units))
	for unit := range network {
		network[unit] = make([]float64, floodSums)
	}
	step := 2 * ms(s.Protocol.Slots[o.Slot].Step) // what one lost frame costs
	for node := range nodes {
		own := make([][]float64, len(units))
		for unit := range units {
			own[unit] = units[unit][node][:]
			for i, v := range own[unit] {
				network[unit][i] += v
			}
		}
		sample := newSample(own)
		r.Nodes = append(r.Nodes, FloodNode{
			ID:        s.Network.IDs[node],
			Reception: reception(sample, o.Floods, step, true),
			Listened:  int(sample.total[floodListened]),
		})
	}
	all, floods := newSample(network), float64(o.Floods)
	r.Reception = reception(all, o.Floods, step*float64(nodes), false)
	r.Incomplete = newEstimate(all.total[floodFirstMissed]/floods, binomialSpread(floods))
	return r, nil
}

func (o FloodOptions) check(s *scenario.Scenario) error {
	unknown := func(node int) bool { return node < 0 || node >= len(s.Network.IDs) }
	distinct := slices.Compact(slices.Sorted(slices.Values(o.From)))
	switch {
	case o.Slot < 0 || o.Slot >= wcb.SlotTypes:
		return errors.New("unknown slot type")
	case o.Floods < 2:
		return errors.New("an interval needs at least 2 floods")
	case o.OnTopology && s.Network.Topology == nil:
		return errors.New("the scenario has no topology")
	case slices.ContainsFunc(o.From, unknown) || len(distinct) < len(o.From):
		return errors.New("the initiators must be different nodes of the network")
	}
	return nil
}

func (o FloodOptions) runner(s *scenario.Scenario, unit int) *isolated.Runner {
	channel := s.Network.Channel
	if o.OnTopology {
		channel = s.Network.Topology
	}
	run := unit*int(wcb.SlotTypes) + int(o.Slot) // each unit and slot type has its own stream
	runner := isolated.New(s, channel, o.Slot, o.From, o.Senders, stream.New(o.Seed, run, stream.IsolatedFloods))
	if o.Window > 0 {
		runner.Slot.Window = o.Window
	}
	return runner
}

func (o FloodOptions) runUnit(ctx context.Context, s *scenario.Scenario, unit, floods int) [][floodSums]float64 {
	nodes, runner := len(s.Network.IDs), o.runner(s, unit)
	sums, radioOn := make([][floodSums]float64, nodes), make([]time.Duration, nodes)
	undecoded, undetected, all := floodcore.NewNodeSet(nodes), floodcore.NewNodeSet(nodes), floodcore.AllNodes(nodes)
	const floodsPerCancelCheck = 16
	for flood := range floods {
		if flood%floodsPerCancelCheck == 0 && ctx.Err() != nil {
			break
		}
		copy(undecoded, all)
		copy(undetected, all)
		outcome := runner.Trial()
		for repeat := range o.Repeats {
			if repeat > 0 {
				outcome = runner.Repeat()
			}
			for w := range all {
				undecoded[w] &^= outcome.Decoded[w]
				undetected[w] &^= outcome.Detected[w]
			}
			for node, on := range outcome.RadioOn {
				radioOn[node] += on
			}
		}
		for _, node := range runner.Initiators() {
			sums[node][floodListened]--
			undecoded.Remove(node)
		}
		first := 1.0
		for node := range undecoded.All() {
			sums[node][floodFirstMissed] += first
			first = 0
			sums[node][floodUndecoded]++
			if undetected.Has(node) {
				sums[node][floodUndetected]++
			}
		}
	}
	for node := range sums {
		sums[node][floodSlots], sums[node][floodRadioOn] = float64(floods*o.Repeats), ms(radioOn[node])
		sums[node][floodListened] += float64(floods)
	}
	return sums
}

// reception gives exact binomial intervals for a single node, whose floods are
// independent. Nodes in one flood are not.
func reception(s sample, floods int, stepMs float64, single bool) Reception {
	certain := Estimate{Mean: 1, Low: 1, High: 1}
	r := Reception{certain, certain, s.ratio(floodRadioOn, floodSlots, stepMs)}
	reached := func(missed int) Estimate {
		if single {
			listened := s.total[floodListened]
			return newEstimate(1-s.total[missed]/listened, binomialSpread(listened))
		}
		return s.probability(missed, floodListened, float64(floods)).Complement()
	}
	if s.total[floodListened] > 0 {
		r.PDR, r.Detection = reached(floodUndecoded), reached(floodUndetected)
	}
	return r
}

// detectionWarning passes on what Table 4 of the paper shows about this model.
func detectionWarning(s *scenario.Scenario, senders int) []string {
	const crowd = 5
	if senders < crowd || s.Network.Model != scenario.Physical || !s.Protocol.DetectCorrupted {
		return nil
	}
	return []string{"with five or more senders, the physical channel missed events in two slots " +
		"up to 24 times less often than the paper's testbeds did; " +
		"set protocol.detect_corrupted to false for a cautious figure"}
}
