package stability

import (
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

const adviseMargins = ` Run "wcbplan margins" to see which epochs and latencies the loop tolerates.`

func timeUnit(s *scenario.Scenario) string { return scenario.FormatDuration(s.Plant.Design.TimeUnit) }

// describeRate returns a phrase such as "a decay rate of 0.1 per 1s".
func describeRate(s *scenario.Scenario, rate float64) string {
	return fmt.Sprintf("a decay rate of %s per %s", human.Number(rate), timeUnit(s))
}

// rateTooHigh ends a sentence that refuses a rate for which [isTooFast] holds.
func rateTooHigh(s *scenario.Scenario, rate float64, entered *float64) string {
	return describeRate(s, rate) + ", because the loop does not decay that fast. " + describeEnteredDecay(s, entered)
}

// statement describes the result of a search for a proof.
func (c *Certificate) statement(s *scenario.Scenario) string {
	if c.Certified {
		withLatency := c.LatencyMs > 0
		text := fmt.Sprintf("Certified: %s is globally exponentially stable with %s. %s",
			provedLoop(s, withLatency), describeRate(s, c.Decay),
			describeScope(s, c.Decay, withLatency, c.EnteredDecay))
		if !c.EarlyUpdates {
			text += " As in the paper, the proof assumes an update exactly when the sum of the sensors' trigger " +
				"conditions is positive. No proof was found that also covers one sensor firing earlier."
		}
		return text
	}
	if c.SolverFailure != "" {
		return "The solver failed, so there is no certificate. " + solverAdvice(c.SolverFailure)
	}
	text := "No certificate was found at any decay rate. Try tighter triggers or a shorter epoch."
	if c.Decay != 0 {
		text = "No certificate was found for " + describeRate(s, c.Decay) +
			". Try a lower rate, tighter triggers or a shorter epoch."
	}
	return text + " This does not prove that the loop is unstable, because the test is sufficient but not necessary. " +
		describeEnteredDecay(s, c.EnteredDecay)
}

// provedLoop names the loop that a proof is for, as the subject of a sentence.
func provedLoop(s *scenario.Scenario, withLatency bool) string {
	name := "the loop"
	if _, isEntered := enteredModel(s.Plant); !isEntered {
		name = "the design model (plant.design)"
	}
	if !withLatency {
		name += " without the network's latency"
	}
	return name
}

// describeScope says what a proof covers and what it leaves out, and compares its rate with entered,
// the result of [enteredDecay].
func describeScope(s *scenario.Scenario, decay float64, withLatency bool, entered *float64) string {
	latency := human.Milliseconds.Format(assess.LatencyMs(s, wcb.EventTriggered))
	m, isEntered := enteredModel(s.Plant)
	var text string
	if len(m.InputDelays) > 0 && slices.Max(m.InputDelays) > 0 {
		deadTime := "the plant's dead time of up to " + scenario.FormatDuration(slices.Max(m.InputDelays))
		text = "The proof includes " + deadTime + ". "
		if !isEntered {
			text = "The proof includes " + deadTime + " only as far as the design model approximates it. "
		}
	}
	if withLatency {
		text += "The proof includes the network's latency of " + latency + ". "
	} else {
		text += "The proof leaves out the network's latency of " + latency + "; use --with-latency to include it. "
	}
	text += "It assumes that no frame is lost, that there is no disturbance or noise, and that θ = 0."
	if s.Plant.InputLimits != nil {
		text += " It ignores the input limits, so it holds only while no command saturates."
	}
	if s.Plant.FixedPoint != nil {
		text += " It ignores the rounding of readings and commands to 16 bits."
	}
	text += " " + describeEnteredDecay(s, entered)
	if entered != nil && *entered < decay {
		text += " That is slower than the certified rate, so do not count on the certified rate for the real loop."
	}
	return text
}

// describeEnteredDecay puts the result of [enteredDecay] into a sentence.
func describeEnteredDecay(s *scenario.Scenario, entered *float64) string {
	if entered == nil {
		return "The decay rate of the full loop is not known, because it is not linear or is too large to analyse."
	}
	return fmt.Sprintf("Under periodic control, the full loop with all its delays decays at %s per %s.",
		human.Digits(max(*entered, 0), 3), timeUnit(s))
}

// solverAdvice returns the advice to give when the solver failed, in place of advice on the loop.
func solverAdvice(failure string) string {
	return "This says nothing about the loop's stability, because " + failure + ". Try another rate, rescale the " +
		"plant so that its states are of similar size, or check the installation of CSDP."
}
