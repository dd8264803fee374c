package sweep

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Study is what a report shows of a scenario, beyond its closed forms and its
// simulation.
type Study struct {
	Scenario *scenario.Scenario
	// Rates varies the event rate and is simulated. Epochs varies the epoch, with
	// any plant run again for each. Grid varies both, the event rate first.
	Rates, Epochs, Grid *Result
	// Sensitivity is in order of falling effect.
	Sensitivity []Effect
	// WhatIf holds the closed forms at an event rate of 1, whose costs for each node
	// hold at any rate and epoch.
	WhatIf *model.Result

	Days [2]*montecarlo.Recording // by variant
	// Losses are isolated T floods, and Flood is one S flood by node and step. Both
	// are nil without a topology.
	Losses *montecarlo.FloodResult
	Flood  [][]montecarlo.Activity
}

// StudyOptions bear on [NewStudy]. The zero value is usable.
type StudyOptions struct {
	Seed     uint64
	Workers  int
	Progress func(done, total int)
}

type student struct {
	StudyOptions
	*Study
	model  *model.Result
	solver *model.Solver // one for all steps, so that losses are estimated once
	// frozen is the scenario with its event rate and losses stated, so that changing
	// one key changes nothing else and needs no floods.
	frozen *scenario.Scenario
	losses []scenario.Setting
}

// NewStudy studies a scenario whose closed forms are m.
func NewStudy(ctx context.Context, s *scenario.Scenario, m *model.Result, o StudyOptions) (*Study, error) {
	st := &student{StudyOptions: o, Study: &Study{Scenario: s}, model: m, solver: model.NewSolver(model.Options{Seed: o.Seed})}
	steps := []func(context.Context) error{st.freeze, st.rates, st.epochs, st.grid, st.sensitivity, st.days, st.floods}
	for i, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
		if o.Progress != nil {
			o.Progress(i+1, len(steps))
		}
	}
	return st.Study, nil
}

func set[T int | float64 | string](key string, value T) scenario.Setting {
	return scenario.Set(key, fmt.Sprint(value))
}

func slotKey(t wcb.SlotType, key string) string { return "protocol.slots." + t.String() + "." + key }

// withoutPlant replaces a plant, bursts or replayed times by an event rate.
func withoutPlant(rate float64) []scenario.Setting {
	return []scenario.Setting{set("event_rate", rate), set("events.burst_length", "null")}
}

// stateLosses keeps each node's own, as the mean would spread a weak node's loss
// over the controller and the sensors.
func (st *student) stateLosses() error {
	for t := range wcb.SlotTypes {
		first, others := st.model.Nodes[0].Loss[t], map[string]float64{}
		for node, n := range st.model.Nodes {
			if n.Loss[t] != first {
				others[st.Scenario.Network.IDs[node]] = 1 - n.Loss[t]
			}
		}
		byNode, err := json.Marshal(others)
		if err != nil {
			return err
		}
		st.losses = append(st.losses, set(slotKey(t, "pdr"), 1-first), set(slotKey(t, "node_pdr"), string(byNode)))
	}
	return nil
}

func (st *student) freeze(ctx context.Context) error {
	busy, err := st.Scenario.With(withoutPlant(1)...)
	if err != nil {
		return err
	}
	if st.WhatIf, err = st.solver.Solve(ctx, busy); err != nil {
		return err
	}
	if err := st.stateLosses(); err != nil {
		return err
	}
	st.frozen, err = st.Scenario.With(append(withoutPlant(st.model.EventRate), st.losses...)...)
	return err
}

func (st *student) sweep(ctx context.Context, s *scenario.Scenario, plan Plan, settings ...scenario.Setting) (*Result, error) {
	s, err := s.With(settings...)
	if err != nil {
		return nil, err
	}
	job, err := NewJob(s, plan, st.Seed)
	if err != nil {
		return nil, err
	}
	return job.run(ctx, Options{Workers: st.Workers}, st.solver)
}

func (st *student) rates(ctx context.Context) (err error) {
	epochs := min(max(20_000/len(st.Scenario.Network.IDs), 4), 500)
	plan := Plan{[]Axis{{Key: "event_rate", Values: []string{"0", "0.2", "0.4", "0.6", "0.8", "1"}}}, &Simulation{Runs: 8}}
	st.Rates, err = st.sweep(ctx, st.frozen, plan, set("epochs", epochs))
	return err
}

// epochs includes the paper's ratios to its 60 s, and keeps the run's length.
func (st *student) epochs(ctx context.Context) (err error) {
	s := st.Scenario
	const mostEpochs = 1_000_000
	axis, run := Axis{Key: "epoch", Log: true}, time.Duration(s.Epochs)*s.Protocol.Epoch
	for _, sixtieths := range []int{1, 5, 15, 30, 45, 60, 120, 300} {
		epoch := s.Protocol.Epoch * time.Duration(sixtieths) / 60
		if sixtieths == 60 || epoch <= run && (s.Plant == nil || run/epoch <= mostEpochs) {
			axis.Values = append(axis.Values, scenario.FormatDuration(epoch))
		}
	}
	st.Epochs, err = st.sweep(ctx, s, Plan{Axes: []Axis{axis}}, set("duration", scenario.FormatDuration(run)))
	return err
}

func (st *student) grid(ctx context.Context) (err error) {
	rates, epochs := Axis{Key: "event_rate"}, Axis{Key: "epoch", Log: true}
	for tenths := range 11 {
		rates.Values = append(rates.Values, fmt.Sprint(float64(tenths)/10))
	}
	p := &st.Scenario.Protocol
	shortest := max(p.Active(wcb.EventTriggered, len(st.Scenario.Network.Roles.Sensors)), p.Epoch/100)
	for _, seconds := range []float64{0.05, 0.1, 0.2, 0.5, 1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 21600, 43200, 86400} {
		if epoch := time.Duration(seconds * float64(time.Second)); epoch >= shortest && len(epochs.Values) < 10 {
			epochs.Values = append(epochs.Values, scenario.FormatDuration(epoch))
		}
	}
	st.Grid, err = st.sweep(ctx, st.frozen, Plan{Axes: []Axis{rates, epochs}}, set("epochs", 1))
	return err
}

func (st *student) days(ctx context.Context) (err error) {
	// A page shows at most six outputs, and must stay small.
	const points = 1500
	for _, v := range variants {
		if st.Days[v], err = montecarlo.Record(ctx, st.Scenario, v, st.Seed, points); err != nil {
			return err
		}
	}
	return nil
}

func (st *student) floods(ctx context.Context) (err error) {
	network := st.Scenario.Network
	if network.Topology == nil {
		return nil
	}
	floods := max(2_000_000/len(network.IDs), 100)
	st.Losses, err = montecarlo.Floods(ctx, st.Scenario, montecarlo.FloodOptions{Slot: wcb.Data, Floods: floods, OnTopology: true, Seed: st.Seed, Workers: st.Workers})
	if err != nil {
		return err
	}
	st.Flood, err = montecarlo.OneFlood(st.Scenario, montecarlo.FloodOptions{Slot: wcb.Sync, Seed: st.Seed})
	return err
}

// Effect is how the worst node's life, under the cheaper variant, follows one key.
// Losses and the event rate are held as they are.
type Effect struct {
	Key string
	// Values are a lower and a higher one, and Changes the share that each adds to
	// the life. A value that is not valid is empty.
	Values  [2]string
	Changes [2]float64
}

// Size is the larger of the two changes.
func (e Effect) Size() float64 { return max(math.Abs(e.Changes[0]), math.Abs(e.Changes[1])) }

func (st *student) sensitivity(ctx context.Context) error {
	variant := st.model.Cheaper()
	life := func(settings ...scenario.Setting) (float64, error) {
		s, err := st.frozen.With(slices.Concat(settings, st.losses, []scenario.Setting{set("epochs", 1)})...)
		if err != nil {
			return 0, err
		}
		m, err := st.solver.Solve(ctx, s)
		if err != nil {
			return 0, err
		}
		return m.Of(variant).WorstNode.LifetimeDays, nil
	}
	base, err := life()
	if err != nil {
		return err
	}
	for _, e := range st.nudges() {
		for side, value := range e.Values {
			if days, err := life(append(st.windowFor(e.Key, side), set(e.Key, value))...); err != nil {
				e.Values[side] = ""
			} else {
				e.Changes[side] = days/base - 1
			}
		}
		if e.Size() > 0 {
			st.Sensitivity = append(st.Sensitivity, e)
		}
	}
	slices.SortStableFunc(st.Sensitivity, func(a, b Effect) int { return cmp.Compare(b.Size(), a.Size()) })
	return ctx.Err()
}

// nudges moves each amount by a fifth, and each count by one.
func (st *student) nudges() []Effect {
	s, p := st.Scenario, &st.Scenario.Protocol
	amount := func(key string, v float64) Effect {
		return Effect{Key: key, Values: [2]string{formatValue(0.8*v, 3, key == "epoch"), formatValue(1.2*v, 3, key == "epoch")}}
	}
	count := func(key string, n int) Effect {
		return Effect{Key: key, Values: [2]string{fmt.Sprint(n - 1), fmt.Sprint(n + 1)}}
	}
	effects := []Effect{
		amount("epoch", p.Epoch.Seconds()), amount("event_rate", st.model.EventRate), amount("battery.capacity_mah", s.Battery.CapacityMAh),
		amount("battery.self_discharge_per_year", s.Battery.SelfDischargePerYear),
		amount("radio.listen_ma", s.Radio.ListenMA), amount("radio.cpu_ma", s.Radio.CPUMA), amount("radio.sleep_ma", s.Radio.SleepMA),
		count("protocol.event_slots", p.EventSlots), count("protocol.recovery_pairs", p.RecoveryPairs), count("protocol.control_slots", p.ControlSlots),
	}
	for t := range wcb.SlotTypes {
		if s.Measured[t].RadioOn == 0 { // a stated time cannot follow N
			effects = append(effects, count(slotKey(t, "n"), p.Slots[t].Transmissions))
		}
	}
	return effects
}

// windowFor moves a window by the two steps that one transmission takes.
func (st *student) windowFor(key string, side int) []scenario.Setting {
	for t, slot := range st.Scenario.Protocol.Slots {
		if key == slotKey(wcb.SlotType(t), "n") {
			window := slot.Window + time.Duration(4*side-2)*slot.Step + time.Second/wcb.TicksPerSecond
			return []scenario.Setting{set(slotKey(wcb.SlotType(t), "window"), scenario.FormatDuration(window))}
		}
	}
	return nil
}
