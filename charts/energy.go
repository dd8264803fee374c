package charts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/wcb"
)

var variantAxis = axis{categories: []string{variants[0].String(), variants[1].String()}, inverse: true}

func (r *report) energySection() {
	s := r.section("energy", "Time and energy")
	s.figure(r.timeline())
	s.figure(r.phases())
	if len(r.Sensitivity) > 0 {
		s.figure(r.sensitivity())
	}
	lives := newDataTable("Every node's life, simulated",
		explain.LivesTable(planner.SimulatedLives(r.Scenario, r.sim)))
	lives.Folded, lives.File = len(lives.Rows) > 12, "lives.csv"
	s.table(lives)
	s.text("%s", explain.SleepNote(r.Scenario))
}

func (r *report) timeline() *figure {
	m := r.model
	f := newFigure("schedule",
		fmt.Sprintf("Commands arrive after %s under WCB-E and %s under WCB-P",
			human.Milliseconds.Format(m.EventTriggered.LatencyMs), human.Milliseconds.Format(m.Periodic.LatencyMs)),
		axis{name: "Time since the epoch began (ms)"}, variantAxis, "variant", "phase", "slot", "start_ms", "end_ms")
	f.Note, f.Height = "Each block is a slot's window. The room for recovery passes whether it is used or not.", 150
	var blocks [wcb.Phases][]point
	var tips, arrivals []mark
	for _, v := range variants {
		for _, e := range r.Scenario.Protocol.Schedule(v, len(r.Scenario.Network.Roles.Sensors)) {
			start, end, y := e.Start.Seconds()*1000, e.End.Seconds()*1000, float64(v)
			blocks[e.Phase] = append(blocks[e.Phase], f.at(start, y), f.at(end, y), gap)
			tips = append(tips, f.mark((start+end)/2, y,
				fmt.Sprintf("%v: %v slot %d\n%s to %s ms", e.Phase, e.Type, e.Index+1, human.Number(start),
					human.Number(end))))
			f.rows.Add(append([]string{v.String(), e.Phase.String(), e.Type.String()}, table.Numbers(start, end)...)...)
		}
		arrivals = append(arrivals,
			f.mark(m.Of(v).LatencyMs, float64(v), "Actuation at "+human.Milliseconds.Format(m.Of(v).LatencyMs)))
	}
	for phase := range wcb.Phases {
		if blocks[phase] != nil {
			f.line(stroke{name: phase.String(), colour: phaseColour[phase], width: 26}, blocks[phase])
		}
	}
	f.dots("", "transparent", "rect", 14, tips)
	f.dots("actuation", ink, "diamond", 11, arrivals)
	return f
}

func (r *report) phases() *figure {
	f := newFigure("phases", "", axis{name: "Radio-on time in the mean epoch (ms)"}, variantAxis, "variant", "phase",
		"radio_on_ms")
	f.Height = 150
	var byPhase [wcb.Phases][]mark
	var largest [2]wcb.Phase
	for _, v := range variants {
		p := r.model.Of(v).PhasesMs
		times := []float64{p.Sync, p.Event, p.Collection, p.Recovery, p.Dissemination}
		largest[v] = wcb.Phase(slices.Index(times, slices.Max(times)))
		for phase := range wcb.Phases {
			ms := times[phase]
			byPhase[phase] = append(byPhase[phase],
				f.mark(ms, float64(v), fmt.Sprintf("%v, %v\n%s ms, %s", v, phase, human.Number(ms),
					human.Percent(ms/r.model.Of(v).RadioOnMs))))
			f.rows.Add(v.String(), phase.String(), table.Number(ms))
		}
	}
	for phase := range wcb.Phases {
		f.bars(phase.String(), phaseColour[phase], "all", byPhase[phase])
	}
	f.Title = fmt.Sprintf("WCB-E spends most on the %v phase, and WCB-P on %v", largest[wcb.EventTriggered],
		largest[wcb.Periodic])
	return f
}

func (r *report) sensitivity() *figure {
	effects := r.Sensitivity[:min(len(r.Sensitivity), 10)]
	f := newFigure("sensitivity",
		fmt.Sprintf("Of these parameters, %s moves the first battery change most", effects[0].Key),
		axis{name: "Change in the worst node's life (%)"}, axis{inverse: true}, "key", "value", "change_in_lifetime")
	f.Note = fmt.Sprintf("Under %v, with each amount a fifth lower or higher, and each count one lower or higher. "+
		"Another epoch keeps the events in an hour. This does not show what fewer slots or transmissions cost "+
		"in reliability.",
		r.model.Cheaper())
	f.Height = 60 + 26*len(effects)
	var sides [2][]mark
	for i, e := range effects {
		f.y.categories = append(f.y.categories,
			strings.NewReplacer("protocol.", "", "battery.", "", "radio.", "", "_per_year", "").Replace(e.Key))
		for side, value := range e.Values {
			if value != "" {
				sides[side] = append(sides[side],
					f.mark(100*e.Changes[side], float64(i),
						fmt.Sprintf("%s = %s\n%s", e.Key, value, human.Percent(e.Changes[side]))))
				f.rows.Add(e.Key, value, table.Number(e.Changes[side]))
			}
		}
	}
	f.bars("lower value", pale, "", sides[0])
	f.bars("higher value", "#555D68", "", sides[1])
	return f
}
