package placement

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/base/parallel"
	"github.com/wcbplan/wcbplan/internal/core/confirm"
	"github.com/wcbplan/wcbplan/internal/core/override"
	"github.com/wcbplan/wcbplan/internal/core/requirement"
	"github.com/wcbplan/wcbplan/internal/core/robustness"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// longSchedule is what a set misses if its hops make the slots overrun the epoch.
const longSchedule = "epoch"

// attempt is one set of relays, judged.
type attempt struct {
	set       set
	guideCost float64
	// design is the scenario to write, and deployed the same with its windows fixed.
	design, deployed *scenario.Scenario

	// intact is by variant, at the margin with every relay alive.
	intact  [2]*robustness.Trial
	variant wcb.Variant
	// worst is that variant's trial that came nearest to a miss, or the first that missed.
	worst     *robustness.Trial
	worstWhen string
	// worstDeath is the relay whose death came nearest.
	worstDeath         string
	examined, feasible bool

	fewest bool // every smaller set was tried, and none will do

	simulated, simulatedDeath *confirm.Result
}

func (a *attempt) confirmed() bool {
	return a.simulated != nil && a.simulated.Met() && (a.simulatedDeath == nil || a.simulatedDeath.Met())
}

// refutation is the simulation that shows a miss, if there is one.
func (a *attempt) refutation() *confirm.Result {
	for _, r := range []*confirm.Result{a.simulated, a.simulatedDeath} {
		if r != nil && r.Refuted() {
			return r
		}
	}
	return nil
}

func (a *attempt) why() string {
	switch r := a.refutation(); {
	case r != nil && r.Diverged:
		return "its plant diverges in simulation"
	case r != nil:
		return "in simulation it misses " + requirement.With(requirement.Missed, r.Requirements)[0].String()
	case a.worst.Holds():
		return "it is too near a limit to be confirmed"
	case a.worst.Misses[0] == longSchedule:
		return "its schedule is longer than the epoch"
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

func (s *search) weaker() scenario.Setting { return override.Weaker(s.site, s.MarginDB) }

// build adds a set's relays to the site. Auto windows get room for the most hops under any condition.
func (s *search) build(chosen set) (*scenario.Scenario, error) {
	settings := slices.Clone(lenient)
	for _, r := range s.relays(chosen) {
		settings = append(settings, scenario.Place(r.ID, scenario.Point{X: r.X, Y: r.Y, Z: r.Z}))
	}
	design, err := s.site.With(settings...)
	if err != nil || s.MarginDB == 0 && !s.Redundant {
		return design, err
	}
	weakened, err := design.With(append(slices.Clone(lenient), s.weaker())...)
	if err != nil {
		return nil, err
	}
	hops := weakened.Network.MaxHops
	if s.Redundant {
		hops = mostHopsAfterADeath(weakened.Network)
	}
	if hops <= design.PlannedHops() {
		return design, nil
	}
	return design.With(append(slices.Clone(lenient), override.Set("network.hops", hops))...)
}

// mostHopsAfterADeath is the largest hop count of a flood with any one relay dead.
func mostHopsAfterADeath(n *scenario.Network) int {
	most := n.MaxHops
	relays := robustness.Relays(n)
	const mostTried = 12 // those that others rely on most
	for _, id := range relays[:min(len(relays), mostTried)] {
		dead, _ := n.Node(id) // it came from this network
		links := slices.DeleteFunc(slices.Clone(n.Links),
			func(l floodcore.Link) bool { return l.From == dead || l.To == dead })
		graph := floodcore.NewGraph(len(n.IDs), links)
		for _, initiator := range append(slices.Clone(n.Roles.Sensors), n.Roles.Controller) {
			hops, _ := graph.Hops(initiator)
			most = max(most, slices.Max(hops))
		}
	}
	return most
}

// glance judges a set with every relay alive, and with few floods unless it may hold.
func (s *search) glance(ctx context.Context, chosen set) (a *attempt, err error) {
	a = &attempt{set: chosen, guideCost: s.guide.cost(chosen), variant: s.variants[0]}
	if a.design, err = s.build(chosen); err != nil {
		return nil, err
	}
	return a, s.judgeIntact(ctx, a)
}

// ruledOut returns the trial of a design that needs no flood to miss, and nil for any other.
func (s *search) ruledOut(design *scenario.Scenario) *robustness.Trial {
	if cut := robustness.Apart(design.Network); cut != nil {
		return cut
	}
	if p := &design.Protocol; p.Active(wcb.EventTriggered, len(design.Network.Roles.Sensors)) > p.Epoch {
		return &robustness.Trial{Misses: []string{longSchedule}, Failure: 1, FailureSeen: 1}
	}
	if s.judge == nil {
		return &robustness.Trial{Misses: []string{robustness.Stability}, Failure: 1, FailureSeen: 1}
	}
	return nil
}

func (s *search) judgeIntact(ctx context.Context, a *attempt) (err error) {
	if miss := s.ruledOut(a.design); miss != nil {
		a.intact, a.worst = [2]*robustness.Trial{miss, miss}, miss
		return nil
	}
	if a.deployed, err = robustness.Deployed(a.design); err != nil {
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
func (s *search) tryIntact(ctx context.Context, design *scenario.Scenario) ([2]*robustness.Trial, error) {
	trials, err := s.judge.TryVariants(ctx, design, s.variants, robustness.Glance, s.weaker())
	if err != nil || !slices.ContainsFunc(s.variants, func(v wcb.Variant) bool { return !trials[v].FarOff() }) {
		return trials, err
	}
	return s.judge.TryVariants(ctx, design, s.variants, robustness.Quick, s.weaker())
}

// examine judges a set under every condition, with the variant that draws less first.
func (s *search) examine(ctx context.Context, a *attempt) error {
	a.examined = true
	variants := slices.Clone(s.variants)
	slices.SortStableFunc(variants,
		func(x, y wcb.Variant) int { return cmp.Compare(a.intact[x].CurrentMA, a.intact[y].CurrentMA) })
	var nearest *attempt
	for _, v := range variants {
		if !a.intact[v].Holds() && !a.intact[v].NearALimit() {
			continue
		}
		own := *a
		own.variant, own.worst = v, nil
		if err := s.examineVariant(ctx, &own); err != nil {
			return err
		}
		if nearest == nil || own.feasible || own.nearerThan(nearest) {
			nearest = &own
		}
		if own.feasible {
			break
		}
	}
	if nearest != nil {
		*a = *nearest
	}
	return nil
}

// condition is a state of the site under which the requirements must hold.
type condition struct {
	when    string
	dead    string
	changes []scenario.Setting
	trial   *robustness.Trial // nil until it is tried
}

func (s *search) conditionsOf(a *attempt) []*condition {
	all := []*condition{{changes: []scenario.Setting{s.weaker()}}}
	if s.MarginDB > 0 { // stronger links may beat against each other more
		all = append(all, &condition{when: "on the links as stated "})
	}
	if !s.Redundant {
		return all
	}
	relays := robustness.Relays(a.deployed.Network)
	for _, id := range relays[:min(len(relays), robustness.DefaultRelays(s.site)+len(a.set))] {
		all = append(all, &condition{
			when: "without " + id + " ", dead: id,
			changes: []scenario.Setting{s.weaker(), override.Without(a.deployed, id)},
		})
	}
	return all
}

// examineVariant goes through the conditions quickly, and then with all floods through those that
// came near a limit, the nearest first. It stops at the first that is clearly missed.
func (s *search) examineVariant(ctx context.Context, a *attempt) error {
	conditions := s.conditionsOf(a)
	careful := !s.large()
	mayClear := func(t *robustness.Trial) bool { return s.clears(t) || careful && t.NearALimit() }
	conditions[0].trial = a.intact[a.variant]
	if conditions[0].trial != nil && !mayClear(conditions[0].trial) {
		a.worst = conditions[0].trial
		return nil
	}
	untried := slices.DeleteFunc(slices.Clone(conditions), func(c *condition) bool { return c.trial != nil })
	passed, err := s.tryConditions(ctx, a, untried, robustness.Quick, mayClear)
	if passed && careful {
		slices.SortStableFunc(conditions, byShortfall)
		const mostCareful = 4 // many deaths leave the figures as they are
		near := slices.DeleteFunc(slices.Clone(conditions), func(c *condition) bool { return !c.trial.NearALimit() })
		near = slices.DeleteFunc(near, func(c *condition) bool {
			return c.dead != "" && s.clears(c.trial) && slices.Index(conditions, c) >= mostCareful
		})
		passed, err = s.tryConditions(ctx, a, near, robustness.Full, s.clears)
	}
	if err != nil {
		return err
	}
	conditions = slices.DeleteFunc(conditions, func(c *condition) bool { return c.trial == nil })
	slices.SortStableFunc(conditions, byShortfall)
	worst := conditions[max(slices.IndexFunc(conditions, func(c *condition) bool { return !c.trial.Holds() }), 0)]
	a.feasible, a.worst, a.worstWhen = passed, worst.trial, worst.when
	if death := slices.IndexFunc(conditions, func(c *condition) bool { return c.dead != "" }); death >= 0 {
		a.worstDeath = conditions[death].dead
	}
	return nil
}

func byShortfall(a, b *condition) int { return cmp.Compare(b.trial.Shortfall(), a.trial.Shortfall()) }

// tryConditions runs batches of a fixed size, so that the result does not depend on the workers.
func (s *search) tryConditions(
	ctx context.Context, a *attempt, conditions []*condition, care robustness.Care, passes func(*robustness.Trial) bool,
) (passed bool, err error) {
	const batchSize = 2
	for batch := range slices.Chunk(conditions, batchSize) {
		err := parallel.Each(ctx, len(batch), s.Workers, func(i int) (err error) {
			batch[i].trial, err = s.judge.Try(ctx, a.deployed, a.variant, care, batch[i].changes...)
			return err
		})
		if err != nil || slices.ContainsFunc(batch, func(c *condition) bool { return !passes(c.trial) }) {
			return false, err
		}
	}
	return true, nil
}

// clears reports whether a trial holds, with the room that earlier simulations showed to be needed.
func (s *search) clears(t *robustness.Trial) bool {
	return t.Holds() && !slices.ContainsFunc(t.Requirements, func(r requirement.Result) bool {
		needed, doubted := s.headroom[r.Key]
		return doubted && r.Shortfall() > -needed
	})
}

// simulate checks a feasible set at the margin, and again without the relay that matters most.
func (s *search) simulate(ctx context.Context, a *attempt) (err error) {
	run := func(changes ...scenario.Setting) (*confirm.Result, error) {
		site, err := a.deployed.With(append(changes, s.weaker())...)
		if err != nil {
			return nil, err
		}
		s.simulations++
		o := confirm.Options{Seed: confirm.FreshSeed(s.Seed, s.simulations), Workers: s.Workers,
			Budget:   cmp.Or(s.Budget, min(10_000_000, 200_000_000/len(site.Network.IDs))),
			Progress: s.Progress}
		return confirm.Design(ctx, site, a.variant, o)
	}
	if a.simulated, err = run(); err != nil || a.worstDeath == "" || a.simulated.Refuted() {
		return err
	}
	a.simulatedDeath, err = run(override.Without(a.deployed, a.worstDeath))
	return err
}

// askForMore makes later sets clear each requirement that a simulation could not confirm by more than this one did.
func (s *search) askForMore(a *attempt) {
	more := map[requirement.Key]float64{
		requirement.MaxFailure: requirement.FailureShortfall(1.5), requirement.MinLifetime: 0.005,
		requirement.MaxIAE: 0.02,
	}
	for _, simulated := range []*confirm.Result{a.simulated, a.simulatedDeath} {
		for i := 0; simulated != nil && i < len(simulated.Requirements) && i < len(a.worst.Requirements); i++ {
			if r, formula := simulated.Requirements[i],
				a.worst.Requirements[i]; r.Status != requirement.Met && r.Figure != nil {
				s.headroom[r.Key] = max(s.headroom[r.Key], more[r.Key]+max(r.Shortfall(), 0)-formula.Shortfall())
			}
		}
	}
}
