package montecarlo

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"

	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// round holds the replications of one variant at one effort.
type round struct {
	efforts efforts
	byKind  [failureKindCount]replicated
	byStage [stages]replicated // the parts of the end-to-end failure probability
	slots   [stages]int
}

// rounds holds the last round of each variant.
type rounds [2]round

// replicated holds each replication's estimate of a probability, and the mean of what supposed losses add to it.
type replicated struct {
	values    [replications]float64
	allowance float64
}

func (r *replicated) set(replication int, found, supposed float64) {
	r.values[replication] = found
	r.allowance += supposed / replications
}

// combine returns the mean of the replications' estimates, and their effective sample size.
func (r *replicated) combine() (e Estimate, effectiveSize float64) {
	mean, std := stat.MeanStdDev(r.values[:], nil)
	e = newEstimate(min(mean, 1), uncertainty{
		standardError: std / math.Sqrt(replications), degreesOfFreedom: replications - 1, ceiling: 1, skewed: true,
		allowance: r.allowance,
	})
	if mean == 0 {
		return e, 0
	}
	return e, replications / (1 + math.Pow(std/mean, 2)*(replications-1)/replications)
}

// variantFor returns the variant whose epochs measure a kind of failure.
func variantFor(kind int) wcb.Variant {
	if kind == eventMissed || kind == eventTriggeredFailed {
		return wcb.EventTriggered
	}
	return wcb.Periodic
}

func (r *rounds) of(kind int) *replicated { return &r[variantFor(kind)].byKind[kind] }

func (r *rounds) efforts() [2]efforts { return [2]efforts{r[0].efforts, r[1].efforts} }

// leastEffort returns the lowest effort of any stage, in the variants that were run.
func (r *rounds) leastEffort() int {
	least := math.MaxInt
	for variant := range r {
		least = min(least, cmp.Or(slices.Min(r[variant].efforts[:]), least))
	}
	return least
}

// smallestOfInterest returns, for each variant, the lowest estimate of any failure probability in a focus.
func (r *rounds) smallestOfInterest(f *Focus) [2]float64 {
	smallest := [2]float64{1, 1}
	for kind := range failureKindCount {
		if variant := variantFor(kind); f.includes(kind) {
			smallest[variant] = min(smallest[variant], stat.Mean(r.of(kind).values[:], nil))
		}
	}
	return smallest
}

// replicate replaces the last round of each variant whose efforts have changed, and returns the number of slots that
// this took. Earlier rounds have taken slotsBefore.
func (sim *simulation) replicate(
	ctx context.Context, number int, next [2]efforts, last *rounds, slotsBefore int,
) (slots int, err error) {
	// With a plant, events are drawn from those that occurred in the ordinary runs.
	occurred := sim.eventKinds()
	if sim.Events != nil || len(occurred) == 0 {
		occurred = []eventKind{{sensors: cmp.Or(sim.Events, &scenario.Events{Senders: 1}).Senders, count: 1}}
	}
	kinds := sampleKinds(sim.Scenario, occurred)

	smallest := last.smallestOfInterest(sim.Focus)

	// Each replication has two tasks, one for each variant.
	var byTask [2 * replications]replication
	var total atomic.Int64
	err = parallel.Each(ctx, len(byTask), sim.Workers, func(task int) error {
		variant := wcb.Variant(task % 2)
		if next[variant] == last[variant].efforts {
			return nil
		}
		rng := stream.New(sim.Seed, number*len(byTask)+task, stream.Splitting)
		sp := newSplitter(sim.Scenario, variant, next[variant], kinds, rng)
		sp.smallestOfInterest = smallest[variant]
		err := sp.run(ctx)
		byTask[task] = sp.replication
		done := total.Add(int64(sp.slots[detectionStage] + sp.slots[collectionStage] + sp.slots[commandStage]))
		sim.Progress(min(slotsBefore+int(done), sim.Budget), sim.Budget)
		return err
	})

	listeners := 0.0
	for _, kind := range kinds {
		listeners += kind.share * float64(len(sim.Network.IDs)-kind.senders())
	}
	for variant, efforts := range next {
		if efforts == last[variant].efforts {
			continue
		}
		last[variant] = round{efforts: efforts}
		for i := range replications {
			last[variant].add(i, byTask[2*i+variant], listeners)
		}
	}
	return int(total.Load()), err
}

// add enters one replication into a round. The splitter counts the nodes that miss an event, so that figure is divided
// by the mean number of nodes that listen for one.
func (r *round) add(number int, result replication, listeners float64) {
	result.found.byKind[eventMissed] /= cmp.Or(listeners, 1)
	result.supposed.byKind[eventMissed] /= cmp.Or(listeners, 1)
	for kind := range r.byKind {
		r.byKind[kind].set(number, result.found.byKind[kind], result.supposed.byKind[kind])
	}
	for stage := range stages {
		r.byStage[stage].set(number, result.found.byStage[stage], result.supposed.byStage[stage])
		r.slots[stage] += result.slots[stage]
	}
}
