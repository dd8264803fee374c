package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/core/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Space lists the values that [Search] may choose from. An empty list means the
// default: for epochs and powers, the scenario's own.
type Space struct {
	Transmissions []int // N; by default 1 to 4
	SpareSteps    []int // in a window, beyond a lossless flood's; by default 0, 2 and 4
	EventSlots    []int // by default 1 to 4
	RecoveryPairs []int // by default 0 to 5
	ControlSlots  []int // by default 1 to 4
	Epochs        []time.Duration
	PowersDBm     []float64
}

// Options bear on [Search]. The zero value is usable.
type Options struct {
	Space
	// Budget is the most slots to simulate for confirming one design. The default is
	// 10 million, and fewer above 40 nodes.
	Budget   int
	Seed     uint64
	Workers  int
	Progress func(done, total int)
}

// Outcome is how a search ended.
type Outcome string

// The outcomes.
const (
	Confirmed   Outcome = "confirmed"   // the simulation shows that the choice meets the requirements
	Unconfirmed Outcome = "unconfirmed" // the formulas say so, and the simulation could not tell
	Infeasible  Outcome = "infeasible"  // no design was found to meet them
)

// Optimum is the result of [Search].
type Optimum struct {
	Version int     `json:"version"`
	Name    string  `json:"name"`
	Outcome Outcome `json:"outcome"`
	Summary string  `json:"summary"`
	// Choice is the design to use or, if the outcome is Infeasible, the nearest one.
	// Binding then lists the requirements that it misses.
	Choice  Design   `json:"choice"`
	Binding []string `json:"binding,omitempty"`
	// Baseline is the scenario's own parameters, judged like the others.
	Baseline Design `json:"baseline"`
	// Checks are the simulations of the designs that were tried, the last of Choice.
	Checks []Check `json:"checks"`
	// Front has the designs that no other beats in current, latency and the power of
	// ten of its failure probability, by rising current.
	Front    []Design `json:"front"`
	Screened int      `json:"screened"` // evaluations of the closed forms
	Warnings []string `json:"warnings,omitempty"`

	// Scenario is the given one with the parameters of Choice.
	Scenario *scenario.Scenario `json:"-"`
}

type optimizer struct {
	Options
	scenario     *scenario.Scenario // with no stated figure that the topology can give
	requirements scenario.Requirements
	solver       *model.Solver
	result       *Optimum
}

// Search finds the parameters with the least mean current that meet a scenario's
// requirements. It screens with the closed forms, then simulates its choice with
// fresh seeds and judges it by the bad end of each interval. If that refutes the
// choice, it goes on to the next design with more margin.
func Search(ctx context.Context, s *scenario.Scenario, o Options) (*Optimum, error) {
	opt, err := newOptimizer(s, o)
	if err != nil {
		return nil, err
	}
	designs, err := opt.screen(ctx)
	if err != nil {
		return nil, err
	}
	r := opt.result
	r.Front = front(designs)
	if !slices.ContainsFunc(designs, func(d Design) bool { return d.Feasible }) {
		opt.nearest(designs)
	} else if err := opt.confirm(ctx, designs); err != nil {
		return nil, err
	}
	opt.warnOfLessMargin()
	r.Scenario, err = opt.with(r.Choice.Parameters)
	return r, err
}

func orDefault[T any](values []T, fallback ...T) []T {
	if len(values) == 0 {
		return fallback
	}
	return values
}

func newOptimizer(s *scenario.Scenario, o Options) (*optimizer, error) {
	switch {
	case s.Requirements == scenario.Requirements{}:
		return nil, s.Fault("requirements", "is missing; give at least one limit, such as {max_latency: 250ms, max_failure: 1e-5}")
	case s.Requirements.MaxIAE > 0 && s.Plant == nil:
		return nil, s.Fault("requirements.max_iae", "needs a plant; remove it, or remove event_rate and give a plant")
	case len(o.PowersDBm) > 0 && !s.Network.FollowsPower:
		return nil, s.Fault("radio.tx_power_dbm", "does not change this network's losses, so it cannot be searched; give positions, or links with RSSI and network.measured_at_dbm")
	}
	if err := s.RequireEvents(); err != nil {
		return nil, err
	}
	o.Space = Space{
		orDefault(o.Transmissions, 1, 2, 3, 4), orDefault(o.SpareSteps, 0, 2, 4), orDefault(o.EventSlots, 1, 2, 3, 4), orDefault(o.RecoveryPairs, 0, 1, 2, 3, 4, 5),
		orDefault(o.ControlSlots, 1, 2, 3, 4), orDefault(o.Epochs, s.Protocol.Epoch), orDefault(o.PowersDBm, s.TxPowerDBm),
	}
	o.Budget = cmp.Or(o.Budget, min(10_000_000, 400_000_000/len(s.Network.IDs)))
	if o.Progress == nil {
		o.Progress = func(int, int) {}
	}
	opt := &optimizer{
		Options: o, requirements: s.Requirements, solver: model.NewSolver(model.Options{Seed: o.Seed}),
		result: &Optimum{Version: Version, Name: s.Name, Checks: []Check{}, Warnings: slices.Clone(s.Warnings)},
	}
	var err error
	opt.scenario, err = s.With(opt.dropStated(s)...)
	return opt, err
}

// dropStated drops stated figures, which hold for one N and W only, so that all designs
// are judged alike.
func (o *optimizer) dropStated(s *scenario.Scenario) (settings []scenario.Setting) {
	if s.Network.Model == scenario.Bernoulli {
		o.warn("on the bernoulli channel losses cannot follow N or W, so those stay as they are; give a topology to search them")
		return nil
	}
	for t := range wcb.SlotTypes {
		for _, key := range []string{"pdr", "node_pdr", "radio_on", "radio_on_quiet"} {
			settings = append(settings, override.Set(override.SlotKey(t, key), "null"))
		}
	}
	if len(s.Network.Sources) == 0 && s.Network.Model == scenario.Links {
		o.warn("the scenario has no interference, and on the links channel concurrent senders only help, so the choice will have too little margin for a real site; add network.interference")
	}
	return settings
}

func (o *optimizer) warn(text string) {
	if !slices.Contains(o.result.Warnings, text) {
		o.result.Warnings = append(o.result.Warnings, text)
	}
}

func (o *optimizer) warnOfLessMargin() {
	if o.result.Outcome == Infeasible {
		return
	}
	for t, slot := range o.result.Choice.Slots {
		if slot.N < o.result.Baseline.Slots[t].N {
			o.warn("the choice has fewer transmissions than the scenario, and so less margin for what the simulation leaves out, such as links that change and clock drift; measure its losses on site before relying on it")
			return
		}
	}
}

func (o *optimizer) with(p Parameters) (*scenario.Scenario, error) {
	return o.scenario.With(append(p.settings(parametersOf(o.scenario, p.Kind())), override.Set("protocol.variant", p.Variant))...)
}

// screen returns the unbeaten designs of every epoch and power, by rising current.
func (o *optimizer) screen(ctx context.Context) ([]Design, error) {
	var designs []Design
	var refusal error
	for e, epoch := range o.Epochs {
		for p, power := range o.PowersDBm {
			s, err := o.newSearch(ctx, epoch, power)
			_, invalid := errors.AsType[*scenario.Error](err)
			if _, diverged := errors.AsType[*etc.DivergedError](err); invalid || diverged {
				refusal = err
				o.warn(fmt.Sprintf("an epoch of %s at %v dBm is left out: %s", scenario.FormatDuration(epoch), power, override.Reason(err)))
				continue
			} else if err != nil {
				return nil, err
			}
			found, err := s.run(ctx)
			if err != nil {
				return nil, err
			}
			designs = append(designs, found...)
			o.Progress(e*len(o.PowersDBm)+p+1, len(o.Epochs)*len(o.PowersDBm)+1)
		}
	}
	if len(designs) == 0 {
		return nil, cmp.Or(refusal, errors.New("no parameters in the search space are valid; lengthen the epoch"))
	}
	slices.SortStableFunc(designs, func(a, b Design) int { return cmp.Compare(a.CurrentMA, b.CurrentMA) })
	m, err := o.solver.Solve(ctx, o.scenario)
	if err != nil {
		return nil, err
	}
	o.result.Baseline = newDesign(parametersOf(o.scenario, *cmp.Or(o.scenario.Variant, new(m.Cheaper()))), m, o.requirements)
	return designs, nil
}

func (o *optimizer) newSearch(ctx context.Context, epoch time.Duration, power float64) (*search, error) {
	base, err := o.scenario.With(override.Set("epoch", scenario.FormatDuration(epoch)), override.Set("radio.tx_power_dbm", power))
	if power == o.scenario.TxPowerDBm { // keeps the network, and the losses found on it
		base, err = o.scenario.With(override.Set("epoch", scenario.FormatDuration(epoch)))
	}
	if err != nil {
		return nil, err
	}
	m, err := o.solver.Solve(ctx, base)
	if err != nil {
		return nil, err
	}
	s := &search{optimizer: o, own: parametersOf(base, wcb.EventTriggered), iaeSum: [2]*float64{m.EventTriggered.IAESum, m.Periodic.IAESum}}
	s.base, err = base.With(override.WithoutPlant(m.EventRate)...)
	return s, err
}

// front takes designs by rising current.
func front(designs []Design) []Design {
	decade := func(d Design) float64 { return math.Ceil(math.Log10(max(d.Failure, 1e-12))) }
	var kept []Design
	for _, d := range designs {
		if !slices.ContainsFunc(kept, func(k Design) bool {
			return k.LatencyMs <= d.LatencyMs && decade(k) <= decade(d) && (k.Feasible || !d.Feasible)
		}) {
			kept = append(kept, d)
		}
	}
	return kept
}

// nearest picks the design that misses the fewest requirements, and those by the
// least. Failure probabilities span decades, so a factor of ten in one counts like
// a quarter in any other figure.
func (o *optimizer) nearest(designs []Design) {
	distance := func(d Design) (sum float64) {
		for _, m := range d.misses(o.requirements) {
			if m.key == "requirements.max_failure" {
				m.factor = math.Pow(m.factor, 0.1)
			}
			sum += 100 + math.Log(m.factor)
		}
		return sum
	}
	r := o.result
	r.Outcome, r.Choice = Infeasible, slices.MinFunc(designs, func(a, b Design) int { return cmp.Compare(distance(a), distance(b)) })
	var texts []string
	for _, m := range r.Choice.misses(o.requirements) {
		r.Binding, texts = append(r.Binding, m.key), append(texts, fmt.Sprintf("%s by a factor of %s", m.key, human.Digits(m.factor, 3)))
	}
	r.Summary = fmt.Sprintf("No design meets the requirements. The nearest misses %s.", strings.Join(texts, " and "))
}
