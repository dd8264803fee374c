package planner

import (
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// NodeLife is one node's current and battery life under each variant. T is a float64 from the
// formulas, or a [montecarlo.Estimate] from the simulation.
type NodeLife[T any] struct {
	ID             string  `json:"id"`
	Role           string  `json:"role"`
	Mains          bool    `json:"mains"`
	EventTriggered Life[T] `json:"event_triggered"`
	Periodic       Life[T] `json:"periodic"`
}

// Life is a node's mean current and battery life under one variant.
type Life[T any] struct {
	CurrentMA    T  `json:"current_ma"`
	LifetimeDays *T `json:"lifetime_days"` // nil for a node on mains power
}

// SimulatedLives lists the current and battery life of every node in a simulation of the scenario.
func SimulatedLives(s *scenario.Scenario, r *montecarlo.Result) []NodeLife[montecarlo.Estimate] {
	return nodeLives(s, func(v wcb.Variant, node int) (currentMA, days montecarlo.Estimate) {
		if energies := r.Of(v).NodeEnergies; energies != nil {
			return energies[node].CurrentMA, energies[node].LifetimeDays
		}
		return currentMA, days
	})
}

func nodeLives[T any](s *scenario.Scenario, energyOf func(wcb.Variant, int) (currentMA, days T)) []NodeLife[T] {
	var lives []NodeLife[T]
	for node, id := range s.Network.IDs {
		_, onBattery := s.BatteryOf(node)
		life := func(v wcb.Variant) Life[T] {
			current, days := energyOf(v, node)
			if !onBattery {
				return Life[T]{CurrentMA: current}
			}
			return Life[T]{current, &days}
		}
		lives = append(lives, NodeLife[T]{
			id, s.Network.Role(node), !onBattery, life(wcb.EventTriggered), life(wcb.Periodic),
		})
	}
	return lives
}
