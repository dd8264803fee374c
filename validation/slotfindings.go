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

// enoughLosses is the number of missed receptions that it takes to tell where and why floods are lost.
const enoughLosses = 30

// slotDiagnosis makes the findings about one slot type, from isolated floods on the scenario's topology.
type slotDiagnosis struct {
	*checker
	slot     wcb.SlotType
	baseline *montecarlo.FloodResult // of single slots, as the scenario configures them
}

func (d *slotDiagnosis) addFinding(kind, format string, args ...any) *Finding {
	f := d.checker.addFinding(kind, format, args...)
	f.Slot = d.slot.String()
	return f
}

func (d *slotDiagnosis) floods(ctx context.Context, o montecarlo.FloodOptions) (*montecarlo.FloodResult, error) {
	return montecarlo.Floods(ctx, d.scenario, d.floodOptions(o))
}

// floodOptions completes the options. It asks for fewer floods where they are slow to simulate, which is on a large
// network and with several senders.
func (d *slotDiagnosis) floodOptions(o montecarlo.FloodOptions) montecarlo.FloodOptions {
	o.Slot, o.OnTopology, o.Seed, o.Workers, o.Floods = d.slot, true, d.Seed, d.Workers, 50_000
	o.LossesOnly = d.Model.Slots[d.slot].RadioOnSource != model.Stated // see checkGivenRadioOn
	if nodes := len(d.scenario.Network.IDs); nodes > 64 {
		o.Floods = max(1_000_000/nodes, 100)
	}
	if d.slot == wcb.Event && d.scenario.Events != nil {
		o.Senders = cmp.Or(o.Senders, d.scenario.Events.Senders)
	}
	if o.Senders > 1 {
		o.Floods /= 4
	}
	return o
}

// loss returns the share of floods that fail to do their job. In an EV slot a corrupted frame may be enough.
func (d *slotDiagnosis) loss(r montecarlo.Reception) montecarlo.Estimate {
	if d.slot == wcb.Event && d.scenario.Protocol.DetectCorrupted {
		return r.Detection.Complement()
	}
	return r.PDR.Complement()
}

func (d *slotDiagnosis) run(ctx context.Context) (err error) {
	if d.baseline, err = d.floods(ctx, montecarlo.FloodOptions{}); err != nil {
		return err
	}
	d.checkGivenRadioOn()
	if d.scenario.Network.Model == scenario.Bernoulli {
		return nil
	}
	d.checkGivenLoss()
	nodeLosses, missed := make([]float64, len(d.baseline.Nodes)), 0.0
	for i, node := range d.baseline.Nodes {
		nodeLosses[i] = d.loss(node.Reception).Mean
		missed += nodeLosses[i] * float64(node.Listened)
	}
	if missed < enoughLosses {
		return d.checkSenders(ctx)
	}
	d.checkWeakNodes(nodeLosses)
	return cmp.Or(d.checkChannels(ctx), d.checkRepeats(ctx, nodeLosses), d.checkWindow(ctx), d.checkSenders(ctx))
}

// checkGivenRadioOn compares the radio-on time that the scenario gives for the slot, if any, with that on its topology.
func (d *slotDiagnosis) checkGivenRadioOn() {
	given, simulated := d.Model.Slots[d.slot], d.baseline.RadioOnMs
	if given.RadioOnSource != model.Stated {
		return
	}
	key := fmt.Sprintf("slots.%v.radio_on_ms", d.slot)
	label := fmt.Sprintf("Radio-on time given for the %v slot", d.slot)
	if d.compareWithTolerance(key, label, human.Milliseconds, given.RadioOnMs, simulated) == Disagrees {
		d.addFinding("stated_radio_on", "The scenario gives a radio-on time of %s ms for the %v slot, but floods on "+
			"its topology take %s ms. Measure it again, correct the links, or remove protocol.slots.%[2]v.radio_on.",
			human.Number(given.RadioOnMs), d.slot, human.Number(simulated.Mean))
	}
}

// checkGivenLoss compares the loss that the scenario gives for the slot, if any, with that on its topology. The pdr of
// an EV slot may count corrupted frames as received, as a pdr from the firmware's log does. It is therefore accepted
// if it matches either the delivery or the detection.
func (d *slotDiagnosis) checkGivenLoss() {
	given, undelivered := d.Model.Slots[d.slot], d.baseline.PDR.Complement()
	if given.LossSource != model.Stated {
		return
	}
	d.StatedLosses = append(d.StatedLosses, StatedLoss{given.Type, given.Loss, undelivered})
	agreeing := band{given.Loss / d.FailureFactor, given.Loss*d.FailureFactor + smallestMeasurableLoss}
	if !agreeing.excludes(undelivered) || !agreeing.excludes(d.loss(d.baseline.Reception)) {
		return
	}
	remedy := "Correct the links"
	if undelivered.Mean < given.Loss && d.slot != wcb.Event { // [Fit] can only add losses, and it ignores the EV slot
		remedy = `Run "wcbplan fit" to find interference that explains the difference`
	}
	d.addFinding("stated_loss", "The scenario gives a loss of %s for the %v slot, but on its topology the loss is %s. "+
		"%s, or remove protocol.slots.%[2]v.pdr.", human.Probability(given.Loss), d.slot, lossText(undelivered), remedy)
}

func lossText(e montecarlo.Estimate) string { return human.Chance.Estimate(e.Mean, e.Low, e.High) }

// checkWeakNodes finds the fewest nodes that have two thirds of all losses. It reports them if they are at most a
// quarter of the network, unless the finding for an earlier slot type already names them all.
func (d *slotDiagnosis) checkWeakNodes(losses []float64) {
	network, total := d.scenario.Network, 0.0
	worstFirst := floodcore.AllNodes(len(losses)).Slice()
	slices.SortStableFunc(worstFirst, func(a, b int) int { return cmp.Compare(losses[b], losses[a]) })
	for _, loss := range losses {
		total += loss
	}
	var ids []string
	theirLosses := 0.0
	for i := 0; theirLosses < total*2/3; i++ {
		theirLosses += losses[worstFirst[i]]
		ids = append(ids, network.IDs[worstFirst[i]])
	}
	namesAll := func(f Finding) bool {
		return !slices.ContainsFunc(ids, func(id string) bool { return !slices.Contains(f.Nodes, id) })
	}
	if 4*len(ids) > len(losses) || slices.ContainsFunc(d.Findings, namesAll) {
		return
	}
	f := d.addFinding("weak_nodes", "In the %v slot, %s %% of all losses occur at %d of the %d nodes (%s). "+
		"Node %s misses a flood with a probability of %s, and the average node with %s. "+
		"Add a relay nearby, or raise the number of transmissions (protocol.slots.%[1]v.n).",
		d.slot, human.Digits(100*theirLosses/total, 2), len(ids), len(losses), network.Names(worstFirst[:len(ids)]),
		ids[0], human.Probability(losses[worstFirst[0]]), human.Probability(d.loss(d.baseline.Reception).Mean))
	f.Nodes = ids
}

// checkChannels reports the channels of the hopping sequence that lose over three times as much as the best one. It
// tests only the T slot, which is the most frequent in an epoch.
func (d *slotDiagnosis) checkChannels(ctx context.Context) error {
	channels := slices.Compact(slices.Sorted(slices.Values(d.scenario.Protocol.Hopping)))
	if d.slot != wcb.Data || len(channels) < 2 {
		return nil
	}
	o, oneChannel := d.floodOptions(montecarlo.FloodOptions{}), *d.scenario
	o.Floods = max(o.Floods/len(channels), 100)
	losses, best := make([]montecarlo.Estimate, len(channels)), 0
	for i, channel := range channels {
		oneChannel.Protocol.Hopping = []int{channel}
		r, err := montecarlo.Floods(ctx, &oneChannel, o)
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
	if weak != nil {
		d.addFinding("weak_channels", "Some channels lose far more data floods than others. The loss is %s, "+
			"against %s on channel %d. If the weak channels stay bad, leave them out of protocol.hopping.",
			strings.Join(weak, ", "), lossText(losses[best]), floodcore.ChannelNumber(channels[best]))
	}
	return nil
}

// checkRepeats reports an EV or CTRL slot if a node misses two in a row over twice as often as it would if all losses
// were equally likely and independent.
func (d *slotDiagnosis) checkRepeats(ctx context.Context, nodeLosses []float64) error {
	p := &d.scenario.Protocol
	if repeated := d.slot == wcb.Event && p.EventSlots > 1 || d.slot == wcb.Control && p.ControlSlots > 1; !repeated {
		return nil
	}
	twice, err := d.floods(ctx, montecarlo.FloodOptions{Repeats: 2})
	if err != nil {
		return err
	}
	both, independent := d.loss(twice.Reception), math.Pow(d.loss(d.baseline.Reception).Mean, 2)
	if !(band{0, 2 * independent}).excludes(both) {
		return nil
	}
	perNode := bernoulli.MissesAll(nodeLosses, 2)
	cause := "The same weak nodes miss both slots, so another slot helps less than it would with independent losses."
	if both.Low > 2*perNode {
		cause = "The rest comes from something that lasts longer than a slot, such as a burst of interference or " +
			"the same senders colliding again. Try hopping over more channels (protocol.hopping)."
	}
	d.addFinding("repeated_slot", "A node misses two %v slots in a row with a probability of %s, which is %s times "+
		"the square of the loss in one slot. Differences between the nodes explain a factor of %s. %s",
		d.slot, human.Probability(both.Mean), human.Digits(both.Mean/independent, 2),
		human.Digits(max(perNode/independent, 1), 2), cause)
	return nil
}

// checkWindow reports a slot whose loss is more than halved by a much longer window.
func (d *slotDiagnosis) checkWindow(ctx context.Context) error {
	slot := d.scenario.Protocol.Slots[d.slot]
	longer, err := d.floods(ctx, montecarlo.FloodOptions{Window: 2*slot.Window + 4*slot.Step})
	if err != nil {
		return err
	}
	if before, after := d.loss(d.baseline.Reception), d.loss(longer.Reception); after.High < before.Low/2 {
		d.addFinding("window", "The window of the %v slot is too short for its flood. The loss is %s with the "+
			"present %s, and %s with time to finish. Lengthen protocol.slots.%[1]v.window.",
			d.slot, human.Probability(before.Mean), human.Count(slot.Steps(), "step"), lossText(after))
	}
	return nil
}

// checkSenders reports if the event with the most senders that the plant caused is missed over twice as often as an
// event with one sender.
func (d *slotDiagnosis) checkSenders(ctx context.Context) error {
	senders := d.Simulation.EventTriggered.MostSenders
	if d.slot != wcb.Event || d.scenario.Plant == nil || senders < 2 {
		return nil
	}
	crowded, err := d.floods(ctx, montecarlo.FloodOptions{Senders: senders})
	if err != nil {
		return err
	}
	if one, many := d.loss(d.baseline.Reception), d.loss(crowded.Reception); many.Low > 2*one.High {
		d.addFinding("senders", "Up to %d sensors announce an event at once, and their frames collide. A node then "+
			"misses the event in one slot with a probability of %s. Add event slots (protocol.event_slots), "+
			"and keep protocol.detect_corrupted on.", senders, human.Probability(many.Mean))
	}
	return nil
}
