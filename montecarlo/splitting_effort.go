package montecarlo

import (
	"slices"

	"github.com/wcbplan/wcbplan/wcb"
)

// stage is a part of an epoch that can fail by itself. Each has its own effort, so that the work goes to the stage
// whose failures are least well known.
type stage int

const (
	detectionStage  stage = iota // the EV slots
	collectionStage              // the T and A slots, with recovery
	commandStage                 // the CTRL slots
	stages
)

func stageOf(phase wcb.Phase) stage {
	switch phase {
	case wcb.SyncPhase, wcb.EventPhase:
		return detectionStage
	case wcb.DisseminationPhase:
		return commandStage
	}
	return collectionStage
}

// efforts holds, for each stage of one variant, the usual number of floods for each stratum and slot.
type efforts [stages]int

// floodsFor returns the number of floods for a stratum before the slot at a position in the schedule. A stratum that
// weighs less than the smallest failure probability of interest can add less than that to it, and gets fewer floods.
func (sp *splitter) floodsFor(position int, s *stratum) int {
	floods := sp.effortAt(position, s.condition)
	if weight := totalWeight(s.branches); weight < sp.smallestOfInterest {
		return evenCount(int(float64(floods) * weight / sp.smallestOfInterest))
	}
	return floods
}

// evenCount rounds a number of floods up, so that a stratum can have as many plain floods as deaf ones.
func evenCount(floods int) int { return max(floods+floods%2, 2) }

// effortAt returns the usual number of floods for the epochs in a condition, before the slot at a position.
func (sp *splitter) effortAt(position int, c condition) int {
	const supposedDivisor = 16 // epochs with a supposed loss need few floods, because their weights differ little
	slot := &sp.schedule[position]
	stage := stageOf(slot.Phase)
	floods := sp.efforts[stage]
	if sp.isOnTopology() {
		floods *= boost(slot, c)
	}
	if c.missingReadings == 0 && !c.isSupposed {
		floods = max(floods, sp.sampleForLaterStages(stage))
	}
	if c.isSupposed {
		floods /= supposedDivisor
	}
	return evenCount(floods)
}

// sampleForLaterStages returns how many epochs a stage must pass on to the later ones. Without bursts of interference,
// epochs in the same condition differ in little but their channels, so a few will do.
func (sp *splitter) sampleForLaterStages(s stage) int {
	const enoughWithoutBursts = 64
	wanted := slices.Max(sp.efforts[s:])
	if sp.isOnTopology() && sp.Network.Memory == 0 {
		return min(wanted, enoughWithoutBursts)
	}
	return wanted
}

// boost returns the factor by which a stratum gets more floods on a topology. Missed events and lost commands depend
// on a few slots alone, and each of those has many nodes that may lose it.
func boost(slot *wcb.Entry, c condition) int {
	const firstEvent, firstCommand, repeat = 24, 12, 6
	isEvent, isCommand := slot.Phase == wcb.EventPhase, slot.Phase == wcb.DisseminationPhase && c.healthy()
	switch {
	case isEvent && slot.Index == 0:
		return firstEvent
	case isCommand && slot.Index == 0:
		return firstCommand
	case isEvent && c.nodeMissedEvent, isCommand && c.commandPending:
		return repeat
	}
	return 1
}
