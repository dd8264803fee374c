package montecarlo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// DefaultRuns is the number of runs if [Options.Runs] is 0.
const DefaultRuns = 16

// Options say how much to simulate. The zero value is usable.
type Options struct {
	Runs    int // each run lasts for the scenario's number of epochs
	Seed    uint64
	Workers int // by default one for each core

	// Only, if set, is the one variant to simulate. The other's figures are then left at zero, as are those that
	// compare the two. With Rare, it also restricts the Focus to that variant.
	Only *wcb.Variant
	// Record keeps the time series of each variant's first run in [Result.FirstRuns].
	Record bool
	// Rare estimates the failure probabilities by splitting; see [Rare].
	Rare bool
	// Focus, if set, limits the work of Rare to what is needed to judge the end-to-end failure probability.
	Focus *Focus
	// Precision, if above 0, is the target for the half-width of the main figures' intervals, as a share of their
	// means. It must be below 1. Work is added until the target is met or the budget is spent. With Rare, the failure
	// probabilities have a default target of 0.1, or of 0.3 with a Focus.
	Precision float64
	// Budget is the number of slots that may be simulated to reach the Precision. Rare may spend as many again. The
	// default is 50 million, and less for a network of more than 20 nodes. With a Focus and no Precision, the default
	// is [FocusBudget].
	Budget int

	// Progress, if set, is called as work is done. It may be called concurrently, and the total may change.
	Progress func(done, total int)
}

const (
	// maxBatches is the most batches among which runs or floods are shared out. More runs then need no more memory.
	maxBatches = 64
	// enoughRuns is the number of runs that gives a useful interval. Fewer runs are cut into parts, to give about twice
	// this many batches.
	enoughRuns = 8
	// burstsPerPart is how many times longer than a burst of events or of interference a part of a run must be, to be
	// nearly independent of the next part.
	burstsPerPart = 20
)

// simulation holds the results of the runs that have been done so far.
type simulation struct {
	*scenario.Scenario
	Options
	partsPerRun int
	tallies     [2][]tally // by variant and batch
	firstRuns   [2]*Recording
	runsDone    int
	epochsDone  atomic.Int64
}

// Simulate runs WCB-E and WCB-P on a scenario. It returns an [*etc.DivergedError] if the plant diverges in any run.
func Simulate(ctx context.Context, s *scenario.Scenario, o Options) (*Result, error) {
	if err := errors.Join(s.RequireEvents(), o.fillDefaults(s)); err != nil {
		return nil, err
	}
	sim := &simulation{Scenario: s, Options: o}
	sim.partsPerRun = sim.chooseParts()
	if o.Runs*sim.partsPerRun < 2 {
		return nil, errors.New("a single run of this length gives no confidence interval; use at least 2 runs")
	}
	var result *Result
	for runs := o.Runs; runs > sim.runsDone; runs = sim.runsForPrecision(result) {
		if err := sim.runUpTo(ctx, runs); err != nil {
			return nil, err
		}
		result = sim.summarise()
	}
	if o.Rare {
		if err := sim.estimateRareFailures(ctx, result); err != nil {
			return nil, err
		}
	}
	if o.Precision > 0 {
		sim.warnIfImprecise(result, o.Precision, append(result.costTargets(), result.failureTargets()...))
	}
	return result, nil
}

// RunVariant makes the same runs of one variant as [Simulate] would without a Precision, and returns only the mean of
// their IAE sums. Use it when the plant may diverge under the other variant, which would make Simulate fail.
func RunVariant(ctx context.Context, s *scenario.Scenario, v wcb.Variant, o Options) (iaeSum float64, err error) {
	if err := errors.Join(s.RequireEvents(), o.fillDefaults(s)); err != nil {
		return 0, err
	}
	sums := make([]float64, o.Runs)
	err = parallel.Each(ctx, o.Runs, o.Workers, func(number int) error {
		r := newRun(s, v, o.Seed, number)
		err := r.until(ctx, s.Epochs, func(*wcb.Report) {})
		sums[number] = floats.Sum(r.app.IAE())
		return err
	})
	return floats.Sum(sums) / float64(o.Runs), err
}

// fillDefaults checks the options against a scenario, and replaces zero values by their defaults.
func (o *Options) fillDefaults(s *scenario.Scenario) error {
	switch {
	case o.Runs < 0 || o.Budget < 0 || !(o.Precision >= 0 && o.Precision < 1):
		return errors.New("the runs and the budget must not be negative, and the precision must be from 0 to below 1")
	case o.Rare && len(s.Network.Failures) > 0:
		return s.Fault("network.failures", "rare failures cannot be estimated if nodes fail during the run; "+
			"to study the network without those nodes, list them under network.disabled instead")
	case o.Rare && !s.EpochsAreAlike():
		return s.Fault("radio.clock_error_ppm", "rare failures are estimated one epoch at a time, "+
			"but a clock error builds up over several epochs; use --precision or more runs instead")
	}
	if o.Only != nil && o.Rare {
		o.Focus = &Focus{Limit: cmp.Or(o.Focus, &Focus{}).Limit, Only: o.Only}
	}
	o.Runs = cmp.Or(o.Runs, DefaultRuns)
	if o.Precision > 0 {
		o.Runs = max(o.Runs, enoughRuns)
	} else if o.Focus != nil {
		o.Budget = cmp.Or(o.Budget, FocusBudget(s))
	}
	o.Budget = cmp.Or(o.Budget, min(50_000_000, 1_000_000_000/len(s.Network.IDs)))
	if o.Progress == nil {
		o.Progress = func(int, int) {}
	}
	return nil
}

// interferenceEpochs is the longest time for which the interference keeps its state, in epochs.
func (sim *simulation) interferenceEpochs() float64 {
	return float64(sim.Network.Memory) / float64(sim.Protocol.Epoch)
}

// chooseParts returns the number of nearly independent parts into which each run is cut. If the scenario varies over
// time, the parts differ by more than chance, so a run is then cut only if it is the only one.
func (sim *simulation) chooseParts() int {
	if sim.Runs >= enoughRuns || sim.variesOverTime() && sim.Runs > 1 {
		return 1
	}
	burstEpochs := sim.interferenceEpochs()
	if sim.Events != nil {
		burstEpochs = max(burstEpochs, sim.Events.BurstLength)
	}
	wanted := (2*enoughRuns + sim.Runs - 1) / sim.Runs
	possible := float64(sim.Epochs) / max(burstsPerPart*burstEpochs, 1)
	return max(min(wanted, int(possible)), 1)
}

// variesOverTime reports whether what happens in an epoch depends on how far the run has got. It does with a plant,
// with events at listed times, and with nodes that fail.
func (sim *simulation) variesOverTime() bool {
	return sim.Plant != nil || sim.Events.Replay != nil || len(sim.Network.Failures) > 0
}

// variants returns the variants to simulate. WCB-P takes longer, so it comes first.
func (sim *simulation) variants() []wcb.Variant {
	if sim.Only != nil {
		return []wcb.Variant{*sim.Only}
	}
	return []wcb.Variant{wcb.Periodic, wcb.EventTriggered}
}

// runUpTo simulates further runs, until there are so many in all. Run r belongs to the group r mod maxBatches, and
// each group has one tally for each part of a run.
func (sim *simulation) runUpTo(ctx context.Context, runs int) error {
	groups := min(runs, maxBatches)
	variants := sim.variants()
	for _, v := range variants {
		sim.tallies[v] = append(sim.tallies[v], make([]tally, groups*sim.partsPerRun-len(sim.tallies[v]))...)
	}
	progress := func(epochs int) { sim.Progress(int(sim.epochsDone.Add(int64(epochs))), len(variants)*runs*sim.Epochs) }
	err := parallel.Each(ctx, len(variants)*groups, sim.Workers, func(task int) error {
		variant, group := variants[task/groups], task%groups
		for number := group; number < runs; number += maxBatches {
			if number < sim.runsDone {
				continue
			}
			r := newRun(sim.Scenario, variant, sim.Seed, number)
			if number == 0 && sim.Record {
				var recorder Watcher
				sim.firstRuns[variant], recorder = newRecorder(sim.Scenario, RecordedPoints)
				r.watch(recorder)
			}
			for part := range sim.partsPerRun {
				// Each worker adds to a copy, so that no two workers write to the same cache line.
				shared := &sim.tallies[variant][group*sim.partsPerRun+part]
				t := *shared
				if err := t.add(ctx, r, sim.Epochs*(part+1)/sim.partsPerRun, progress); err != nil {
					return err
				}
				*shared = t
			}
		}
		return nil
	})
	sim.runsDone = runs
	return err
}

// target is an estimate that [Options.Precision] applies to, with its name for messages. The estimate may be nil.
type target struct {
	name string
	*Estimate
}

func (r *Result) costTargets() []target {
	return []target{
		{"the event rate", &r.EventRate},
		{"WCB-P's radio-on time", &r.Periodic.RadioOnMs}, {"WCB-E's radio-on time", &r.EventTriggered.RadioOnMs},
		{"WCB-P's IAE sum", r.Periodic.IAESum}, {"WCB-E's IAE sum", r.EventTriggered.IAESum},
	}
}

func (r *Result) failureTargets() (targets []target) {
	for kind, field := range r.Failure.fields() {
		targets = append(targets, target{failureKinds[kind].name, *field})
	}
	return targets
}

// runsForPrecision returns the total number of runs to go on to, given that an interval narrows as 1/√runs. It adds
// no runs for a probability that the whole budget could not measure precisely enough.
func (sim *simulation) runsForPrecision(r *Result) int {
	if sim.Precision == 0 {
		return sim.runsDone
	}
	targets := r.costTargets()
	if !sim.Rare {
		targets = append(targets, r.failureTargets()...)
	}
	slots := len(sim.Protocol.Schedule(wcb.EventTriggered, len(sim.Network.Roles.Sensors)))
	done, affordable, wanted := float64(sim.runsDone), float64(sim.Budget/(slots*sim.Epochs)), 0.0
	for _, t := range slices.DeleteFunc(targets, func(t target) bool { return t.Estimate == nil }) {
		needed := done * math.Pow(t.RelativeWidth()/sim.Precision, 2)
		if needed > done && (needed <= affordable || t.uncertainty.trials == 0) {
			wanted = max(wanted, needed)
		}
	}
	const margin = 1.2
	return int(min(math.Ceil(margin*wanted), maxGrowth*done, affordable))
}

// warnIfImprecise adds a warning that names the targets whose intervals are wider than the precision.
func (sim *simulation) warnIfImprecise(r *Result, precision float64, targets []target) {
	var names []string
	for _, t := range targets {
		if t.Estimate != nil && t.RelativeWidth() > precision {
			names = append(names, t.name)
		}
	}
	if names != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("a budget of %d slots is too small to measure %s "+
			"to within ±%.3g %%", sim.Budget, human.List(names), 100*precision))
	}
}
