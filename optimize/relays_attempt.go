package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// longSchedule is the entry in [assess.Trial.Misses] for a set whose schedule is longer than the epoch.
const longSchedule = "epoch"

// attempt is one set of relays, with all that the search has found out about it. A set is first screened. If it is
// promising it is examined under all conditions, and if it is feasible it may be simulated.
type attempt struct {
	set       relaySet
	guideCost float64
	// design is the site with these relays, as the user gets it. deployed is the same with its windows fixed, so
	// that they do not follow when links weaken or a relay dies. It is nil if the set was ruled out without floods.
	design, deployed *scenario.Scenario

	// screened has a trial for each variant, at the margin and with all relays working.
	screened [2]*assess.Trial
	// variant is the one that meets the requirements, or else comes nearest.
	variant wcb.Variant
	// worst is that variant's worst trial so far, and worstWhen is the [condition.when] of that trial.
	worst     *assess.Trial
	worstWhen string
	// worstDeath is the id of the relay whose death gave the worst trial, if deaths were tried.
	worstDeath string

	examined bool
	// feasible says that the formulas pass the set under all conditions, and that no simulation has turned it down.
	feasible bool
	// provenFewest says that every smaller set was tried, and misses a requirement.
	provenFewest bool

	// These are the simulations with all relays working, and without worstDeath. They are nil until they are run.
	simulated, simulatedDeath *assess.Confirmation
}

// misses reports whether the attempt's worst trial misses a requirement.
func (a *attempt) misses(key assess.RequirementKey) bool {
	return slices.Contains(a.worst.Misses, string(key))
}

// judgedOnlyAtMargin reports whether the verdict on a set rests on the formulas, at the margin with all relays working.
func (a *attempt) judgedOnlyAtMargin() bool { return a.simulated == nil && a.worstWhen == "" }

// simulations returns those that have been run.
func (a *attempt) simulations() []*assess.Confirmation {
	both := []*assess.Confirmation{a.simulated, a.simulatedDeath}
	return slices.DeleteFunc(both, func(c *assess.Confirmation) bool { return c == nil })
}

func (a *attempt) isConfirmed() bool {
	return a.simulated != nil && a.simulated.Met() && (a.simulatedDeath == nil || a.simulatedDeath.Met())
}

// refutation returns the simulation that shows a requirement to be missed, or nil.
func (a *attempt) refutation() *assess.Confirmation {
	for _, c := range a.simulations() {
		if c.Refuted() {
			return c
		}
	}
	return nil
}

func byGuideCost(a, b *attempt) int { return cmp.Compare(a.guideCost, b.guideCost) }

// byNearness puts the attempt first that is nearer to meeting the requirements, or further within them. Sets that
// leave the site disconnected all have an infinite shortfall, so the guide decides between them.
func byNearness(a, b *attempt) int {
	return cmp.Or(cmp.Compare(a.worst.Shortfall(), b.worst.Shortfall()), byGuideCost(a, b))
}

// shortfallNoise is a difference in [assess.Trial.Shortfall] that may be due to chance. It amounts to 22 % in a failure
// probability, and to 2 % in any other figure.
const shortfallNoise = 0.02

// clearlyNearerThan is like [byNearness], but ignores a difference that may be due to chance.
func (a *attempt) clearlyNearerThan(b *attempt) bool {
	if math.IsInf(b.worst.Shortfall(), 1) {
		return byNearness(a, b) < 0
	}
	return a.worst.Shortfall() < b.worst.Shortfall()-shortfallNoise
}

// screen judges a set at the margin, with all relays working. It takes very few floods at first, and the usual number
// for screening only if some variant is then not far from the requirements.
func (s *relaySearch) screen(ctx context.Context, set relaySet) (a *attempt, err error) {
	a = &attempt{set: set, guideCost: s.guide.cost(set), variant: s.variants[0]}
	if a.design, err = s.siteWith(set); err != nil {
		return nil, err
	}
	if err := s.deploy(a); err != nil || a.deployed == nil {
		a.screened = [2]*assess.Trial{a.worst, a.worst}
		return a, err
	}
	a.screened, err = s.judge.TryVariants(ctx, a.deployed, s.variants, assess.RoughEffort, s.atMargin())
	if err == nil && slices.ContainsFunc(s.variants, func(v wcb.Variant) bool { return !a.screened[v].FarOff() }) {
		a.screened, err = s.judge.TryVariants(ctx, a.deployed, s.variants, assess.ScreeningEffort, s.atMargin())
	}
	if err != nil {
		return nil, err
	}
	for _, v := range s.variants {
		if a.screened[v].Shortfall() < a.screened[a.variant].Shortfall() {
			a.variant = v
		}
	}
	a.worst = a.screened[a.variant]
	return a, nil
}

// deploy sets the attempt's deployed scenario. But if it takes no floods to see that the design cannot work, deploy
// leaves that nil, and records the reason as the worst trial.
func (s *relaySearch) deploy(a *attempt) (err error) {
	switch cut := assess.DisconnectedTrial(a.design.Network); {
	case cut != nil:
		a.worst = cut
	case !fitsEpoch(a.design):
		a.worst = &assess.Trial{Misses: []string{longSchedule}, Failure: 1, FailureSeen: 1}
	case s.judge == nil:
		a.worst = &assess.Trial{Misses: []string{assess.StabilityKey}, Failure: 1, FailureSeen: 1}
	default:
		a.deployed, err = assess.AsDeployed(a.design)
	}
	return err
}

// siteWith returns the site with the relays of a set. Paths may be longer at the margin or after a relay's death, so
// it sets network.hops where that is needed to make "auto" windows long enough for them.
func (s *relaySearch) siteWith(set relaySet) (*scenario.Scenario, error) {
	var settings []scenario.Setting
	for _, r := range s.relays(set) {
		settings = append(settings, scenario.Place(r.ID, scenario.Point{X: r.X, Y: r.Y, Z: r.Z}))
	}
	design, err := derive(s.site, settings...)
	if err != nil || s.MarginDB == 0 && !s.Redundant {
		return design, err
	}
	weakened, err := derive(design, s.atMargin())
	if err != nil {
		return nil, err
	}
	hops := weakened.Network.MaxHops
	if s.Redundant {
		hops = maxHopsAfterADeath(weakened.Network)
	}
	if hops <= design.PlannedHops() {
		return design, nil
	}
	return derive(design, override.Set("network.hops", hops))
}

// maxHopsAfterADeath returns the most hops that a flood takes if one relay may be dead. To save time it tries only
// the twelve relays that other nodes rely on most.
func maxHopsAfterADeath(n *scenario.Network) int {
	const relaysTried = 12
	maxHops := n.MaxHops
	for _, id := range firstN(assess.RelaysByImportance(n), relaysTried) {
		dead, _ := n.Node(id) // cannot fail, as the id came from this network
		touchesDead := func(l floodcore.Link) bool { return l.From == dead || l.To == dead }
		graph := floodcore.NewGraph(len(n.IDs), slices.DeleteFunc(slices.Clone(n.Links), touchesDead))
		for _, initiator := range append(slices.Clone(n.Roles.Sensors), n.Roles.Controller) {
			hops, _ := graph.Hops(initiator)
			maxHops = max(maxHops, slices.Max(hops))
		}
	}
	return maxHops
}
