package explain

import (
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/wcb"
)

// SleepNote says what a scenario's lifetimes assume.
func SleepNote(s *scenario.Scenario) string {
	if s.AllOnMains() {
		return "Every node is on mains."
	}
	text := fmt.Sprintf("Lifetimes assume the sleep mode %q, at %s µA.", s.Profile.SleepMode,
		human.Number(1000*s.Radio.SleepMA))
	if s.Profile.Name == "CC2538" && s.Profile.SleepMode != "pm0" {
		text += " The authors' firmware as shipped stays in pm0, which draws milliamps; radio.sleep_mode: " +
			"pm0 shows that."
	}
	return text
}

// RadioNote says how far the radio's figures are checked.
func RadioNote(s *scenario.Scenario) string {
	p := s.Profile
	return fmt.Sprintf("The profile of the %s on %s is %s. %s", p.Name, p.PHY, p.Validation, p.Note)
}

// NodeLife is one node's draw under each variant, as a number or as an estimate.
type NodeLife[T any] struct {
	ID             string  `json:"id"`
	Role           string  `json:"role"`
	Mains          bool    `json:"mains"`
	EventTriggered Life[T] `json:"event_triggered"`
	Periodic       Life[T] `json:"periodic"`
}

// Life has no lifetime on mains.
type Life[T any] struct {
	CurrentMA    T  `json:"current_ma"`
	LifetimeDays *T `json:"lifetime_days"`
}

func lives[T any](s *scenario.Scenario, of func(v wcb.Variant, node int) (currentMA, days T)) (all []NodeLife[T]) {
	for node, id := range s.Network.IDs {
		_, onBattery := s.BatteryOf(node)
		life := func(v wcb.Variant) Life[T] {
			current, days := of(v, node)
			if !onBattery {
				return Life[T]{CurrentMA: current}
			}
			return Life[T]{current, &days}
		}
		all = append(all, NodeLife[T]{
			id, s.Network.Role(node), !onBattery, life(wcb.EventTriggered), life(wcb.Periodic),
		})
	}
	return all
}

// LivesByFormula lists every node.
func LivesByFormula(s *scenario.Scenario, m *model.Result) []NodeLife[float64] {
	return lives(s, func(v wcb.Variant, node int) (float64, float64) {
		e, _ := m.EnergyOf(s, v, node)
		return e.CurrentMA, e.LifetimeDays
	})
}

// LivesBySimulation lists every node.
func LivesBySimulation(s *scenario.Scenario, r *montecarlo.Result) []NodeLife[montecarlo.Estimate] {
	return lives(s, func(v wcb.Variant, node int) (currentMA, days montecarlo.Estimate) {
		if energies := r.Of(v).NodeEnergies; energies != nil {
			return energies[node].CurrentMA, energies[node].LifetimeDays
		}
		return currentMA, days
	})
}

// Lives has a row for each node.
func Lives[T any](nodes []NodeLife[T], format func(T) string) *table.Table {
	t := table.New("Node", "Role", "Life under WCB-E", "Life under WCB-P")
	for _, n := range nodes {
		if n.Mains {
			t.Add(n.ID, n.Role, "mains", "mains")
		} else {
			t.Add(n.ID, n.Role, format(*n.EventTriggered.LifetimeDays), format(*n.Periodic.LifetimeDays))
		}
	}
	return t
}

// SimulatedLife writes one with its interval. A node that never ran has none.
func SimulatedLife(days montecarlo.Estimate) string {
	if days.Mean == 0 {
		return "–"
	}
	return Estimate(human.Lifetime, &days)
}

// SweepSleepNote is empty for a sweep that varies the mode, or that is too old to record it.
func SweepSleepNote(r *sweep.Result) string {
	setsTheMode := func(a sweep.Axis) bool {
		return slices.Contains([]string{"radio.sleep_mode", "radio.chip", "radio.profile"}, a.Key)
	}
	if r.Origin.SleepMode == "" || slices.ContainsFunc(r.Axes, setsTheMode) {
		return ""
	}
	return fmt.Sprintf("Lifetimes assume the sleep mode %q.", r.Origin.SleepMode)
}
