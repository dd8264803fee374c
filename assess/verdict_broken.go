package assess

import (
	"cmp"
	"fmt"

	"github.com/wcbplan/wcbplan/internal/human"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// meanFailures takes WCB-P's failure for WCB-E's where no run had an event, as WCB-E fails at least as often.
func meanFailures(f montecarlo.Failure) model.Failure {
	return model.Failure{
		Collection: f.Collection.Mean, Actuation: f.Actuation.Mean,
		EndToEnd: cmp.Or(f.EndToEnd, f.EndToEndPeriodic).Mean, EndToEndPeriodic: f.EndToEndPeriodic.Mean,
	}
}

func (e evidence) isBroken(s *scenario.Scenario, v wcb.Variant) bool {
	return IsBroken(s, e.failure.EndToEndOf(v))
}

func (e evidence) doesNotWork(s *scenario.Scenario) string {
	cause, remedy := causeOfLosses(s, e.figures[wcb.Periodic].Basis)
	return fmt.Sprintf("This network does not work: %s of events fail under WCB-E and %s under WCB-P, "+
		"mostly through %s, and %s. Use neither variant as it is. %s",
		human.Percent(e.failure.EndToEnd), human.Percent(e.failure.EndToEndPeriodic),
		MainLoss(e.failure, wcb.Periodic), cause, remedy)
}

// unreliableNote is for a variant that often fails, where no limit would show it.
func (e evidence) unreliableNote(s *scenario.Scenario, v wcb.Variant) string {
	failure := e.failure.EndToEndOf(v)
	if s.Requirements.MaxFailure > 0 || failure < UnreliableFailure {
		return ""
	}
	text := fmt.Sprintf(" This network is unreliable: %v fails in %s of events, mostly through %s. "+
		"State requirements.max_failure to have the choice allow for that.",
		v, human.Percent(failure), MainLoss(e.failure, v))
	if s.Plant != nil && e.figures[v].Basis == FromFormulas {
		text += ` The formulas run the plant with no losses; "wcbplan simulate" shows whether it stands these.`
	}
	return text
}

// causeOfLosses names the plainest fault of a network that does not work, as a clause, and what to
// do about it, as a sentence.
func causeOfLosses(s *scenario.Scenario, basis Basis) (cause, remedy string) {
	const weakDelivery = 0.9
	n := s.Network
	if len(n.Failures) > 0 && basis == FromSimulation {
		return "network.failures stops node " + n.IDs[n.Failures[0].Node] + " during the run",
			`"wcbplan place --redundant" finds relays that can stand in for each other.`
	}
	for t := range wcb.SlotTypes {
		if steps := s.Protocol.Slots[t].Steps(); n.Model != scenario.Bernoulli && steps < n.MaxHops {
			return fmt.Sprintf("the %v slot's window ends after %s of a flood that needs %d", t,
				human.Count(steps, "step"), n.MaxHops), "Lengthen the window, or set it to auto."
		}
	}
	hop, hasLinks := WeakestHop(n)
	switch {
	case n.Model == scenario.Bernoulli || !hasLinks:
		return "the stated pdr of its slots is too low", "Raise n or the number of slots, and measure again."
	case hop.Delivery < weakDelivery:
		return fmt.Sprintf("it depends on weak links such as %s→%s, which delivers %s", n.IDs[hop.From], n.IDs[hop.To],
			human.Percent(hop.Delivery)), `Raise radio.tx_power_dbm, or let "wcbplan place" find relays.`
	case s.Protocol.ClockError > 0:
		return "its links are strong, which points to radio.clock_error_ppm",
			"Lengthen protocol.sync_guard, or shorten the epoch."
	case len(n.Sources) > 0:
		return "its links are strong, which points to network.interference",
			"Hop over more channels with protocol.hopping, or add slots."
	}
	return "its links are strong, which points to too few transmissions or slots",
		`"wcbplan validate" shows where floods are lost, and "wcbplan optimize" finds parameters that work.`
}
