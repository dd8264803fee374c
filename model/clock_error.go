package model

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// clockModel computes what clock error adds to the figures of a scenario.
type clockModel struct {
	*scenario.Scenario
	stats [wcb.SlotTypes]*offsetStats // for S, EV and CTRL slots only
	// exactSync holds the statistics of S slots with exact clocks.
	exactSync *floodStats
}

// clockEffect is the effect of clock error on one node, averaged over epochs.
type clockEffect struct {
	syncCost Cost // the whole cost of the S slot

	// Each of these is the probability that the node misses S with an offset beyond its guard, and then also
	sleeps      float64 // misses all EV slots,
	noCommand   float64 // misses all CTRL slots,
	either      float64 // does at least one of those two,
	missesFlood float64 // misses one later flood, for which a CTRL flood stands, or
	missesAwake float64 // misses that flood, having detected the event.
}

// withClockError returns the figures f, which are for exact clocks, with the effects of clock error added.
func (solver *Solver) withClockError(
	ctx context.Context, s *scenario.Scenario, f epochFigures, senders []senderShare,
) (_ *epochFigures, err error) {
	k := clockModel{Scenario: s}
	for _, t := range []wcb.SlotType{wcb.Sync, wcb.Event, wcb.Control} {
		if k.stats[t], err = solver.measureOffsets(ctx, s, t); err != nil {
			return nil, err
		}
	}
	from := eventSenders{sensors: 1}
	limit := solver.maxFloods(s, wcb.Sync, from, false)
	if k.exactSync, err = solver.measure(ctx, s, wcb.Sync, from, limit); err != nil {
		return nil, err
	}
	f.nodes, f.warnings = slices.Clone(f.nodes), slices.Clip(f.warnings) // The cache shares both.
	k.addTo(&f, senders)
	return &f, nil
}

// addTo adds the effects of clock error to f. It treats the nodes' clocks as independent of each other and
// of all other causes of failure. An event fails if an actuator gets no command or, under WCB-E, if an
// actuator or a sensor sleeps through it.
func (k clockModel) addTo(f *epochFigures, senders []senderShare) {
	roles := k.Network.Roles
	listens := 0.0 // the probability that a sensor does not signal the event itself, and so can miss it
	for _, class := range senders {
		listens += class.share * (1 - float64(class.sensors)/float64(len(roles.Sensors)))
	}
	var triggered, periodic float64 // the probabilities that an event fails under WCB-E and WCB-P
	var meanSleeps, anySensorSleeps float64
	for node := range f.nodes {
		effect, mayMissEvent := k.effectOn(node, f.nodes[node].Loss[wcb.Sync]), 1.0
		meanSleeps += effect.sleeps / float64(len(f.nodes)-1)
		if slices.Contains(roles.Sensors, node) {
			mayMissEvent = listens
			anySensorSleeps = bernoulli.Either(anySensorSleeps, listens*effect.sleeps)
		}
		if slices.Contains(roles.Actuators, node) {
			triggered = bernoulli.Either(triggered, effect.either)
			periodic = bernoulli.Either(periodic, effect.noCommand)
		} else if slices.Contains(roles.Sensors, node) {
			triggered = bernoulli.Either(triggered, listens*effect.sleeps)
		}
		k.addNodeCost(f, node, effect, mayMissEvent)
	}
	waiting := k.waitingCost(f).times(anySensorSleeps * (1 - meanSleeps))
	for node := range f.nodes {
		f.nodes[node].Event = f.nodes[node].Event.plus(waiting)
	}
	f.event[wcb.RecoveryPhase] += waiting.RadioOnMs

	for _, p := range []*Failure{&f.failure, &f.failureSeen} {
		p.EndToEnd = bernoulli.Either(p.EndToEnd, triggered)
		p.EndToEndPeriodic = bernoulli.Either(p.EndToEndPeriodic, periodic)
		p.Actuation = bernoulli.Either(p.Actuation, periodic)
		p.EventDetection = bernoulli.Either(p.EventDetection, meanSleeps)
	}
	f.clockFailure = [2]float64{wcb.EventTriggered: triggered, wcb.Periodic: periodic}
	const inexactAbove = 0.25 // Beyond this, several nodes are often out of sync at once.
	if worst := max(triggered, periodic); worst > inexactAbove {
		f.warnings = append(f.warnings, fmt.Sprintf("clock error makes %s of events fail, and with so many nodes "+
			"out of sync the energy figures may be off by 4 %% or more; "+
			"lengthen protocol.sync_guard, or shorten the epoch", human.Percent(worst)))
	}
}

// addNodeCost adds three changes to a node's costs: its S slot costs more or less than with exact clocks,
// it listens in vain when it misses the later floods, and an event that it sleeps through costs it only a
// quiet epoch. The last two count towards the collection phase. The probability mayMissEvent is that the
// node does not signal the event itself.
func (k clockModel) addNodeCost(f *epochFigures, node int, effect clockEffect, mayMissEvent float64) {
	n, share := &f.nodes[node], 1/float64(len(f.nodes))
	sync := effect.syncCost.plus(expectedCost(&k.exactSync.cost, node, k.exactSync.stationary()).times(-1))
	sync.Slots = 0
	missing, slept := k.missingCost(f), n.Quiet.plus(n.Event.times(-1)).times(effect.sleeps).times(mayMissEvent)
	n.Periodic = n.Periodic.plus(sync).plus(missing.times(effect.missesFlood))
	n.Quiet = n.Quiet.plus(sync)
	n.Event = n.Event.plus(sync).plus(missing.times(effect.missesAwake)).plus(slept)
	for _, times := range []*phaseTimes{&f.periodic, &f.quiet, &f.event} {
		times[wcb.SyncPhase] += share * sync.RadioOnMs
	}
	f.periodic[wcb.CollectionPhase] += share * effect.missesFlood * missing.RadioOnMs
	f.event[wcb.CollectionPhase] += share * (effect.missesAwake*missing.RadioOnMs + slept.RadioOnMs)
}

// waitingCost returns the extra cost to each other node when a sensor sleeps. The sensor's T slot is
// silent, and P = min(R, 2) recovery pairs are counted. With w_X the radio-on time in a silent slot, it is
//
//	(w_T − t_T) + P·(w_T + t_A)
func (k clockModel) waitingCost(f *epochFigures) Cost {
	data, pairs := f.slots[wcb.Data], float64(min(k.Protocol.RecoveryPairs, wcb.MaxSilentPairs))
	return Cost{
		RadioOnMs: data.QuietMs - data.RadioOnMs + pairs*(data.QuietMs+f.slots[wcb.Ack].RadioOnMs), Slots: 2 * pairs,
	}
}

// missingCost returns the extra cost to a node that hears nothing after the event phase. It listens to the
// end of every slot, and leaves recovery after P = min(R, 2) silent pairs. With w_X the radio-on time in a
// silent slot, it is
//
//	K·(w_T − t_T) + (w_A − t_A) + C·(w_CTRL − t_CTRL) + P·(w_T + w_A)
func (k clockModel) missingCost(f *epochFigures) Cost {
	p := k.Protocol
	extra := func(t wcb.SlotType) float64 { return f.slots[t].QuietMs - f.slots[t].RadioOnMs }
	pairs := float64(min(p.RecoveryPairs, wcb.MaxSilentPairs))
	return Cost{
		RadioOnMs: float64(len(k.Network.Roles.Sensors))*extra(wcb.Data) + extra(wcb.Ack) +
			float64(p.ControlSlots)*extra(wcb.Control) +
			pairs*(f.slots[wcb.Data].QuietMs+f.slots[wcb.Ack].QuietMs),
		Slots: 2 * pairs,
	}
}

// effectOn returns the effect of clock error on a node whose loss of S floods with exact clocks is exactLoss.
//
// Each S frame that the node receives leaves its clock with a new rate error ρ, which is normal with the
// density φ and the standard deviation Protocol.ClockError. After m missed frames its offset at the next
// is ρ·(m + 1)·T_epoch. With q(offset) its loss of S floods, it misses m frames in a row with the
// probability
//
//	w(ρ, m) = ∏ q(ρ·(j + 1)·T_epoch) over 0 ≤ j < m
//
// The fraction of epochs that it spends in the state (ρ, m) is therefore proportional to φ(ρ)·w(ρ, m).
// From m = 3 on it uses the wide guard, which is assumed to cover any offset, so those states form a
// geometric series with the ratio q(0). The integral over ρ uses the midpoint rule.
func (k clockModel) effectOn(node int, exactLoss float64) (e clockEffect) {
	sync, event, control := k.stats[wcb.Sync], k.stats[wcb.Event], k.stats[wcb.Control]
	if node == k.Network.Roles.Controller { // Its clock is the reference.
		_, e.syncCost = sync.at(node, 0)
		return e
	}
	const points, sigmas = 600, 7.5
	p, total, wide := &k.Protocol, 0.0, 0.0
	for i := range points {
		z := sigmas * (2*(float64(i)+0.5)/points - 1)
		weight := math.Exp(-z * z / 2)
		for misses := range wcb.MaxSyncMisses + 1 {
			offset := time.Duration(z * p.ClockError * float64(misses+1) * float64(p.Epoch))
			loss, cost := sync.at(node, offset)
			if misses == wcb.MaxSyncMisses {
				loss, cost = sync.at(node, 0)
				weight /= max(1-loss, 1e-9)
				wide += weight
			}
			e.syncCost = e.syncCost.plus(cost.times(weight))
			total += weight
			weight *= loss
			sleeps := event.missesAll(node, offset, p.EventSlots)
			noCommand := control.missesAll(node, offset, p.ControlSlots)
			missesFlood := control.missesAll(node, offset, 1)
			e.sleeps, e.noCommand = e.sleeps+weight*sleeps, e.noCommand+weight*noCommand
			e.missesFlood, e.missesAwake = e.missesFlood+weight*missesFlood, e.missesAwake+weight*missesFlood*(1-sleeps)
			e.either += weight * bernoulli.Either(sleeps, noCommand)
		}
	}
	e.syncCost = e.syncCost.times(1 / total)
	e.sleeps, e.noCommand, e.either = e.sleeps/total, e.noCommand/total, e.either/total
	e.missesFlood, e.missesAwake = e.missesFlood/total, e.missesAwake/total
	// [independent.newSum] has already counted the wide guard in a fraction exactLoss³ of the epochs.
	moreOften, wideMs := max(wide/total-math.Pow(exactLoss, wcb.MaxSyncMisses), 0), ms(p.Gaps().WideGuard)
	e.syncCost.RadioOnMs += moreOften * (wideMs - ms(sync.slot.Guard) + exactLoss*wideMs)
	return e
}
