package optimize

import (
	"context"
	"fmt"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"

	"github.com/wcbplan/wcbplan/wcb"
)

// conditions words what the requirements must hold under.
func (s *relaySearch) conditions() string {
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

func (s *relaySearch) describe(found *attempt) string {
	r := s.result
	relays := human.Count(len(r.Added), "relay")
	lead := fmt.Sprintf("Add %s, the fewest that a guided search of %d candidates found. Then", relays, r.Candidates)
	if len(r.Added) == 0 {
		lead = "Add no relay:"
	} else if r.Exhaustive {
		lead = fmt.Sprintf("Add %s; no fewer of the %d candidates will do. Then", relays, r.Candidates)
	}
	text := fmt.Sprintf("%s %v meets the requirements%s. Simulation confirms it. %s",
		lead, found.variant, s.conditions(), r.SentenceAfterConfirming("it", s.MarginDB))
	if !found.confirmed() {
		text = fmt.Sprintf("%s %v is not shown to miss a requirement%s, but the simulation leaves it undecided; "+
			"a larger --budget may settle it. %s", lead, found.variant, s.conditions(), r.Sentence("it"))
	}
	if len(r.Added) > 0 && r.Before.MissesNothing() { // or else the need would not show
		text += fmt.Sprintf(" As the site is, %s.", s.whyNotAsGiven())
	}
	return text
}

// whyNotAsGiven is for a site that, with all floods and all relays, is not shown to miss anything.
func (s *relaySearch) whyNotAsGiven() string {
	given := s.asGiven()
	if given.simulated == nil && given.worstWhen == "" {
		return tooNearALimit
	}
	return given.why(true)
}

func (s *relaySearch) qualify(found *attempt) {
	if warning := s.result.Warning(s.site.Network, s.MarginDB); warning != "" {
		s.warn(warning)
	}
	other := wcb.EventTriggered + wcb.Periodic - found.variant
	if len(s.variants) > 1 && found.intact[other].CurrentMA < found.intact[found.variant].CurrentMA {
		s.warn(fmt.Sprintf("%v draws less current, but misses a requirement with these relays; "+
			"set protocol.variant: %s to place relays for it", other, override.VariantKeys[other]))
	}
}

// remedies are by what the nearest set misses most.
var remedies = map[string]string{
	assess.Connection: "No chain of the candidates spans the gap: " +
		"list more, use a finer --grid, or raise radio.tx_power_dbm.",
	assess.Stability: `The plant diverges on this network; "wcbplan margins" says what the loop can stand.`,
	longSchedule:     "Each hop lengthens every window: lengthen the epoch, or raise radio.tx_power_dbm.",
	string(assess.MaxLatency): "Relays cannot shorten the schedule enough: " +
		"use fewer slots, or more power for fewer hops.",
	string(assess.MinLifetime): "Relays do not lower what a node's own slots cost: " +
		"lengthen the epoch, use larger batteries, or fewer slots and transmissions.",
	string(assess.MaxIAE): "Relays only lower the losses: " +
		"shorten the epoch, or change the controller or its triggers.",
}

func (s *relaySearch) describeFailure(ctx context.Context, nearest *attempt) (string, error) {
	text := fmt.Sprintf("No relays were found that meet the requirements%s. The nearest set has %s, and %s.",
		s.conditions(), human.Count(len(nearest.set), "relay"), nearest.why(true))
	missed := nearest.worst.Misses
	if r := nearest.refutation(); r != nil && !r.Diverged {
		missed = assess.KeysOf(assess.WithStatus(assess.Missed, r.Requirements))
	}
	switch {
	case len(nearest.set) == s.Most:
		return text + " More relays may help: raise --most.", nil
	case len(missed) == 0:
		return text, nil
	case missed[0] == string(assess.MaxFailure):
		cause, err := s.causeOfFailures(ctx, nearest)
		return text + " " + cause, err
	}
	return text + " " + remedies[missed[0]], nil
}
