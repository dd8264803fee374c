package optimize

import (
	"errors"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Version is the version of the JSON form of [Optimum] and [Placement].
const Version = 1

// Outcome says how a search ended.
type Outcome string

// The outcomes of a search.
const (
	Confirmed   Outcome = "confirmed"   // simulation shows that the choice meets the requirements
	Unconfirmed Outcome = "unconfirmed" // the choice probably meets them, but the simulation could not tell
	Infeasible  Outcome = "infeasible"  // no design was found that meets them
)

// keyPrefix stands before a requirement's key in a scenario, and in the lists of an [Optimum].
const keyPrefix = "requirements."

// largerBudgetAdvice ends the summary of an unconfirmed choice.
const largerBudgetAdvice = "A larger simulation budget (--budget) may decide it."

// requirementNames puts requirement keys, with or without keyPrefix, into words such as
// "the latency limit and the failure limit".
func requirementNames(keys []string) string { return strings.Join(assess.NamesOf(keys), " and ") }

// marginSentence states the link margin of a choice, which was searched for with a margin of askedDB.
func marginSentence(m *assess.Margin, outcome Outcome, askedDB float64) string {
	if outcome == Confirmed {
		return m.SentenceAfterConfirming("the design", askedDB)
	}
	return m.Sentence("the design")
}

var bothVariants = []wcb.Variant{wcb.EventTriggered, wcb.Periodic}

// fitsEpoch reports whether the epoch holds the schedule of WCB-E, which is the longer of the two variants.
func fitsEpoch(s *scenario.Scenario) bool {
	return s.Protocol.Active(wcb.EventTriggered, len(s.Network.Roles.Sensors)) <= s.Protocol.Epoch
}

// isInvalidScenario reports whether an error says that a scenario, such as one that a search derived, is not valid.
func isInvalidScenario(err error) bool {
	_, is := errors.AsType[*scenario.Error](err)
	return is
}

// firstN returns the first n items, or all of them if there are fewer.
func firstN[T any](items []T, n int) []T { return items[:min(len(items), n)] }
