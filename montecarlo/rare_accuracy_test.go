package montecarlo_test

import (
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
)

func TestRareCoversTheExactTails(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	for _, recovery := range []string{"competing", "dedicated"} {
		s := testkit.Bernoulli(t, "0.99998", "epochs", "50", "protocol.recovery", recovery)
		m, r := solve(t, s), simulate(t, s, montecarlo.Options{Rare: true, Seed: 1})
		testkit.Near(t, "the size of the failure", m.Failure.Actuation, 1.2e-9, 1e-3)
		for i, p := range failures(m, r) {
			if !p.covered(together) || p.estimate.RelativeWidth() > 0.1 || !r.Rare.Failures[i].Trusted {
				t.Errorf("%s, %v, %+v", recovery, p, r.Rare.Failures[i])
			}
		}
	}
}

// Over many seeds a bias shows in the mean, and a narrow interval in the coverage.
func TestRareIsUnbiasedAndItsIntervalsHold(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	const seeds = 30
	s := testkit.Bernoulli(t, "0.999", "epochs", "50", "network.sensors", "[2, 3]", "protocol.recovery_pairs", "1")
	m, hits, means := solve(t, s), 0, make([][]float64, 6)
	var pairs []pair
	for seed := range uint64(seeds) {
		pairs = failures(m, simulate(t, s, montecarlo.Options{Rare: true, Seed: seed, Budget: 1}))
		for i, p := range pairs {
			if means[i] = append(means[i], p.estimate.Mean); p.covered(0.95) {
				hits++
			}
		}
	}
	if float64(hits) < 0.875*seeds*6 { // the six share their floods, so they miss together
		t.Errorf("%d of %d intervals cover", hits, 6*seeds)
	}
	for i, p := range pairs {
		if p.estimate = new(montecarlo.Ratio(means[i], slices.Repeat([]float64{1}, seeds))); !p.covered(together) {
			t.Error(p)
		}
	}
}

// chain is four nodes in a row, for the links and the physical channel.
const chain = `{version: 1, epoch: 1s, event_rate: 1, protocol: {recovery_pairs: 1},
	network: {symmetric: true, controller: a, sensors: [d], actuators: [c],
	links: [{src: a, dst: b, prr: 0.95, rssi: -80}, {src: b, dst: c, prr: 0.95, rssi: -80},
	{src: c, dst: d, prr: 0.95, rssi: -80}]}}`

func TestRareAgreesWithBruteForce(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	for _, settings := range [][]string{
		{"network.channel", "links"},
		{"network.channel", "physical", "network.interference", "[{mean_on: 2ms, mean_off: 600ms, power_dbm: -70}]"},
		// With no interference, every loss arises in a single step. Two relays beat against each other.
		{"network.channel", "physical", "network.symmetric", "true", "network.fading_db", "0",
			"network.links", `[{src: a, dst: b, rssi: -85}, {src: a, dst: e, rssi: -86},
			{src: b, dst: c, rssi: -80}, {src: e, dst: c, rssi: -81.2}, {src: c, dst: d, rssi: -85}]`},
	} {
		rare := simulate(t, testkit.Parse(t, chain, append(settings, "epochs", "10")...),
			montecarlo.Options{Rare: true, Seed: 1, Budget: 3_000_000})
		plain := simulate(t, testkit.Parse(t, chain, append(settings, "epochs", "30000")...),
			montecarlo.Options{Runs: 32, Seed: 2})
		for i, p := range failures(&model.Result{}, rare) {
			brute := failures(&model.Result{}, plain)[i].estimate
			low, high := p.estimate.Interval(0.999)
			bruteLow, bruteHigh := brute.Interval(0.999)
			t.Logf("%s, %s: %.3g ±%.0f %% against %.3g ±%.0f %%, gain %.3g", settings[1], p.name, p.estimate.Mean,
				100*p.estimate.RelativeWidth(), brute.Mean, 100*brute.RelativeWidth(), rare.Rare.Failures[i].Gain)
			if low > bruteHigh || high < bruteLow || p.estimate.RelativeWidth() > 0.5 ||
				!rare.Rare.Failures[i].Trusted {
				t.Errorf("%s, %s: %+v against %+v", settings[1], p.name, p.estimate, brute)
			}
		}
	}
}

func TestRareWarnsOfWhatItDidNotReach(t *testing.T) {
	s := testkit.Parse(t, chain, "epochs", "100", "protocol.slots.control.n", "8", "protocol.control_slots", "8")
	r := simulate(t, s, montecarlo.Options{Rare: true, Focus: &montecarlo.Focus{}, Budget: 1})
	if e := r.Failure.Actuation; r.Rare.Failures[3].Trusted || e.Low > 0 || e.High < 1e-3 ||
		!testkit.Warns(r.Warnings, "too rare for this run to measure") {
		t.Errorf("%+v, %+v, %q", e, r.Rare.Failures[3], r.Warnings)
	}
}
