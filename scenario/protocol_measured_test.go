package scenario_test

import (
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

// The network has four sensors and three recovery pairs, so an epoch of 60 s has four to seven T slots.
func TestMeasuredRadioOnTimesMustFitTheEpoch(t *testing.T) {
	for _, key := range []string{"protocol.slots.data.radio_on", "protocol.slots.data.radio_on_quiet"} {
		s := testkit.Bernoulli(t, "0.9", key, "8s")
		if !testkit.Warns(s.Warnings, key+" is longer") || testkit.Warns(s.Warnings, "if every slot were used") {
			t.Errorf("seven slots of 8 s fit: %q", s.Warnings)
		}
		s = testkit.Bernoulli(t, "0.9", key, "9s")
		if !testkit.Warns(s.Warnings, "if every slot were used, "+key+" would keep the radio on for 630") {
			t.Errorf("seven slots of 9 s do not fit: %q", s.Warnings)
		}
	}
	_, err := testkit.Bernoulli(t, "0.9").With(scenario.Set("protocol.slots.data.radio_on", "16s"))
	if err == nil || !strings.Contains(err.Error(), "keeps the radio on for 640") {
		t.Errorf("four slots of 16 s gave %v", err)
	}
}
