package montecarlo

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Watcher holds the functions that [Watch] calls during a run. Any of them may be nil. Their arguments are valid only
// during the call.
type Watcher struct {
	// Slot is called after each slot.
	Slot func(wcb.Entry, *floodcore.Flood, *floodcore.Outcome)
	// Epoch is called after the slots of each epoch, with the plant's outputs if there is a plant.
	Epoch func(epoch int, report *wcb.Report, outputs []float64)
	// Inputs is called just before Epoch, with the last command that has reached each actuator.
	Inputs func(inputs []float64)
}

// Watch repeats the first run that [Simulate] makes with a seed, and calls the functions of w as it goes.
func Watch(ctx context.Context, s *scenario.Scenario, v wcb.Variant, seed uint64, w Watcher) error {
	if err := s.RequireEvents(); err != nil {
		return err
	}
	r := newRun(s, v, seed, 0)
	r.watch(w)
	return r.until(ctx, s.Epochs, func(*wcb.Report) {})
}

func (r *run) watch(w Watcher) {
	r.watcher = w
	r.bus.Observe(w.Slot)
}

// tellWatcher calls the functions of the run's watcher for an epoch.
func (r *run) tellWatcher(report *wcb.Report) {
	if r.watcher.Inputs != nil {
		r.watcher.Inputs(r.app.Inputs())
	}
	if r.watcher.Epoch != nil {
		r.watcher.Epoch(r.epoch, report, r.app.Outputs())
	}
}

// Point is a value at a time since the start of a run.
type Point struct {
	At    time.Duration
	Value float64
}

// Recording holds the time series of one run. A long run is divided into segments of equal length, and only the
// lowest and the highest point of each segment are kept. No peak is lost that way.
type Recording struct {
	Outputs   [][]Point // one series for each output of the plant
	Inputs    [][]Point // one series for each input of the plant
	DutyCycle []Point   // of the mean node
	// Events has a point for each segment with events. It gives the time of the first event, and their number.
	Events []Point
}

// Record returns the time series of the run that [Watch] shows, with at most about maxPoints points in each.
func Record(ctx context.Context, s *scenario.Scenario, v wcb.Variant, seed uint64, maxPoints int) (*Recording, error) {
	rec, w := newRecorder(s, maxPoints)
	return rec, Watch(ctx, s, v, seed, w)
}

// RecordedPoints is the maxPoints of the recordings that [Options.Record] asks for. It keeps a page small.
const RecordedPoints = 1500

// newRecorder returns an empty recording, and the watcher that fills it in.
func newRecorder(s *scenario.Scenario, maxPoints int) (*Recording, Watcher) {
	segmentEpochs := 1
	if s.Epochs > maxPoints {
		segmentEpochs = 2*s.Epochs/max(maxPoints, 2) + 1
	}
	rec, lastEventSegment := &Recording{}, -1
	var inputs []float64
	onEpoch := func(epoch int, report *wcb.Report, outputs []float64) {
		if epoch == 0 && s.Plant != nil {
			rec.Outputs, rec.Inputs = make([][]Point, len(outputs)), make([][]Point, len(inputs))
		}
		at := time.Duration(epoch) * s.Protocol.Epoch
		segmentStart := at - time.Duration(epoch%segmentEpochs)*s.Protocol.Epoch
		dutyCycle := ms(report.MeanRadioOn()) / ms(s.Protocol.Epoch)
		rec.DutyCycle = keepExtremes(rec.DutyCycle, Point{at, dutyCycle}, segmentStart)
		for i, value := range inputs {
			rec.Inputs[i] = keepExtremes(rec.Inputs[i], Point{at, value}, segmentStart)
		}
		for i, value := range outputs {
			rec.Outputs[i] = keepExtremes(rec.Outputs[i], Point{at, value}, segmentStart)
		}
		if report.Triggered > 0 {
			if segment := epoch / segmentEpochs; segment != lastEventSegment {
				rec.Events, lastEventSegment = append(rec.Events, Point{At: at}), segment
			}
			rec.Events[len(rec.Events)-1].Value++
		}
	}
	return rec, Watcher{Inputs: func(now []float64) { inputs = now }, Epoch: onEpoch}
}

// keepExtremes adds a point to a series. Of the points from segmentStart on, it keeps only the lowest and the highest,
// in order of time. Of two equal points it keeps the earlier.
func keepExtremes(series []Point, p Point, segmentStart time.Duration) []Point {
	start := len(series)
	for start > 0 && series[start-1].At >= segmentStart {
		start--
	}
	series = append(series, p)
	byValue := func(a, b Point) int { return cmp.Compare(a.Value, b.Value) }
	low, high := slices.MinFunc(series[start:], byValue), slices.MaxFunc(series[start:], byValue)
	kept := slices.DeleteFunc(series[start:], func(p Point) bool { return p != low && p != high })
	return series[:start+len(kept)]
}

// Activity is what a node does in one step of a flood.
type Activity uint8

// The activities.
const (
	Off Activity = iota
	Listening
	Sending
	Decoding
	Garbled // the node notices a frame, but cannot decode it
)

// OneFlood returns what each node does in each step of one flood, indexed by node and then by step. The flood is the
// first that [Floods] runs with these options and OnTopology set. The scenario must have a topology. OneFlood ignores
// o.Floods.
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
