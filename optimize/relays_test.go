package optimize

import (
	"encoding/json"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

const limit = 0.02

func siteText(positions []string, more string) []byte {
	return fmt.Appendf(nil, `{version: 1, epoch: 5s, epochs: %d, event_rate: 1,
		protocol: {variant: periodic}, requirements: {max_failure: %v},
		network: {positions: [%s], fading_db: 0, path_loss: {at_1m_db: 50, exponent: 3},
			controller: C, sensors: [S], actuators: [A], %s}}`,
		testkit.Size(300, 1500), limit, strings.Join(positions, ", "), more)
}

func load(positions []string, more string, keysAndValues ...string) *scenario.Scenario {
	settings := append(testkit.Settings(keysAndValues...), lenient...)
	return testkit.Must(scenario.Parse("site.yaml", siteText(positions, more), settings...))
}

func place(t *testing.T, s *scenario.Scenario, o PlacementOptions) *Placement {
	t.Helper()
	o.Seed = 1
	return testkit.Must(PlaceRelays(t.Context(), s, o))
}

func searchOn(s *scenario.Scenario, o PlacementOptions) *relaySearch {
	o.Seed = 1
	return testkit.Must(newRelaySearch(s, o))
}

// placeGuided is like place, but leaves every size above 0 to the guide.
func placeGuided(t *testing.T, site *scenario.Scenario, o PlacementOptions) *Placement {
	t.Helper()
	s := searchOn(site, o)
	s.setsLeft = 0
	if found := testkit.Must(s.choose(t.Context())); found != nil {
		return testkit.Must(s.accept(t.Context(), found))
	}
	return testkit.Must(s.giveUp(t.Context()))
}

var corners = []string{"{id: C, x: 0, y: 0}", "{id: S, x: 80, y: 5}", "{id: A, x: 40, y: 55}"}

// fewestByBruteForce writes each subset into a scenario of its own, and asks the model.
func fewestByBruteForce(t *testing.T, spots []string) (fewest int) {
	t.Helper()
	fewest = -1
	for subset := range uint(1) << len(spots) {
		size := bits.OnesCount(subset)
		if fewest >= 0 && size >= fewest {
			continue
		}
		positions := slices.Clone(corners)
		for i, spot := range spots {
			if subset>>i&1 == 1 {
				positions = append(positions, spot)
			}
		}
		s, apart := scenario.Parse("site.yaml", siteText(positions, ""))
		if apart == nil && testkit.Must(model.Solve(t.Context(), s,
			model.Options{Seed: 2, Floods: 3000})).Failure.EndToEndPeriodic <= limit {
			fewest = size
		}
	}
	return fewest
}

func TestBothSearchesFindWhatBruteForceDoes(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	sizes := map[int]bool{}
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 1))
		var spots []string
		for i := range 9 {
			spots = append(spots, fmt.Sprintf("{id: R%d, x: %.0f, y: %.0f}", i, 10+60*rng.Float64(), 40*rng.Float64()))
		}
		want := fewestByBruteForce(t, spots)
		sizes[want] = true
		site := load(corners, "candidates: ["+strings.Join(spots, ", ")+"]")
		for guided, r := range map[bool]*Placement{
			false: place(t, site, PlacementOptions{}), true: placeGuided(t, site, PlacementOptions{}),
		} {
			got := len(r.Added)
			if r.Outcome != Confirmed {
				got = -1
			}
			if got != want || want > 1 && r.Exhaustive == guided {
				t.Errorf("site %d, guided %v: want %d relays. %s", seed, guided, want, r.Summary)
			}
		}
	}
	if len(sizes) < 2 {
		t.Errorf("the sites are all alike: %v", sizes)
	}
}

var line = []string{"{id: C, x: 0, y: 0}", "{id: A, x: 5, y: 0}", "{id: S, x: 70, y: 0}"}

// twoSpots divide the gap of the line into thirds.
const twoSpots = "candidates: [{id: near, x: 25, y: 0}, {id: far, x: 47, y: 0}]"

func simulatedFailure(t *testing.T, s *scenario.Scenario, changes ...scenario.Setting) float64 {
	t.Helper()
	changed, apart := s.With(changes...)
	if apart != nil {
		return 1
	}
	return testkit.Must(montecarlo.Simulate(t.Context(), changed,
		montecarlo.Options{Runs: 4, Seed: 9})).Failure.EndToEndPeriodic.Mean
}

func TestAMarginAndRedundancyCostRelaysAndHold(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	s := load(line, "")
	plain := place(t, s, PlacementOptions{GridM: 5})
	weaker := place(t, s, PlacementOptions{GridM: 5, MarginDB: 6})
	redundant := place(t, s, PlacementOptions{GridM: 5, Redundant: true})
	worstDeath := func(r *Placement) (worst float64) {
		for _, relay := range r.Added {
			worst = max(worst, simulatedFailure(t, r.Scenario, override.WithoutNodes(r.Scenario, relay.ID)))
		}
		return worst
	}
	sixLess := scenario.Set("network.path_loss.at_1m_db", "56")
	if got := simulatedFailure(t, plain.Scenario); got > limit ||
		simulatedFailure(t, plain.Scenario, sixLess) < limit || worstDeath(plain) < limit {
		t.Errorf("it fails at %v, or has relays to spare. %s", got, plain.Summary)
	}
	if got := simulatedFailure(t, weaker.Scenario, sixLess); got > limit || !weaker.Covers(6) {
		t.Errorf("6 dB weaker it fails at %v. %s", got, weaker.Summary)
	}
	if got := worstDeath(redundant); got > limit || len(redundant.Added) == 0 {
		t.Errorf("after a death it fails at %v. %s", got, redundant.Summary)
	}
}

func TestRelaysGoAroundAnObstacleAndStayOutOfWalls(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	s := load(line, "obstacles: [{from: [20, -30], to: [50, 30], db_per_m: 10}], walls: [{from: [60, -40], to: [60, "+
		"40], loss_db: 3}]")
	r := place(t, s, PlacementOptions{GridM: 10})
	if r.Outcome != Confirmed || len(r.Added) < 3 {
		t.Fatal(r.Summary)
	}
	for _, spot := range r.Spots {
		if spot.X >= 20 && spot.X <= 50 && spot.Y >= -30 && spot.Y <= 30 ||
			spot.X == 60 && spot.Y >= -40 && spot.Y <= 40 {
			t.Errorf("%v is a candidate", spot)
		}
	}
}

func TestRelaysThatCanGoArePointedOut(t *testing.T) {
	t.Parallel()
	relays := []string{
		"{id: first, x: 25, y: 0}", "{id: second, x: 47, y: 0}", "{id: behind, x: -15, y: 0}",
		"{id: aside, x: -5, y: 15}",
	}
	r := place(t, load(slices.Concat(line, relays), ""), PlacementOptions{Prune: true})
	if slices.Sort(r.Removable); len(r.Added) > 0 || !slices.Equal(r.Removable, []string{"aside", "behind"}) {
		t.Errorf("%q can go. %s", r.Removable, r.Summary)
	}
}

func TestItSaysWhyNothingHelps(t *testing.T) {
	t.Parallel()
	const spots, noise = twoSpots, ", interference: [{power_dbm: -30, mean_on: 1s, mean_off: 4s}]"
	for want, s := range map[string]*scenario.Scenario{
		"cannot close the gap":  load(line, "candidates: [{id: behind, x: -10, y: 0}]"),
		"shorten the schedule":  load(line, spots, "requirements.max_latency", "20ms"),
		"use larger batteries":  load(line, spots, "requirements.min_lifetime", "40y"),
		"fail mostly through":   load(line, spots+noise),
		"longer than the epoch": load(line, spots, "epoch", "50ms"),
		"plant diverges": load(line, spots, "event_rate", "null", "plant",
			"{time_unit: 1s, a: [[1]], b: [[1]], x0: [1], gain: [[0.1]], sigma: 0.1}"),
	} {
		if r := place(t, s, PlacementOptions{}); r.Outcome != Infeasible || len(r.Added) > 0 ||
			!strings.Contains(r.Summary, want) {
			t.Errorf("want %q in: %s", want, r.Summary)
		}
	}
}

func TestTheWorkersChangeNothing(t *testing.T) {
	t.Parallel()
	site := load([][]string{line, corners}[testkit.Size(0, 1)], "")
	asJSON := func(workers int) string {
		return string(testkit.Must(json.Marshal(placeGuided(t, site, PlacementOptions{GridM: 10, Workers: workers}))))
	}
	if one, three := asJSON(1), asJSON(3); one != three {
		t.Errorf("%s\n%s", one, three)
	}
}

func TestWhatCannotBePlacedOnIsRefused(t *testing.T) {
	t.Parallel()
	site := load(line, twoSpots)
	for want, c := range map[string]struct {
		s *scenario.Scenario
		o PlacementOptions
	}{
		"network.positions":   {testkit.Parse(t, lossyRing), PlacementOptions{}},
		"number of relays":    {site, PlacementOptions{MaxRelays: -1}},
		"spacing of the grid": {site, PlacementOptions{GridM: -1}},
		"margin":              {site, PlacementOptions{MarginDB: -1}},
	} {
		r, err := PlaceRelays(t.Context(), c.s, c.o)
		if r != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q in: %v", want, err)
		}
	}
}

func TestAMissingFailureLimitIsOnePerCent(t *testing.T) {
	t.Parallel()
	for given, want := range map[string]float64{"null": 0.01, "0.2": 0.2} {
		site := load(line, twoSpots, "requirements.max_latency", "1s", "requirements.max_failure", given)
		s := searchOn(site, PlacementOptions{})
		warned := testkit.Warns(s.result.Warnings, "requirements.max_failure")
		if s.site.Requirements.MaxFailure != want || warned != (want == 0.01) {
			t.Errorf("%s: %+v %q", given, s.site.Requirements, s.result.Warnings)
		}
	}
}

// Each of the two spots in the middle closes the gap alone, so it takes both to survive a death.
func TestRedundancyTakesASecondRelay(t *testing.T) {
	t.Parallel()
	site := []string{line[0], line[1], "{id: S, x: 60, y: 0}"}
	r := place(t, load(site, "candidates: [{id: left, x: 32, y: 3}, {id: right, x: 32, y: -9}]"),
		PlacementOptions{Redundant: true})
	if len(r.Added) != 2 || !r.Exhaustive || r.SetsTried != 4 || r.WorstDeath == "" || r.SimulatedAfterDeath == nil {
		t.Fatalf("%+v", r)
	}
	wantText(t, r.Summary, "Add 2 relays. No smaller set", "with any one relay dead. Simulation confirms")
}
