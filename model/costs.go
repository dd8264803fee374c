package model

import (
	"context"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/internal/base/bound"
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
	o := odds{Scenario: s, Roles: s.Network.Roles}
	seen, floods := o, 0
	var prices prices
	for t := range wcb.SlotTypes {
		l, err := solver.slotLosses(ctx, s, t)
		if err != nil {
			return nil, err
		}
		o.loss[t], seen.loss[t], floods = l.upper, l.seen, max(floods, l.floods)
		if prices[t], err = solver.newPrice(ctx, s, t); err != nil {
			return nil, err
		}
		slot := &s.Protocol.Slots[t]
		c.slots[t] = Slot{t.String(), slot.Transmissions, ms(slot.Window), prices[t].meanMs, prices[t].silentMs, prices[t].source, o.networkMean(t), l.source}
	}

	awake := o.solveRecovery(o.allAwake())
	c.failure, c.paperFailure = o.failure(senders, awake.incomplete), o.paperFailure()
	if c.failureSeen = c.failure; floods > 0 {
		c.failureSeen = seen.failure(senders, seen.allAwake().Solve().Incomplete)
		c.warnings = append(c.warnings, c.estimateWarning(floods))
	}
	c.exact = s.Network.Model == scenario.Bernoulli && o.even()
	if silent := seen.someSensorSilent(); silent > negligibleShare*c.failureSeen.EndToEndPeriodic {
		c.exact = false
		c.warnings = append(c.warnings, fmt.Sprintf("in about %.2g of epochs a sensor has lost touch and falls silent, which only the simulation follows", silent))
	}
	c.addEpochs(o, &prices, awake, senders)
	for _, variant := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		c.latency[variant] = o.latency(variant)
	}
	return c, nil
}

func (c *costs) estimateWarning(floods int) string {
	var types []string
	for _, slot := range c.slots {
		if slot.LossSource != Stated {
			types = append(types, slot.Type)
		}
	}
	warning := fmt.Sprintf("no pdr is stated for %s, so those losses are estimated from %d isolated floods each", strings.Join(types, ", "), floods)
	var bounds []string
	upper, seen := c.failure, c.failureSeen
	for _, f := range []struct {
		what        string
		upper, seen float64
	}{
		{"event detection", upper.EventDetection, seen.EventDetection}, {"collection", upper.Collection, seen.Collection},
		{"actuation", upper.Actuation, seen.Actuation}, {"the whole epoch", upper.EndToEnd, seen.EndToEnd},
	} {
		if bound.Matters(f.upper, f.seen) {
			bounds = append(bounds, f.what)
		}
	}
	if bounds != nil {
		warning += "; too few were lost to measure, so these failure probabilities are upper bounds under independent loss: " + strings.Join(bounds, ", ")
	}
	return warning
}

// latency weighs each CTRL slot by the chance that it is an actuator's first.
func (o odds) latency(variant wcb.Variant) latency {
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
