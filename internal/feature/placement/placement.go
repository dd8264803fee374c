// Package placement finds the fewest relays with which a site meets its requirements.
//
// It tries sets of candidate spots by rising size, and the formulas judge each. Where all sets of a
// size can be afforded it tries them all. Otherwise a [guide], which knows only link strengths,
// proposes a few. A simulation must then confirm the set.
package placement

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/base/parallel"
	"github.com/wcbplan/wcbplan/internal/core/confirm"
	"github.com/wcbplan/wcbplan/internal/core/override"
	"github.com/wcbplan/wcbplan/internal/core/requirement"
	"github.com/wcbplan/wcbplan/internal/core/robustness"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// DefaultMost is how many relays may be added unless [Options.Most] says otherwise.
const DefaultMost = 40

// Options bear on [Search]. The zero value is usable.
type Options struct {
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

// Relay is a node to add.
type Relay struct {
	ID string  `json:"id"`
	X  float64 `json:"x"`
	Y  float64 `json:"y"`
	Z  float64 `json:"z,omitempty"`
}

// Result is what [Search] found.
type Result struct {
	Version int              `json:"version"`
	Name    string           `json:"name"`
	Outcome optimize.Outcome `json:"outcome"`
	Summary string           `json:"summary"`
	// Added is empty if the outcome is infeasible.
	Added []Relay `json:"added"`
	// Exhaustive says that every smaller set of candidates was tried.
	Exhaustive bool    `json:"exhaustive"`
	Candidates int     `json:"candidates"`
	SetsTried  int     `json:"sets_tried"`
	MarginDB   float64 `json:"asked_margin_db"`
	Redundant  bool    `json:"redundant"`
	Variant    string  `json:"variant,omitempty"`

	// Before and After are by the formulas, at the margin. If the outcome is infeasible, After is the nearest set.
	Before *robustness.Trial `json:"before"`
	After  *robustness.Trial `json:"after"`
	// Simulated is at the margin too. WorstDeath is the relay without which it is nearest to a miss.
	Simulated           *confirm.Result `json:"simulated,omitempty"`
	WorstDeath          string          `json:"worst_death,omitempty"`
	SimulatedAfterDeath *confirm.Result `json:"simulated_after_that_death,omitempty"`
	*robustness.Margin
	// Removable are relays of the site that can all go together. It is nil unless they were sought.
	Removable []string `json:"removable"`
	SleepMode string   `json:"sleep_mode"`
	Warnings  []string `json:"warnings,omitempty"`

	// Given is the site before, and Scenario the one after or the nearest, both on the links as stated.
	Given, Scenario *scenario.Scenario `json:"-"`
	Spots           []scenario.Spot    `json:"-"`
}

type search struct {
	Options
	result *Result
	// site has the requirements that are judged, and no stated losses.
	site     *scenario.Scenario
	variants []wcb.Variant
	spots    []scenario.Spot
	guide    *guide
	// judge is nil if no set is connected and holds the plant.
	judge *robustness.Judge

	tried      map[setKey]*attempt
	order      []*attempt    // the same, as they were tried
	enumerated map[int][]set // by size
	nearest    *attempt
	// trialsLeft bounds the exhaustive search.
	trialsLeft int
	// headroom is how far below 0 a shortfall must be, once a simulation has found the formulas too hopeful.
	headroom    map[requirement.Key]float64
	simulations int
	sizesTold   int // those that Step has heard of
}

// Search takes a scenario that may be loaded with [scenario.AllowOutOfReach] and [scenario.AllowShortEpoch].
func Search(ctx context.Context, given *scenario.Scenario, o Options) (*Result, error) {
	s, err := newSearch(given, o)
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
		s.giveUp()
		return r, s.beforeAndAfter(ctx, s.nearest)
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

func newSearch(given *scenario.Scenario, o Options) (*search, error) {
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
	case !(o.MarginDB >= 0 && o.MarginDB <= robustness.MostLossDB):
		return nil, fmt.Errorf("the margin must be from 0 to %d dB", robustness.MostLossDB)
	}
	if err := requirement.Check(given); err != nil {
		return nil, err
	}
	o.Most = cmp.Or(o.Most, DefaultMost)
	s := &search{Options: o, tried: map[setKey]*attempt{}, variants: []wcb.Variant{wcb.EventTriggered, wcb.Periodic}}
	s.headroom, s.enumerated = map[requirement.Key]float64{}, map[int][]set{}
	s.result = &Result{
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
		s.warn(robustness.AssumedStrength)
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

func (s *search) warn(text string) { s.result.Warnings = append(s.result.Warnings, text) }

func (s *search) step(format string, args ...any) {
	if s.Step != nil {
		s.Step(fmt.Sprintf(format, args...))
	}
}

// conditions words what the requirements must hold under.
func (s *search) conditions() string {
	text := ""
	if s.MarginDB > 0 {
		text = fmt.Sprintf(" with every link %v dB weaker", s.MarginDB)
	}
	if s.Redundant && s.MarginDB > 0 {
		return text + " and any one relay dead"
	} else if s.Redundant {
		return " with any one relay dead"
	}
	return text
}

func (s *search) accept(ctx context.Context, found *attempt) (err error) {
	r := s.result
	r.Added, r.Variant, r.Exhaustive = s.relays(found.set), override.VariantKeys[found.variant], found.fewest
	r.Simulated, r.SimulatedAfterDeath, r.WorstDeath = found.simulated, found.simulatedDeath, found.worstDeath
	if r.Scenario, err = found.design.With(override.Set("protocol.variant", r.Variant)); err != nil {
		return err
	}
	err = parallel.All(ctx, s.Workers, func() (err error) {
		r.Margin, err = robustness.LinkMargin(ctx, r.Scenario, found.variant, s.Seed)
		return err
	}, func() error { return s.beforeAndAfter(ctx, found) })
	if err != nil {
		return err
	}
	if warning := r.Warning(s.site.Network, s.MarginDB); warning != "" {
		s.warn(warning)
	}
	if e, p := found.intact[wcb.EventTriggered], found.intact[wcb.Periodic]; len(s.variants) > 1 {
		if other := wcb.EventTriggered +
			wcb.Periodic - found.variant; found.intact[other].CurrentMA == min(e.CurrentMA, p.CurrentMA) {
			s.warn(fmt.Sprintf("%v draws less current, but misses a requirement with these relays; "+
				"set protocol.variant: %s to place relays for it",
				other, override.VariantKeys[other]))
		}
	}
	r.Outcome = optimize.Confirmed
	check := "Simulation confirms it."
	if !found.confirmed() {
		r.Outcome = optimize.Unconfirmed
		check = "The formulas say so, but the simulation could not tell; a larger --budget may settle it."
	}
	r.Summary = fmt.Sprintf("%s %v meets the requirements%s. %s %s", s.lead(), found.variant, s.conditions(), check,
		r.Sentence("it"))
	if given := s.tried[set{}.key()]; given != found && r.Before.Holds() { // or else the need would not show
		r.Summary += fmt.Sprintf(" As the site is, %s.", given.why())
	}
	return nil
}

// beforeAndAfter gives both the figures that "wcbplan model" would.
func (s *search) beforeAndAfter(ctx context.Context, chosen *attempt) error {
	attempts := []*attempt{s.tried[set{}.key()], chosen}
	trials := []**robustness.Trial{&s.result.Before, &s.result.After}
	return parallel.Each(ctx, len(attempts), s.Workers, func(i int) (err error) {
		*trials[i] = attempts[i].intact[chosen.variant]
		if design := attempts[i].deployed; design != nil {
			*trials[i], err = s.judge.Try(ctx, design, chosen.variant, robustness.Full, s.weaker())
		}
		return err
	})
}

func (s *search) lead() string {
	r := s.result
	switch {
	case len(r.Added) == 0:
		return "Add no relay:"
	case r.Exhaustive:
		return fmt.Sprintf("Add %s; no fewer of the %d candidates will do. Then", human.Count(len(r.Added), "relay"),
			r.Candidates)
	}
	return fmt.Sprintf("Add %s, the fewest that a guided search of %d candidates found. Then",
		human.Count(len(r.Added), "relay"), r.Candidates)
}

var remedies = map[string]string{
	robustness.Connection: "No chain of the candidates spans the gap: list more, use a finer --grid, " +
		"or raise radio.tx_power_dbm.",
	robustness.Stability: `The plant diverges on this network; "wcbplan margins" says what the loop can stand.`,
	longSchedule: "Each hop lengthens every window: lengthen the epoch, " +
		"or raise radio.tx_power_dbm.",
	string(requirement.MaxLatency):  `Relays cannot shorten the schedule enough: "wcbplan optimize" tries fewer slots, and more power takes fewer hops.`,
	string(requirement.MinLifetime): `Relays do not lower what a node's own slots cost: lengthen the epoch, use larger batteries, or try "wcbplan optimize".`,
	string(requirement.MaxIAE): "Relays only lower the losses: shorten the epoch, " +
		"or change the controller or its triggers.",
	string(requirement.MaxFailure): "More relays had stopped helping, as where interference or concurrent senders " +
		"lose the floods: " +
		"try more slots or transmissions, more channels in protocol.hopping, or other candidates.",
}

func (s *search) giveUp() {
	r, a := s.result, s.nearest
	r.Outcome, r.Scenario = optimize.Infeasible, a.design
	why, remedy := a.why(), ""
	if !a.worst.Holds() {
		remedy = remedies[a.worst.Misses[0]]
	}
	if len(a.set) == s.Most {
		remedy = "More relays may help: raise --most."
	}
	r.Summary = strings.TrimSpace(fmt.Sprintf("No relays were found that meet the requirements%s. "+
		"The nearest set has %s, and %s. %s",
		s.conditions(), human.Count(len(a.set), "relay"), why, remedy))
}
