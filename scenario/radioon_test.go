package scenario_test

import (
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

func TestStatedRadioOnTimesMustFitTheEpoch(t *testing.T) {
	for _, key := range []string{"protocol.slots.data.radio_on", "protocol.slots.data.radio_on_quiet"} {
		// Four sensors and three recovery pairs make seven T slots.
		s := testkit.Bernoulli(t, "0.9", key, "8s")
		if !testkit.Warns(s.Warnings, key+" is longer") {
			t.Errorf("no warning names %s: %q", key, s.Warnings)
		}
		_, err := s.With(scenario.Set(key, "9s"))
		if err == nil || !strings.Contains(err.Error(), key+": lets the radio be on for 630") {
			t.Errorf("seven slots of 9 s in an epoch of 60 s gave %v", err)
		}
	}
}
