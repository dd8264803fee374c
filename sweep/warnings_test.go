package sweep_test

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/sweep"
)

// Where nine in ten commands are lost, nearly every event fails. Where nothing is lost, none fails.
func TestPointsWhereMostEventsFailAreCounted(t *testing.T) {
	job := newJob(testkit.Bernoulli(t, "1"), 1, nil, "protocol.slots.control.pdr=1,0.1", "epoch=1s,2s,3s")
	if got := sweep.PointsThatDoNotWork(testkit.Must(job.Run(t.Context(), sweep.Options{}))); got != 3 {
		t.Errorf("%d points do not work, want 3", got)
	}
}
