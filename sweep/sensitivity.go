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

// Effect is how the worst node's life, under the cheaper variant, follows one key.
// The events in an hour are held as they are, unless the key is event_rate.
type Effect struct {
	Key string
	// Values are a lower and a higher one, and Changes the share that each adds to
	// the life. A value that is not valid is empty.
	Values  [2]string
	Changes [2]float64
}

// Size is the larger of the two changes.
func (e Effect) Size() float64 { return max(math.Abs(e.Changes[0]), math.Abs(e.Changes[1])) }

func (st *studyBuilder) sensitivity(ctx context.Context) error {
	if st.Scenario.AllOnMains() {
		return nil
	}
	// Battery life needs few floods, and these take a set for each change of N.
	floods := min(3000, 300_000/len(st.Scenario.Network.IDs))
	variant, quick := st.model.Cheaper(), model.NewSolver(model.Options{Seed: st.Seed, Floods: floods})
	life := func(settings ...scenario.Setting) (float64, error) {
		s, err := st.frozen.With(append(settings, override.Set("epochs", 1))...)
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
	for _, e := range st.nudges() {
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

// nudges moves each amount by a fifth, and each count by one.
func (st *studyBuilder) nudges() []Effect {
	s, p := st.Scenario, &st.Scenario.Protocol
	amount := func(key string, v float64) Effect {
		return Effect{
			Key: key, Values: [2]string{
				override.FormatValue(0.8*v, 3, key == "epoch"), override.FormatValue(1.2*v, 3, key == "epoch"),
			},
		}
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
		if s.Measured[t].RadioOn == 0 { // a stated time cannot follow N
			effects = append(effects, count(override.SlotKey(t, "n"), p.Slots[t].Transmissions))
		}
	}
	return effects
}

// windowFor moves a window by the steps that one transmission takes.
func (st *studyBuilder) windowFor(key string, side int) []scenario.Setting {
	for t, slot := range st.Scenario.Protocol.Slots {
		if key == override.SlotKey(wcb.SlotType(t), "n") {
			more := slot
			more.Transmissions += 2*side - 1
			window := slot.Window + time.Duration(more.StepsFor(0)-slot.StepsFor(0))*slot.Step +
				time.Second/wcb.TicksPerSecond
			return []scenario.Setting{override.Set(override.SlotKey(wcb.SlotType(t), "window"),
				scenario.FormatDuration(window))}
		}
	}
	return nil
}
