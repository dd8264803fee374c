package stability

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// maxStates limits the size of a proof, because the solver's time grows with the sixth power of the
// number of states.
const maxStates = 30

// checkPlant returns an error if the theorem does not apply to the scenario's plant, controller or
// triggers.
func checkPlant(s *scenario.Scenario) error {
	if s.Plant == nil || s.Plant.Design == nil {
		return s.Fault("plant",
			"is missing, or is switched off by event_rate or events; give a linear plant, and remove those keys")
	}
	states, _ := s.Plant.Design.A.Dims()
	controller, linear := s.Plant.Discrete(s.Protocol.Epoch, 0)
	if !linear {
		return s.Fault("plant", "has a controller that is not linear, which the stability theorem does not cover")
	}
	if all := states + controller.States(); all > maxStates {
		return s.Fault("plant.design", fmt.Sprintf(
			"the model and its controller have %d states, and a proof is limited to %d; give a smaller model here",
			all, maxStates))
	}
	_, covered := designReadings(s.Plant)
	for i, sensor := range s.Plant.Sensors {
		_, quadratic := sensor.Trigger.(etc.Quadratic)
		if !quadratic || slices.ContainsFunc(sensor.States, func(reading int) bool { return !covered[reading] }) {
			return s.Fault("plant.triggers", fmt.Sprintf(
				"sensor %d must have a quadratic trigger on the first %d states, which the design model covers",
				i+1, states))
		}
	}
	return nil
}

// designReadings returns the matrix C of the readings, restricted to the states of the design model. It
// also reports, for each reading, whether the reading depends on those states only.
func designReadings(system *etc.System) (c *mat.Dense, covered []bool) {
	readings, _ := system.Process.Size()
	states, _ := system.Design.A.Dims()
	all := identity(readings)
	if m, linear := etc.ModelOf(system.Process); linear {
		all = m.C
	}
	c = mat.NewDense(readings, states, nil)
	for reading := range readings {
		row := all.RawRowView(reading)
		copy(c.RawRowView(reading), row)
		covered = append(covered, floats.Norm(row[min(states, len(row)):], 1) == 0)
	}
	return c, covered
}

// enteredModel returns the plant as entered in the scenario, and reports whether the proof is for that
// plant. It is not if the design model differs from it in anything but the dead time.
func enteredModel(system *etc.System) (m etc.LinearModel, isDesignModel bool) {
	m, linear := etc.ModelOf(system.Process)
	return m, linear && mat.Equal(m.A, system.Design.A) && mat.Equal(sum(m.B, m.BImmediate), system.Design.B)
}

// enteredDecay computes [Certificate.EnteredDecay].
func enteredDecay(s *scenario.Scenario) *float64 {
	loop := assess.LinearLoopOf(s, wcb.EventTriggered)
	if loop == nil {
		return nil
	}
	if rate, known := loop.DecayRate(); known && !math.IsInf(rate, 0) {
		return &rate
	}
	return nil
}

// isTooFast reports whether a rate must not be certified because it exceeds entered, the result of
// [enteredDecay]. A proof that leaves out the latency could otherwise claim a rate that the real loop
// does not reach. A proof for a separate design model is not limited in this way.
func isTooFast(s *scenario.Scenario, rate float64, entered *float64) bool {
	_, provesTheEnteredPlant := enteredModel(s.Plant)
	return provesTheEnteredPlant && entered != nil && rate > *entered
}

// latencyInProof returns WCB-E's latency if the proof is to include it, and 0 otherwise.
func latencyInProof(s *scenario.Scenario, withLatency bool) time.Duration {
	if !withLatency {
		return 0
	}
	return s.Protocol.Latency(wcb.EventTriggered, len(s.Plant.Sensors), 0)
}

// whyUnstable returns a sentence that explains how the plant as entered, with all its delays, is
// unstable at the scenario's epoch and latency. It returns "" if no instability is found.
func whyUnstable(s *scenario.Scenario) string {
	for _, v := range []wcb.Variant{wcb.Periodic, wcb.EventTriggered} {
		loop := assess.LinearLoopOf(s, v)
		if loop == nil {
			return ""
		}
		latency := human.Milliseconds.Format(float64(loop.Latency) / float64(time.Millisecond))
		if radius, unstable := loop.Unstable(); unstable {
			return fmt.Sprintf("At this epoch and %v's latency of %s the loop is unstable: even with an update in "+
				"every epoch, its state grows %s-fold in each epoch.", v, latency, human.Digits(radius, 5))
		}
		if v == wcb.EventTriggered && loop.GrowsUnderTriggers(1) {
			return fmt.Sprintf("With these triggers and %v's latency of %s the loop is unstable: "+
				"its state keeps growing in a simulation with no lost frames.", v, latency)
		}
	}
	return ""
}

// readsStates reports whether the readings are the states themselves.
func readsStates(system *etc.System) bool {
	m, linear := etc.ModelOf(system.Process)
	return !linear || mat.Equal(m.C, identity(len(m.X0)))
}
