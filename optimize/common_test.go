package optimize

import (
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/assess"
)

// wantText fails the test unless a text has each of some parts. It must not have a part that starts with "!".
func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if part, unwanted := strings.CutPrefix(part, "!"); strings.Contains(text, part) == unwanted {
			t.Errorf("%q is unwanted: %v, in: %s", part, unwanted, text)
		}
	}
}

func TestRequirementsAreNamedInWords(t *testing.T) {
	t.Parallel()
	got := requirementNames([]string{"requirements.max_latency", "max_failure"})
	if got != "the latency limit and the failure limit" {
		t.Error(got)
	}
}

func TestTheFormulasMarginDoesNotDenyAConfirmedDesign(t *testing.T) {
	t.Parallel()
	m := &assess.Margin{LinkMarginDB: new(2.0)}
	afterConfirming, plain := m.SentenceAfterConfirming("the design", 6), m.Sentence("the design")
	if afterConfirming == plain || marginSentence(m, Confirmed, 6) != afterConfirming ||
		marginSentence(m, Unconfirmed, 6) != plain {
		t.Error(marginSentence(m, Confirmed, 6), marginSentence(m, Unconfirmed, 6))
	}
}
