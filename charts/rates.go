package charts

import (
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/arrivals"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

const dutyCycleAxis = "Duty cycle (%)"

func (r *report) breakEvenSection() {
	m, s := r.model, r.section("break-even", "Break-even")
	f := newFigure("event-rate",
		fmt.Sprintf("By the formulas, WCB-E is cheaper up to an event rate of %s", human.Percent(m.BreakEvenEventRate)),
		axis{name: "Epochs with an event (%)", min: new(0.0), max: new(100.0)}, axis{name: dutyCycleAxis},
		"variant", "event_rate", "duty_cycle", "simulated_mean", "simulated_low", "simulated_high")
	f.Note = "Lines are the closed forms. Points are simulated, with 95 % intervals that are often smaller " +
		"than the point. " + explain.BreakEvenNote(r.Scenario.Protocol.Epoch, m.BreakEvenEventRate)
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
			simulated = append(simulated, measurement{
				100 * rate, *e, fmt.Sprintf("%v at %s\nsimulated %s\nformula %s", v, human.Percent(rate),
					explain.Estimate(human.Fraction, e), human.Fraction.Format(formula)),
			})
			f.rows.Add(append([]string{v.String()}, table.Numbers(rate, formula, e.Mean, e.Low, e.High)...)...)
		}
		f.line(stroke{name: v.String(), colour: variantColour[v], width: 2}, line)
		f.measurements(v.String()+", simulated", variantColour[v], 100, simulated)
	}
	own := f.mark(100*m.EventRate, 100*m.Of(r.best).DutyCycle,
		fmt.Sprintf("This scenario: %v at %s", r.best, human.Percent(m.EventRate)))
	f.dots("This scenario", ink, "diamond", 13, []mark{own})
	s.figure(f)
}

func (r *report) epochSection() {
	s, plant := r.section("epoch-length", "Epoch length"), r.Scenario.Plant != nil
	seconds, _ := r.Epochs.Axes[0].Numbers()
	f := newFigure("epoch", "", axis{name: "Epoch (s)", log: true}, axis{name: dutyCycleAxis, log: true},
		"epoch_s", "event_rate", "event_triggered.duty_cycle", "periodic.duty_cycle", "saving", "error")
	f.Note = r.whatTheEpochsHold()
	header := []string{"Epoch", "Event rate", "Duty WCB-E", "Duty WCB-P", "Saving", "Life WCB-E"}
	if plant {
		header = append(header, "Events", "IAE sum WCB-E", "IAE sum WCB-P")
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
		if plant {
			row = append(row, fmt.Sprintf("%.0f of %.0f", e.Samples, m.Periodic.Samples), human.Number(e.IAESum),
				human.Number(m.Periodic.IAESum))
		}
		t.Add(row...)
		f.rows.Add(append(table.Numbers(seconds[i], m.EventRate, e.DutyCycle, m.Periodic.DutyCycle, m.Saving), "")...)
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
		[]mark{f.mark(r.Scenario.Protocol.Epoch.Seconds(), 100*r.model.Of(r.best).DutyCycle,
			"This scenario: "+scenario.FormatDuration(r.Scenario.Protocol.Epoch))})
	f.Title = "A longer epoch lowers both duty cycles; WCB-E's saving is " +
		span(human.Percent(slices.Min(savings)), human.Percent(slices.Max(savings)))
	s.figure(f)
	s.table(newDataTable("The same by epoch", t))
	s.list(invalid)
}

// whatTheEpochsHold says what stays the same from one epoch length to the next.
func (r *report) whatTheEpochsHold() string {
	s := r.Scenario
	switch {
	case s.Plant != nil:
		return "The closed loop is run again for each epoch, over a perfect network, " +
			"because the event rate changes with it."
	case s.Events.Replay != nil:
		return "The listed events are put into epochs again for each length."
	case s.Events.Rate == 0:
		return "There are no events, at any epoch."
	case s.Events.Rate == 1:
		return "Every epoch has an event, whatever its length. Give events.mean_interval to hold the events in an hour."
	}
	intervalS := arrivals.MeanIntervalS(s.Protocol.Epoch, s.Events.Rate)
	return fmt.Sprintf("The events in an hour are held at %s, which is one every %s on average. "+
		"So a shorter epoch has a smaller share of epochs with an event.",
		human.Digits(3600/intervalS, 3), human.Seconds(intervalS))
}

func span(low, high string) string {
	if low == high {
		return low + " throughout"
	}
	return "from " + low + " to " + high
}

// whatIf is what the page's script needs to evaluate the closed forms. Charges are
// for one epoch, beyond what sleeping through it would draw.
type whatIf struct {
	EventRate      float64 `json:"eventRate"`
	EpochS         float64 `json:"epochS"`
	ShortestEpochS float64 `json:"shortestEpochS"`

	RadioOnMs         byEpoch `json:"radioOnMs"`
	PeriodicRadioOnMs float64 `json:"periodicRadioOnMs"`
	// Nodes has each that is the first to run out at some rate, under some variant.
	Nodes   []nodeDraw `json:"nodes"`
	SleepMA float64    `json:"sleepMA"`
}

type nodeDraw struct {
	ChargeMC         byEpoch `json:"chargeMC"`
	PeriodicChargeMC float64 `json:"periodicChargeMC"`
	CapacityMAh      float64 `json:"capacityMAh"`
	SelfDischargeMA  float64 `json:"selfDischargeMA"`
}

func (a nodeDraw) outlastedBy(b nodeDraw) bool {
	return a.CapacityMAh <= b.CapacityMAh && a.PeriodicChargeMC >= b.PeriodicChargeMC &&
		a.ChargeMC.Quiet >= b.ChargeMC.Quiet && a.ChargeMC.Event >= b.ChargeMC.Event
}

type byEpoch struct {
	Quiet float64 `json:"quiet"`
	Event float64 `json:"event"`
}

func (r *report) whatIfSection() {
	s, m := r.Scenario, r.Study.WhatIf
	if s.AllOnMains() { // the section is about battery life
		return
	}
	w := &whatIf{
		EventRate: r.model.EventRate, EpochS: s.Protocol.Epoch.Seconds(),
		ShortestEpochS:    s.Protocol.Active(variants[0], len(s.Network.Roles.Sensors)).Seconds(),
		RadioOnMs:         byEpoch{m.EventTriggered.QuietEpochMs, m.EventTriggered.EventEpochMs},
		PeriodicRadioOnMs: m.Periodic.RadioOnMs,
		SleepMA:           s.Radio.SleepMA,
	}
	for node, n := range m.Nodes {
		beyondSleep := func(c model.Cost, events float64) float64 {
			use := scenario.Use{
				Epochs: 1, Events: events, Slots: c.Slots, RadioOnMs: c.RadioOnMs, SendingMs: c.SendingMs,
			}
			return s.ChargeMC(node, use) - s.Radio.SleepMA*w.EpochS
		}
		battery, onBattery := s.BatteryOf(node)
		own := nodeDraw{
			byEpoch{beyondSleep(n.Quiet, 0), beyondSleep(n.Event, 1)}, beyondSleep(n.Periodic, 1), battery.CapacityMAh,
			battery.SelfDischargeMA(),
		}
		if onBattery && !slices.ContainsFunc(w.Nodes, func(other nodeDraw) bool { return other.outlastedBy(own) }) {
			w.Nodes = append(w.Nodes, own)
		}
	}
	r.page.WhatIf = w
	section := r.section("what-if", "What if")
	section.text("These are the closed forms, as \"wcbplan model\" gives them with event_rate and epoch set. " +
		"The share of epochs with an event does not follow the epoch here, so halving the epoch doubles the events " +
		"in an hour. The section on epoch length shows what another epoch does to this site.")
	if s.Protocol.ClockError > 0 {
		section.text("The cost of clock errors stays that of the scenario's own epoch here, " +
			"though it grows with a longer one.")
	}
	section.Blocks = append(section.Blocks, block{WhatIf: true})
	section.figure(r.savingMap())
}

// savingMap shows battery drain, since the saving in radio-on time is the same for
// every epoch.
func (r *report) savingMap() *figure {
	grid := r.Grid
	rates, _ := grid.Axes[0].Numbers()
	x := axis{name: "Epochs with an event (%)"}
	for _, rate := range rates {
		x.categories = append(x.categories, human.Number(100*rate))
	}
	f := newFigure("saving", "", x, axis{name: "Epoch", categories: grid.Axes[1].Values}, "event_rate", "epoch",
		"battery_saving", "radio_on_saving")
	f.Note = "WCB-E's saving in the worst node's battery drain, in per cent. At one share of epochs with an event, " +
		"the saving in radio-on time does not depend on the epoch, but sleep and self-discharge " +
		"weigh more in a long one."
	f.Scale = newScale("Saving", -1, 1, diverging, human.Percent)
	saving := func(m *sweep.Figures[float64]) float64 {
		return 1 - m.Periodic.WorstNode.LifetimeDays/m.EventTriggered.WorstNode.LifetimeDays
	}
	var cells []mark
	best := -1e9
	for i, p := range grid.Points {
		if at := grid.Indices(i); p.Model != nil {
			v := saving(p.Model)
			tip := fmt.Sprintf("Event rate %s, epoch %s\nbattery: %s\nradio-on time: %s", human.Percent(rates[at[0]]),
				p.Values[1], human.Percent(v), human.Percent(p.Model.Saving))
			cells = append(cells, f.scaledCell(at[0], at[1], v, fmt.Sprint(int(math.Round(100*v))), tip))
			best = max(best, v)
			f.rows.Add(p.Values[0], p.Values[1], table.Number(v), table.Number(p.Model.Saving))
		}
	}
	f.cells(cells)
	f.Title = fmt.Sprintf("WCB-E saves most battery, up to %s, with rare events and short epochs", human.Percent(best))
	return f
}
