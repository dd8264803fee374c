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

// Space lists the values that [Search] may choose from. An empty list stands for the default. Each slot type may
// also keep the N and W that the scenario gives it.
type Space struct {
	// Transmissions are the values of N, the transmissions by each node in a flood. The default is 1 to 4.
	Transmissions []int
	// SpareSteps set the window W: it holds the steps that a flood needs if no frame is lost, and this many more.
	// The default is 0, 2 and 4.
	SpareSteps []int

	EventSlots    []int           // E; the default is 1 to 4
	RecoveryPairs []int           // R; the default is 0 to 5
	ControlSlots  []int           // C; the default is 1 to 4
	Epochs        []time.Duration // the default is the scenario's epoch
	PowersDBm     []float64       // transmit powers; the default is the scenario's
	PHYs          []string        // physical layers, as in the key radio.phy; the default is the scenario's
}

// Options control [Search]. The zero value is usable.
type Options struct {
	Space
	// Budget is the most slots to simulate for confirming one design. The default is 10 million, and fewer on a
	// site of more than 40 nodes. A simulation stops early if its answer is clear.
	Budget int
	// MarginDB asks that the requirements hold with every link weaker by this much, from 0 to 40 dB.
	MarginDB float64
	// Seed determines all random draws.
	Seed uint64
	// Workers is the number of goroutines to use, or 0 for one on each core.
	Workers int
	// Progress, if set, is called as the work advances, possibly from several goroutines at once. The total is an
	// estimate, and the counts start again for each simulation.
	Progress func(done, total int)
}

// Search finds the protocol parameters that meet a scenario's requirements with the least mean current.
//
// It screens designs with the formulas, and simulates the cheapest one that meets the requirements. If the
// simulation does not confirm that design, Search goes on to one that is further from the limits. Before it gives
// up, it also simulates designs that narrowly miss a limit by the formulas.
//
// The scenario must have requirements. Its schedule need not fit its epoch; see [scenario.AllowShortEpoch].
func Search(ctx context.Context, s *scenario.Scenario, o Options) (*Optimum, error) {
	r, err := searchAtMargin(ctx, s, o)
	if err == nil && o.MarginDB > 0 {
		err = r.addMarginCosts(ctx, s, o)
	}
	if err == nil && r.Outcome != Infeasible && s.Network.Model != scenario.Bernoulli {
		err = r.addLinkMargin(ctx, o.Seed)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// parameterSearch is the state of [Search] at one link margin.
type parameterSearch struct {
	Options
	// scenario is the given one, with its links weakened by the margin, and without measured losses and radio-on
	// times if it has a topology.
	scenario     *scenario.Scenario
	requirements scenario.Requirements
	// The screener estimates flood losses from few floods. The solver takes all that "wcbplan model" does.
	screener, solver *model.Solver
	simulator        simulator
	done, planned    atomic.Int64 // evaluations of the formulas, for Progress
	result           *Optimum
}

// searchAtMargin screens and confirms designs at the margin of the options.
func searchAtMargin(ctx context.Context, given *scenario.Scenario, o Options) (*Optimum, error) {
	s, err := newParameterSearch(given, o)
	if err != nil {
		return nil, err
	}
	designs, err := s.screen(ctx)
	if cut := assess.DisconnectedTrial(s.scenario.Network); err != nil && cut != nil && ctx.Err() == nil {
		return cutOffOptimum(ctx, given, o, cut)
	}
	if err != nil {
		return nil, err
	}
	r := s.result
	r.Front = paretoFront(designs)
	if err := s.judgeBaseline(ctx); err != nil {
		return nil, err
	}
	if err := s.choose(ctx, designs); err != nil {
		return nil, err
	}
	r.refreshFront()
	r.Scenario, err = s.scenarioWith(r.Choice.Parameters)
	if err == nil && o.MarginDB > 0 {
		r.Summary = fmt.Sprintf("With every link %v dB weaker: %s", o.MarginDB, r.Summary)
		r.Scenario, err = r.Scenario.With(override.OriginalLinks(given))
	}
	return r, err
}

func newParameterSearch(given *scenario.Scenario, o Options) (*parameterSearch, error) {
	if err := cmp.Or(assess.CheckRequirements(given), assess.CheckLinkMargin(o.MarginDB), o.check(given)); err != nil {
		return nil, err
	}
	o.Space = o.withDefaults(given)
	s := &parameterSearch{
		Options: o, requirements: assess.EffectiveLimits(given),
		screener:  model.NewSolver(model.Options{Seed: o.Seed, Floods: assess.ScreeningFloods(given)}),
		solver:    model.NewSolver(model.Options{Seed: o.Seed}),
		simulator: simulator{seed: o.Seed, workers: o.Workers, budget: o.Budget, progress: o.Progress},
		result:    &Optimum{Version: Version, Name: given.Name, MarginDB: o.MarginDB, Checks: []Check{}},
	}
	s.result.Warnings = slices.Clone(given.Warnings)
	isOtherEpoch := func(epoch time.Duration) bool { return epoch != given.Protocol.Epoch }
	if slices.ContainsFunc(o.Epochs, isOtherEpoch) && override.UsesEventRate(given) {
		s.warn(override.EventRateWarning(given))
	}
	settings := append(s.dropMeasured(given), scenario.AllowShortEpoch())
	if o.MarginDB > 0 {
		settings = append(settings, override.WeakerLinks(given, o.MarginDB), scenario.AllowOutOfReach())
		if !given.Network.HasRSSI {
			s.warn(assess.NoRSSIWarning)
		}
	}
	var err error
	s.scenario, err = given.With(settings...)
	return s, err
}

// check returns an error if the options vary something that the scenario's losses do not depend on.
func (o Options) check(s *scenario.Scenario) error {
	const noEffect = "does not change this network's losses, so it cannot be searched; give positions, "
	switch {
	case o.MarginDB > 0 && s.Network.Model == scenario.Bernoulli:
		return s.Fault("network", "has fixed losses, which cannot follow a margin; "+
			"give links or positions, and a channel other than bernoulli")
	case len(o.PHYs) > 0 && s.Network.Model != scenario.Physical:
		return s.Fault("radio.phy", noEffect+"or links with RSSI")
	case len(o.PowersDBm) > 0 && !s.Network.FollowsPower:
		return s.Fault("radio.tx_power_dbm", noEffect+"or links with RSSI and network.measured_at_dbm")
	}
	return nil
}

func (space Space) withDefaults(s *scenario.Scenario) Space {
	return Space{
		Transmissions: orDefault(space.Transmissions, 1, 2, 3, 4), SpareSteps: orDefault(space.SpareSteps, 0, 2, 4),
		EventSlots: orDefault(space.EventSlots, 1, 2, 3, 4), ControlSlots: orDefault(space.ControlSlots, 1, 2, 3, 4),
		RecoveryPairs: orDefault(space.RecoveryPairs, 0, 1, 2, 3, 4, 5), PHYs: orDefault(space.PHYs, s.Profile.PHY),
		Epochs: orDefault(space.Epochs, s.Protocol.Epoch), PowersDBm: orDefault(space.PowersDBm, s.TxPowerDBm),
	}
}

func orDefault[T any](values []T, defaults ...T) []T {
	if len(values) == 0 {
		return defaults
	}
	return values
}

// dropMeasured returns the settings that remove a scenario's measured losses and radio-on times. These hold for one
// N and W only, so every design takes its figures from the topology instead. The Bernoulli channel has nothing
// else to go by, and keeps them.
func (s *parameterSearch) dropMeasured(given *scenario.Scenario) []scenario.Setting {
	if given.Network.Model == scenario.Bernoulli {
		s.warn("on the bernoulli channel the losses do not depend on the transmissions (N) or the windows (W), " +
			"so these stay as they are; give links or positions to search them")
		return nil
	}
	if len(given.Network.Sources) == 0 && given.Network.Model == scenario.Links {
		s.warn("the scenario has no interference, and on the links channel concurrent senders never disturb each " +
			"other, so the chosen design will have too little margin for a real site; add network.interference")
	}
	return override.WithoutMeasurements()
}

func (s *parameterSearch) warn(text string) {
	if !slices.Contains(s.result.Warnings, text) {
		s.result.Warnings = append(s.result.Warnings, text)
	}
}

// scenarioWith returns the search's scenario with other parameters.
func (s *parameterSearch) scenarioWith(p Parameters) (*scenario.Scenario, error) {
	settings := p.settings(parametersOf(s.scenario, p.Kind()))
	return s.scenario.With(append(settings, override.Set("protocol.variant", p.Variant))...)
}
