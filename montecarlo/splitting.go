package montecarlo

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/isolated"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// splitter makes one unbiased estimate of a variant's failure probabilities, by fixed-effort splitting.
//
// It moves a population of unfinished epochs through the schedule, one slot at a time. Each epoch has a weight, and
// the expected total weight of the epochs in any state is the probability of that state. Before each slot the epochs
// are sorted into strata by what has gone wrong in them. Every stratum is then resampled to a set number of epochs,
// even if its weight is small. A failure that needs four losses in a row therefore takes about four times the work of
// one loss, where ordinary runs would take the fourth power.
//
// On a topology, some floods have deaf nodes and a weight that corrects for them; see
// [floodcore.Flooder.SampleLosses]. That fills the strata however rare the losses are. The splitter also follows
// supposed losses, which give the upper bound its allowance for what may not have been sampled; see
// [splitter.setUnseenLosses].
type splitter struct {
	*scenario.Scenario
	variant  wcb.Variant
	schedule []wcb.Entry
	brancher *wcb.Brancher
	rng      *rand.Rand
	efforts  efforts
	kinds    []sampledKind
	// smallestOfInterest is the smallest failure probability that is being estimated, or 0 if that is not known.
	smallestOfInterest float64
	// unseenLoss is the probability of a supposed loss, by slot type.
	unseenLoss [wcb.SlotTypes]float64

	strata [][]*stratum  // by the position in the schedule of the slot that they wait for
	spare  []*wcb.Branch // no longer needed, and kept to reuse their memory
	// deafCredit rises by each flood's share of deaf floods. The flood in which it reaches 1 has deaf nodes.
	deafCredit float64

	replication
}

// replication is the result of one splitter.
type replication struct {
	// found holds the estimates, and supposed the further failures that supposed losses would cause.
	found, supposed failureSums
	slots           [stages]int // the numbers simulated
}

// failureSums holds an estimate of each failure probability. It also splits the end-to-end failure by the first stage
// that failed.
type failureSums struct {
	byKind  [failureKindCount]float64
	byStage [stages]float64
}

// stratum holds the unfinished epochs that are in the same condition before one slot.
type stratum struct {
	condition condition
	branches  []weightedBranch
}

type weightedBranch struct {
	*wcb.Branch
	weight float64
}

// condition is what has gone wrong so far in an epoch. It separates epochs that fail with very different probabilities.
type condition struct {
	nodeMissedEvent bool // some node has not detected the event
	roleMissedEvent bool // the controller, a sensor or an actuator has not
	missingReadings int  // counted up to the number at which the epoch must fail
	bitmapMissed    bool // see [wcb.Trouble.Uninformed]
	commandPending  bool // some actuator has no command yet
	// inBurst gives epochs in a long burst of interference their own stratum, so that resampling cannot drop them.
	inBurst bool
	// isSupposed says that the epoch has had a supposed loss.
	isSupposed bool
}

// healthy reports whether nothing has gone wrong, except that a command may be pending.
func (c condition) healthy() bool {
	return c == condition{commandPending: c.commandPending, isSupposed: c.isSupposed}
}

// conditionOf keeps those parts of an epoch's trouble that matter for the phase of its next slot.
func (sp *splitter) conditionOf(t wcb.Trouble, next wcb.Phase) condition {
	c := condition{nodeMissedEvent: t.Unaware > 0, inBurst: t.InBurst}
	if next == wcb.EventPhase {
		c.roleMissedEvent = t.UnawareRoles > 0
		return c
	}
	if sp.Network.Model == scenario.Bernoulli { // on this channel no node depends on a relay
		c.nodeMissedEvent = false
	}
	if next == wcb.DisseminationPhase {
		c.commandPending, c.missingReadings = t.Unserved > 0, min(t.Missing, 1)
		return c
	}
	c.bitmapMissed, c.missingReadings = t.Uninformed > 0, min(t.Missing, sp.Protocol.RecoveryPairs+1)
	return c
}

func newSplitter(s *scenario.Scenario, v wcb.Variant, e efforts, kinds []sampledKind, rng *rand.Rand) *splitter {
	schedule := s.Protocol.Schedule(v, len(s.Network.Roles.Sensors))
	sp := &splitter{
		Scenario: s, variant: v, schedule: schedule, rng: rng, efforts: e, kinds: kinds,
		strata:   make([][]*stratum, len(schedule)),
		brancher: wcb.NewBrancher(&s.Protocol, s.Network.Roles, v, s.Network.Channel, rng),
	}
	// With so little effort the allowance would say nothing, and is not worth its floods. It is then
	// taken to be a probability of 1, which stands for no bound at all.
	const leastEffortForABound = 8
	if sp.isOnTopology() && e[collectionStage] < leastEffortForABound {
		sp.supposed.byKind = [failureKindCount]float64(slices.Repeat([]float64{1}, failureKindCount))
		sp.supposed.byKind[eventMissed] = float64(len(s.Network.IDs))
		sp.supposed.byStage = [stages]float64{1, 1, 1}
	} else if sp.isOnTopology() {
		sp.setUnseenLosses()
	}
	return sp
}

func (sp *splitter) isOnTopology() bool { return sp.Network.Model != scenario.Bernoulli }

// run makes the estimate, and leaves it in sp.replication.
func (sp *splitter) run(ctx context.Context) error {
	sensors := floodcore.AllNodes(len(sp.Network.Roles.Sensors)).Slice()
	starts, offset := sp.effortAt(1, condition{}), sp.rng.Float64()
	sp.deafCredit = sp.rng.Float64()
	for start := range starts {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		// The epochs go through the hopping cycle in order, so that resampling keeps all parts of it.
		epoch := int((float64(start) + offset) / float64(starts) * float64(len(sp.Protocol.Hopping)))
		sp.step(sp.begin(epoch, sensors)/float64(starts), condition{})
	}
	for position := range sp.strata {
		for _, s := range sp.strata[position] {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			sp.deafCredit = sp.rng.Float64()
			sp.resample(s.branches, sp.floodsFor(position, s), func(b *wcb.Branch, copies int, weight float64) {
				for range copies {
					sp.brancher.Restore(b)
					sp.step(weight, s.condition)
				}
				sp.spare = append(sp.spare, b)
			})
		}
	}
	return nil
}

// begin starts an epoch with a random event, and returns its weight. It shuffles the list of all sensors.
func (sp *splitter) begin(epoch int, sensors []int) (weight float64) {
	if sp.variant == wcb.Periodic {
		sp.brancher.Begin(epoch, nil)
		return 1
	}
	kind := drawKind(sp.kinds, sp.rng)
	announcing := sensors[:kind.sensors]
	isolated.Pick(sp.rng, sensors, len(announcing))
	sp.brancher.Begin(epoch, func(sensor int) bool { return slices.Contains(announcing, sensor) })
	if kind.controllers > 0 {
		sp.brancher.AnnounceController()
	}
	return kind.share / kind.sampledShare
}

// resample shares n copies among the branches in proportion to their weights, by systematic sampling. It calls visit
// for each branch, with its number of copies and the weight of one copy. The total weight stays the same.
func (sp *splitter) resample(branches []weightedBranch, n int, visit func(b *wcb.Branch, copies int, weight float64)) {
	total := totalWeight(branches)
	offset, cumulative, given := sp.rng.Float64(), 0.0, 0
	for _, b := range branches {
		cumulative += b.weight
		upTo := min(int(cumulative/total*float64(n)+offset), n)
		visit(b.Branch, upTo-given, total/float64(n))
		given = upTo
	}
}

func totalWeight(branches []weightedBranch) (total float64) {
	for _, b := range branches {
		total += b.weight
	}
	return total
}

// step runs the next slot of the brancher's epoch, which has the given weight and condition.
func (sp *splitter) step(weight float64, before condition) {
	slot := &sp.schedule[sp.brancher.Position()]
	share := sp.deafShareOf(slot, before)
	sp.deafCredit += share
	isDeaf := sp.deafCredit >= 1
	if isDeaf {
		sp.deafCredit--
	}
	likelihoodRatio, wasMadeDeaf, more := sp.brancher.StepWeighted(share, isDeaf)
	sp.slots[stageOf(slot.Phase)]++
	asDrawn, asSupposed := weight*likelihoodRatio, 0.0
	if wasMadeDeaf {
		asSupposed = weight * sp.supposedLoss(slot.Type, before.isSupposed) / share
	}
	if before.isSupposed {
		asDrawn, asSupposed = 0, asDrawn+asSupposed
	}
	trouble := sp.brancher.Trouble()
	if asDrawn > 0 && !sp.countFailures(&sp.found, slot, trouble, asDrawn, more) {
		sp.save(trouble, asDrawn, false)
	}
	if asSupposed > 0 && !sp.countFailures(&sp.supposed, slot, trouble, asSupposed, more) {
		sp.save(trouble, asSupposed, true)
	}
}

// countFailures adds the failures that a slot has made certain to some sums, and reports whether the epoch is over.
func (sp *splitter) countFailures(
	sums *failureSums, slot *wcb.Entry, trouble wcb.Trouble, weight float64, more bool,
) (isOver bool) {
	report := sp.brancher.Report()
	fail := func(stage stage) {
		sums.byKind[endToEndKinds[sp.variant]] += weight
		sums.byStage[stage] += weight
	}
	switch {
	case slot.Phase == wcb.EventPhase && slot.Index == sp.Protocol.EventSlots-1:
		sums.byKind[eventMissed] += weight * float64(report.Asleep)
		if trouble.UnawareRoles > 0 { // a node that is needed has gone to sleep, so the epoch must fail
			fail(detectionStage)
			return true
		}
	case sp.variant == wcb.Periodic && slot.Phase == wcb.CollectionPhase && slot.Type == wcb.Ack:
		sums.byKind[recoveryNeeded] += weight * indicator(report.FirstPassMissing)
	case !more:
		if report.Missing > 0 {
			fail(collectionStage)
		} else if report.Unserved > 0 {
			fail(commandStage)
		}
		if sp.variant == wcb.Periodic {
			sums.byKind[readingLost] += weight * indicator(report.Missing)
			sums.byKind[commandLost] += weight * indicator(report.Unserved)
		}
	}
	return !more
}

// save adds the brancher's epoch to its stratum. To bound the memory, a full stratum is first resampled to half its
// size or less.
func (sp *splitter) save(trouble wcb.Trouble, weight float64, isSupposed bool) {
	const maxBranches = 512
	position := sp.brancher.Position()
	c, strata := sp.conditionOf(trouble, sp.schedule[position].Phase), &sp.strata[position]
	c.isSupposed = isSupposed
	i := slices.IndexFunc(*strata, func(s *stratum) bool { return s.condition == c })
	if i < 0 {
		i, *strata = len(*strata), append(*strata, &stratum{condition: c})
	}
	s := (*strata)[i]
	if len(s.branches) == maxBranches {
		kept := s.branches[:0]
		sp.resample(s.branches, maxBranches/2, func(b *wcb.Branch, copies int, weight float64) {
			if copies > 0 {
				kept = append(kept, weightedBranch{b, float64(copies) * weight})
			} else {
				sp.spare = append(sp.spare, b)
			}
		})
		s.branches = kept
	}
	if len(sp.spare) == 0 {
		sp.spare = append(sp.spare, new(wcb.Branch))
	}
	branch := sp.spare[len(sp.spare)-1]
	sp.spare = sp.spare[:len(sp.spare)-1]
	sp.brancher.Save(branch)
	s.branches = append(s.branches, weightedBranch{branch, weight})
}
