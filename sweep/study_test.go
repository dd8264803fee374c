package sweep_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

func TestAStudyShowsWhatTheModelGives(t *testing.T) {
	t.Parallel()
	weakLeaves := testkit.Parse(t, `{version: 1, epoch: 10s, epochs: 20, event_rate: 0.2,
		network: {symmetric: true, controller: c, sensors: [s], actuators: [A],
		links: [{src: c, dst: s, prr: 1}, {src: s, dst: A, prr: 0.5}, {src: s, dst: a, prr: 0.6},
		{src: c, dst: '"1.0": <#>', prr: 0.7}]}}`)
	for _, s := range []*scenario.Scenario{weakLeaves,
		testkit.Bernoulli(t, "0.99", "epochs", "20", "protocol.slots.data.node_pdr", "{1: 0.7}")} {
		solver := model.NewSolver(model.Options{Seed: 1})
		st := testkit.Must(sweep.NewStudy(t.Context(), s, testkit.Must(solver.Solve(t.Context(), s)),
			sweep.StudyOptions{Seed: 1}))
		for _, r := range []*sweep.Result{st.Rates, st.Epochs, st.Grid} {
			for _, p := range r.Points {
				var settings []scenario.Setting
				for i, axis := range r.Axes {
					settings = append(settings, scenario.Set(axis.Key, p.Values[i]))
				}
				if r == st.Epochs { // An event in a share F of epochs of length T is one in −T/ln(1 − F).
					intervalS := -s.Protocol.Epoch.Seconds() / math.Log(1-s.Events.Rate)
					settings = append(settings, scenario.Set("events.mean_interval", fmt.Sprint(intervalS, "s")))
				}
				own, err := s.With(settings...)
				if (err != nil) != (p.Error != "") {
					t.Fatalf("%v: the study says %q, and the scenario %v", settings, p.Error, err)
				} else if err != nil {
					continue
				}
				want := testkit.Must(solver.Solve(t.Context(), own))
				testkit.Near(t, "WCB-P's duty cycle", p.Model.Periodic.DutyCycle, want.Periodic.DutyCycle, 1e-9)
				testkit.Near(t, "WCB-E's life", p.Model.EventTriggered.WorstNode.LifetimeDays,
					want.EventTriggered.WorstNode.LifetimeDays, 1e-9)
			}
		}
	}
}
