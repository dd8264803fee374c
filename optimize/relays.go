package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// DefaultMaxRelays is how many relays [PlaceRelays] may add unless its options set another limit.
const DefaultMaxRelays = 40

// PlacementOptions control [PlaceRelays]. The zero value is usable.
type PlacementOptions struct {
	// MarginDB asks that the requirements also hold with every link weaker by this much, from 0 to 40 dB.
	MarginDB float64
	// GridM is the spacing in metres of a grid of candidate spots, which may have up to 2,500 of them. If it is 0,
	// the candidates are those under network.candidates in the scenario, or else a grid of about 400.
	GridM float64
	// Redundant asks that the requirements also hold after any one relay has died, whether it is new or not.
	// On a site of more than 100 nodes, the search may try only the relays that other nodes rely on most.
	Redundant bool
	// Prune also looks for relays that the site has but does not need; see [Placement.Removable].
	Prune bool
	// MaxRelays is the largest number of relays to add, or 0 for [DefaultMaxRelays].
	MaxRelays int

	// Budget is the most slots for one simulation. The default is 10 million, and fewer on a site of more than
	// 20 nodes. A simulation stops early if its answer is clear.
	Budget int
	// Seed determines all random draws.
	Seed uint64
	// Workers is the number of goroutines to use, or 0 for one on each core.
	Workers int
	// Progress, if set, is called as the work advances, possibly from several goroutines at once. The counts start
	// again for each batch of relay sets, and for each simulation.
	Progress func(done, total int)
	// Step, if set, receives a line of text for each finding on the way, such as why two relays are not enough.
	// The lines are for people to read, and their wording may change.
	Log func(text string)
}

// PlaceRelays finds the fewest relays with which a site meets its scenario's requirements, and confirms them by
// simulation. It keeps the protocol parameters, but windows that the scenario leaves at "auto" follow the new hop
// counts. Unless the scenario names a variant, either one may meet the requirements.
//
// The scenario must have requirements and the positions of its nodes. If it has no failure limit, the limit is 0.01.
// The site need not be connected yet, nor its schedule fit its epoch. Load such a scenario with
// [scenario.AllowOutOfReach] and [scenario.AllowShortEpoch].
func PlaceRelays(ctx context.Context, s *scenario.Scenario, o PlacementOptions) (*Placement, error) {
	search, err := newRelaySearch(s, o)
	if err != nil {
		return nil, err
	}
	switch found, err := search.choose(ctx); {
	case err != nil:
		return nil, err
	case found == nil:
		return search.giveUp(ctx)
	default:
		return search.accept(ctx, found)
	}
}

// relaySearch is the state of [PlaceRelays].
type relaySearch struct {
	PlacementOptions
	result *Placement
	// site is the given scenario, with a failure limit, and without measured losses and radio-on times.
	site     *scenario.Scenario
	variants []wcb.Variant   // those that may be chosen
	spots    []scenario.Spot // the candidates, to which a relaySet refers by index
	guide    *guide
	chains   []relaySet // see [guide.chains]
	// judge evaluates the formulas. It is nil if no set was found that connects the site and keeps its plant stable.
	judge     *assess.SiteJudge
	simulator simulator

	tried   map[string]*attempt // by the key of the set
	inOrder []*attempt          // the same attempts, in the order in which they were made
	nearest *attempt            // the infeasible attempt that came nearest to the requirements
	// allSets has every set of each size that is searched exhaustively, and setsLeft is how many more it may get.
	allSets  map[int][]relaySet
	setsLeft int
	// headroom is how far a set must stay within each limit by the formulas, as a negated
	// [assess.Requirement.Shortfall]. A requirement has an entry only if the formulas are not trusted on it.
	headroom      map[assess.RequirementKey]float64
	sizesReported int // the sizes below this one have been reported
}

// defaultMaxFailure is the failure limit for a scenario that has none.
const defaultMaxFailure = 0.01

func newRelaySearch(given *scenario.Scenario, o PlacementOptions) (s *relaySearch, err error) {
	if err := cmp.Or(o.check(given), assess.CheckLinkMargin(o.MarginDB), assess.CheckRequirements(given)); err != nil {
		return nil, err
	}
	o.MaxRelays = cmp.Or(o.MaxRelays, DefaultMaxRelays)
	s = &relaySearch{
		PlacementOptions: o, variants: bothVariants, headroom: map[assess.RequirementKey]float64{},
		tried: map[string]*attempt{}, allSets: map[int][]relaySet{0: {{}}},
		simulator: simulator{seed: o.Seed, nextTry: 1, workers: o.Workers, progress: o.Progress},
	}
	s.result = &Placement{
		Version: Version, Name: given.Name, Added: []Relay{}, MarginDB: o.MarginDB, Redundant: o.Redundant,
		SleepMode: given.Profile.SleepMode, Given: given,
	}
	if given.Variant != nil {
		s.variants = []wcb.Variant{*given.Variant}
	}
	settings := override.WithoutMeasurements()
	if given.Requirements.MaxFailure == 0 {
		s.warn(fmt.Sprintf("the scenario has no failure limit (requirements.max_failure), so %v is used; "+
			"without one, a hop that barely works would count as good enough", defaultMaxFailure))
		settings = append(settings, override.Set("requirements.max_failure", defaultMaxFailure))
	}
	isMeasured := func(m scenario.Measured) bool { return m.Loss != nil || m.RadioOn > 0 }
	if slices.ContainsFunc(given.Measured[:], isMeasured) {
		s.warn("the scenario's measured losses and radio-on times would not hold with new relays, " +
			"so figures from the topology replace them, also in a scenario that is written")
	}
	if !given.Network.HasRSSI {
		s.warn(assess.NoRSSIWarning)
	}
	if s.site, err = derive(given, settings...); err != nil {
		return nil, err
	}
	if s.spots, err = s.candidates(); err != nil {
		return nil, err
	}
	s.result.Candidates, s.result.Spots = len(s.spots), s.spots
	s.guide = newGuide(s.site, s.spots, o.MarginDB, o.Redundant)
	s.chains = s.guide.chains()
	s.setsLeft = s.affordableSets(exhaustiveWork)
	return s, nil
}

// check returns an error if relays cannot be placed on a scenario's network, or if an option is out of range.
func (o PlacementOptions) check(s *scenario.Scenario) error {
	const maxNodes = 2000
	switch {
	case s.Network.Positions == nil:
		return s.Fault("network.positions", "is missing, and place needs to know where the nodes are; "+
			"give a table of id, x and y in metres, beside any measured links")
	case s.Network.Model == scenario.Bernoulli:
		return s.Fault("network.channel", "bernoulli has fixed losses, which relays cannot change; use physical")
	case len(s.Network.IDs) > maxNodes:
		return s.Fault("network", fmt.Sprintf("has more than the %d nodes that place can handle", maxNodes))
	case o.MaxRelays < 0 || o.GridM < 0:
		return errors.New("the number of relays and the spacing of the grid must not be negative")
	}
	return nil
}

// lenient lets a scenario have nodes that are out of reach, and a schedule that is longer than its epoch. The
// search treats these as missed requirements, and not as errors.
var lenient = []scenario.Setting{scenario.AllowOutOfReach(), scenario.AllowShortEpoch()}

// derive is [scenario.Scenario.With] with the lenient settings.
func derive(s *scenario.Scenario, changes ...scenario.Setting) (*scenario.Scenario, error) {
	return s.With(slices.Concat(lenient, changes)...)
}

// atMargin returns the setting that weakens every link by the margin.
func (s *relaySearch) atMargin() scenario.Setting { return override.WeakerLinks(s.site, s.MarginDB) }

// isLarge reports whether the site is so large that one evaluation with all floods takes seconds.
func (s *relaySearch) isLarge() bool { return len(s.site.Network.IDs) > 64 }

func (s *relaySearch) warn(text string) { s.result.Warnings = append(s.result.Warnings, text) }

// report passes a line to [PlacementOptions.Log].
func (s *relaySearch) report(format string, args ...any) {
	if s.Log != nil {
		s.Log(fmt.Sprintf(format, args...))
	}
}
