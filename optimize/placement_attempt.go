package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/assess"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// longSchedule is what a set misses if its hops make the slots overrun the epoch.
const longSchedule = "epoch"

// attempt is one set of relays, judged.
type attempt struct {
	set       relaySet
	guideCost float64
	// design is the scenario to write, and deployed the same with its windows fixed.
	design, deployed *scenario.Scenario

	// intact is by variant, at the margin with every relay alive.
	intact  [2]*assess.Trial
	variant wcb.Variant
	// worst is that variant's trial that came nearest to a miss, or the first that missed.
	worst     *assess.Trial
	worstWhen string
	// worstDeath is the relay whose death came nearest.
	worstDeath         string
	examined, feasible bool

	fewest bool // every smaller set was tried, and none will do

	simulated, simulatedDeath *assess.Confirmation
	// full is by variant, like intact but with all floods. It is nil until it is needed.
	full [2]*assess.Trial
}

func (a *attempt) confirmed() bool {
	return a.simulated != nil && a.simulated.Met() && (a.simulatedDeath == nil || a.simulatedDeath.Met())
}

// refutation is the simulation that shows a miss, if there is one.
func (a *attempt) refutation() *assess.Confirmation {
	for _, r := range []*assess.Confirmation{a.simulated, a.simulatedDeath} {
		if r != nil && r.Refuted() {
			return r
		}
	}
	return nil
}

const tooNearALimit = "it is too near a limit to be confirmed"

// why says in a clause why a set was not taken. It gives the formulas' figure only when asked to:
// during the search that comes from few floods, and may be several times off the final one.
func (a *attempt) why(withFigures bool) string {
	switch r := a.refutation(); {
	case r != nil && r.Diverged:
		return "its plant diverges in simulation"
	case r != nil:
		return "in simulation it misses " + assess.WithStatus(assess.Missed, r.Requirements)[0].String()
	case a.worst.MissesNothing():
		return tooNearALimit
	case a.worst.Misses[0] == longSchedule:
		return "its schedule is longer than the epoch"
	case !withFigures && a.worst.Requirements != nil:
		return a.worstWhen + "it misses " + strings.Join(a.worst.Misses, " and ")
	}
	return a.worstWhen + "it misses " + a.worst.Why()
}

// byNearness orders attempts by their shortfall, and those that are cut apart by the guide.
func byNearness(a, b *attempt) int {
	return cmp.Or(cmp.Compare(a.worst.Shortfall(), b.worst.Shortfall()), cmp.Compare(a.guideCost, b.guideCost))
}

func (a *attempt) nearerThan(b *attempt) bool { return byNearness(a, b) < 0 }

// clearlyNearerThan keeps chance from favouring a larger set.
func (a *attempt) clearlyNearerThan(b *attempt) bool {
	const byChance = 0.02
	return a.worst.Shortfall() < b.worst.Shortfall()-byChance || math.IsInf(b.worst.Shortfall(), 1) && a.nearerThan(b)
}

// glance judges a set with every relay alive, and with few floods unless it may hold.
func (s *relaySearch) glance(ctx context.Context, chosen relaySet) (a *attempt, err error) {
	a = &attempt{set: chosen, guideCost: s.guide.cost(chosen), variant: s.variants[0]}
	if a.design, err = s.build(chosen); err != nil {
		return nil, err
	}
	return a, s.judgeIntact(ctx, a)
}

// ruledOut returns the trial of a design that needs no flood to miss, and nil for any other.
func (s *relaySearch) ruledOut(design *scenario.Scenario) *assess.Trial {
	if cut := assess.DisconnectedTrial(design.Network); cut != nil {
		return cut
	}
	if p := &design.Protocol; p.Active(wcb.EventTriggered, len(design.Network.Roles.Sensors)) > p.Epoch {
		return &assess.Trial{Misses: []string{longSchedule}, Failure: 1, FailureSeen: 1}
	}
	if s.judge == nil {
		return &assess.Trial{Misses: []string{assess.Stability}, Failure: 1, FailureSeen: 1}
	}
	return nil
}

func (s *relaySearch) judgeIntact(ctx context.Context, a *attempt) (err error) {
	if miss := s.ruledOut(a.design); miss != nil {
		a.intact, a.worst = [2]*assess.Trial{miss, miss}, miss
		return nil
	}
	if a.deployed, err = assess.AsDeployed(a.design); err != nil {
		return err
	}
	if a.intact, err = s.tryIntact(ctx, a.deployed); err != nil {
		return err
	}
	for _, v := range s.variants {
		if a.intact[v].Shortfall() < a.intact[a.variant].Shortfall() {
			a.variant = v
		}
	}
	a.worst = a.intact[a.variant]
	return nil
}

// tryIntact passes over the floods of a site that a glance shows to be far off.
func (s *relaySearch) tryIntact(ctx context.Context, design *scenario.Scenario) ([2]*assess.Trial, error) {
	trials, err := s.judge.TryVariants(ctx, design, s.variants, assess.RoughEffort, s.weaker())
	if err != nil || !slices.ContainsFunc(s.variants, func(v wcb.Variant) bool { return !trials[v].FarOff() }) {
		return trials, err
	}
	return s.judge.TryVariants(ctx, design, s.variants, assess.ScreeningEffort, s.weaker())
}
