package optimize

import (
	"context"
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Relay is a node to add to a site.
type Relay struct {
	// ID is that of the scenario's candidate spot. Relays on a grid are named R1, R2 and so on.
	ID string `json:"id"`
	// X, Y and Z are the position in metres, in the coordinates of the scenario's nodes. Z is the height.
	X float64 `json:"x"`
	Y float64 `json:"y"`
	Z float64 `json:"z,omitempty"`
}

// Placement is the result of [PlaceRelays]. If its outcome is Infeasible, After, Simulated and Scenario describe the
// set of relays that came nearest to the requirements.
type Placement struct {
	// Version is that of the JSON form; see [Version].
	Version int `json:"version"`
	// Name is the scenario's name.
	Name string `json:"name"`
	// Outcome says whether relays were found, and whether simulation confirms them.
	Outcome Outcome `json:"outcome"`
	// Summary gives the result in a few sentences, with advice if no relays were found.
	Summary string `json:"summary"`
	// Added lists the relays to add. It is empty if the site needs none, or if the outcome is Infeasible.
	Added []Relay `json:"added"`
	// Exhaustive says that every smaller set of the candidates was tried, and that each misses a requirement.
	Exhaustive bool `json:"exhaustive"`
	// Candidates is the number of spots on which a relay could go.
	Candidates int `json:"candidates"`
	// SetsTried is the number of sets of relays that the search judged, counting the empty set.
	SetsTried int `json:"sets_tried"`
	// MarginDB is the margin that was asked for. The figures from Before to SimulatedAfterDeath are for links that
	// are weaker by this much.
	MarginDB float64 `json:"asked_margin_db"`
	// Redundant repeats [PlacementOptions.Redundant].
	Redundant bool `json:"redundant"`
	// Variant is the variant to run, event_triggered or periodic. It is empty if the outcome is Infeasible.
	Variant string `json:"variant,omitempty"`

	// Before has the formulas' figures for the site without new relays.
	Before *assess.Trial `json:"before"`
	// After has the formulas' figures for the site with the new relays. If there are none, it is Before.
	After *assess.Trial `json:"after"`
	// Simulated is the simulation of the site with the new relays, and is more reliable than After. It can be nil
	// only if the outcome is Infeasible.
	Simulated *assess.Confirmation `json:"simulated,omitempty"`
	// SimulatedBefore is the simulation of the site without new relays. It is nil unless the search ran one.
	SimulatedBefore *assess.Confirmation `json:"simulated_before,omitempty"`
	// WorstDeath is the id of the relay whose death brings the site nearest to a limit. It is set only with
	// Redundant, and only if relays were found or none is needed.
	WorstDeath string `json:"worst_death,omitempty"`
	// SimulatedAfterDeath is the simulation of the site without that relay, or nil if WorstDeath is empty.
	SimulatedAfterDeath *assess.Confirmation `json:"simulated_after_that_death,omitempty"`
	// Margin is the link margin of Scenario by the formulas. It is nil if the outcome is Infeasible, and its fields
	// and methods must then not be used.
	*assess.Margin
	// Removable lists the ids of existing relays that can all be removed together, as a simulation confirms. They are
	// still in Scenario. It is nil without [PlacementOptions.Prune], or if the outcome is Infeasible.
	Removable []string `json:"removable"`
	// SleepMode is the chip's sleep mode, which the battery lives assume.
	SleepMode string `json:"sleep_mode"`
	// Warnings name what the search had to assume, and what to beware of in its result.
	Warnings []string `json:"warnings,omitempty"`

	// Given is the scenario that was passed to PlaceRelays.
	Given *scenario.Scenario `json:"-"`
	// Scenario is the given scenario with the new relays. Its links are not weakened by the margin.
	Scenario *scenario.Scenario `json:"-"`
	// Spots are the candidates, for drawing a map. Those of a grid have no id.
	Spots []scenario.Spot `json:"-"`
}

// accept returns the result for the set that the search chose.
func (s *relaySearch) accept(ctx context.Context, found *attempt) (r *Placement, err error) {
	r = s.result
	if s.Prune {
		if r.Removable, err = s.removableRelays(ctx, found); err != nil {
			return nil, err
		}
	}
	r.Added, r.Exhaustive = s.relays(found.set), found.provenFewest
	r.Variant = override.VariantKeys[found.variant]
	r.Simulated, r.WorstDeath, r.SimulatedAfterDeath = found.simulated, found.worstDeath, found.simulatedDeath
	r.Outcome = Unconfirmed
	if found.isConfirmed() {
		r.Outcome = Confirmed
	}
	if r.Scenario, err = found.design.With(override.Set("protocol.variant", r.Variant)); err != nil {
		return nil, err
	}
	findMargin := func() (err error) {
		r.Margin, err = assess.LinkMargin(ctx, r.Scenario, found.variant, s.Seed)
		return err
	}
	findFigures := func() error { return s.setBeforeAndAfter(ctx, found) }
	if err := parallel.All(ctx, s.Workers, findMargin, findFigures); err != nil {
		return nil, err
	}
	r.Summary = s.describeSuccess(found)
	if warning := r.Warning(s.site.Network, s.MarginDB); warning != "" {
		s.warn(warning)
	}
	other := wcb.EventTriggered + wcb.Periodic - found.variant
	if len(s.variants) > 1 && found.screened[other].CurrentMA < found.screened[found.variant].CurrentMA {
		s.warn(fmt.Sprintf("%v draws less current, but misses a requirement with these relays; "+
			"set protocol.variant: %s to place relays for it", other, override.VariantKeys[other]))
	}
	return r, nil
}

// giveUp returns the result for a search that found no set.
func (s *relaySearch) giveUp(ctx context.Context) (_ *Placement, err error) {
	r, nearest, original := s.result, s.nearest, s.originalSite()
	if err := s.setBeforeAndAfter(ctx, nearest); err != nil {
		return nil, err
	}
	// With the screening's few floods, the nearest set may have beaten the original site by chance. The figures
	// from all floods decide between the two, unless a simulation or another condition is what rules one out.
	if nearest.judgedOnlyAtMargin() {
		nearest.worst = r.After
		if original.judgedOnlyAtMargin() && r.Before.Shortfall() < r.After.Shortfall() {
			original.variant, original.worst = nearest.variant, r.Before
			nearest, r.After = original, r.Before
		}
	}
	r.Outcome, r.Scenario, r.Simulated = Infeasible, nearest.design, nearest.simulated
	r.Summary, err = s.describeFailure(ctx, nearest)
	return r, err
}

// originalSite returns the attempt with no relay added, which every search makes first.
func (s *relaySearch) originalSite() *attempt { return s.tried[relaySet{}.key()] }

// setBeforeAndAfter evaluates the original site and a chosen set with all floods, as "wcbplan model" would. Both
// run the variant of the chosen set.
func (s *relaySearch) setBeforeAndAfter(ctx context.Context, chosen *attempt) error {
	v, original := chosen.variant, s.originalSite()
	attempts := slices.Compact([]*attempt{original, chosen})
	trials := make([]*assess.Trial, len(attempts))
	err := parallel.Each(ctx, len(attempts), s.Workers, func(i int) (err error) {
		trials[i] = attempts[i].screened[v]
		if deployed := attempts[i].deployed; deployed != nil {
			trials[i], err = s.judge.Try(ctx, deployed, v, assess.FullEffort, s.atMargin())
		}
		return err
	})
	s.result.Before, s.result.After = trials[0], trials[len(trials)-1]
	if original.variant == v {
		s.result.SimulatedBefore = original.simulated
	}
	return err
}
