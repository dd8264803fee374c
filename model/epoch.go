package model

import (
	"context"
	"fmt"
	"hash/maphash"
	"strings"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// epochFigures holds the costs, latencies and failure probabilities of each kind of epoch. They depend on
// neither the event rate nor the epoch's length, so a sweep over those two computes them only once.
type epochFigures struct {
	nodes                  []Node
	periodic, quiet, event phaseTimes
	slots                  [wcb.SlotTypes]Slot
	latency                [2]latency // by variant

	// See the fields of [Result]; clockFailure is its OutOfStep.
	failure, failureSeen Failure
	paperFailure         PaperFailure
	clockFailure         [2]float64
	exact                bool
	warnings             []string
}

type figuresKey struct {
	scenario scenario.CacheKey
	senders  uint64 // a hash of the list of senderShare
	// hasLargerPilots is set if a battery life is to be judged from pilots. The scenario's key leaves that out.
	hasLargerPilots bool
}

var hashSeed = maphash.MakeSeed()

// epochFigures returns the figures of a scenario whose clocks are exact. They are cached, and must not be
// changed.
func (solver *Solver) epochFigures(
	ctx context.Context, s *scenario.Scenario, senders []senderShare,
) (*epochFigures, error) {
	key := figuresKey{scenario: s.CostsKey()}
	key.hasLargerPilots = solver.options.NegligibleFailure > 0 && s.Requirements.MinLifetime > 0
	for _, sender := range senders {
		key.senders += maphash.Comparable(hashSeed, sender)
	}
	return solver.figures.Get(key, func() (*epochFigures, error) {
		if s.Network.Model == scenario.Bernoulli {
			return bernoulliFigures(s, senders), nil
		}
		return solver.measuredFigures(ctx, s, senders)
	})
}

// bernoulliFigures returns the figures on the Bernoulli channel, where the scenario gives every loss.
func bernoulliFigures(s *scenario.Scenario, senders []senderShare) *epochFigures {
	f, in := &epochFigures{}, independent{Scenario: s, Roles: s.Network.Roles}
	var costs slotCosts
	for t := range wcb.SlotTypes {
		in.loss[t], costs[t], f.slots[t].LossSource = s.Measured[t].Loss, bernoulliSlotCost(s, t), Stated
	}
	f.failure = in.failure(senders)
	f.failureSeen, f.exact = f.failure, in.lossesAreUniform()
	sums := in.newSums(&costs)
	in.addEpochs(sums, senders)
	f.finish(in, in, &costs, sums)
	return f
}

// topologyFigures returns the figures of a network with a topology. It computes the failure probabilities
// twice: from the losses that were observed in isolated floods, and from their upper bounds. Radio-on
// times use the observed losses.
func topologyFigures(co *correlated, senders []senderShare) *epochFigures {
	f, upper := &epochFigures{}, independent{Scenario: co.Scenario, Roles: co.Network.Roles}
	observed, floods := upper, 0
	var costs slotCosts
	for t, stats := range co.slots {
		costs[t] = co.slotCost(wcb.SlotType(t))
		if given := co.Measured[t].Loss; given != nil {
			upper.loss[t], observed.loss[t], f.slots[t].LossSource = given, given, Stated
			continue
		}
		upper.loss[t], observed.loss[t], f.slots[t].LossSource = stats.lossBound, stats.loss, stats.lossSource
		floods = max(floods, stats.floods)
	}
	chains := co.runChains(observed, senders, nil)
	f.failureSeen, f.failure = chains.Failure, co.runChains(upper, senders, &chains).Failure
	sums := observed.newSums(&costs)
	if co.hasGivenLoss(wcb.Event, wcb.Data, wcb.Ack) {
		observed.addEpochs(sums, senders)
	} else {
		for node := range co.Network.IDs {
			correlatedSum{sums.periodic, co}.addAllAwake(node, 1, co.stationary(), chains.collection[wcb.Periodic])
		}
		correlatedSum{sums.event, co}.addEventEpoch(chains)
	}
	f.finish(upper, observed, &costs, sums)
	if floods > 0 {
		f.warnings = append(f.warnings, f.estimateWarning(floods))
	}
	f.warnings = append(f.warnings, co.burstWarnings()...)
	return f
}

// finish fills in everything but failure and failureSeen. The losses that it reports are the upper bounds,
// while the mean latency uses the observed ones.
func (f *epochFigures) finish(upper, observed independent, costs *slotCosts, sums epochSums) {
	f.periodic, f.quiet, f.event = sums.periodic.phases, sums.quiet.phases, sums.event.phases
	for i, periodic := range sums.periodic.nodes {
		f.nodes = append(f.nodes, Node{Periodic: periodic, Quiet: sums.quiet.nodes[i], Event: sums.event.nodes[i]})
	}
	for t := range wcb.SlotTypes {
		slot := &upper.Protocol.Slots[t]
		f.slots[t] = Slot{
			Type: t.String(), N: slot.Transmissions, WindowMs: ms(slot.Window),
			RadioOnMs: costs[t].meanMs, QuietMs: costs[t].silentMs, RadioOnSource: costs[t].source,
			Loss: upper.networkMean(t), LossSource: f.slots[t].LossSource,
		}
		for node, loss := range upper.loss[t] {
			f.nodes[node].Loss[t] = loss
		}
	}
	f.paperFailure = upper.paperFailure()
	for _, variant := range variants {
		f.latency[variant] = observed.latency(variant)
	}
	const negligibleShare = 0.01 // of a failure probability, which is printed with two digits
	if silent := observed.someSensorSilent(); silent > negligibleShare*f.failureSeen.EndToEndPeriodic {
		f.exact = false
		f.warnings = append(f.warnings, fmt.Sprintf("a sensor that stops hearing the controller also stops sending, "+
			"with a probability of about %.2g in each epoch; only the simulation takes this into account", silent))
	}
}

// burstWarnings says which bursts of interference the formulas do not account for.
func (co *correlated) burstWarnings() (warnings []string) {
	if co.states > 1 && co.hasGivenLoss(wcb.Event, wcb.Data, wcb.Ack, wcb.Control) {
		warnings = append(warnings, "failures may be far more likely than shown: network.interference has bursts that "+
			"span several slots, but the formulas treat losses as independent where a pdr is given; remove the pdr")
	}
	if co.untracked > 0 {
		warnings = append(warnings, fmt.Sprintf("failures may be more likely than shown: the formulas track the %d "+
			"interference sources with the longest bursts, and treat the other %d as independent from slot to slot",
			maxTracked, co.untracked))
	}
	return warnings
}

// estimateWarning says which losses come from isolated floods, and which failure probabilities are only
// upper bounds.
func (f *epochFigures) estimateWarning(floods int) string {
	var types, bounds []string
	for _, slot := range f.slots {
		if slot.LossSource != Stated {
			types = append(types, slot.Type)
		}
	}
	warning := fmt.Sprintf("the losses of the %s slots were not measured (pdr), so they are "+
		"estimated from the links, with up to %d simulated floods each", human.List(types), floods)
	upper, seen := f.failure, f.failureSeen
	noteBound := func(name string, upper, seen float64) {
		if bound.IsUpperBound(upper, seen) {
			bounds = append(bounds, name)
		}
	}
	noteBound("event detection", upper.EventDetection, seen.EventDetection)
	noteBound("collection", upper.Collection, seen.Collection)
	noteBound("actuation", upper.Actuation, seen.Actuation)
	noteBound("end to end", upper.EndToEnd, seen.EndToEnd)
	if bounds != nil {
		warning += "; so few floods were lost that these failure probabilities are upper bounds: " +
			strings.Join(bounds, ", ")
	}
	return warning
}
