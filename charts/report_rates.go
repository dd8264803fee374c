package charts

import (
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/arrivals"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/scenario"
)

const dutyCycleAxis = "Duty cycle (%)"

// breakEvenSection draws both variants' duty cycles against the event rate. They cross at the break-even.
func (r *report) breakEvenSection() {
	m, s := r.model, r.section("break-even", "Break-even")
	f := newFigure("event-rate",
		fmt.Sprintf("By the formulas, WCB-E is cheaper up to an event rate of %s", human.Percent(m.BreakEvenEventRate)),
		axis{name: "Epochs with an event (%)", min: new(0.0), max: new(100.0)}, axis{name: dutyCycleAxis},
		"variant", "event_rate", "duty_cycle", "simulated_mean", "simulated_low", "simulated_high")
	f.Note = "The lines come from the formulas. The points are simulated, and their 95 % confidence intervals are " +
		"often too small to see. " + explain.BreakEvenNote(r.Scenario.Protocol.Epoch, m.BreakEvenEventRate)
	top := 100 * max(m.EventTriggered.EventEpochMs/r.Scenario.Protocol.Epoch.Seconds()/1000, m.Periodic.DutyCycle)
	f.line(stroke{"Break-even", grey, 1.5, true},
		[]point{f.at(100*m.BreakEvenEventRate, 0), f.at(100*m.BreakEvenEventRate, top)})
	for _, v := range variants {
		var line []point
		var simulated []measurement
		for _, p := range r.Rates.Points {
			if p.Simulation == nil {
				continue
			}
			rate, formula, e := p.Model.EventRate, p.Model.Of(v).DutyCycle, p.Simulation.Of(v).DutyCycle
			line = append(line, f.at(100*rate, 100*formula))
			tip := fmt.Sprintf("%v at %s\nsimulated %s\nformula %s", v, human.Percent(rate),
				explain.Estimate(human.Fraction, e), human.Fraction.Format(formula))
			simulated = append(simulated, measurement{100 * rate, *e, tip})
			mean, low, high := estimateCells(e)
			f.rows.Add(v.String(), table.Number(rate), table.Number(formula), mean, low, high)
		}
		f.line(stroke{name: v.String(), colour: variantColour[v], width: 2}, line)
		f.errorBars(v.String()+", simulated", variantColour[v], 100, simulated)
	}
	marker := f.mark(100*m.EventRate, 100*m.Of(r.shown).DutyCycle,
		fmt.Sprintf("This scenario: %v at %s", r.shown, human.Percent(m.EventRate)))
	f.dots("This scenario", ink, "diamond", 13, []mark{marker})
	s.figure(f)
}

// epochSection shows how the duty cycles, the battery life and the control error depend on the epoch's length.
func (r *report) epochSection() {
	s, hasPlant := r.section("epoch-length", "Epoch length"), r.Scenario.Plant != nil
	seconds, _ := r.Epochs.Axes[0].Numbers()
	f := newFigure("epoch", "", axis{name: "Epoch (s)", log: true}, axis{name: dutyCycleAxis, log: true},
		"epoch_s", "event_rate", "event_triggered.duty_cycle", "periodic.duty_cycle", "saving", "error")
	f.Note = r.epochNote()
	header := []string{"Epoch", "Event rate", "WCB-E duty cycle", "WCB-P duty cycle", "Saving", "WCB-E battery life"}
	if hasPlant {
		header = append(header, "Epochs with an event", "WCB-E control error (IAE)", "WCB-P control error (IAE)")
	}
	t := table.New(header...)
	var lines [2][]point
	var dots [2][]mark
	var savings []float64
	var invalid []string
	for i, p := range r.Epochs.Points {
		if p.Error != "" {
			f.rows.Add(table.Number(seconds[i]), "", "", "", "", p.Error)
			invalid = append(invalid, fmt.Sprintf("An epoch of %s does not work: %s.", p.Values[0], p.Error))
			continue
		}
		m, e := p.Model, p.Model.EventTriggered
		row := []string{
			p.Values[0], human.Percent(m.EventRate), human.Percent(e.DutyCycle), human.Percent(m.Periodic.DutyCycle),
			human.Percent(m.Saving), human.Days(e.WorstNode.LifetimeDays),
		}
		if hasPlant {
			row = append(row, fmt.Sprintf("%.0f of %.0f", e.Samples, m.Periodic.Samples), human.Number(e.IAESum),
				human.Number(m.Periodic.IAESum))
		}
		t.Add(row...)
		f.rows.Add(table.Number(seconds[i]), table.Number(m.EventRate), table.Number(e.DutyCycle),
			table.Number(m.Periodic.DutyCycle), table.Number(m.Saving), "")
		for _, v := range variants {
			duty := m.Of(v).DutyCycle
			lines[v] = append(lines[v], f.at(seconds[i], 100*duty))
			dots[v] = append(dots[v],
				f.mark(seconds[i], 100*duty, fmt.Sprintf("%v, epoch %s\n%s", v, p.Values[0], human.Percent(duty))))
		}
		savings = append(savings, m.Saving)
	}
	for _, v := range variants {
		f.line(stroke{name: v.String(), colour: variantColour[v], width: 2}, lines[v])
		f.dots("", variantColour[v], "emptyCircle", 5, dots[v])
	}
	f.dots("This scenario", ink, "diamond", 13,
		[]mark{f.mark(r.Scenario.Protocol.Epoch.Seconds(), 100*r.model.Of(r.shown).DutyCycle,
			"This scenario: "+scenario.FormatDuration(r.Scenario.Protocol.Epoch))})
	f.Title = "A longer epoch lowers both duty cycles; WCB-E's saving is " +
		rangeText(human.Percent(slices.Min(savings)), human.Percent(slices.Max(savings)))
	s.figure(f)
	s.table("Figures for each epoch length, by the formulas", t)
	s.list(invalid)
}

// epochNote says what happens to the events when the length of the epoch changes.
func (r *report) epochNote() string {
	s := r.Scenario
	switch {
	case s.Plant != nil:
		return "The event rate depends on the epoch, so the control loop is simulated again for each length, " +
			"over a network that loses nothing."
	case s.Events.Replay != nil:
		return "The scenario's list of events is divided into epochs again for each length."
	case s.Events.Rate == 0:
		return "There are no events, whatever the length of the epoch."
	case s.Events.Rate == 1:
		return "Every epoch has an event, whatever its length. To keep the number of events in an hour " +
			"fixed instead, give events.mean_interval."
	}
	intervalS := arrivals.MeanIntervalS(s.Protocol.Epoch, s.Events.Rate)
	return fmt.Sprintf("The number of events in an hour is kept at %s, which is one every %s on average. "+
		"So a shorter epoch has a smaller share of epochs with an event.",
		human.Digits(3600/intervalS, 3), human.Seconds(intervalS))
}

func rangeText(low, high string) string {
	if low == high {
		return low + " throughout"
	}
	return "from " + low + " to " + high
}
