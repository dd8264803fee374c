package model

import (
	"context"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// costs is everything that depends on neither the event rate nor the epoch's
// length, which are the keys most often swept.
type costs struct {
	nodes                  []Node
	periodic, quiet, event phases
	slots                  [wcb.SlotTypes]Slot
	latency                [2]latency

	failure, failureSeen Failure
	paperFailure         PaperFailure
	outOfStep            [2]float64
	exact                bool
	warnings             []string
}

type latency struct{ first, mean, last float64 }

type costKey struct {
	scenario scenario.CacheKey
	senders  uint64 // a hash of their mix, which a plant's run gives
}

func newCostKey(s *scenario.Scenario, senders []senderShare) costKey {
	k := costKey{scenario: s.CostsKey()}
	for _, sender := range senders {
		k.senders += maphash.Comparable(hashSeed, sender)
	}
	return k
}

var hashSeed = maphash.MakeSeed()

func (solver *Solver) newCosts(ctx context.Context, s *scenario.Scenario, senders []senderShare) (*costs, error) {
	c := &costs{nodes: make([]Node, len(s.Network.IDs))}
	if s.Network.Model == scenario.Bernoulli {
		c.fromAssumed(s, senders)
		return c, nil
	}
	v, err := solver.survey(ctx, s, senders)
	if err != nil {
		return nil, err
	}
	c.fromSurvey(v, senders)
	return c, nil
}

func (c *costs) fromAssumed(s *scenario.Scenario, senders []senderShare) {
	o := independent{Scenario: s, Roles: s.Network.Roles}
	var prices prices
	for t := range wcb.SlotTypes {
		o.loss[t], prices[t], c.slots[t].LossSource = s.Measured[t].Loss, assumedPrice(s, t), Stated
	}
	c.failure = o.failure(senders)
	c.failureSeen, c.exact = c.failure, o.even()
	ledgers := o.newLedgers(&prices)
	o.book(ledgers, senders)
	c.finish(o, o, &prices, ledgers)
}

func (c *costs) fromSurvey(v *surveyed, senders []senderShare) {
	upper := independent{Scenario: v.Scenario, Roles: v.Network.Roles}
	seen, floods := upper, 0
	var prices prices
	for t := range wcb.SlotTypes {
		m, source := v.slots[t], &c.slots[t].LossSource
		prices[t] = v.price(t)
		if stated := v.Measured[t].Loss; stated != nil {
			upper.loss[t], seen.loss[t], *source = stated, stated, Stated
			continue
		}
		upper.loss[t], seen.loss[t], *source, floods = m.lossBound, m.loss, Estimated, max(floods, m.floods)
		if !m.anyLost {
			*source = UpperBound
		}
	}
	var assumedUpper, assumedSeen Failure
	if v.stated(wcb.Data, wcb.Ack, wcb.Control) {
		assumedUpper, assumedSeen = upper.failure(senders), seen.failure(senders)
	}
	followed := v.follow(seen, assumedSeen, nil)
	c.failureSeen, c.failure = followed.Failure, v.follow(upper, assumedUpper, &followed).Failure
	if f := &c.failure; f.Actuation == 0 && !v.stated(wcb.Control) {
		// No miss on one channel met one on the next, which does not show that none can.
		f.Actuation = upper.failure(senders).Actuation
		f.EndToEnd = bernoulli.Either(f.EndToEnd, f.Actuation)
		f.EndToEndPeriodic = bernoulli.Either(f.EndToEndPeriodic, f.Actuation)
	}

	ledgers := seen.newLedgers(&prices)
	if v.stated(wcb.Event, wcb.Data, wcb.Ack) {
		seen.book(ledgers, senders)
	} else {
		for node := range c.nodes {
			surveyedLedger{ledgers.periodic, v}.bookIntact(node, 1, v.stationary(), followed.collected[wcb.Periodic])
		}
		surveyedLedger{ledgers.event, v}.bookEvents(followed)
	}
	c.finish(upper, seen, &prices, ledgers)
	if floods > 0 {
		c.warnings = append(c.warnings, c.estimateWarning(floods))
	}
	c.warnings = append(c.warnings, v.burstWarnings()...)
}

// finish takes the losses as they are reported, and as they were seen.
func (c *costs) finish(upper, seen independent, p *prices, ledgers epochLedgers) {
	for t := range wcb.SlotTypes {
		slot := &upper.Protocol.Slots[t]
		c.slots[t] = Slot{
			Type: t.String(), N: slot.Transmissions, WindowMs: ms(slot.Window),
			RadioOnMs: p[t].meanMs, QuietMs: p[t].silentMs, RadioOnSource: p[t].source,
			Loss: upper.networkMean(t), LossSource: c.slots[t].LossSource,
		}
	}
	c.paperFailure = upper.paperFailure()
	c.setEpochs(upper, ledgers)
	for _, variant := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		c.latency[variant] = seen.latency(variant)
	}
	if silent := seen.someSensorSilent(); silent > negligibleShare*c.failureSeen.EndToEndPeriodic {
		c.exact = false
		c.warnings = append(c.warnings,
			fmt.Sprintf("a sensor that has lost touch falls silent, with a probability of about %.2g in an epoch; "+
				"only the simulation follows that", silent))
	}
}

func (v *surveyed) burstWarnings() (warnings []string) {
	if v.states > 1 && v.stated(wcb.Event, wcb.Data, wcb.Ack, wcb.Control) {
		warnings = append(warnings,
			"a stated pdr is taken as independent from slot to slot, though network.interference has bursts that "+
				"outlast a slot, so failures may be far more likely; remove the pdr to allow for them")
	}
	if v.leftOver > 0 {
		warnings = append(warnings,
			fmt.Sprintf("the formulas follow the %d sources with the longest bursts, "+
				"and take the other %d as independent from slot to slot, so failures may be more likely", maxFollowed,
				v.leftOver))
	}
	return warnings
}

func (c *costs) estimateWarning(floods int) string {
	var types []string
	for _, slot := range c.slots {
		if slot.LossSource != Stated {
			types = append(types, slot.Type)
		}
	}
	warning := fmt.Sprintf("no pdr is stated for %s, so those losses are estimated from up to %d isolated floods each",
		strings.Join(types, ", "), floods)
	var bounds []string
	upper, seen := c.failure, c.failureSeen
	for _, f := range []struct {
		what        string
		upper, seen float64
	}{
		{"event detection", upper.EventDetection, seen.EventDetection},
		{"collection", upper.Collection, seen.Collection},
		{"actuation", upper.Actuation, seen.Actuation}, {"the whole epoch", upper.EndToEnd, seen.EndToEnd},
	} {
		if bound.Matters(f.upper, f.seen) {
			bounds = append(bounds, f.what)
		}
	}
	if bounds != nil {
		warning += "; too few were lost to measure, so these failure probabilities are upper bounds: " +
			strings.Join(bounds, ", ")
	}
	return warning
}

// latency weighs each CTRL slot by the chance that it is an actuator's first.
func (o independent) latency(variant wcb.Variant) latency {
	var ends, weights []float64
	pending := bernoulli.Uniform(1, len(o.Actuators))
	for slot := range o.Protocol.ControlSlots {
		weight := 0.0
		for i, node := range o.Actuators {
			loss := o.loss[wcb.Control][node]
			weight += pending[i] * (1 - loss)
			pending[i] *= loss
		}
		ends, weights = append(ends, ms(o.Protocol.Latency(variant, len(o.Sensors), slot))), append(weights, weight)
	}
	l := latency{ends[0], ends[0], slices.Max(ends)}
	if total := floats.Sum(weights); total > 0 {
		l.mean = floats.Dot(ends, weights) / total
	}
	return l
}
