package charts

import (
	"io"
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func newReport(t *testing.T, s *scenario.Scenario) (*planner.Report, *writtenPage) {
	t.Helper()
	options := planner.Options{Seed: 1, Runs: 2, Sites: 3, Splitting: planner.SplitNever}
	r := testkit.Must(planner.NewReport(t.Context(), s, options))
	return r, readPage(t, func(w io.Writer) error { return Report(w, r.Result, r.Study, "") })
}

func TestAReportDrawsTheFiguresOfItsResult(t *testing.T) {
	t.Parallel()
	r, p := newReport(t, testkit.Bernoulli(t, "0.99", "epochs", "20"))
	m := r.Model

	var formulas, simulated []float64
	for _, point := range r.Study.Rates.Points {
		formulas = append(formulas, 100*point.Model.EventRate, 100*point.Model.EventTriggered.DutyCycle)
		simulated = append(simulated, 100*point.Model.EventRate, 100*point.Simulation.Periodic.DutyCycle.Mean)
	}
	p.wantPlotted("event-rate", "WCB-E", formulas...)
	p.wantPlotted("event-rate", "WCB-P, simulated", simulated...)
	p.wantPlotted("epoch", "This scenario", 60, 100*m.Of(r.Recommendation.Shown).DutyCycle)
	p.wantPlotted("schedule", "commands arrive", m.EventTriggered.LatencyMs, 0, m.Periodic.LatencyMs, 1)
	p.wantPlotted("phases", "collection", m.EventTriggered.PhasesMs.Collection, 0, m.Periodic.PhasesMs.Collection, 1)
	f := m.Failure
	wantColumn(p, "failures.csv", "formula",
		f.CollectionFirstPass, f.EventDetection, f.Collection, f.Actuation, f.EndToEnd, f.EndToEndPeriodic)

	var savings []float64
	for _, point := range r.Study.Grid.Points {
		savings = append(savings, point.Model.Saving)
	}
	wantColumn(p, "saving.csv", "radio_on_saving", savings...)
	p.wantText("<dt>WCB-E's saving</dt><dd><b>" + human.Percent(r.Simulation.Saving.Mean))

	// The what-if form must give the formulas' battery life at the scenario's own event rate and epoch.
	// A charge in mC over a time in s is a current in mA.
	shortestDays := math.Inf(1)
	for _, n := range p.WhatIf.Nodes {
		currentMA := (0.3*n.ChargeMC.Event+0.7*n.ChargeMC.Quiet)/60 + p.WhatIf.SleepMA + n.SelfDischargeMA
		shortestDays = min(shortestDays, n.CapacityMAh/currentMA/24)
	}
	testkit.Near(t, "the what-if form's life", shortestDays, m.EventTriggered.WorstNode.LifetimeDays, 1e-9)
}

func TestAReportDrawsThePlantTheNetworkAndThePlausibleSites(t *testing.T) {
	t.Parallel()
	r, p := newReport(t, testkit.Parse(t, `{version: 1, epoch: 1s, epochs: 12, requirements: {min_lifetime: 1d},
  network: {symmetric: true, controller: c, sensors: [s], actuators: [s], links: [{src: c, dst: s, prr: 0.9}]},
  plant: {time_unit: 1s, a: [[-0.5]], b: [[1]], x0: [1], lqr: {q: [1], r: [1]},
    triggers: [{states: [1], sigma: 0.1, theta: 1e-5}]}}`))

	var output []float64
	for _, point := range r.Study.Days[wcb.Periodic].Outputs[0] {
		output = append(output, point.At.Seconds(), point.Value)
	}
	p.wantPlotted("output-1", "WCB-P", output...)

	nodes := r.Simulation.Of(r.Recommendation.Shown)
	wantColumn(p, "duty-map.csv", "duty_cycle", nodes.NodeDutyCycles...)
	wantColumn(p, "life-map.csv", "lifetime_days",
		nodes.NodeEnergies[0].LifetimeDays.Mean, nodes.NodeEnergies[1].LifetimeDays.Mean)

	var lives []float64
	for _, site := range r.Study.Robustness.Draws {
		lives = append(lives, site.LifetimeDays)
	}
	wantColumn(p, "sites.csv", "lifetime_days", lives...)
}

func TestTheDistanceFromTheBreakEvenHasItsSide(t *testing.T) {
	below, above := distanceFromBreakEven(0.25, 0.75), distanceFromBreakEven(1, 0.75)
	if below != "50 percentage points below" || above != "25 percentage points above" {
		t.Errorf("got %q and %q", below, above)
	}
}
