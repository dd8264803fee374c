package validation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// enoughLosses is how many lost floods it takes to say where they fall.
const enoughLosses = 30

// slotDiagnosis looks at isolated floods of one slot type on the topology.
type slotDiagnosis struct {
	*checker
	slot wcb.SlotType
	once *montecarlo.FloodResult
}

func (d *slotDiagnosis) find(kind, format string, args ...any) *Finding {
	f := d.checker.find(kind, format, args...)
	f.Slot = d.slot.String()
	return f
}

func (d *slotDiagnosis) floods(ctx context.Context, o montecarlo.FloodOptions) (*montecarlo.FloodResult, error) {
	return montecarlo.Floods(ctx, d.scenario, d.options(o))
}

func (d *slotDiagnosis) options(o montecarlo.FloodOptions) montecarlo.FloodOptions {
	o.Slot, o.OnTopology, o.Seed, o.Workers = d.slot, true, d.Seed, d.Workers
	// Floods cost more on a large network, and with several senders.
	if o.Floods = 50_000; len(d.scenario.Network.IDs) > 64 {
		o.Floods = max(1_000_000/len(d.scenario.Network.IDs), 100)
	}
	if d.slot == wcb.Event && d.scenario.Events != nil {
		o.Senders = cmp.Or(o.Senders, d.scenario.Events.Senders)
	}
	if o.Senders > 1 {
		o.Floods /= 4
	}
	return o
}

// loss is what matters of a reception in this slot type.
func (d *slotDiagnosis) loss(r montecarlo.Reception) montecarlo.Estimate {
	if d.slot == wcb.Event && d.scenario.Protocol.DetectCorrupted {
		return r.Detection.Complement()
	}
	return r.PDR.Complement()
}

func (d *slotDiagnosis) nodeLosses(r *montecarlo.FloodResult) (losses []float64, lost float64) {
	for _, node := range r.Nodes {
		losses = append(losses, d.loss(node.Reception).Mean)
		lost += d.loss(node.Reception).Mean * float64(node.Listened)
	}
	return losses, lost
}

func (d *slotDiagnosis) run(ctx context.Context) (err error) {
	if d.once, err = d.floods(ctx, montecarlo.FloodOptions{}); err != nil {
		return err
	}
	d.checkRadioOn()
	if d.scenario.Network.Model == scenario.Bernoulli {
		return nil
	}
	d.checkStatedLoss()
	if _, lost := d.nodeLosses(d.once); lost < enoughLosses {
		return d.checkSenders(ctx)
	}
	d.checkWeakNodes()
	for _, check := range []func(context.Context) error{d.checkChannels, d.checkRepeats, d.checkWindow,
		d.checkSenders} {
		if err := check(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (d *slotDiagnosis) checkRadioOn() {
	input, simulated, key := d.Model.Slots[d.slot], d.once.RadioOnMs, "slots."+d.slot.String()+".radio_on_ms"
	off := around(input.RadioOnMs, d.Tolerance*input.RadioOnMs).excludes(simulated)
	if input.RadioOnSource == model.Stated {
		d.compareRoughly(key, fmt.Sprintf("Stated %v slot against the topology", d.slot), human.Milliseconds,
			input.RadioOnMs, simulated)
		if off {
			d.find("stated_radio_on",
				"The scenario states %s ms of radio-on time for the %v slot, but floods on its topology take %s ms. "+
					"Measure it again, correct the links, or remove protocol.slots.%v.radio_on.",
				human.Number(input.RadioOnMs), d.slot, human.Number(simulated.Mean), d.slot)
		}
	}
}

// checkStatedLoss compares delivery with delivery. In the EV slot a pdr may also count corrupted
// frames, as one from the firmware's log does, so a match with detection is no finding either.
func (d *slotDiagnosis) checkStatedLoss() {
	input := d.Model.Slots[d.slot]
	if input.LossSource != model.Stated {
		return
	}
	undelivered := d.once.PDR.Complement()
	d.StatedLosses = append(d.StatedLosses, StatedLoss{input.Type, input.Loss, undelivered})
	agreeing := band{input.Loss / d.FailureFactor, input.Loss*d.FailureFactor + resolution}
	if !agreeing.excludes(undelivered) || !agreeing.excludes(d.loss(d.once.Reception)) {
		return
	}
	remedy := "Correct the links"
	if undelivered.Mean < input.Loss && d.slot != wcb.Event { // fitting only adds losses, and leaves EV out
		remedy = `Fit the interference to it with "wcbplan fit"`
	}
	d.find("stated_loss", "The scenario states a loss of %s for the %v slot, but floods on the topology lose "+
		"%s. %s, or remove protocol.slots.%v.pdr.", human.Probability(input.Loss), d.slot,
		human.Chance.Estimate(undelivered.Mean, undelivered.Low, undelivered.High), remedy, d.slot)
}

// checkWeakNodes names the fewest nodes that carry two thirds of the loss, if they
// are at most a quarter of the network.
func (d *slotDiagnosis) checkWeakNodes() {
	losses, _ := d.nodeLosses(d.once)
	order, total := make([]int, len(losses)), 0.0
	for node, loss := range losses {
		order[node], total = node, total+loss
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(losses[b], losses[a]) })
	carried, n := 0.0, 0
	for ; carried < total*2/3; n++ {
		carried += losses[order[n]]
	}
	network := d.scenario.Network
	var ids []string
	for _, node := range order[:n] {
		ids = append(ids, network.IDs[node])
	}
	if 4*n <= len(order) && !d.named(ids) {
		d.find("weak_nodes", "In the %v slot, %s of the loss falls on %d of %d nodes (%s); node %s misses %s of the floods, against a mean of %s. Add a relay near them, or raise protocol.slots.%v.n.",
			d.slot, human.Digits(100*carried/total, 2)+" %", n, len(order), network.Names(order[:n]), network.IDs[order[0]],
			human.Probability(losses[order[0]]), human.Probability(d.loss(d.once.Reception).Mean), d.slot).Nodes = ids
	}
}

// named reports whether the finding on an earlier slot type names all of some weak nodes.
func (d *slotDiagnosis) named(ids []string) bool {
	return slices.ContainsFunc(d.Findings, func(f Finding) bool {
		return !slices.ContainsFunc(ids, func(id string) bool { return !slices.Contains(f.Nodes, id) })
	})
}

// checkChannels names the hops that lose over three times as much as the best one.
// It looks at the T slot, which an epoch has most of.
func (d *slotDiagnosis) checkChannels(ctx context.Context) error {
	channels := slices.Compact(slices.Sorted(slices.Values(d.scenario.Protocol.Hopping)))
	if d.slot != wcb.Data || len(channels) < 2 {
		return nil
	}
	o, alone := d.options(montecarlo.FloodOptions{}), *d.scenario
	o.Floods = max(o.Floods/len(channels), 100)
	losses, best := make([]montecarlo.Estimate, len(channels)), 0
	for i, channel := range channels {
		alone.Protocol.Hopping = []int{channel}
		r, err := montecarlo.Floods(ctx, &alone, o)
		if err != nil {
			return err
		}
		if losses[i] = d.loss(r.Reception); losses[i].High < losses[best].High {
			best = i
		}
	}
	var weak []string
	for i, loss := range losses {
		if loss.Low > 3*losses[best].High {
			weak = append(weak, fmt.Sprintf("%s on channel %d", human.Probability(loss.Mean),
				floodcore.ChannelNumber(channels[i])))
		}
	}
	if least := losses[best]; weak != nil {
		d.find("weak_channels", "Nodes miss more data floods on some channels: %s, against %s on channel %d. "+
			"If those stay bad, leave them out of protocol.hopping.",
			strings.Join(weak, ", "), human.Chance.Estimate(least.Mean, least.Low, least.High),
			floodcore.ChannelNumber(channels[best]))
	}
	return nil
}

func (d *slotDiagnosis) checkRepeats(ctx context.Context) error {
	p := &d.scenario.Protocol
	if repeated := d.slot == wcb.Event && p.EventSlots > 1 || d.slot == wcb.Control && p.ControlSlots > 1; !repeated {
		return nil
	}
	twice, err := d.floods(ctx, montecarlo.FloodOptions{Repeats: 2})
	if err != nil {
		return err
	}
	both, square := d.loss(twice.Reception), math.Pow(d.loss(d.once.Reception).Mean, 2)
	if !(band{0, 2 * square}).excludes(both) {
		return nil
	}
	losses, _ := d.nodeLosses(d.once)
	perNode := bernoulli.MissesAll(losses, 2)
	cause := "The same nodes lose both, so strengthen those rather than add slots."
	if both.Low > 2*perNode {
		cause = "The rest is a cause that outlasts a slot, such as a burst or the same senders colliding again; " +
			"hop over more channels with protocol.hopping."
	}
	d.find("repeated_slot", "Two %v slots in a row lose %s, which is %s times the square of one slot's loss. "+
		"Uneven nodes explain a factor of %s. %s",
		d.slot, human.Probability(both.Mean), human.Digits(both.Mean/square, 2),
		human.Digits(max(perNode/square, 1), 2), cause)
	return nil
}

func (d *slotDiagnosis) checkWindow(ctx context.Context) error {
	slot := d.scenario.Protocol.Slots[d.slot]
	longer, err := d.floods(ctx, montecarlo.FloodOptions{Window: 2*slot.Window + 4*slot.Step})
	if err != nil {
		return err
	}
	if now, then := d.loss(d.once.Reception), d.loss(longer.Reception); then.High < now.Low/2 {
		d.find("window", "The window cuts the %v flood short: it loses %s in its %d steps, "+
			"and %s with time to finish. Lengthen protocol.slots.%v.window.",
			d.slot, human.Probability(now.Mean), slot.Steps(), human.Chance.Estimate(then.Mean, then.Low, then.High),
			d.slot)
	}
	return nil
}

// checkSenders covers a plant's events, which many sensors may announce at once.
func (d *slotDiagnosis) checkSenders(ctx context.Context) error {
	senders := d.Simulation.EventTriggered.MostSenders
	if d.slot != wcb.Event || d.scenario.Plant == nil || senders < 2 {
		return nil
	}
	crowded, err := d.floods(ctx, montecarlo.FloodOptions{Senders: senders})
	if err != nil {
		return err
	}
	if one, many := d.loss(d.once.Reception), d.loss(crowded.Reception); many.Low > 2*one.High {
		d.find("senders", "Up to %d sensors announce an event at once. Their frames collide, "+
			"and a node then fails to detect the event in %s of the event slots. Raise protocol.event_slots, "+
			"and keep detect_corrupted on.", senders, human.Probability(many.Mean))
	}
	return nil
}
