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

// clocks adds what clock errors do to a scenario's costs.
type clocks struct {
	*scenario.Scenario
	sync, event, control *shiftSurvey
}

// outOfStep is what a wrong clock adds for one node, in the mean epoch.
type outOfStep struct {
	cost Cost // all that the S slot then costs it
	// That it misses S with an error beyond its guard, and then all EV slots, all CTRL slots, or either.
	sleeps, unserved, either float64
	// deaf is that it misses a later flood for that reason, as measured in CTRL, and deafAwake the same after an event.
	deaf, deafAwake float64
}

func (solver *Solver) withClocks(
	ctx context.Context, s *scenario.Scenario, steady *costs, senders []senderShare,
) (*costs, error) {
	var surveys [3]*shiftSurvey
	for i, t := range []wcb.SlotType{wcb.Sync, wcb.Event, wcb.Control} {
		var err error
		if surveys[i], err = solver.surveyShifts(ctx, s, t); err != nil {
			return nil, err
		}
	}
	sync, err := solver.measure(ctx, s, wcb.Sync, announcers{sensors: 1})
	if err != nil {
		return nil, err
	}
	k, roles, c := clocks{s, surveys[0], surveys[1], surveys[2]}, s.Network.Roles, *steady
	c.nodes = slices.Clone(c.nodes)
	listens := 0.0 // a sensor that announces an event cannot miss it
	for _, class := range senders {
		listens += class.share * (1 - float64(class.sensors)/float64(len(roles.Sensors)))
	}
	var triggered, periodic, asleep, sensorSleeps float64
	for node := range c.nodes {
		n := &c.nodes[node]
		var added outOfStep
		if node == roles.Controller {
			_, added.cost = k.sync.of(node, 0)
		} else {
			added = k.node(node, n.Loss[wcb.Sync])
		}
		inSync := added.cost.plus(expected(&sync.cost, node, sync.stationary()).times(-1))
		inSync.Slots = 0
		deaf, slept := k.deafCost(&c), n.Quiet.plus(n.Event.times(-1)).times(added.sleeps)
		if slices.Contains(roles.Sensors, node) {
			slept = slept.times(listens)
		}
		n.Periodic, n.Quiet = n.Periodic.plus(inSync).plus(deaf.times(added.deaf)), n.Quiet.plus(inSync)
		n.Event = n.Event.plus(inSync).plus(deaf.times(added.deafAwake)).plus(slept)
		share := 1 / float64(len(c.nodes))
		for _, p := range []*phases{&c.periodic, &c.quiet, &c.event} {
			p[wcb.SyncPhase] += share * inSync.RadioOnMs
		}
		c.periodic[wcb.CollectionPhase] += share * added.deaf * deaf.RadioOnMs
		c.event[wcb.CollectionPhase] += share * (added.deafAwake*deaf.RadioOnMs + slept.RadioOnMs)
		asleep += added.sleeps / float64(len(c.nodes)-1)
		if slices.Contains(roles.Sensors, node) {
			sensorSleeps = bernoulli.Either(sensorSleeps, listens*added.sleeps)
		}
		if slices.Contains(roles.Actuators, node) {
			triggered, periodic = bernoulli.Either(triggered, added.either), bernoulli.Either(periodic, added.unserved)
		} else if slices.Contains(roles.Sensors, node) {
			triggered = bernoulli.Either(triggered, listens*added.sleeps)
		}
	}
	waiting := k.waitingCost(&c).times(sensorSleeps * (1 - asleep))
	for node := range c.nodes {
		c.nodes[node].Event = c.nodes[node].Event.plus(waiting)
	}
	c.event[wcb.RecoveryPhase] += waiting.RadioOnMs
	if most := max(triggered, periodic); most > roughAbove {
		c.warnings = append(slices.Clip(c.warnings),
			fmt.Sprintf("wrong clocks fail %s of events, and with so many nodes out of step "+
				"the formulas' energy is rough, and may be off by 4 %% or more; lengthen "+
				"protocol.sync_guard, or shorten the epoch",
				human.Percent(most)))
	}
	for _, f := range []*Failure{&c.failure, &c.failureSeen} {
		f.EndToEnd = bernoulli.Either(f.EndToEnd, triggered)
		f.EndToEndPeriodic = bernoulli.Either(f.EndToEndPeriodic, periodic)
		f.Actuation = bernoulli.Either(f.Actuation, periodic)
		f.EventDetection = bernoulli.Either(f.EventDetection, asleep)
	}
	c.outOfStep = [2]float64{wcb.EventTriggered: triggered, wcb.Periodic: periodic}
	return &c, nil
}

// roughAbove is the share of failed events from which nodes are often out of step together.
const roughAbove = 0.25

// waitingCost is what the others pay more when a sensor sleeps: its silent slot, and recovery in vain.
func (k clocks) waitingCost(c *costs) Cost {
	data, pairs := c.slots[wcb.Data], float64(min(k.Protocol.RecoveryPairs, wcb.MaxSilentPairs))
	return Cost{
		RadioOnMs: data.QuietMs - data.RadioOnMs + pairs*(data.QuietMs+c.slots[wcb.Ack].RadioOnMs), Slots: 2 * pairs,
	}
}

// deafCost is what a node pays more for hearing nothing after the event phase: whole windows,
// and the silent pairs after which it leaves recovery.
func (k clocks) deafCost(c *costs) Cost {
	p := k.Protocol
	beyond := func(t wcb.SlotType) float64 { return c.slots[t].QuietMs - c.slots[t].RadioOnMs }
	pairs := float64(min(p.RecoveryPairs, wcb.MaxSilentPairs))
	return Cost{
		RadioOnMs: float64(len(k.Network.Roles.Sensors))*beyond(wcb.Data) + beyond(wcb.Ack) +
			float64(p.ControlSlots)*beyond(wcb.Control) +
			pairs*(c.slots[wcb.Data].QuietMs+c.slots[wcb.Ack].QuietMs),
		Slots: 2 * pairs,
	}
}

// node follows one node from an S frame that it got. With the rate ρ its error m epochs
// later is ρ·(m + 1)·T, and it is still without a frame with the probability
//
//	w(ρ, m) = Π q(ρ·(j + 1)·T) over j < m
//
// where q is its loss of S at an error. The share of epochs in the state (ρ, m) is
// proportional to φ(ρ)·w(ρ, m). From three misses on, the wide guard holds any error.
func (k clocks) node(node int, steadyLoss float64) (added outOfStep) {
	const points, sigmas = 600, 7.5
	p, total, wide := &k.Protocol, 0.0, 0.0
	for i := range points {
		z := sigmas * (2*(float64(i)+0.5)/points - 1)
		weight := math.Exp(-z * z / 2)
		for misses := range wcb.MaxSyncMisses + 1 {
			by := time.Duration(z * p.ClockError * float64(misses+1) * float64(p.Epoch))
			loss, cost := k.sync.of(node, by)
			if misses == wcb.MaxSyncMisses {
				loss, cost = k.sync.of(node, 0)
				weight /= max(1-loss, 1e-9)
				wide += weight
			}
			added.cost = added.cost.plus(cost.times(weight))
			total += weight
			weight *= loss
			sleeps := missesAll(k.event, node, by, p.EventSlots)
			unserved := missesAll(k.control, node, by, p.ControlSlots)
			added.sleeps, added.unserved = added.sleeps+weight*sleeps, added.unserved+weight*unserved
			deaf := missesAll(k.control, node, by, 1)
			added.deaf, added.deafAwake = added.deaf+weight*deaf, added.deafAwake+weight*deaf*(1-sleeps)
			added.either += weight * bernoulli.Either(sleeps, unserved)
		}
	}
	wideMs := ms(p.Gaps().WideGuard)
	added.cost = added.cost.times(1 / total)
	added.cost.RadioOnMs += max(wide/total-math.Pow(steadyLoss, wcb.MaxSyncMisses),
		0) * (wideMs - ms(k.sync.slot.Guard) + steadyLoss*wideMs)
	added.sleeps, added.unserved, added.either = added.sleeps/total, added.unserved/total, added.either/total
	added.deaf, added.deafAwake = added.deaf/total, added.deafAwake/total
	return added
}

// missesAll is 0 for an error that costs no step, since the other formulas cover that.
func missesAll(v *shiftSurvey, node int, by time.Duration, slots int) float64 {
	if v.class(by) == v.class(0) {
		return 0
	}
	loss, _ := v.of(node, by)
	return math.Pow(loss, float64(slots))
}
