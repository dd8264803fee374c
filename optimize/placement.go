package optimize

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/parallel"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// This part of the package finds the fewest relays with which a site meets its requirements.
//
// It tries sets of candidate spots by rising size, and the formulas judge each. Where all sets of a
// size can be afforded it tries them all. Otherwise a [guide], which knows only link strengths,
// proposes a few. A simulation must then confirm the set.

// DefaultMostRelays is how many relays may be added unless [PlacementOptions.Most] says otherwise.
const DefaultMostRelays = 40

// PlacementOptions bear on [PlaceRelays]. The zero value is usable.
type PlacementOptions struct {
	// MarginDB asks that the requirements still hold with every link so much weaker.
	MarginDB float64
	// GridM is the spacing of candidates. By default they are the scenario's, or else about 400.
	GridM float64
	// Redundant asks that they also hold without any one relay.
	Redundant bool
	// Prune looks for the site's own relays that can go.
	Prune bool
	Most  int

	Budget   int // of one simulation, in slots
	Seed     uint64
	Workers  int
	Progress func(done, total int)
	// Step, if set, is told of each finding on the way.
	Step func(text string)

	// onlyGuided turns the exhaustive search off, for tests of the guide.
	onlyGuided bool
}

type relaySearch struct {
	PlacementOptions
	result *Placement
	// site has the requirements that are judged, and no stated losses.
	site     *scenario.Scenario
	variants []wcb.Variant
	spots    []scenario.Spot
	guide    *guide
	// judge is nil if no set is connected and holds the plant.
	judge *assess.SiteJudge

	tried      map[setKey]*attempt
	order      []*attempt         // the same, as they were tried
	enumerated map[int][]relaySet // by size
	nearest    *attempt
	// trialsLeft bounds the exhaustive search.
	trialsLeft int
	// headroom is how far below 0 a shortfall must be, once a simulation has found the formulas too hopeful.
	headroom    map[assess.RequirementKey]float64
	simulations int
	sizesTold   int // those that Step has heard of
}

// PlaceRelays takes a scenario that may be loaded with [scenario.AllowOutOfReach] and [scenario.AllowShortEpoch].
func PlaceRelays(ctx context.Context, given *scenario.Scenario, o PlacementOptions) (*Placement, error) {
	s, err := newRelaySearch(given, o)
	if err != nil {
		return nil, err
	}
	found, err := s.run(ctx)
	if err != nil {
		return nil, err
	}
	r := s.result
	r.SetsTried = len(s.tried)
	if found == nil {
		return r, s.giveUp(ctx)
	}
	if s.Prune {
		if err := s.prune(ctx, found); err != nil {
			return nil, err
		}
	}
	return r, s.accept(ctx, found)
}

// assumedFailure keeps a hop that barely works from counting, where no limit is stated.
const assumedFailure = 0.01

func newRelaySearch(given *scenario.Scenario, o PlacementOptions) (*relaySearch, error) {
	const mostNodes = 2000
	network := given.Network
	switch {
	case network.Positions == nil:
		return nil, given.Fault("network.positions", "is missing, and place needs to know where the nodes are; "+
			"give a table of id, x and y in metres, beside any measured links")
	case network.Model == scenario.Bernoulli:
		return nil, given.Fault("network.channel", "bernoulli has stated losses, which no relay changes; use physical")
	case len(network.IDs) > mostNodes:
		return nil, given.Fault("network", fmt.Sprintf("has more than the %d nodes that place takes", mostNodes))
	}
	if err := cmp.Or(assess.CheckMargin(o.MarginDB), assess.CheckRequirements(given)); err != nil {
		return nil, err
	}
	o.Most = cmp.Or(o.Most, DefaultMostRelays)
	s := &relaySearch{PlacementOptions: o, tried: map[setKey]*attempt{}, variants: []wcb.Variant{wcb.EventTriggered, wcb.Periodic}}
	s.headroom, s.enumerated = map[assess.RequirementKey]float64{}, map[int][]relaySet{}
	s.result = &Placement{
		Version: model.Version, Name: given.Name, Added: []Relay{}, MarginDB: o.MarginDB, Redundant: o.Redundant,
		SleepMode: given.Profile.SleepMode, Given: given,
	}
	if given.Variant != nil {
		s.variants = []wcb.Variant{*given.Variant}
	}
	settings := append(override.Unstated(), lenient...)
	if given.Requirements.MaxFailure == 0 {
		s.warn(fmt.Sprintf("requirements.max_failure is not set, so it is set to %v, "+
			"or any hop that barely works would do", assumedFailure))
		settings = append(settings, override.Set("requirements.max_failure", assumedFailure))
	}
	if slices.ContainsFunc(given.Measured[:],
		func(m scenario.Measured) bool { return m.Loss != nil || m.RadioOn > 0 }) {
		s.warn("stated losses and radio-on times cannot follow new relays, so they give way to the topology's, " +
			"in a written scenario too")
	}
	if !network.HasRSSI {
		s.warn(assess.AssumedStrength)
	}
	var err error
	if s.site, err = given.With(settings...); err != nil {
		return nil, err
	}
	if s.spots, err = s.candidates(); err != nil {
		return nil, err
	}
	s.result.Candidates, s.result.Spots = len(s.spots), s.spots
	s.guide = newGuide(s.site, s.spots, o.MarginDB, o.Redundant)
	s.trialsLeft = s.affordable(exhaustiveNodeFloods)
	return s, nil
}

var lenient = []scenario.Setting{scenario.AllowOutOfReach(), scenario.AllowShortEpoch()}

func (s *relaySearch) warn(text string) { s.result.Warnings = append(s.result.Warnings, text) }

func (s *relaySearch) step(format string, args ...any) {
	if s.Step != nil {
		s.Step(fmt.Sprintf(format, args...))
	}
}

func (s *relaySearch) accept(ctx context.Context, found *attempt) (err error) {
	r := s.result
	r.Added, r.Exhaustive = s.relays(found.set), found.fewest
	r.Variant = override.VariantKeys[found.variant]
	r.Simulated = found.simulated
	r.WorstDeath, r.SimulatedAfterDeath = found.worstDeath, found.simulatedDeath
	r.Outcome = Unconfirmed
	if found.confirmed() {
		r.Outcome = Confirmed
	}
	if r.Scenario, err = found.design.With(override.Set("protocol.variant", r.Variant)); err != nil {
		return err
	}
	findMargin := func() (err error) {
		r.Margin, err = assess.LinkMargin(ctx, r.Scenario, found.variant, s.Seed)
		return err
	}
	if err := parallel.All(ctx, s.Workers, findMargin,
		func() error { return s.beforeAndAfter(ctx, found) }); err != nil {
		return err
	}
	r.Summary = s.describe(found)
	s.qualify(found)
	return nil
}

func (s *relaySearch) giveUp(ctx context.Context) error {
	nearest, err := s.nearestWithAllFloods(ctx)
	if err != nil {
		return err
	}
	r := s.result
	r.Outcome, r.Scenario = Infeasible, nearest.design
	r.Simulated = nearest.simulated
	if err := s.beforeAndAfter(ctx, nearest); err != nil {
		return err
	}
	r.Summary, err = s.describeFailure(ctx, nearest)
	return err
}

// nearestWithAllFloods weighs the search's nearest set against the site as it is once more. With
// few floods, a set may have seemed better only by chance.
func (s *relaySearch) nearestWithAllFloods(ctx context.Context) (*attempt, error) {
	nearest := s.nearest
	if nearest.simulated != nil || nearest.worstWhen != "" {
		return nearest, nil
	}
	if err := s.beforeAndAfter(ctx, nearest); err != nil {
		return nil, err
	}
	before, after := s.result.Before, s.result.After
	if given := s.asGiven(); given.simulated == nil && given.worstWhen == "" && before.Shortfall() < after.Shortfall() {
		given.variant, given.worst = nearest.variant, before
		return given, nil
	}
	nearest.worst = after
	return nearest, nil
}

// asGiven is the attempt with no relay added.
func (s *relaySearch) asGiven() *attempt { return s.tried[relaySet{}.key()] }

// beforeAndAfter gives both the figures that "wcbplan model" would.
func (s *relaySearch) beforeAndAfter(ctx context.Context, chosen *attempt) error {
	v, given := chosen.variant, s.asGiven()
	attempts := slices.Compact([]*attempt{given, chosen})
	err := parallel.Each(ctx, len(attempts), s.Workers, func(i int) (err error) {
		switch a := attempts[i]; {
		case a.deployed == nil:
			a.full[v] = a.intact[v]
		case a.full[v] == nil:
			a.full[v], err = s.judge.Try(ctx, a.deployed, v, assess.FullEffort, s.weaker())
		}
		return err
	})
	s.result.Before, s.result.After = given.full[v], chosen.full[v]
	if given.variant == v {
		s.result.SimulatedBefore = given.simulated
	}
	return err
}
