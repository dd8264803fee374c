package montecarlo

import (
	"context"
	"errors"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/internal/parallel"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Watcher follows a run. Any function may be nil. Their arguments are valid
// only during the call.
type Watcher struct {
	Slot  func(wcb.Entry, *floodcore.Flood, *floodcore.Outcome)
	Epoch func(epoch int, report *wcb.Report, outputs []float64)
	// Inputs comes before Epoch, with the last command that has reached each actuator.
	Inputs func(inputs []float64)
}

// Watch shows w the first run that [Simulate] makes with a seed.
func Watch(ctx context.Context, s *scenario.Scenario, v wcb.Variant, seed uint64, w Watcher) error {
	if err := s.RequireEvents(); err != nil {
		return err
	}
	r := newRun(s, v, seed, 0)
	r.bus.Observe(w.Slot)
	return r.until(ctx, s.Epochs, func(report *wcb.Report) {
		if w.Inputs != nil {
			w.Inputs(r.app.Inputs())
		}
		if w.Epoch != nil {
			w.Epoch(r.epoch, report, r.app.Outputs())
		}
	})
}

// RunVariant makes the runs of one variant that [Simulate] would, and keeps only the mean
// of their IAE sums. It serves where the plant may diverge under the other variant.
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

// Point is a value at a time since the start of a run.
type Point struct {
	At    time.Duration
	Value float64
}

// Recording is one run over time. A long one is thinned: each stretch keeps its
// lowest and its highest point, so no peak is lost.
type Recording struct {
	Outputs   [][]Point // of the plant
	Inputs    [][]Point
	DutyCycle []Point // of the mean node
	Events    []Point // the number in each stretch that has any, at its first
}

// Record returns the run that [Watch] shows, with about maxPoints in each series.
func Record(ctx context.Context, s *scenario.Scenario, v wcb.Variant, seed uint64, maxPoints int) (*Recording, error) {
	stretch := 1
	if s.Epochs > maxPoints {
		stretch = 2*s.Epochs/max(maxPoints, 2) + 1
	}
	var (
		rec       Recording
		duty      thinner
		outputs   []thinner
		inputs    []thinner
		commands  []float64
		lastEvent = -stretch
	)
	err := Watch(ctx, s, v, seed,
		Watcher{Inputs: func(now []float64) { commands = now },
			Epoch: func(epoch int, report *wcb.Report, values []float64) {
				at, ends := time.Duration(epoch)*s.Protocol.Epoch, epoch%stretch == stretch-1 || epoch == s.Epochs-1
				duty.add(Point{at, ms(report.MeanRadioOn()) / ms(s.Protocol.Epoch)}, ends)
				if outputs == nil {
					outputs, inputs = make([]thinner, len(values)), make([]thinner, len(commands))
				}
				for i, value := range commands {
					inputs[i].add(Point{at, value}, ends)
				}
				for i, value := range values {
					outputs[i].add(Point{at, value}, ends)
				}
				if report.Triggered > 0 {
					if lastEvent/stretch != epoch/stretch {
						rec.Events = append(rec.Events, Point{At: at})
					}
					rec.Events[len(rec.Events)-1].Value++
					lastEvent = epoch
				}
			}})
	rec.DutyCycle = duty.kept
	for _, output := range outputs {
		rec.Outputs = append(rec.Outputs, output.kept)
	}
	for _, input := range inputs {
		rec.Inputs = append(rec.Inputs, input.kept)
	}
	return &rec, err
}

// thinner keeps the extremes of each stretch, in order of time.
type thinner struct {
	kept      []Point
	low, high Point
	open      bool
}

func (t *thinner) add(p Point, endsStretch bool) {
	if !t.open || p.Value < t.low.Value {
		t.low = p
	}
	if !t.open || p.Value > t.high.Value {
		t.high = p
	}
	if t.open = !endsStretch; t.open {
		return
	}
	first, second := t.low, t.high
	if second.At < first.At {
		first, second = second, first
	}
	if t.kept = append(t.kept, first); second != first {
		t.kept = append(t.kept, second)
	}
}

// Activity is what a node does in one step of a flood.
type Activity uint8

// The activities.
const (
	Off Activity = iota
	Listening
	Sending
	Decoding
	Garbled // noticed a corrupted frame
)

// OneFlood returns, by node and step, the first of the floods that [Floods] runs
// with these options. It needs a topology, and ignores o.Floods.
func OneFlood(s *scenario.Scenario, o FloodOptions) ([][]Activity, error) {
	o.OnTopology, o.Floods = true, 2
	if err := o.check(s); err != nil {
		return nil, err
	}
	runner := o.runner(s, 0)
	grid := make([][]Activity, len(s.Network.IDs))
	for node := range grid {
		grid[node] = make([]Activity, runner.Slot.Steps())
	}
	runner.Flooder().Trace(func(step int, sending, decoded, corrupted floodcore.NodeSet) {
		for activity, nodes := range [...]floodcore.NodeSet{Sending: sending, Decoding: decoded, Garbled: corrupted} {
			for node := range nodes.All() {
				grid[node][step] = Activity(activity)
			}
		}
	})
	outcome := runner.Trial()
	for node, steps := range grid {
		for step := range min(int(outcome.RadioOn[node]/runner.Slot.Step), len(steps)) {
			steps[step] = max(steps[step], Listening)
		}
	}
	return grid, nil
}
