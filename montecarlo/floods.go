package montecarlo

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/isolated"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// FloodOptions describe isolated floods of one slot type. Such floods run outside the protocol, with every node awake.
type FloodOptions struct {
	Slot wcb.SlotType
	// From lists the initiators. If it is empty, the floods start where WCB starts them. EV and T floods then start at
	// Senders random sensors, by default one, and the other floods start at the controller.
	From    []int
	Senders int

	Floods int // the number of floods, at least 2
	// Repeats is the number of consecutive slots that carry each flood, by default one. A node counts as reached if
	// any of them reaches it.
	Repeats int

	// Rare measures rare losses by importance sampling, with an equal number of floods that have deaf nodes. See
	// [floodcore.Flooder.SampleLosses]. Losses that are common, and the radio-on times, still come from counting.
	Rare bool

	// LossesOnly saves time by ending each flood once every node has decoded it. The radio-on times are then 0.
	LossesOnly bool

	// Window, if not 0, replaces the slot's window.
	Window time.Duration
	// OnTopology runs the floods over the scenario's links, even if its channel model is Bernoulli.
	OnTopology bool

	Seed     uint64
	Workers  int                   // by default one for each core
	Progress func(done, total int) // may be nil, and may be called concurrently
}

// FloodResult is what [Floods] measured.
type FloodResult struct {
	Version int    `json:"version"`
	Slot    string `json:"slot"`
	Floods  int    `json:"floods"`
	Repeats int    `json:"repeats"`
	Seed    uint64 `json:"seed"`
	// Rare says that rare losses were measured by importance sampling; see [FloodOptions.Rare].
	Rare bool `json:"rare,omitempty"`

	// Reception is the mean over the nodes. Its delivery and detection leave out the initiators, and its radio-on time
	// includes them.
	Reception
	// Incomplete is the share of floods that at least one node did not decode.
	Incomplete Estimate `json:"incomplete"`

	Nodes    []FloodNode `json:"nodes"`
	Warnings []string    `json:"warnings,omitempty"`
}

// Reception says how well floods reach a node, and what they cost it.
type Reception struct {
	PDR       Estimate `json:"pdr"`         // the share of floods in which it decoded a frame
	Detection Estimate `json:"detection"`   // the share in which it noticed a frame, even a corrupted one
	RadioOnMs Estimate `json:"radio_on_ms"` // per slot
}

// FloodNode is the reception at one node. A node that initiated every flood has a delivery and a detection of 1.
type FloodNode struct {
	ID string `json:"id"`
	Reception
	// Listened is the number of floods that the node did not initiate.
	Listened int `json:"listened"`
}

// The indices of the sums that a batch of floods keeps for each node.
const (
	floodSlots       = iota
	floodRadioOn     // in ms
	floodListened    // floods that the node did not initiate
	floodUndecoded   // floods that it listened to and did not decode
	floodUndetected  // floods that it listened to and did not even notice
	floodFirstMissed // floods that it was the lowest-numbered node to miss; over all nodes, the incomplete floods
	floodSumCount
)

// Floods runs independent floods of one slot type with every node awake, and measures their reception.
func Floods(ctx context.Context, s *scenario.Scenario, o FloodOptions) (*FloodResult, error) {
	if err := o.check(s); err != nil {
		return nil, err
	}
	o.Repeats = max(o.Repeats, 1)
	batches := make([][][floodSumCount]float64, min(o.Floods, maxBatches))
	weighted := make([]weightedLosses, len(batches))
	var done atomic.Int64
	err := parallel.Each(ctx, len(batches), o.Workers, func(batch int) error {
		floods := o.Floods*(batch+1)/len(batches) - o.Floods*batch/len(batches)
		batches[batch], weighted[batch] = o.runBatch(ctx, s, batch, floods)
		if o.Progress != nil {
			o.Progress(int(done.Add(int64(floods))), o.Floods)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}

	r := &FloodResult{
		Version: Version, Slot: o.Slot.String(), Floods: o.Floods, Repeats: o.Repeats, Seed: o.Seed, Rare: o.Rare,
		Warnings: slices.Clone(s.Warnings),
	}
	if o.Slot == wcb.Event {
		r.Warnings = append(r.Warnings, detectionWarning(s, max(len(o.From), o.Senders))...)
	}
	lostFrameMs := 2 * ms(s.Protocol.Slots[o.Slot].Step) // a node that misses a frame listens for two more steps
	for node, id := range s.Network.IDs {
		sums := newSample(len(batches), func(batch int) []float64 { return batches[batch][node][:] })
		listened := sums.total[floodListened]
		// One node's floods are independent trials.
		reached := func(missed int) Estimate { return binomial(1-sums.total[missed]/listened, listened) }
		r.Nodes = append(r.Nodes, FloodNode{id, newReception(sums, lostFrameMs, reached), int(listened)})
	}
	network := newSample(len(batches), func(batch int) []float64 {
		sums := make([]float64, floodSumCount)
		for _, node := range batches[batch] {
			floats.Add(sums, node[:])
		}
		return sums
	})
	// The nodes of one flood are not independent, so there is only one independent trial for each flood.
	floods := float64(o.Floods)
	reached := func(missed int) Estimate { return network.probability(missed, floodListened, floods).Complement() }
	r.Reception = newReception(network, lostFrameMs*float64(len(r.Nodes)), reached)
	r.Incomplete = binomial(network.total[floodFirstMissed]/floods, floods)
	if o.Rare {
		r.useWeightedLosses(weighted, network.total[floodListened])
	}
	return r, nil
}

func (o FloodOptions) check(s *scenario.Scenario) error {
	unknown := func(node int) bool { return node < 0 || node >= len(s.Network.IDs) }
	distinct := slices.Compact(slices.Sorted(slices.Values(o.From)))
	switch {
	case o.Slot < 0 || o.Slot >= wcb.SlotTypes:
		return errors.New("unknown slot type")
	case o.Floods < 2:
		return errors.New("a confidence interval needs at least 2 floods")
	case o.OnTopology && s.Network.Topology == nil:
		return errors.New("the scenario has no topology; give it links or node positions")
	case slices.ContainsFunc(o.From, unknown) || len(distinct) < len(o.From):
		return errors.New("each initiator must be a node of the network, and may be listed only once")
	}
	return nil
}

// runner returns the runner of one batch. Each pair of a batch and a slot type has its own random stream.
func (o FloodOptions) runner(s *scenario.Scenario, batch int) *isolated.Runner {
	channel := s.Network.Channel
	if o.OnTopology {
		channel = s.Network.Topology
	}
	rng := stream.New(o.Seed, batch*int(wcb.SlotTypes)+int(o.Slot), stream.IsolatedFloods)
	runner := isolated.New(s, channel, o.Slot, o.From, o.Senders, rng)
	if o.Window > 0 {
		runner.Slot.Window = o.Window
	}
	return runner
}

// runBatch runs the floods of one batch, and returns each node's sums. The weighted losses are nil without Rare.
func (o FloodOptions) runBatch(
	ctx context.Context, s *scenario.Scenario, batch, floods int,
) (sums [][floodSumCount]float64, weighted weightedLosses) {
	nodes := len(s.Network.IDs)
	t := newTrial(o.runner(s, batch), nodes, o.Repeats)
	sums = make([][floodSumCount]float64, nodes)
	var sampling floodcore.LossSampling
	if o.Rare {
		weighted, sampling = newWeightedLosses(nodes), floodcore.LossSampling{Needed: t.all, DeafShare: deafShare}
	}
	if o.LossesOnly {
		sampling.Until = t.all
	}
	for flood := 0; flood < floods && ctx.Err() == nil; flood++ {
		t.run(sampling)
		t.count(sums)
		if o.Rare {
			weighted.add(t)
			t.run(floodcore.LossSampling{Needed: t.all, DeafShare: deafShare, IsDeaf: true, Until: t.all})
			weighted.add(t)
		}
	}
	for node := range sums {
		sums[node][floodSlots], sums[node][floodRadioOn] = float64(floods*o.Repeats), ms(t.radioOn[node])
		sums[node][floodListened] += float64(floods)
	}
	return sums, weighted
}

// newReception turns the sums of a node or of the network into estimates. The function reached estimates the share of
// floods that were not missed, given the column that counts the misses.
func newReception(s sample, lostFrameMs float64, reached func(missed int) Estimate) Reception {
	certain := Estimate{Mean: 1, Low: 1, High: 1}
	r := Reception{certain, certain, s.ratio(floodRadioOn, floodSlots, lostFrameMs)}
	if s.total[floodListened] > 0 {
		r.PDR, r.Detection = reached(floodUndecoded), reached(floodUndetected)
	}
	return r
}

// detectionWarning returns a warning if so many sensors announce an event at once that the physical channel is known
// to be too optimistic. The evidence is the comparison with Table 4 of the paper.
func detectionWarning(s *scenario.Scenario, senders int) []string {
	const manySenders = 5
	if senders < manySenders || s.Network.Model != scenario.Physical || !s.Protocol.DetectCorrupted {
		return nil
	}
	return []string{"the simulation is too optimistic when five or more sensors announce an event at once. " +
		"With two event slots, it misses up to 27 times fewer events than the paper's testbeds did. " +
		"For a cautious figure, set protocol.detect_corrupted to false"}
}
