package explain

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Simulation is the view of the simulation's answer.
func Simulation(r *planner.Simulation) View {
	s := r.Scenario
	return newView(r, r.Warnings, func() []string {
		splittingNote := ""
		if r.Rare != nil {
			splittingNote = fmt.Sprintf("Rare failures were estimated by splitting, in %d replications. If too few of "+
				"those carry an estimate, its interval comes from plain runs. The speed-up is over plain runs.",
				r.Rare.Replications)
		}
		return afterVerdict(r.Recommendation, simulatedCosts(s, r.Result).Text(), SleepNote(s),
			simulatedFailures(r.Result).Text(), splittingNote, LossNote(s), LivesTable(r.Lives).Text(),
			fmt.Sprintf("These figures come from %s of %s, with seed %d. %s", human.Count(r.Runs, "run"),
				human.Count(r.Epochs, "epoch"), r.Seed, intervalsNote))
	})
}

func simulatedCosts(s *scenario.Scenario, r *montecarlo.Result) *Table {
	type estimate = *montecarlo.Estimate
	type variant = *montecarlo.Variant
	t := table.New(r.Name, "WCB-E", "WCB-P")
	both := func(label string, unit human.Unit, of func(variant) estimate) {
		if e, p := of(r.Of(wcb.EventTriggered)), of(r.Of(wcb.Periodic)); e != nil || p != nil {
			t.Add(label, Estimate(unit, e), Estimate(unit, p))
		}
	}
	t.Add("Event rate", Estimate(human.Fraction, &r.EventRate))
	t.Add("Break-even event rate", Estimate(human.Fraction, r.BreakEvenEventRate))
	t.Add("Saving in radio-on time", Estimate(human.Fraction, &r.Saving))
	both("Radio-on time in an epoch", human.Milliseconds, func(v variant) estimate { return &v.RadioOnMs })
	t.Add("  in a quiet epoch", Estimate(human.Milliseconds, r.EventTriggered.QuietEpochMs))
	t.Add("  in an epoch with an event", Estimate(human.Milliseconds, r.EventTriggered.EventEpochMs))
	both("Duty cycle", human.Fraction, func(v variant) estimate { return &v.DutyCycle })
	both("Mean latency", human.Milliseconds, func(v variant) estimate { return v.LatencyMs })
	both("Mean current", human.Milliamperes, func(v variant) estimate { return &v.CurrentMA })
	both("Battery life of the mean node", human.Lifetime, func(v variant) estimate { return &v.LifetimeDays })
	both("Shortest battery life", human.Lifetime, func(v variant) estimate { return &v.WorstNode.LifetimeDays })
	t.Add("  at", "node "+r.EventTriggered.WorstNode.ID, "node "+r.Periodic.WorstNode.ID)
	both("Samples in a run", human.Plain, func(v variant) estimate { return v.Samples })
	both("Control error (IAE sum)", human.Plain, func(v variant) estimate { return v.IAESum })
	for i := 0; len(s.Outputs) > 1 && i < len(s.Outputs); i++ {
		both("  "+signalName(s.Outputs[i]), human.Plain, func(v variant) estimate { return &v.IAEByOutput[i] })
	}
	both("Largest IAE of one output", human.Plain, func(v variant) estimate { return v.IAEMax })
	for i := range r.Periodic.Saturated {
		both(s.Inputs[i].Name+" is at a limit", human.Fraction, func(v variant) estimate { return &v.Saturated[i] })
	}
	return t
}

// simulatedFailures has two more columns after splitting, which say how well that did.
func simulatedFailures(r *montecarlo.Result) *Table {
	header := []string{"For each epoch with an event", "Probability"}
	if r.Rare != nil {
		header = append(header, "Effective replications", "Speed-up")
	}
	t, f := table.New(header...), r.Failure
	for i, e := range []*montecarlo.Estimate{
		f.EventDetection, f.CollectionFirstPass, f.Collection, f.Actuation, f.EndToEnd, f.EndToEndPeriodic,
	} {
		row := []string{failureLabels[i], Estimate(human.Chance, e)}
		if r.Rare != nil {
			split := r.Rare.Failures[i]
			if samples := human.Digits(split.EffectiveSampleSize, 2); split.Trusted {
				row = append(row, samples, human.Digits(split.Gain, 2))
			} else {
				row = append(row, samples+", too few")
			}
		}
		t.Add(row...)
	}
	return t
}

// Floods is the view of isolated floods of one slot type.
func Floods(s *scenario.Scenario, r *montecarlo.FloodResult) View {
	v := newView(r, r.Warnings, func() []string {
		t := table.New("Node", "Delivery", "Detection", "Radio-on time")
		add := func(name string, n montecarlo.Reception, listened bool) {
			delivery, detection := "initiator", ""
			if listened {
				delivery, detection = Estimate(human.Chance, &n.PDR), Estimate(human.Chance, &n.Detection)
			}
			t.Add(name, delivery, detection, Estimate(human.Milliseconds, &n.RadioOnMs))
		}
		for _, n := range r.Nodes {
			add(n.ID, n.Reception, n.Listened > 0)
		}
		add("network", r.Reception, true)
		method := fmt.Sprintf("These figures come from %d %s floods, with seed %d. ", r.Floods, r.Slot, r.Seed)
		if r.Rare {
			method += "Rare losses were measured with an equal number of extra floods, in which they were made more " +
				"likely and then weighted. The lower end of a delivery allows for ways of losing a flood that did " +
				"not occur. "
		}
		return []string{t.Text(), method + intervalsNote, LossNote(s)}
	})
	rows := table.New("id", "listened", "pdr", "pdr.low", "pdr.high", "detection", "detection.low", "detection.high",
		"radio_on_ms", "radio_on_ms.low", "radio_on_ms.high")
	for _, n := range r.Nodes {
		rows.Add(slices.Concat([]string{n.ID, fmt.Sprint(n.Listened)}, estimateCells(n.PDR), estimateCells(n.Detection),
			estimateCells(n.RadioOnMs))...)
	}
	v.csv = rows.WriteCSV
	return v
}

// WriteTrajectories writes the plant's first simulated run as CSV, with a row for each variant and epoch.
// A row has the outputs at the start of the epoch, and the inputs once its commands have arrived. A run
// that diverges is written as far as it went.
func WriteTrajectories(ctx context.Context, w io.Writer, s *scenario.Scenario, seed uint64) error {
	if s.Plant == nil {
		return s.Fault("plant", "is missing, or event_rate or events switch it off, so there are no trajectories")
	}
	header := []string{"variant", "time_s", "event"}
	for _, signal := range slices.Concat(s.Outputs, s.Inputs) {
		header = append(header, signalName(signal))
	}
	rows := table.NewCSV(w)
	rows.Add(header...)
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		var inputs []float64
		err := montecarlo.Watch(ctx, s, v, seed, montecarlo.Watcher{
			Inputs: func(now []float64) { inputs = now },
			Epoch: func(epoch int, report *wcb.Report, outputs []float64) {
				timeS, event := (time.Duration(epoch) * s.Protocol.Epoch).Seconds(), 0.0
				if report.Triggered > 0 || v == wcb.Periodic {
					event = 1
				}
				values := table.Numbers(slices.Concat([]float64{timeS, event}, outputs, inputs)...)
				rows.Add(append([]string{override.VariantKeys[v]}, values...)...)
			},
		})
		if err != nil && !assess.IsDivergence(err) {
			return err
		}
	}
	return rows.Close()
}
