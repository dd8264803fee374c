package sweep

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Effect says how the shortest battery life changes with one scenario key, under the cheaper variant. The number
// of events in an hour stays the same, unless the key is event_rate.
type Effect struct {
	Key string
	// Values are a lower and a higher value of the key. One that makes the scenario invalid is empty.
	Values [2]string
	// Changes are the relative changes in battery life at those values. For example, 0.1 is a life 10 % longer.
	Changes [2]float64
}

// Size returns the larger magnitude of the two changes.
func (e Effect) Size() float64 { return max(math.Abs(e.Changes[0]), math.Abs(e.Changes[1])) }

// sensitivity fills in [Study.Sensitivity], by solving the formulas with one key changed at a time.
func (st *studyBuilder) sensitivity(ctx context.Context) error {
	if st.Scenario.AllOnMains() {
		return nil
	}
	// Each change of a number of transmissions needs its floods simulated again. Few floods are enough for a
	// battery life, so this step has a solver of its own.
	floods := min(3000, 300_000/len(st.Scenario.Network.IDs))
	variant, quick := st.model.Cheaper(), model.NewSolver(model.Options{Seed: st.Seed, Floods: floods})
	life := func(settings ...scenario.Setting) (float64, error) {
		s, err := st.withoutPlant.With(append(settings, override.Set("epochs", 1))...)
		if err != nil {
			return 0, err
		}
		m, err := quick.Solve(ctx, s)
		if err != nil {
			return 0, err
		}
		return m.Of(variant).WorstNode.LifetimeDays, nil
	}
	base, err := life()
	if err != nil {
		return err
	}
	for _, e := range st.changesToTry() {
		for side, value := range e.Values {
			if days, err := life(append(st.windowFor(e.Key, side), override.Set(e.Key, value))...); err != nil {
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

// changesToTry lists the keys to change, with their values. A count changes by one, and any other key by 20 %.
func (st *studyBuilder) changesToTry() []Effect {
	s, p := st.Scenario, &st.Scenario.Protocol
	amount := func(key string, v float64) Effect {
		format := func(v float64) string { return override.FormatValue(v, 3, key == "epoch") }
		return Effect{Key: key, Values: [2]string{format(0.8 * v), format(1.2 * v)}}
	}
	count := func(key string, n int) Effect {
		return Effect{Key: key, Values: [2]string{fmt.Sprint(n - 1), fmt.Sprint(n + 1)}}
	}
	effects := []Effect{
		amount("epoch", p.Epoch.Seconds()), amount("event_rate", st.model.EventRate),
		amount("battery.capacity_mah", s.Battery.CapacityMAh),
		amount("battery.self_discharge_per_year", s.Battery.SelfDischargePerYear),
		amount("radio.listen_ma", s.Radio.ListenMA), amount("radio.cpu_ma", s.Radio.CPUMA),
		amount("radio.sleep_ma", s.Radio.SleepMA),
		count("protocol.event_slots", p.EventSlots), count("protocol.recovery_pairs", p.RecoveryPairs),
		count("protocol.control_slots", p.ControlSlots),
	}
	for t := range wcb.SlotTypes {
		if s.Measured[t].RadioOn == 0 { // A radio-on time that the scenario gives does not change with N.
			effects = append(effects, count(override.SlotKey(t, "n"), p.Slots[t].Transmissions))
		}
	}
	return effects
}

// windowFor returns the setting that shortens (side 0) or lengthens (side 1) a slot's window by the steps of one
// transmission, with one clock tick to spare. It returns nil unless key is a slot's number of transmissions.
func (st *studyBuilder) windowFor(key string, side int) []scenario.Setting {
	for t := range wcb.SlotTypes {
		if key == override.SlotKey(t, "n") {
			slot := st.Scenario.Protocol.Slots[t]
			changed := slot
			changed.Transmissions += 2*side - 1
			window := slot.Window + time.Duration(changed.StepsFor(0)-slot.StepsFor(0))*slot.Step +
				time.Second/wcb.TicksPerSecond
			return []scenario.Setting{override.Set(override.SlotKey(t, "window"), scenario.FormatDuration(window))}
		}
	}
	return nil
}
