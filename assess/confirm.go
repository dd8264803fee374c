package assess

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// ConfirmOptions are the options of [Confirm]. The zero value is usable.
type ConfirmOptions struct {
	Seed    uint64
	Workers int // how many cores to use; 0 for all
	// Budget is the number of slots that may be spent on measuring the failure probability. The
	// default is 10 million, and fewer above 40 nodes.
	Budget int
	// Progress, if set, is called as each simulation advances.
	Progress func(done, total int)
}

// Confirmation holds the simulated figures of one variant, and its requirements as judged by them.
type Confirmation struct {
	Seed         uint64               `json:"seed"`
	CurrentMA    montecarlo.Estimate  `json:"current_ma"`
	Failure      montecarlo.Estimate  `json:"failure"`
	LifetimeDays montecarlo.Estimate  `json:"lifetime_days"` // of the node that runs out first
	IAESum       *montecarlo.Estimate `json:"iae_sum,omitempty"`
	// Diverged says that the plant diverged. The figures then mean nothing, and Requirements is empty.
	Diverged     bool          `json:"diverged,omitempty"`
	Requirements []Requirement `json:"requirements"`
}

// Met reports whether every figure's whole confidence interval is within its limit.
func (c *Confirmation) Met() bool { return c.Status() == Met }

// Refuted reports whether the plant diverged, or some figure's whole confidence interval is beyond its limit.
func (c *Confirmation) Refuted() bool { return c.Status() == Missed }

// Status is Missed if the plant diverged, and otherwise the [OverallStatus] of the requirements.
func (c *Confirmation) Status() Status {
	if c.Diverged {
		return Missed
	}
	return OverallStatus(c.Requirements)
}

// ConfirmationSeed derives the seed for a search's attempt to confirm a design, by the attempt's number.
// Its random numbers are independent of those with which the search picked the design.
func ConfirmationSeed(seed uint64, attempt int) uint64 {
	const droppedBits = 11 // a number in JSON holds only 53 bits exactly
	return stream.Seed(seed, attempt, stream.Confirmation) >> droppedBits
}

// Confirm simulates one variant of a scenario, and judges its [EffectiveLimits]. Only an undecided battery
// life or failure probability gets further runs, and only within the budget, so a requirement may stay undecided.
//
// It starts with short runs. If the battery life is still undecided, it repeats them at the scenario's
// full length. If the failure probability is still undecided, it spends the budget on that. A figure
// counts as decided early only if its limit lies outside its 99.8 % confidence interval, so a design
// that misses a limit is confirmed in fewer than 5 % of seeds.
//
// A plant that diverges is not an error: see [Confirmation.Diverged].
func Confirm(ctx context.Context, s *scenario.Scenario, v wcb.Variant, o ConfirmOptions) (*Confirmation, error) {
	c := newConfirmer(s, v, o)
	err := c.run(ctx)
	if IsDivergence(err) {
		c.Diverged, c.Requirements = true, []Requirement{}
		return &c.Confirmation, nil
	}
	c.Requirements = c.judge(c.Failure, c.LifetimeDays)
	return &c.Confirmation, err
}

// confirmer holds the state of one call of [Confirm].
type confirmer struct {
	Confirmation
	scenario *scenario.Scenario
	variant  wcb.Variant
	options  montecarlo.Options
	budget   int // in slots
	// eventsSimulated is the number of epochs with an event in the last call of measure.
	eventsSimulated float64
}

func newConfirmer(s *scenario.Scenario, v wcb.Variant, o ConfirmOptions) *confirmer {
	return &confirmer{
		Confirmation: Confirmation{Seed: o.Seed, Failure: montecarlo.Estimate{High: 1}}, scenario: s, variant: v,
		options: montecarlo.Options{Seed: o.Seed, Workers: o.Workers, Progress: o.Progress, Only: &v},
		budget:  cmp.Or(o.Budget, min(10_000_000, 400_000_000/len(s.Network.IDs))),
	}
}

// run goes through the stages that [Confirm] describes, and stops at the first error.
func (c *confirmer) run(ctx context.Context) error {
	short, err := c.withShortRuns()
	if err == nil {
		err = CheckLoopStability(c.scenario, c.variant)
	}
	if err == nil {
		err = c.measure(ctx, short)
	}
	if err == nil && short != c.scenario && c.needsMoreRuns(MinLifetime) {
		err = c.measure(ctx, c.scenario)
	}
	if err == nil && c.needsMoreRuns(MaxFailure) {
		err = c.measureRareFailure(ctx, short)
	}
	return err
}

func (c *confirmer) judge(failure, lifetimeDays montecarlo.Estimate) []Requirement {
	return JudgeRequirements(EffectiveLimits(c.scenario), Figures{
		Basis: FromSimulation, LatencyMs: LatencyMs(c.scenario, c.variant),
		Failure: &failure, LifetimeDays: &lifetimeDays, IAESum: c.IAESum,
	})
}

// needsMoreRuns reports whether a requirement is undecided at the higher confidence that stopping early takes.
func (c *confirmer) needsMoreRuns(key RequirementKey) bool {
	widened := func(e montecarlo.Estimate) montecarlo.Estimate {
		e.Low, e.High = e.Interval(bound.EarlyConfidence)
		return e
	}
	undecided := WithStatus(Undecided, c.judge(widened(c.Failure), widened(c.LifetimeDays)))
	return slices.Contains(KeysOf(undecided), string(key))
}

// slotsPerEpoch is the number of slots in the full schedule of WCB-E.
func slotsPerEpoch(s *scenario.Scenario) int {
	return len(s.Protocol.Schedule(wcb.EventTriggered, len(s.Network.Roles.Sensors)))
}

// withShortRuns returns the scenario with so few epochs that its runs take a twentieth of the budget.
// It leaves the length alone if a plant, replayed events or failing nodes make late epochs differ from early ones.
func (c *confirmer) withShortRuns() (*scenario.Scenario, error) {
	const budgetDivisor, minEpochs = 20, 50
	s := c.scenario
	epochs := max(c.budget/budgetDivisor/montecarlo.DefaultRuns/slotsPerEpoch(s), minEpochs)
	if s.Plant != nil || s.Events.Replay != nil || len(s.Network.Failures) > 0 || s.Epochs <= epochs {
		return s, nil
	}
	return s.With(override.Set("epochs", epochs))
}

// measure takes all the figures from an ordinary simulation of s.
func (c *confirmer) measure(ctx context.Context, s *scenario.Scenario) error {
	r, err := c.measureFailure(ctx, s, c.options)
	if err != nil {
		return err
	}
	v := r.Of(c.variant)
	c.CurrentMA, c.LifetimeDays, c.IAESum = v.CurrentMA, v.WorstNode.LifetimeDays, v.IAESum
	c.eventsSimulated = float64(r.Runs * r.Epochs)
	if c.variant == wcb.EventTriggered {
		c.eventsSimulated *= r.EventRate.Mean
	}
	return nil
}

// measureFailure simulates s, and takes the failure probability from it unless no run had an event.
func (c *confirmer) measureFailure(
	ctx context.Context, s *scenario.Scenario, o montecarlo.Options,
) (*montecarlo.Result, error) {
	r, err := montecarlo.Simulate(ctx, s, o)
	if err == nil {
		c.Failure = *cmp.Or(r.Failure.EndToEndOf(c.variant), &c.Failure)
	}
	return r, err
}

// measureRareFailure narrows the interval of the failure probability.
//
// It first uses splitting, the simulation's method for rare events. If the scenario rules that out,
// or it reaches too few failures to decide, ordinary runs with an event in every epoch follow. With no failure,
// 3.7/limit epochs would show that the limit is met, and these runs get twice that many. If earlier runs saw
// failures, these get at least the whole budget. They are left out if they would take over twice the
// budget, or have no more events than the runs before.
func (c *confirmer) measureRareFailure(ctx context.Context, s *scenario.Scenario) error {
	limit := EffectiveLimits(s).MaxFailure
	if s.EpochsAreAlike() {
		rare := c.options
		rare.Rare, rare.Budget, rare.Focus = true, c.budget, &montecarlo.Focus{Limit: limit}
		if _, err := c.measureFailure(ctx, s, rare); err != nil || c.Failure.Low > 0 || !c.needsMoreRuns(MaxFailure) {
			return err
		}
	}
	// If none of n events fails, the 95 % interval ends at −ln(0.025)/n.
	const noFailureBound = 3.7
	epochs := math.Ceil(2 * noFailureBound / limit / montecarlo.DefaultRuns)
	affordable := math.Floor(float64(c.budget) / montecarlo.DefaultRuns / float64(slotsPerEpoch(s)))
	if c.Failure.Low > 0 {
		epochs = max(epochs, affordable)
	}
	if epochs > 2*affordable || epochs*montecarlo.DefaultRuns <= c.eventsSimulated {
		return nil
	}
	busy, err := s.With(append(override.WithoutPlant(1), override.Set("epochs", int(epochs)))...)
	if err == nil {
		_, err = c.measureFailure(ctx, busy, c.options)
	}
	return err
}
