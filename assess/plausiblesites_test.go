package assess

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestTheSpreadOfTheNumbersUpTo100(t *testing.T) {
	var values []float64
	for v := 100.0; v >= 1; v-- {
		values = append(values, v)
	}
	if got := spreadOf(values); got != (Spread{1, 5, 50, 95, 100}) {
		t.Error(got)
	}
}

func TestASitesNumberReproducesIt(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, oneLink, "requirements.max_failure", "0.15")
	d := testkit.Must(deploy(t.Context(), s, wcb.Periodic, RobustnessOptions{Seed: 3}))
	sites := testkit.Must(d.tryPlausibleSites(t.Context(), 20))
	var lives []float64
	shares := map[Status]float64{}
	for i, site := range sites.Draws {
		again := testkit.Must(d.judge.Try(t.Context(), d.design, wcb.Periodic, ScreeningEffort,
			override.Set("network.plausible_site", site.Number)))
		if site.Number != 200_001+i || again.Failure != site.Failure {
			t.Errorf("site %d has the number %d, which gives %v for %v", i, site.Number, again.Failure, site.Failure)
		}
		if site.CutOff == nil {
			lives = append(lives, site.LifetimeDays)
		}
		shares[site.status()] += 1.0 / 20
	}
	if len(shares) != 3 || *sites.LifetimeDays != spreadOf(lives) {
		t.Errorf("the shares are %v and the lives %+v", shares, sites.LifetimeDays)
	}
	testkit.Near(t, "met", sites.ShareOfSites, shares[Met], 1e-9)
	testkit.Near(t, "undecided", sites.ShareUndecided, shares[Undecided], 1e-9)
}

func TestSitesDrawnFromDEPTsPositionsCoverItsMeasuredLinks(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	keys := []string{"event_rate", "0.1", "requirements.max_failure", "1e-2"}
	surveyed := testkit.Load(t, "dept",
		append(keys, "network.links", testkit.ThirdParty(t, "trento/dept_links_2021.csv"), "network.measured_at_dbm",
			"3")...)
	measured := testkit.Must(model.Solve(t.Context(), surveyed, model.Options{Seed: 1}))
	s := testkit.Load(t, "dept", keys...)
	d := testkit.Must(deploy(t.Context(), s, wcb.EventTriggered, RobustnessOptions{Seed: 1}))
	sites := testkit.Must(d.tryPlausibleSites(t.Context(), defaultSites(s)))
	life, failure := measured.EventTriggered.WorstNode.LifetimeDays, measured.FailureSeen.EndToEnd
	t.Logf("life %.0f days in %+.0f; failure %.2g in %+.2g", life, *sites.LifetimeDays, failure, sites.FailureSeen)
	// The output says that the real site was as bad as the worst draws. The formulas cannot tell closer lives apart.
	testkit.Near(t, "the life on the measured links", life, sites.LifetimeDays.Min, lifetimeTolerance-1)
	if failure < sites.FailureSeen.Min || failure > sites.FailureSeen.Max {
		t.Error("the failure probability on the measured links lies outside the range")
	}
}
