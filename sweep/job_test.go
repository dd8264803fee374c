package sweep_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

func newJob(s *scenario.Scenario, seed uint64, simulation *sweep.Simulation, axes ...string) *sweep.Job {
	plan := sweep.Plan{Simulation: simulation}
	for _, axis := range axes {
		plan.Axes = append(plan.Axes, testkit.Must(sweep.ParseAxis(axis)))
	}
	return testkit.Must(sweep.NewJob(s, plan, seed))
}

// smallJob has six points, of which the first two are not valid.
func smallJob(tb testing.TB, seed uint64) *sweep.Job {
	return newJob(testkit.Bernoulli(tb, "0.9", "epochs", "20"), seed, &sweep.Simulation{Runs: 2}, "epoch=10ms,1s,5s",
		"event_rate=0.2,0.7")
}

func asJSON(r *sweep.Result, err error) string {
	var text strings.Builder
	return testkit.Must(&text, errors.Join(err, testkit.Must(r, err).WriteJSON(&text))).String()
}

func TestAPointEqualsASingleRun(t *testing.T) {
	r := testkit.Must(smallJob(t, 7).Run(t.Context(), sweep.Options{}))
	s := testkit.Bernoulli(t, "0.9", "epochs", "20", "epoch", "1s", "event_rate", "0.7")
	m := testkit.Must(model.Solve(t.Context(), s, model.Options{Seed: 7}))
	simulated := testkit.Must(montecarlo.Simulate(t.Context(), s, montecarlo.Options{Runs: 2, Seed: 7}))
	var text strings.Builder
	if err := r.WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	rows := testkit.Must(csv.NewReader(strings.NewReader(text.String())).ReadAll())
	for column, want := range map[string]any{
		"epoch": "1s", "event_rate": 0.7, "saving": m.Saving,
		"event_triggered.worst_node.lifetime_days": m.EventTriggered.WorstNode.LifetimeDays,
		"failure.collection":                       m.Failure.Collection,
		"simulated.periodic.duty_cycle.high":       simulated.Periodic.DutyCycle.High, "periodic.samples": "",
		"error": "",
	} {
		if got := rows[4][slices.Index(rows[0], column)]; got != fmt.Sprint(want) {
			t.Errorf("%s is %q, want %v", column, got, want)
		}
	}
	if reason := rows[1][slices.Index(rows[0], "error")]; len(rows) != 7 ||
		!strings.HasPrefix(reason, "epoch: 10ms is shorter") {
		t.Errorf("%d rows, and the first says %q", len(rows), reason)
	}
}

func BenchmarkClosedFormSweep(b *testing.B) {
	job := newJob(testkit.Load(b, "dept"), 1, nil, "event_rate=0.001:1:0.001", "epoch=1s:100s:1s")
	for b.Loop() {
		testkit.Must(job.Run(b.Context(), sweep.Options{}))
	}
	b.ReportMetric(float64(job.Size()), "points")
}
