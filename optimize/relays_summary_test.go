package optimize

import (
	"testing"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestWhyASetWasRejected(t *testing.T) {
	t.Parallel()
	keeps := trialWith(0.009, 200)
	for want, a := range map[string]attempt{
		"the plant diverges in simulation":          {worst: keeps, simulated: &assess.Confirmation{Diverged: true}},
		"the simulated site misses":                 {worst: keeps, simulated: confirming, simulatedDeath: refuting},
		"too near a limit":                          {worst: keeps, simulated: undecided},
		"longer than the epoch":                     {worst: &assess.Trial{Misses: []string{longSchedule}}},
		"if X, the site lacks":                      {worst: disconnected, worstWhen: "if X, "},
		"the site misses the required battery life": {worst: trialWith(0.001, 50)},
	} {
		wantText(t, a.whyRejected(false), want)
	}
	missed := attempt{worst: trialWith(0.037, 200)}
	wantText(t, missed.whyRejected(true), "0.037")
	wantText(t, missed.whyRejected(false), "!0.037")
}

func TestTheSummaryOfAFoundSet(t *testing.T) {
	t.Parallel()
	const reason = "Without new relays, "
	one, keeps := []Relay{{}}, trialWith(0.009, 200)
	for _, c := range []struct {
		result   Placement
		original attempt
		marginDB float64
		want     []string
	}{
		{Placement{Outcome: Confirmed, Before: keeps}, attempt{}, 0, []string{"Add no relay", "!" + reason, "!weaker"}},
		{
			Placement{Outcome: Confirmed, Added: one, Before: disconnected}, attempt{}, 3,
			[]string{"Add 1 relay.", "did not rule out", "3 dB weaker. Simulation confirms", "!" + reason},
		},
		{
			Placement{Outcome: Unconfirmed, Added: one, Exhaustive: true, Before: keeps}, attempt{}, 0,
			[]string{"No smaller set", "undecided", "!Simulation confirms", reason + tooNearALimit},
		},
		{
			Placement{Outcome: Confirmed, Added: one, Before: keeps}, attempt{worst: disconnected, worstWhen: "if X, "},
			0, []string{reason + "if X, the site lacks"},
		},
	} {
		c.result.Margin = &assess.Margin{LinkMarginDB: new(40.0)}
		s := &relaySearch{result: &c.result, tried: map[string]*attempt{relaySet{}.key(): &c.original}}
		s.MarginDB = c.marginDB
		wantText(t, s.describeSuccess(&attempt{}), c.want...)
	}
}

// These attempts have no deployed scenario, so their screened trials stand in for those with all floods.
func TestTheNearestSetMustBeatTheOriginalSiteWithAllFloods(t *testing.T) {
	t.Parallel()
	withLife := func(days float64, set ...int) *attempt {
		trial := trialWith(0.001, days)
		return &attempt{set: set, screened: [2]*assess.Trial{trial, trial}, worst: trial}
	}
	simulated, otherVariant := withLife(60), withLife(60)
	simulated.simulated, otherVariant.simulated, otherVariant.variant = refuting, refuting, wcb.Periodic
	for _, c := range []struct {
		original        *attempt
		most            int
		want            []string
		simulatedBefore *assess.Confirmation
	}{
		{withLife(40), 9, []string{"with 1 more relay", "larger batteries", "!--most"}, nil},
		{withLife(40), 1, []string{"--most"}, nil},
		{withLife(60), 9, []string{"with 0 more relays"}, nil},
		{simulated, 9, []string{"with 1 more relay"}, refuting},
		{otherVariant, 9, []string{"with 1 more relay"}, nil},
	} {
		s := &relaySearch{result: &Placement{}, nearest: withLife(50, 0)}
		s.MaxRelays, s.tried = c.most, map[string]*attempt{relaySet{}.key(): c.original}
		r := testkit.Must(s.giveUp(t.Context()))
		wantText(t, r.Summary, c.want...)
		if r.Outcome != Infeasible || r.SimulatedBefore != c.simulatedBefore {
			t.Errorf("%+v", r)
		}
	}
}
