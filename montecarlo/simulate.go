package montecarlo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/wcbplan/wcbplan/internal/parallel"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// DefaultRuns is the number of runs unless [Options.Runs] says otherwise.
const DefaultRuns = 16

// Options say how much to simulate. The zero value is usable.
type Options struct {
	Runs    int // each of the scenario's length
	Seed    uint64
	Workers int // by default one for each core

	// Rare estimates the failure probabilities by splitting; see [Rare].
	Rare bool
	// Focus, if set, has Rare spend only what it takes to decide the end-to-end failure.
	Focus *Focus
	// Precision, if above 0, adds work until each interval's half-width is at most
	// this share of its mean, or until the budget ends. With Rare, the failure
	// probabilities aim at 0.1 by default.
	Precision float64
	// Budget is the most slots to simulate for Precision, and again for Rare. The
	// default is 50 million, and fewer above 20 nodes.
	Budget int

	// Progress, if set, is told of work done. It may be called concurrently, and
	// the total may grow.
	Progress func(done, total int)
}

const (
	// Runs are dealt out among at most this many units, which keeps memory flat.
	maxUnits = 64
	// With fewer runs than this, they are cut into parts to give about twice as many units.
	enoughRuns = 8
	// A part must be this many times longer than anything that the run remembers.
	partsPerMemory = 20
)

// simulation accumulates runs.
type simulation struct {
	*scenario.Scenario
	Options
	parts   int        // of each run
	tallies [2][]tally // by variant and unit
	runs    int
	done    atomic.Int64
}

// Simulate runs both variants of a scenario. It fails with an
// [*etc.DivergedError] if the plant diverges in any run.
func Simulate(ctx context.Context, s *scenario.Scenario, o Options) (*Result, error) {
	if err := errors.Join(s.RequireEvents(), o.fillDefaults(s)); err != nil {
		return nil, err
	}
	sim := &simulation{Scenario: s, Options: o}
	sim.parts = sim.partsOfARun()
	if o.Runs*sim.parts < 2 {
		return nil, errors.New("one run this short gives no interval; use at least 2 runs")
	}
	if err := sim.extend(ctx, o.Runs); err != nil {
		return nil, err
	}
	result := sim.summarise()
	for o.Precision > 0 {
		runs := sim.runsForPrecision(result)
		if runs <= sim.runs {
			break
		}
		if err := sim.extend(ctx, runs); err != nil {
			return nil, err
		}
		result = sim.summarise()
	}
	if o.Rare {
		if err := sim.addRare(ctx, result); err != nil {
			return nil, err
		}
	}
	if loose := sim.tooLoose(result); o.Precision > 0 && loose != "" {
		result.Warnings = append(result.Warnings,
			fmt.Sprintf("a budget of %d slots does not bring these within ±%.3g %%: %s", o.Budget, 100*o.Precision,
				loose))
	}
	return result, nil
}

func (o *Options) fillDefaults(s *scenario.Scenario) error {
	switch {
	case o.Runs < 0 || o.Budget < 0 || !(o.Precision >= 0 && o.Precision < 1):
		return errors.New("runs and budget must not be negative, and precision must be from 0 to 1")
	case o.Rare && len(s.Network.Failures) > 0:
		return s.Fault("network.failures",
			"rare-event estimation needs a network that stays the same; list the nodes under network.disabled instead")
	case o.Rare && !s.EpochsAreAlike():
		return s.Fault("radio.clock_error_ppm",
			"rare-event estimation follows one epoch, and a clock's error grows over several; "+
				"use --precision or more runs")
	}
	if o.Runs == 0 {
		o.Runs = DefaultRuns
	}
	if o.Precision > 0 {
		o.Runs = max(o.Runs, enoughRuns)
	}
	if o.Budget == 0 && o.Focus != nil && o.Precision == 0 {
		o.Budget = FocusBudget(s)
	} else if o.Budget == 0 {
		o.Budget = min(50_000_000, 1_000_000_000/len(s.Network.IDs))
	}
	if o.Progress == nil {
		o.Progress = func(int, int) {}
	}
	return nil
}

// memoryEpochs is about how long interference or a burst of events lasts.
func (sim *simulation) memoryEpochs() float64 {
	memory := float64(sim.Network.Memory) / float64(sim.Protocol.Epoch)
	if sim.Events != nil {
		memory = max(memory, sim.Events.BurstLength)
	}
	return memory
}

// partsOfARun cuts few runs into nearly independent parts. A day with a plant,
// replayed events or failing nodes has a shape, which makes its parts differ, so
// it is cut only if there is no second run.
func (sim *simulation) partsOfARun() int {
	if sim.Runs >= enoughRuns || sim.shaped() && sim.Runs > 1 {
		return 1
	}
	most := float64(sim.Epochs) / max(partsPerMemory*sim.memoryEpochs(), 1)
	return max(min((2*enoughRuns+sim.Runs-1)/sim.Runs, int(most)), 1)
}

func (sim *simulation) shaped() bool {
	return sim.Plant != nil || sim.Events.Replay != nil || len(sim.Network.Failures) > 0
}

// extend simulates further runs, up to a total. Run r goes to unit r mod maxUnits.
func (sim *simulation) extend(ctx context.Context, runs int) error {
	groups := min(runs, maxUnits)
	for v := range sim.tallies {
		sim.tallies[v] = append(sim.tallies[v], make([]tally, groups*sim.parts-len(sim.tallies[v]))...)
	}
	progress := func(epochs int) { sim.Progress(int(sim.done.Add(int64(epochs))), 2*runs*sim.Epochs) }
	// WCB-P takes longer, so its tasks go first.
	err := parallel.Each(ctx, 2*groups, sim.Workers, func(task int) error {
		variant, group := wcb.Periodic-wcb.Variant(task/groups), task%groups
		for number := group; number < runs; number += maxUnits {
			if number < sim.runs {
				continue
			}
			r := newRun(sim.Scenario, variant, sim.Seed, number)
			for part := range sim.parts {
				// Workers add to their own copies, which share no cache line.
				unit := &sim.tallies[variant][group*sim.parts+part]
				t := *unit
				if err := t.add(ctx, r, sim.Epochs*(part+1)/sim.parts, progress); err != nil {
					return err
				}
				*unit = t
			}
		}
		return nil
	})
	sim.runs = runs
	return err
}

type namedEstimate struct {
	key string
	*Estimate
}

// targets lists the estimates that Precision applies to.
func (sim *simulation) targets(r *Result, withFailures bool) []namedEstimate {
	all := []namedEstimate{
		{"event_rate", &r.EventRate}, {"periodic.radio_on_ms", &r.Periodic.RadioOnMs},
		{"event_triggered.radio_on_ms", &r.EventTriggered.RadioOnMs},
		{"periodic.iae_sum", r.Periodic.IAESum}, {"event_triggered.iae_sum", r.EventTriggered.IAESum},
	}
	for kind, field := range r.Failure.fields() {
		if withFailures {
			all = append(all, namedEstimate{"failure." + failureKeys[kind], *field})
		}
	}
	return slices.DeleteFunc(all, func(e namedEstimate) bool { return e.Estimate == nil })
}

// runsForPrecision returns the total to go on to. A failure probability that the
// budget cannot resolve is not waited for.
func (sim *simulation) runsForPrecision(r *Result) int {
	slots := len(sim.Protocol.Schedule(wcb.EventTriggered, len(sim.Network.Roles.Sensors)))
	affordable, wanted := float64(sim.Budget/(slots*sim.Epochs)), 0.0
	for _, e := range sim.targets(r, !sim.Rare) {
		needed := float64(sim.runs) * math.Pow(e.RelativeWidth()/sim.Precision, 2)
		if needed > float64(sim.runs) && (needed <= affordable || e.spread.trials == 0) {
			wanted = max(wanted, needed)
		}
	}
	const margin, mostGrowth = 1.2, 8
	return int(min(math.Ceil(margin*wanted), mostGrowth*float64(sim.runs), affordable))
}

func (sim *simulation) tooLoose(r *Result) string {
	var keys []string
	for _, e := range sim.targets(r, true) {
		if e.RelativeWidth() > sim.Precision {
			keys = append(keys, e.key)
		}
	}
	return strings.Join(keys, ", ")
}
