package stability

import (
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// enteredDecay is [Certificate.EnteredDecay].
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

func (c *Certificate) statement(s *scenario.Scenario) string {
	rate := fmt.Sprintf("a decay rate of %s per %s", human.Number(c.Decay), c.TimeUnit)
	if c.Certified {
		text := fmt.Sprintf("Certified: %s is globally exponentially stable with %s. %s",
			provedLoop(s, c.LatencyMs > 0), rate, scope(s, c.Decay, c.LatencyMs > 0, c.EnteredDecay))
		if !c.EarlyUpdates {
			text += " As in the paper, the proof is for updates when the sum of the sensors' conditions is positive; " +
				"none was found that also covers one sensor firing earlier."
		}
		return text
	}
	lead, advice := "No certificate was found for "+rate+". ", "Try a lower rate, tighter triggers or a shorter epoch."
	if c.Decay == 0 {
		lead, advice = "No certificate was found at any decay rate. ", "Try tighter triggers or a shorter epoch."
	}
	if c.SolverFailure != "" {
		return "The solver failed, so there is no certificate. " + blameSolver(c.SolverFailure)
	}
	return lead + advice + " That does not prove the loop unstable: the test is only sufficient. " +
		enteredRate(s, c.EnteredDecay)
}

// provedLoop names what a proof is of, as the subject of a sentence.
func provedLoop(s *scenario.Scenario, withLatency bool) string {
	name := "the loop"
	if _, isEntered := ownModel(s.Plant); !isEntered {
		name = "the design model (plant.design)"
	}
	if !withLatency {
		name += " without the network's latency"
	}
	return name
}

// scope says what a proof at a decay rate covers and what it leaves out, and sets the entered loop's
// own rate beside it.
func scope(s *scenario.Scenario, decay float64, withLatency bool, own *float64) string {
	latency := human.Milliseconds.Format(assess.LatencyMs(s, wcb.EventTriggered))
	m, isEntered := ownModel(s.Plant)
	var text string
	if len(m.InputDelays) > 0 && slices.Max(m.InputDelays) > 0 {
		deadTime := "the plant's dead time of up to " + scenario.FormatDuration(slices.Max(m.InputDelays))
		text = "The proof includes " + deadTime + ". "
		if !isEntered {
			text = "The proof knows " + deadTime + " only as far as that model does. "
		}
	}
	if withLatency {
		text += "The proof allows for a latency of " + latency + ". "
	} else {
		text += "The proof leaves out the latency of " + latency + ", which --with-latency adds. "
	}
	text += "It assumes that no frame is lost, that there is no disturbance or noise, and that θ = 0."
	if s.Plant.InputLimits != nil {
		text += " The input limits are outside the proof, which holds only while no command saturates."
	}
	if s.Plant.FixedPoint != nil {
		text += " The rounding of values to 16 bits is outside the proof."
	}
	text += " " + enteredRate(s, own)
	if own != nil && *own < decay {
		text += " That is slower than the certified rate, so do not count on the certified rate for the real loop."
	}
	return text
}

// enteredRate puts the result of [enteredDecay] into a sentence.
func enteredRate(s *scenario.Scenario, own *float64) string {
	if own == nil {
		return "The rate of the loop as entered is not known, as that is not linear or too large to analyse."
	}
	return fmt.Sprintf("For comparison, the loop as entered decays at %s per %s "+
		"under periodic control, with all its delays.",
		human.Digits(max(*own, 0), 3), scenario.FormatDuration(s.Plant.Design.TimeUnit))
}
