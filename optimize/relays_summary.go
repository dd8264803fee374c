package optimize

import (
	"context"
	"fmt"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
)

// describeConditions returns a phrase such as " with every link 6 dB weaker", or "" if the options ask for none.
func (s *relaySearch) describeConditions() string {
	var parts []string
	if s.MarginDB > 0 {
		parts = append(parts, fmt.Sprintf("every link %v dB weaker", s.MarginDB))
	}
	if s.Redundant {
		parts = append(parts, "any one relay dead")
	}
	if parts == nil {
		return ""
	}
	return " with " + strings.Join(parts, " and ")
}

// describeSuccess returns the summary for the set that the search chose.
func (s *relaySearch) describeSuccess(found *attempt) string {
	r := s.result
	relays, spots := human.Count(len(r.Added), "relay"), human.Count(r.Candidates, "candidate spot")
	text := fmt.Sprintf("Add %s. That is the fewest that the search found on the %s, "+
		"but it did not rule out every smaller set. Then", relays, spots)
	if len(r.Added) == 0 {
		text = "Add no relay:"
	} else if r.Exhaustive {
		text = fmt.Sprintf("Add %s. No smaller set of the %s is enough. Then", relays, spots)
	}
	conditions := s.describeConditions()
	if r.Outcome == Confirmed {
		text += fmt.Sprintf(" %v meets the requirements%s. Simulation confirms it.", found.variant, conditions)
	} else {
		text += fmt.Sprintf(" %v may meet the requirements%s, but the simulation leaves that undecided. %s",
			found.variant, conditions, largerBudgetAdvice)
	}
	text += " " + marginSentence(r.Margin, r.Outcome, s.MarginDB)
	// If the figures for the original site show no miss, the reader needs to be told why it needs relays.
	if len(r.Added) > 0 && r.Before.MissesNothing() {
		reason := tooNearALimit
		if original := s.originalSite(); !original.judgedOnlyAtMargin() {
			reason = original.whyRejected(true)
		}
		text += " Without new relays, " + reason + "."
	}
	return text
}

const tooNearALimit = "the site is too near a limit to be confirmed"

// whyRejected returns a clause that says why a set was not taken. It gives the formulas' figures only if withFigures
// is set, because during the search these come from few floods, and may be several times off the final ones.
func (a *attempt) whyRejected(withFigures bool) string {
	switch refutation := a.refutation(); {
	case refutation != nil && refutation.Diverged:
		return "the plant diverges in simulation"
	case refutation != nil:
		return "the simulated site misses " + assess.WithStatus(assess.Missed, refutation.Requirements)[0].String()
	case a.worst.MissesNothing():
		return tooNearALimit
	case a.worst.Misses[0] == longSchedule:
		return "the schedule is longer than the epoch"
	case a.worst.Requirements == nil:
		return a.worstWhen + "the site lacks " + a.worst.Why()
	case withFigures:
		return a.worstWhen + "the site misses " + a.worst.Why()
	}
	return a.worstWhen + "the site misses " + requirementNames(a.worst.Misses)
}

// adviceByMiss says what to change, by what the nearest set misses most. For the failure limit, see
// [relaySearch.explainFailures].
var adviceByMiss = map[string]string{
	assess.ConnectionKey: "Relays on the candidate spots cannot close the gap. " +
		"List more spots, use a finer --grid, or raise the transmit power (radio.tx_power_dbm).",
	assess.StabilityKey: "The plant diverges on this network. " +
		`"wcbplan margins" shows what the control loop can tolerate.`,
	longSchedule: "Each hop lengthens every window. " +
		"Lengthen the epoch, or raise the transmit power (radio.tx_power_dbm).",
	string(assess.MaxLatency): "Relays cannot shorten the schedule enough. " +
		"Use fewer slots, or raise the transmit power so that floods need fewer hops.",
	string(assess.MinLifetime): "Relays do not save the other nodes enough energy. " +
		"Lengthen the epoch, use larger batteries, or use fewer slots and transmissions.",
	string(assess.MaxIAE): "Relays only lower the losses, and that does not reduce the control error enough. " +
		"Shorten the epoch, or change the controller or its triggers.",
}

// describeFailure returns the summary for a search that found no set.
func (s *relaySearch) describeFailure(ctx context.Context, nearest *attempt) (string, error) {
	text := fmt.Sprintf("No relays were found that let the site meet the requirements%s. "+
		"The search came nearest with %s, but %s.",
		s.describeConditions(), human.Count(len(nearest.set), "more relay"), nearest.whyRejected(true))
	missed := nearest.worst.Misses
	if r := nearest.refutation(); r != nil && !r.Diverged {
		missed = assess.KeysOf(assess.WithStatus(assess.Missed, r.Requirements))
	}
	switch {
	case len(nearest.set) == s.MaxRelays:
		return text + " More relays may help: raise the limit on their number (--most).", nil
	case len(missed) == 0:
		return text, nil
	case missed[0] == string(assess.MaxFailure):
		cause, err := s.explainFailures(ctx, nearest)
		return text + " " + cause, err
	}
	return text + " " + adviceByMiss[missed[0]], nil
}
