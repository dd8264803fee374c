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

// variantAxis has a row for each variant, at y = float64(variant).
var variantAxis = axis{categories: []string{variants[0].String(), variants[1].String()}, inverse: true}

// energySection shows where an epoch's time and energy go, and how long each battery lasts.
func (r *report) energySection() {
	s := r.section("energy", "Time and energy")
	s.figure(r.scheduleFigure())
	s.figure(r.phasesFigure())
	if len(r.Sensitivity) > 0 {
		s.figure(r.sensitivityFigure())
	}
	lives := s.table("Simulated battery life of each node",
		explain.LivesTable(planner.SimulatedLives(r.Scenario, r.sim)))
	lives.Folded, lives.File = len(lives.Rows) > 12, "lives.csv"
	s.text(explain.SleepNote(r.Scenario))
}

// scheduleFigure draws the slots of an epoch on a time line.
func (r *report) scheduleFigure() *figure {
	m := r.model
	f := newFigure("schedule",
		fmt.Sprintf("Commands arrive after %s under WCB-E and %s under WCB-P",
			human.Milliseconds.Format(m.EventTriggered.LatencyMs), human.Milliseconds.Format(m.Periodic.LatencyMs)),
		axis{name: "Time in the epoch (ms)"}, variantAxis, "variant", "phase", "slot", "start_ms", "end_ms")
	f.Note, f.Height = "Each block is a slot. The time for recovery is reserved even if it is not used.", 150
	var blocks [wcb.Phases][]point
	var tips, arrivals []mark
	for _, v := range variants {
		for _, e := range r.Scenario.Protocol.Schedule(v, len(r.Scenario.Network.Roles.Sensors)) {
			start, end, y := e.Start.Seconds()*1000, e.End.Seconds()*1000, float64(v)
			blocks[e.Phase] = append(blocks[e.Phase], f.at(start, y), f.at(end, y), gap)
			tip := fmt.Sprintf("%v: %v slot %d\n%s to %s ms", e.Phase, e.Type, e.Index+1, human.Number(start),
				human.Number(end))
			tips = append(tips, f.mark((start+end)/2, y, tip))
			f.rows.Add(v.String(), fmt.Sprint(e.Phase), e.Type.String(), table.Number(start), table.Number(end))
		}
		arrivals = append(arrivals,
			f.mark(m.Of(v).LatencyMs, float64(v), "Commands arrive at "+human.Milliseconds.Format(m.Of(v).LatencyMs)))
	}
	for phase := range wcb.Phases {
		f.line(stroke{name: phase.String(), colour: phaseColour[phase], width: 26}, blocks[phase])
	}
	f.dots("", "transparent", "rect", 14, tips)
	f.dots("commands arrive", ink, "diamond", 11, arrivals)
	return f
}

// phasesFigure divides each variant's radio-on time among the phases of an epoch, by the formulas.
func (r *report) phasesFigure() *figure {
	f := newFigure("phases", "", axis{name: "Mean radio-on time in an epoch (ms)"}, variantAxis, "variant", "phase",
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
			tip := fmt.Sprintf("%v, %v\n%s ms, %s", v, phase, human.Number(ms),
				human.Percent(ms/r.model.Of(v).RadioOnMs))
			byPhase[phase] = append(byPhase[phase], f.mark(ms, float64(v), tip))
			f.rows.Add(v.String(), fmt.Sprint(phase), table.Number(ms))
		}
	}
	for phase := range wcb.Phases {
		f.bars(phase.String(), phaseColour[phase], "all", byPhase[phase])
	}
	f.Title = fmt.Sprintf("The radio is on longest in the %v phase under WCB-E, and in the %v phase under WCB-P",
		largest[wcb.EventTriggered], largest[wcb.Periodic])
	return f
}

// sensitivityFigure draws the ten parameters that change the shortest battery life most.
func (r *report) sensitivityFigure() *figure {
	effects := r.Sensitivity[:min(len(r.Sensitivity), 10)]
	f := newFigure("sensitivity",
		fmt.Sprintf("The shortest battery life depends most on the key %s", effects[0].Key),
		axis{name: "Change in the shortest battery life (%)"}, axis{inverse: true},
		"key", "value", "change_in_lifetime")
	f.Note = fmt.Sprintf("Under %v, one parameter at a time is lowered and raised: a count by one, and any other "+
		"by 20 %%. When the epoch changes, the number of events in an hour stays the same. The chart does not show "+
		"that fewer slots or transmissions also make failures more likely.", r.model.Cheaper())
	f.Height = 60 + 26*len(effects)
	shorten := strings.NewReplacer("protocol.", "", "battery.", "", "radio.", "", "_per_year", "")
	var sides [2][]mark // for the lower and the higher value
	for i, e := range effects {
		f.y.categories = append(f.y.categories, shorten.Replace(e.Key))
		for side, value := range e.Values {
			if value != "" {
				tip := fmt.Sprintf("%s = %s\n%s", e.Key, value, human.Percent(e.Changes[side]))
				sides[side] = append(sides[side], f.mark(100*e.Changes[side], float64(i), tip))
				f.rows.Add(e.Key, value, table.Number(e.Changes[side]))
			}
		}
	}
	f.bars("lower value", pale, "", sides[0])
	f.bars("higher value", "#555D68", "", sides[1])
	return f
}
