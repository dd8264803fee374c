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

// splitter makes one unbiased estimate of the failure probabilities of a variant,
// by fixed-effort splitting.
//
// It moves a weighted population of half-run epochs through the schedule. Before
// each slot it sorts them by the trouble they are in, and gives each kind the
// same number of floods, however little it weighs. The weights always sum, in
// expectation, to the probability of being in that state. So a failure that takes
// four losses in a row costs four times the work of one, not its fourth power.
type splitter struct {
	*scenario.Scenario
	variant  wcb.Variant
	schedule []wcb.Entry
	brancher *wcb.Brancher
	rng      *rand.Rand
	effort   int // floods for each kind and slot

	waiting [][]*stratum // by position in the schedule
	spare   []*wcb.Branch
	found   [failureKinds]float64
	slots   int
}

// stratum holds the epochs that are in one kind of trouble before one slot.
type stratum struct {
	kind     troubleKind
	branches []weighted
}

type weighted struct {
	*wcb.Branch
	weight float64
}

// strataSize bounds the epochs that a stratum remembers.
const strataSize = 256

func newSplitter(s *scenario.Scenario, v wcb.Variant, effort int, rng *rand.Rand) *splitter {
	schedule := s.Protocol.Schedule(v, len(s.Network.Roles.Sensors))
	return &splitter{
		Scenario: s, variant: v, schedule: schedule, rng: rng, effort: effort,
		waiting:  make([][]*stratum, len(schedule)),
		brancher: wcb.NewBrancher(&s.Protocol, s.Network.Roles, v, s.Network.Channel, rng),
	}
}

// run takes those who announce an event from senders.
func (sp *splitter) run(ctx context.Context, senders func(*rand.Rand) announced) error {
	sensors := floodcore.AllNodes(len(sp.Network.Roles.Sensors)).Slice()
	starts := sp.effortAt(1, troubleKind{})
	for range starts {
		event := senders(sp.rng)
		announcing := sensors[:event.sensors]
		isolated.Pick(sp.rng, sensors, len(announcing))
		triggered := func(sensor int) bool { return slices.Contains(announcing, sensor) }
		sp.brancher.Begin(sp.rng.IntN(len(sp.Protocol.Hopping)), triggered)
		if event.controllers > 0 && sp.variant == wcb.EventTriggered {
			sp.brancher.AnnounceController()
		}
		sp.step(1 / float64(starts))
	}
	for position := range sp.waiting {
		for _, s := range sp.waiting[position] {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			sp.resample(s.branches, sp.effortAt(position, s.kind), func(b weighted, copies int, weight float64) {
				for range copies {
					sp.brancher.Restore(b.Branch)
					sp.step(weight)
				}
				sp.spare = append(sp.spare, b.Branch)
			})
		}
	}
	return nil
}

// effortAt spends as much on each EV and CTRL slot as on all T slots together. Their
// failures rest on those few floods, and on a topology few favoured floods fail.
func (sp *splitter) effortAt(position int, kind troubleKind) int {
	const boost = 12
	phase := sp.schedule[position].Phase
	decisive := phase == wcb.EventPhase && !kind.inBurst || phase == wcb.DisseminationPhase && kind.healthy()
	if decisive && sp.Network.Model != scenario.Bernoulli {
		return boost * sp.effort
	}
	return sp.effort
}

// resample deals n copies among the branches, in proportion to their weights, by
// systematic sampling. All copies weigh the same, and together as much as before.
func (sp *splitter) resample(branches []weighted, n int, visit func(b weighted, copies int, weight float64)) {
	total := 0.0
	for _, b := range branches {
		total += b.weight
	}
	each, offset, below, dealt := total/float64(n), sp.rng.Float64(), 0.0, 0
	for _, b := range branches {
		below += b.weight
		upTo := min(int(below/total*float64(n)+offset), n)
		visit(b, upTo-dealt, each)
		dealt = upTo
	}
}

// step runs one slot of the epoch that the brancher holds, and counts the
// failures that this slot settles.
func (sp *splitter) step(weight float64) {
	entry := sp.schedule[sp.brancher.Position()]
	likelihood, more := sp.brancher.Step()
	sp.slots++
	weight *= likelihood
	report, trouble := sp.brancher.Report(), sp.brancher.Trouble()
	failed := periodicFailed
	if sp.variant == wcb.EventTriggered {
		failed = eventFailed
	}
	switch {
	case entry.Phase == wcb.EventPhase && entry.Index == sp.Protocol.EventSlots-1:
		sp.found[undetected] += weight * float64(report.Asleep)
		if trouble.UnawareRoles > 0 { // nothing that follows can save the event
			sp.found[failed] += weight
			return
		}
	case sp.variant == wcb.Periodic && entry.Phase == wcb.CollectionPhase && entry.Type == wcb.Ack:
		sp.found[firstPassIncomplete] += weight * indicator(report.FirstPassMissing)
	case !more:
		sp.found[failed] += weight * indicator(report.Missing+report.Unserved)
		if sp.variant == wcb.Periodic {
			sp.found[incomplete] += weight * indicator(report.Missing)
			sp.found[unserved] += weight * indicator(report.Unserved)
		}
	}
	if more && weight > 0 {
		sp.keep(sp.kind(trouble), weight)
	}
}

func (sp *splitter) keep(kind troubleKind, weight float64) {
	strata := &sp.waiting[sp.brancher.Position()]
	i := slices.IndexFunc(*strata, func(s *stratum) bool { return s.kind == kind })
	if i < 0 {
		i, *strata = len(*strata), append(*strata, &stratum{kind: kind})
	}
	s := (*strata)[i]
	if len(s.branches) == 2*strataSize {
		kept := s.branches[:0]
		sp.resample(s.branches, strataSize, func(b weighted, copies int, weight float64) {
			if copies > 0 {
				kept = append(kept, weighted{b.Branch, float64(copies) * weight})
			} else {
				sp.spare = append(sp.spare, b.Branch)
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
	s.branches = append(s.branches, weighted{branch, weight})
}
