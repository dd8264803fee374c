package montecarlo

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// sampledKind is a kind of event, with its share of all events and its share of the epochs that splitting starts.
type sampledKind struct {
	eventKind
	share, sampledShare float64
}

func (k eventKind) senders() int { return k.sensors + k.controllers }

// sampleKinds decides how often splitting starts with each kind of event. On a topology it favours events with
// several senders, because their frames collide, and so they cause most missed events even where they are uncommon.
func sampleKinds(s *scenario.Scenario, kinds []eventKind) []sampledKind {
	const collisionFactor = 6
	sampled := make([]sampledKind, len(kinds))
	var events, favoured float64
	for i, kind := range kinds {
		count := float64(kind.count)
		sampled[i] = sampledKind{kind, count, count}
		if kind.senders() > 1 && s.Network.Model != scenario.Bernoulli {
			sampled[i].sampledShare *= collisionFactor
		}
		events += count
		favoured += sampled[i].sampledShare
	}
	for i := range sampled {
		sampled[i].share /= events
		sampled[i].sampledShare /= favoured
	}
	return sampled
}

// drawKind draws a kind of event by the sampled shares.
func drawKind(kinds []sampledKind, rng *rand.Rand) *sampledKind {
	left, last := rng.Float64(), len(kinds)-1
	for i := range kinds[:last] {
		if left -= kinds[i].sampledShare; left < 0 {
			return &kinds[i]
		}
	}
	return &kinds[last]
}

// deafShare is the usual share of the floods in which some nodes are deaf.
const deafShare = 0.5

// deafShareOf returns the share of deaf floods for the next slot of the brancher's epoch. It is small where losses are
// common, and so are best counted: in a burst of interference, and in a first EV slot in which frames collide.
func (sp *splitter) deafShareOf(slot *wcb.Entry, c condition) float64 {
	const whereLossesAreCommon = 1.0 / 8
	isFirstEventSlot := slot.Phase == wcb.EventPhase && slot.Index == 0
	switch {
	case !sp.isOnTopology():
		return 0
	case c.inBurst && !c.isSupposed, isFirstEventSlot && sp.brancher.Report().Triggered > 1:
		return whereLossesAreCommon
	}
	return deafShare
}

// setUnseenLosses finds how often a slot could be lost in a way that this round never met. Only plain floods meet a
// loss that no deaf set fits, so by the rule of three that is 3/n for the n plain floods of a slot type in all
// replications. Only floods in which nothing has gone wrong yet count, and only those without a forced burst.
//
// The splitter supposes that each slot is lost that often on top of its real losses. Every deaf flood therefore goes
// on a second time, with the weight of a supposed loss and in strata of its own. The failures of those epochs are no
// part of the estimate, and only raise its upper bound.
func (sp *splitter) setUnseenLosses() {
	plainShare := 1 - deafShare
	if sp.Network.Memory > 0 { // a burst is forced in half the floods
		plainShare /= 2
	}
	var floods [wcb.SlotTypes]float64
	for position, slot := range sp.schedule {
		if slot.Phase != wcb.RecoveryPhase {
			floods[slot.Type] += plainShare * replications * float64(sp.effortAt(position, condition{}))
		}
	}
	for t, count := range floods {
		sp.unseenLoss[t] = bound.RuleOfThree / max(count, bound.RuleOfThree)
	}
}

// supposedLoss returns the probability of a supposed loss in a slot of the brancher's epoch.
//
// A second such loss is likelier than the first. The unseen losses may all lie with one set of initiators, on a few
// neighbouring channels, and the epoch that met the first then meets the next with the same initiators. Its
// probability is therefore divided by the share of the sampled floods that have such a set and such channels.
func (sp *splitter) supposedLoss(t wcb.SlotType, isSecond bool) float64 {
	const neighbouringChannels = 4
	if !isSecond {
		return sp.unseenLoss[t]
	}
	concentration := max(float64(len(sp.Protocol.Hopping))/neighbouringChannels, 1)
	sensors, report := float64(len(sp.Network.Roles.Sensors)), sp.brancher.Report()
	switch t {
	case wcb.Data:
		concentration *= sensors
	case wcb.Event:
		for _, kind := range sp.kinds {
			if kind.senders() == report.Triggered && kind.controllers > 0 == report.ByController {
				sets := math.Exp(combin.LogGeneralizedBinomial(sensors, float64(kind.sensors)))
				concentration *= sets / kind.sampledShare
			}
		}
	}
	return min(concentration*sp.unseenLoss[t], 1)
}
