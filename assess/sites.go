package assess

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/parallel"

	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Sites is a design on fresh draws of what is not known of its site.
type Sites struct {
	// ShareOfSites are shown to meet the requirements. Its interval comes from their number alone.
	ShareOfSites  float64    `json:"share_of_sites"`
	ShareInterval [2]float64 `json:"share_of_sites_interval"`
	// ShareUndecided are not among them, though they are not shown to miss a requirement either.
	ShareUndecided float64 `json:"share_of_sites_undecided"`
	// UncertaintyDB is the standard deviation of a link.
	UncertaintyDB float64 `json:"uncertainty_db"`
	// LifetimeDays is over the sites that are connected and have a battery, and nil if there is none.
	LifetimeDays *Spread `json:"lifetime_days_over_sites"`
	Failure      Spread  `json:"failure_over_sites"`
	// FailureSeen counts only the losses that floods showed, where Failure bounds the rarer ones.
	FailureSeen Spread `json:"failure_from_losses_seen_over_sites"`
	Draws       []Site `json:"sites"`
}

// Spread is the ends and some percentiles of a figure over sites. It is no confidence interval.
type Spread struct {
	Min    float64 `json:"min"`
	P5     float64 `json:"p5"`
	Median float64 `json:"median"`
	P95    float64 `json:"p95"`
	Max    float64 `json:"max"`
}

// Site is one draw.
type Site struct {
	Number int `json:"plausible_site"` // the value of that key which gives it
	*Trial
}

// DefaultSites keeps the work to some seconds.
func DefaultSites(s *scenario.Scenario) int {
	const least, most, nodeSites, nodeFloods = 20, 100, 3000, 40_000_000
	nodes := len(s.Network.IDs)
	return max(min(most, nodeSites/nodes, nodeFloods/nodes/ScreeningFloods(s)), least)
}

// MostSites is how many one seed has.
const MostSites = 100_000

// Sites tries a design that is [AsDeployed] on so many plausible sites.
func (j *SiteJudge) Sites(
	ctx context.Context, design *scenario.Scenario, v wcb.Variant, count int, w Work,
) (*Sites, error) {
	const seeds = 10_000 // so that a number fits any integer
	first := int((j.seed+seeds-1)%seeds)*MostSites + 1
	r := &Sites{UncertaintyDB: design.Network.UncertaintyDB, Draws: make([]Site, count)}
	err := parallel.Each(ctx, count, w.Workers, func(i int) (err error) {
		defer w.advance()
		r.Draws[i].Number = first + i
		r.Draws[i].Trial, err = j.Try(ctx, design, v, ScreeningEffort, override.Set("network.plausible_site", first+i))
		return err
	})
	if err != nil {
		return nil, err
	}
	var lives, failures, seen []float64
	for _, site := range r.Draws {
		failures, seen = append(failures, site.Failure), append(seen, site.FailureSeen)
		if site.LifetimeDays > 0 {
			lives = append(lives, site.LifetimeDays)
		}
	}
	share := montecarlo.Proportion([]float64{float64(r.Count((*Trial).IsMet))}, []float64{float64(count)},
		float64(count))
	r.ShareOfSites, r.ShareInterval = share.Mean, [2]float64{share.Low, share.High}
	r.ShareUndecided = float64(r.Count((*Trial).IsUndecided)) / float64(count)
	r.Failure, r.FailureSeen = spreadOf(failures), spreadOf(seen)
	if lives != nil {
		r.LifetimeDays = new(spreadOf(lives))
	}
	return r, nil
}

// Count is the number of sites of which something is true.
func (s *Sites) Count(is func(*Trial) bool) (n int) {
	for _, site := range s.Draws {
		if is(site.Trial) {
			n++
		}
	}
	return n
}

func spreadOf(values []float64) Spread {
	slices.Sort(values)
	at := func(share float64) float64 { return stat.Quantile(share, stat.Empirical, values, nil) }
	return Spread{at(0), at(0.05), at(0.5), at(0.95), at(1)}
}
