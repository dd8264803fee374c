package assess

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// Sites holds the trials of a design on plausible sites. Each is a random draw of what is not known
// about the site's links.
type Sites struct {
	// ShareOfSites is the share of the sites on which every requirement is shown to be met.
	ShareOfSites float64 `json:"share_of_sites"`
	// ShareInterval is its 95 % confidence interval, which allows only for the limited number of sites.
	ShareInterval [2]float64 `json:"share_of_sites_interval"`
	// ShareUndecided is the share on which no requirement is missed, but at least one is undecided.
	ShareUndecided float64 `json:"share_of_sites_undecided"`
	// UncertaintyDB is the standard deviation of a link's strength from site to site.
	UncertaintyDB float64 `json:"uncertainty_db"`
	// LifetimeDays is the spread of the battery life over the sites on which no node is cut off. It is
	// nil if there is no such site, or no node has a battery.
	LifetimeDays *Spread `json:"lifetime_days_over_sites"`
	// Failure and FailureSeen are the spreads of the fields of [Trial] that have these names.
	Failure     Spread `json:"failure_over_sites"`
	FailureSeen Spread `json:"failure_from_losses_seen_over_sites"`
	Draws       []Site `json:"sites"`
}

// Spread holds the extremes and the 5th, 50th and 95th percentiles of a figure over the sites. It shows
// how the sites differ, and is not a confidence interval.
type Spread struct {
	Min    float64 `json:"min"`
	P5     float64 `json:"p5"`
	Median float64 `json:"median"`
	P95    float64 `json:"p95"`
	Max    float64 `json:"max"`
}

// Site is the trial on one plausible site.
type Site struct {
	// Number is the value of the scenario key network.plausible_site that reproduces the site.
	Number int `json:"plausible_site"`
	*Trial
}

// MaxSites is the number of plausible sites that one seed has before they overlap with the next seed's.
const MaxSites = 100_000

// defaultSites returns a number of sites that takes some seconds to try.
func defaultSites(s *scenario.Scenario) int {
	const minSites, maxSites = 20, 100
	const maxNodeSites, maxNodeFloods = 3000, 40_000_000 // in all, over the sites
	nodes := len(s.Network.IDs)
	return max(min(maxSites, maxNodeSites/nodes, maxNodeFloods/nodes/ScreeningFloods(s)), minSites)
}

// tryPlausibleSites tries the design on count sites. Seed 1 numbers them from 1, seed 2 from 100,001, and so on.
func (d *deployment) tryPlausibleSites(ctx context.Context, count int) (*Sites, error) {
	const distinctSeeds = 10_000 // which keeps a site's number within 32 bits
	first := int((d.Seed+distinctSeeds-1)%distinctSeeds)*MaxSites + 1
	trials, err := d.tryEach(ctx, count, ScreeningEffort,
		func(i int) scenario.Setting { return override.Set("network.plausible_site", first+i) })
	if err != nil {
		return nil, err
	}
	r := &Sites{UncertaintyDB: d.design.Network.UncertaintyDB}
	var lives, failures, seen []float64
	for i, t := range trials {
		r.Draws = append(r.Draws, Site{first + i, t})
		failures, seen = append(failures, t.Failure), append(seen, t.FailureSeen)
		if t.LifetimeDays > 0 {
			lives = append(lives, t.LifetimeDays)
		}
	}
	met, all := float64(r.Count((*Trial).IsMet)), float64(count)
	share := montecarlo.Proportion([]float64{met}, []float64{all}, all)
	r.ShareOfSites, r.ShareInterval = share.Mean, [2]float64{share.Low, share.High}
	r.ShareUndecided = float64(r.Count((*Trial).IsUndecided)) / all
	r.Failure, r.FailureSeen = spreadOf(failures), spreadOf(seen)
	if lives != nil {
		r.LifetimeDays = new(spreadOf(lives))
	}
	return r, nil
}

// Count returns the number of sites whose trial satisfies a condition, such as [Trial.IsMet].
func (s *Sites) Count(is func(*Trial) bool) (n int) {
	for _, site := range s.Draws {
		if is(site.Trial) {
			n++
		}
	}
	return n
}

// spreadOf sorts the values in place, and returns their spread.
func spreadOf(values []float64) Spread {
	slices.Sort(values)
	at := func(share float64) float64 { return stat.Quantile(share, stat.Empirical, values, nil) }
	return Spread{at(0), at(0.05), at(0.5), at(0.95), at(1)}
}
