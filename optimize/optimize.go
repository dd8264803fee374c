package optimize

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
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
	PHYs          []string
}

// Options bear on [Search]. The zero value is usable.
type Options struct {
	Space
	// Budget is the most slots to simulate for confirming one design. The default is
	// 10 million, and fewer above 40 nodes. Confirming stops as soon as it can tell.
	Budget int
	// MarginDB asks that the requirements still hold with every link so much weaker.
	MarginDB float64
	Seed     uint64
	Workers  int
	Progress func(done, total int)
}

// Outcome is how a search ended.
type Outcome string

// The outcomes.
const (
	Confirmed   Outcome = "confirmed"   // the simulation shows that the choice meets the requirements
	Unconfirmed Outcome = "unconfirmed" // it probably does, and the simulation could not tell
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

	// MarginDB is what was asked for. All designs and checks are on links so much weaker.
	MarginDB float64 `json:"asked_margin_db"`
	// LinkMarginDB is the margin that Choice has by the formulas, and FirstMissed the requirement
	// that ends it. Both are left out without a choice, or without links to weaken.
	LinkMarginDB *float64 `json:"link_margin_db,omitempty"`
	FirstMissed  string   `json:"first_missed,omitempty"`
	// MarginCosts has the choices for some margins from 0 to MarginDB, if that is above 0.
	MarginCosts []MarginCost `json:"margin_costs,omitempty"`

	// Scenario is the given one with the parameters of Choice.
	Scenario *scenario.Scenario `json:"-"`
}

type optimizer struct {
	Options
	scenario     *scenario.Scenario // with no stated figure that the topology can give
	requirements scenario.Requirements
	// The screener runs fewer floods. The solver gives what "wcbplan model" does.
	screener, solver *model.Solver
	done, planned    atomic.Int64 // evaluations
	result           *Optimum
	simulated        []Design // those of result.Checks
}

// Search finds the parameters with the least mean current that meet a scenario's
// requirements. It screens with the closed forms, then simulates its choice with
// fresh seeds and judges it by the bad end of each interval. If that refutes the
// choice, it goes on to the next design with more margin. Before it gives up, it also
// simulates designs that the formulas say just miss.
//
// The scenario's own schedule need not fit its epoch; see [scenario.AllowShortEpoch].
func Search(ctx context.Context, s *scenario.Scenario, o Options) (*Optimum, error) {
	r, err := choose(ctx, s, o)
	if err == nil && o.MarginDB > 0 {
		err = r.priceMargin(ctx, s, o)
	}
	if err == nil && r.Outcome != Infeasible && s.Network.Model != scenario.Bernoulli {
		err = r.stateMargin(ctx, o.Seed)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// choose is the search at one margin.
func choose(ctx context.Context, s *scenario.Scenario, o Options) (*Optimum, error) {
	opt, err := newOptimizer(s, o)
	if err != nil {
		return nil, err
	}
	designs, err := opt.screen(ctx)
	if cut := assess.DisconnectedTrial(opt.scenario.Network); err != nil && cut != nil && ctx.Err() == nil {
		return outOfReach(ctx, s, o, cut)
	}
	if err != nil {
		return nil, err
	}
	r := opt.result
	r.Front = front(designs)
	if err := opt.judgeBaseline(ctx); err != nil {
		return nil, err
	}
	if err := opt.settle(ctx, designs); err != nil {
		return nil, err
	}
	opt.refreshFront()
	r.Scenario, err = opt.with(r.Choice.Parameters)
	if err == nil && o.MarginDB > 0 {
		r.Summary = fmt.Sprintf("With every link %v dB weaker: %s", o.MarginDB, r.Summary)
		r.Scenario, err = r.Scenario.With(override.AsStated(s))
	}
	return r, err
}

func orDefault[T any](values []T, fallback ...T) []T {
	if len(values) == 0 {
		return fallback
	}
	return values
}

func newOptimizer(s *scenario.Scenario, o Options) (*optimizer, error) {
	if err := cmp.Or(assess.CheckRequirements(s), assess.CheckMargin(o.MarginDB)); err != nil {
		return nil, err
	}
	switch {
	case o.MarginDB > 0 && s.Network.Model == scenario.Bernoulli:
		return nil, s.Fault("network",
			"has stated losses, which cannot follow a margin; give links or positions, "+
				"and another channel than bernoulli")
	case len(o.PHYs) > 0 && s.Network.Model != scenario.Physical:
		return nil, s.Fault("radio.phy",
			"does not change this network's losses, so it cannot be searched; give positions, or links with RSSI")
	case len(o.PowersDBm) > 0 && !s.Network.FollowsPower:
		return nil, s.Fault("radio.tx_power_dbm",
			"does not change this network's losses, so it cannot be searched; give positions, "+
				"or links with RSSI and network.measured_at_dbm")
	}
	o.Space = Space{
		orDefault(o.Transmissions, 1, 2, 3, 4), orDefault(o.SpareSteps, 0, 2, 4), orDefault(o.EventSlots, 1, 2, 3, 4),
		orDefault(o.RecoveryPairs, 0, 1, 2, 3, 4, 5),
		orDefault(o.ControlSlots, 1, 2, 3, 4), orDefault(o.Epochs, s.Protocol.Epoch),
		orDefault(o.PowersDBm, s.TxPowerDBm), orDefault(o.PHYs, s.Profile.PHY),
	}
	if o.Progress == nil {
		o.Progress = func(int, int) {}
	}
	opt := &optimizer{
		Options: o, requirements: assess.WorkingLimits(s), solver: model.NewSolver(model.Options{Seed: o.Seed}),
		screener: model.NewSolver(model.Options{Seed: o.Seed, Floods: assess.ScreeningFloods(s)}),
		result: &Optimum{
			Version: Version, Name: s.Name, MarginDB: o.MarginDB, Checks: []Check{}, Warnings: slices.Clone(s.Warnings),
		},
	}
	triesOtherEpochs := slices.ContainsFunc(o.Epochs,
		func(epoch time.Duration) bool { return epoch != s.Protocol.Epoch })
	if triesOtherEpochs && override.StatesEventRate(s) {
		opt.warn(override.EventRateWarning(s))
	}
	settings := append(opt.dropStated(s), scenario.AllowShortEpoch())
	if o.MarginDB > 0 {
		settings = append(settings, override.Weaker(s, o.MarginDB), scenario.AllowOutOfReach())
	}
	var err error
	if opt.scenario, err = s.With(settings...); err != nil {
		return nil, err
	}
	if o.MarginDB > 0 && !s.Network.HasRSSI {
		opt.warn(assess.AssumedStrength)
	}
	return opt, nil
}

// advance counts one evaluation. More may be planned later, and confirming follows.
func (o *optimizer) advance() {
	done := int(o.done.Add(1))
	o.Progress(done, 2*max(done, int(o.planned.Load())))
}

// dropStated drops stated figures, which hold for one N and W only, so that all designs
// are judged alike.
func (o *optimizer) dropStated(s *scenario.Scenario) []scenario.Setting {
	if s.Network.Model == scenario.Bernoulli {
		o.warn("on the bernoulli channel losses cannot follow N or W, so those stay as they are; " +
			"give a topology to search them")
		return nil
	}
	if len(s.Network.Sources) == 0 && s.Network.Model == scenario.Links {
		o.warn("the scenario has no interference, and on the links channel concurrent senders only help, " +
			"so the choice will have too little margin for a real site; add network.interference")
	}
	return override.Unstated()
}

func (o *optimizer) warn(text string) {
	if !slices.Contains(o.result.Warnings, text) {
		o.result.Warnings = append(o.result.Warnings, text)
	}
}

func (o *optimizer) with(p Parameters) (*scenario.Scenario, error) {
	return o.scenario.With(append(p.settings(parametersOf(o.scenario, p.Kind())),
		override.Set("protocol.variant", p.Variant))...)
}
