package model

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/internal/memo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Options bear only on inputs that the scenario leaves open.
type Options struct {
	// Seed is for the plant's noise and for isolated floods.
	Seed uint64
	// Floods is the most that measure a slot type; fewer do where many are lost. The
	// default is 100,000, and fewer above 20 nodes.
	Floods int
}

// Solver solves scenarios, and remembers the slow parts that they share. It is
// safe for concurrent use, and a cancelled call leaves nothing behind.
type Solver struct {
	options Options
	surveys memo.Table[surveyKey, *measured]
	runs    memo.Table[runKey, *plantRun]
	shifts  memo.Table[shiftKey, *shiftSurvey]
	costs   memo.Table[costKey, *costs]
}

// NewSolver returns a Solver.
func NewSolver(o Options) *Solver {
	s := &Solver{options: o}
	s.surveys.Limit, s.runs.Limit, s.costs.Limit = 512, 4096, 512
	s.shifts.Limit = 512
	return s
}

// Solve is NewSolver(o).Solve(ctx, s).
func Solve(ctx context.Context, s *scenario.Scenario, o Options) (*Result, error) {
	return NewSolver(o).Solve(ctx, s)
}

// Solve evaluates the closed forms. It fails if the scenario does not say when
// events occur, or with an [*etc.DivergedError] if its plant diverges.
func (solver *Solver) Solve(ctx context.Context, s *scenario.Scenario) (*Result, error) {
	if err := s.RequireEvents(); err != nil {
		return nil, err
	}
	r := &Result{Version: Version, Name: s.Name, Warnings: slices.Clip(s.Warnings)}
	if err := solver.events(ctx, s, r); err != nil {
		return nil, err
	}
	return solver.complete(ctx, s, r)
}

// SolveLike is [Solver.Solve] with the events of an earlier result: their rate, the
// numbers of sensors that announce them, and the plant's figures. It runs no plant,
// whose count of events jumps about with a millisecond of latency, and so suits
// comparing protocol parameters. Both scenarios must have the same sensors.
func (solver *Solver) SolveLike(ctx context.Context, s *scenario.Scenario, like *Result) (*Result, error) {
	if len(like.senders) == 0 || like.senders[len(like.senders)-1].sensors > len(s.Network.Roles.Sensors) {
		return nil, errors.New("model: the earlier result is not from a Solver, or had more sensors")
	}
	r := &Result{
		Version: Version, Name: s.Name, Warnings: slices.Clip(s.Warnings), EventRate: like.EventRate,
		senders: like.senders,
	}
	for _, variant := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		to, from := r.Of(variant), like.Of(variant)
		to.Samples, to.IAESum, to.IAEMax = from.Samples, from.IAESum, from.IAEMax
	}
	return solver.complete(ctx, s, r)
}

// complete fills in a result that has its events.
func (solver *Solver) complete(ctx context.Context, s *scenario.Scenario, r *Result) (*Result, error) {
	senders := r.senders
	c, err := solver.costs.Get(newCostKey(s, senders),
		func() (*costs, error) { return solver.newCosts(ctx, s, senders) })
	if err != nil {
		return nil, err
	}
	if s.Protocol.ClockError > 0 { // it depends on the epoch, as the costs otherwise do not
		if c, err = solver.withClocks(ctx, s, c, senders); err != nil {
			return nil, err
		}
	}
	r.OutOfStep = c.outOfStep
	r.Failure, r.FailureSeen, r.PaperFailure = c.failure, c.failureSeen, c.paperFailure
	r.Slots, r.Nodes, r.SleepMode = c.slots, c.nodes, s.Profile.SleepMode
	r.Exact = c.exact && s.Plant == nil && len(s.Network.Failures) == 0
	r.Warnings = append(r.Warnings, c.warnings...)
	if len(s.Network.Failures) > 0 {
		r.Warnings = append(r.Warnings,
			"the formulas take every node to be alive; only the simulation follows network.failures")
	}

	r.fill(s, c, wcb.Periodic)
	r.fill(s, c, wcb.EventTriggered)
	if max(r.Periodic.DutyCycle, r.EventTriggered.DutyCycle) == 1 {
		r.Warnings = append(r.Warnings, "with recovery, the stated radio-on times add up to more than the epoch, "+
			"so the figures for energy and battery life do not hold; give each as the time in one slot")
	}
	e, periodic := &r.EventTriggered, r.Periodic.RadioOnMs
	e.QuietEpochMs, e.EventEpochMs = c.quiet.total(), c.event.total()
	r.Saving = 1 - e.RadioOnMs/periodic
	r.BreakEvenEventRate = breakEven(periodic, e.QuietEpochMs, e.EventEpochMs)
	r.addPaperForms(s)
	return r, nil
}

// breakEven is F* = (periodic − quiet) / (event − quiet), held to [0, 1].
func breakEven(periodic, quiet, event float64) float64 {
	switch {
	case quiet >= periodic:
		return 0
	case event <= periodic:
		return 1
	}
	return (periodic - quiet) / (event - quiet)
}

// addPaperForms evaluates §7.3 of the paper as it stands:
//
//	T_on,P = t_S + K·t_T + t_A + C·t_CTRL
//	T_on,E = F·(T_on,P + E·t_EV) + (1 − F)·(t_S + E·t_EV)
func (r *Result) addPaperForms(s *scenario.Scenario) {
	t := func(slot wcb.SlotType) float64 { return r.Slots[slot].RadioOnMs }
	periodic := t(wcb.Sync) + float64(len(s.Network.Roles.Sensors))*t(wcb.Data) + t(wcb.Ack) +
		float64(s.Protocol.ControlSlots)*t(wcb.Control)
	announcing := float64(s.Protocol.EventSlots) * t(wcb.Event)
	r.Periodic.PaperRadioOnMs = periodic
	r.EventTriggered.PaperRadioOnMs = mix(r.EventRate, periodic+announcing, t(wcb.Sync)+announcing)
	r.PaperBreakEvenEventRate = breakEven(periodic, t(wcb.Sync)+announcing, periodic+announcing)
}

func (r *Result) fill(s *scenario.Scenario, c *costs, variant wcb.Variant) {
	v, epochMs := r.Of(variant), ms(s.Protocol.Epoch)
	phases := c.periodic
	if variant == wcb.EventTriggered {
		for p := range phases {
			phases[p] = mix(r.EventRate, c.event[p], c.quiet[p])
		}
	}
	v.PhasesMs = Phases{phases[0], phases[1], phases[2], phases[3], phases[4]}
	v.RadioOnMs = phases.total()
	v.DutyCycle = min(1, v.RadioOnMs/epochMs)
	v.LatencyMs = c.latency[variant].first
	v.MeanLatencyMs = c.latency[variant].mean
	v.WorstLatencyMs = c.latency[variant].last

	totalMC, counted, worst := 0.0, 0.0, -1
	allOnMains := s.AllOnMains()
	for node := range c.nodes {
		own, onBattery := r.EnergyOf(s, variant, node)
		if !onBattery && !allOnMains {
			continue
		}
		totalMC += own.ChargeMC
		counted++
		drawsMost := allOnMains && own.CurrentMA > v.WorstNode.CurrentMA
		if worst < 0 || own.LifetimeDays < v.WorstNode.LifetimeDays || drawsMost {
			worst, v.WorstNode.Energy = node, own
		}
	}
	v.Energy = energy(s, s.Battery, totalMC/counted)
	if allOnMains {
		v.LifetimeDays = 0
	}
	v.WorstNode.ID = s.Network.IDs[worst]
	v.WorstNode.DutyCycle = min(1, c.nodes[worst].At(variant, r.EventRate).RadioOnMs/epochMs)
}

// EnergyOf returns one node's draw under a variant, for the scenario that was solved. On mains it has no lifetime.
func (r *Result) EnergyOf(s *scenario.Scenario, v wcb.Variant, node int) (e Energy, onBattery bool) {
	cost, events := r.Nodes[node].At(v, r.EventRate), r.EventRate
	if v == wcb.Periodic {
		events = 1
	}
	battery, onBattery := s.BatteryOf(node)
	e = energy(s, battery, s.ChargeMC(node, scenario.Use{
		Epochs: 1, Events: events, Slots: cost.Slots, RadioOnMs: cost.RadioOnMs, SendingMs: cost.SendingMs,
	}))
	if !onBattery {
		e.LifetimeDays = 0
	}
	return e, onBattery
}

func energy(s *scenario.Scenario, b scenario.Battery, chargeMC float64) Energy {
	current := chargeMC / s.Protocol.Epoch.Seconds()
	return Energy{chargeMC, current, b.LifetimeDays(current)}
}

func ms(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
