package scenario_test

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

func TestAKeyThatTheChannelIgnoresIsNamed(t *testing.T) {
	for _, c := range []struct{ site, key, says string }{
		{"measured", "network.capture", "network.capture has no effect on the physical channel"},
		{"links", "network.fading_db", "network.fading_db has no effect on the links channel"},
		{"links", "radio.sensitivity_dbm", "ignores it on the links channel, which uses the measured deliveries"},
		{"bare", "network.interference", "network.interference has no effect on the bernoulli channel"},
		{"bare", "network.path_loss.exponent", "has no effect on a network with no topology"},
		{
			"measured", "protocol.slots.control.pdr",
			"control.pdr affects only the formulas; the simulation ignores it on the physical channel",
		},
		{"links", "network.capture", ""}, {"measured", "network.fading_db", ""},
		{"bare", "protocol.slots.control.pdr", ""},
	} {
		warnings := testkit.Must(testkit.Parse(t, smallSites[c.site]).With(otherSetting(t, c.key))).Warnings
		if c.says == "" && testkit.Warns(warnings, c.key) || c.says != "" && !testkit.Warns(warnings, c.says) {
			t.Errorf("%s with %s: %q", c.site, c.key, warnings)
		}
	}
}
