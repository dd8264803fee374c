package assess

import (
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

func TestANetworkMustWorkEvenWithoutAFailureLimit(t *testing.T) {
	silent := testkit.Bernoulli(t, "1")
	if IsBroken(silent, 0.24) || !IsBroken(silent, 0.26) ||
		EffectiveLimits(silent).MaxFailure != 0.25 {
		t.Error("with no limit, a network works up to a failure of 25 %")
	}
	lenient := testkit.Bernoulli(t, "1", "requirements.max_failure", "0.5")
	if IsBroken(lenient, 0.4) || EffectiveLimits(lenient).MaxFailure != 0.5 {
		t.Error("a limit above 25 % is not taken at its word")
	}
}

func TestALifeIsAskedOnlyOfBatteries(t *testing.T) {
	for mains, want := range map[string]time.Duration{
		"[1, 2, 3, 4, 5, 6, 7, 8]": 48 * time.Hour, "[1, 2, 3, 4, 5, 6, 7, 8, 9]": 0,
	} {
		s := testkit.Bernoulli(t, "1", "requirements.min_lifetime", "2d", "battery.mains", mains)
		if got := ScenarioLimits(s).MinLifetime; got != want {
			t.Errorf("with %s on mains the limit is %v", mains, got)
		}
	}
}
