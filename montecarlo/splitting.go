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
// are sorted into strata by what has gone wrong in them. Every stratum is then resampled to a fixed number of epochs,
// however small its weight. A failure that needs four losses in a row therefore takes about four times the work of one
// loss, where ordinary runs would take the fourth power.
type splitter struct {
	*scenario.Scenario
	variant  wcb.Variant
	schedule []wcb.Entry
	brancher *wcb.Brancher
	rng      *rand.Rand
	effort   int // the number of floods for each stratum and slot

	strata [][]*stratum  // by the position in the schedule of the slot that they wait for
	spare  []*wcb.Branch // no longer needed, and kept to reuse their memory
	found  [failureKindCount]float64
	slots  int // the number simulated so far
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
}

// healthy reports whether nothing has gone wrong, except that a command may be pending.
func (c condition) healthy() bool { return c == condition{commandPending: c.commandPending} }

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

func newSplitter(s *scenario.Scenario, v wcb.Variant, effort int, rng *rand.Rand) *splitter {
	schedule := s.Protocol.Schedule(v, len(s.Network.Roles.Sensors))
	return &splitter{
		Scenario: s, variant: v, schedule: schedule, rng: rng, effort: effort,
		strata:   make([][]*stratum, len(schedule)),
		brancher: wcb.NewBrancher(&s.Protocol, s.Network.Roles, v, s.Network.Channel, rng),
	}
}

// run makes the estimate, and leaves it in sp.found. Each epoch starts with an event whose kind is drawn in proportion
// to the kinds' counts. Those counts add up to events.
func (sp *splitter) run(ctx context.Context, kinds []eventKind, events int) error {
	sensors := floodcore.AllNodes(len(sp.Network.Roles.Sensors)).Slice()
	starts := sp.effortAt(1, condition{})
	for range starts {
		i := 0
		for left := sp.rng.IntN(events); left >= kinds[i].count; i++ {
			left -= kinds[i].count
		}
		announcing := sensors[:kinds[i].sensors]
		isolated.Pick(sp.rng, sensors, len(announcing))
		triggered := func(sensor int) bool { return slices.Contains(announcing, sensor) }
		sp.brancher.Begin(sp.rng.IntN(len(sp.Protocol.Hopping)), triggered)
		if kinds[i].controllers > 0 && sp.variant == wcb.EventTriggered {
			sp.brancher.AnnounceController()
		}
		sp.step(1 / float64(starts))
	}
	for position := range sp.strata {
		for _, s := range sp.strata[position] {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			floods := sp.effortAt(position, s.condition)
			sp.resample(s.branches, floods, func(b *wcb.Branch, copies int, weight float64) {
				for range copies {
					sp.brancher.Restore(b)
					sp.step(weight)
				}
				sp.spare = append(sp.spare, b)
			})
		}
	}
	return nil
}

// effortAt returns the number of floods for a stratum before the slot at a position in the schedule.
//
// On a topology, an EV or CTRL slot gets about as many floods as all T slots together. Missed events and lost commands
// depend on those few slots alone, and importance sampling makes few of their floods fail.
func (sp *splitter) effortAt(position int, c condition) int {
	const boost = 12
	phase := sp.schedule[position].Phase
	decisive := phase == wcb.EventPhase && !c.inBurst || phase == wcb.DisseminationPhase && c.healthy()
	if decisive && sp.Network.Model != scenario.Bernoulli {
		return boost * sp.effort
	}
	return sp.effort
}

// resample shares n copies among the branches in proportion to their weights, by systematic sampling. It calls visit
// for each branch, with its number of copies and the weight of one copy. The total weight stays the same.
func (sp *splitter) resample(branches []weightedBranch, n int, visit func(b *wcb.Branch, copies int, weight float64)) {
	total := 0.0
	for _, b := range branches {
		total += b.weight
	}
	offset, cumulative, given := sp.rng.Float64(), 0.0, 0
	for _, b := range branches {
		cumulative += b.weight
		upTo := min(int(cumulative/total*float64(n)+offset), n)
		visit(b.Branch, upTo-given, total/float64(n))
		given = upTo
	}
}

// step runs the next slot of the brancher's epoch, which has the given weight. It counts the failures that this slot
// makes certain, and saves the epoch if it goes on.
func (sp *splitter) step(weight float64) {
	slot := sp.schedule[sp.brancher.Position()]
	likelihoodRatio, more := sp.brancher.Step()
	sp.slots++
	weight *= likelihoodRatio
	report, trouble, failed := sp.brancher.Report(), sp.brancher.Trouble(), endToEndKinds[sp.variant]
	switch {
	case slot.Phase == wcb.EventPhase && slot.Index == sp.Protocol.EventSlots-1:
		sp.found[eventMissed] += weight * float64(report.Asleep)
		if trouble.UnawareRoles > 0 { // a node that is needed has gone to sleep, so the epoch must fail
			sp.found[failed] += weight
			return
		}
	case sp.variant == wcb.Periodic && slot.Phase == wcb.CollectionPhase && slot.Type == wcb.Ack:
		sp.found[recoveryNeeded] += weight * indicator(report.FirstPassMissing)
	case !more:
		sp.found[failed] += weight * indicator(report.Missing+report.Unserved)
		if sp.variant == wcb.Periodic {
			sp.found[readingLost] += weight * indicator(report.Missing)
			sp.found[commandLost] += weight * indicator(report.Unserved)
		}
	}
	if more && weight > 0 {
		sp.save(trouble, weight)
	}
}

// save adds the brancher's epoch to its stratum. To bound the memory, a full stratum is first resampled to half its
// size or less.
func (sp *splitter) save(trouble wcb.Trouble, weight float64) {
	const maxBranches = 512
	position := sp.brancher.Position()
	c, strata := sp.conditionOf(trouble, sp.schedule[position].Phase), &sp.strata[position]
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
