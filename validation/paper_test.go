package validation

import (
	"math"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/validation/internal/published"
)

func TestThePaperStillHolds(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	r := testkit.Must(Paper(t.Context(), PaperOptions{Seed: 1}))
	deviating := map[rowName]bool{}
	for _, row := range r.Rows {
		if deviating[rowName{row.Testbed, row.Figure}] = row.Verdict == Deviates; row.Verdict == Broken {
			t.Errorf("%+v", row)
		}
	}
	// A figure that has come within its tolerance must be taken off the list.
	for d := range knownDeviations {
		if !deviating[d] {
			t.Errorf("%s, %s no longer deviates; take it off the list", d.testbed, d.figure)
		}
	}
	if manual := testkit.Read(t,
		testkit.Root("docs/paper.md")); !strings.Contains(strings.Join(strings.Fields(manual), " "), r.Summary) {
		t.Errorf("docs/paper.md must say: %s", r.Summary)
	}

	var byMean, byNode float64
	for _, row := range r.TwoSlots {
		if row.Senders > 1 { // one sender loses too few to measure
			byMean += math.Abs(math.Log(row.NetworkMean / row.Simulated.Mean))
			byNode += math.Abs(math.Log(row.PerNode / row.Simulated.Mean))
		}
	}
	if !(byNode < byMean/1.5) {
		t.Errorf("the per-node form's summed log error is %v, and the network mean's %v", byNode, byMean)
	}
}

// Both rules start from the event rate that Table 10 gives for 60 s, and predict its other rows.
func TestHoldingTheEventsInAnHourGivesTable10(t *testing.T) {
	t.Parallel()
	run := &testbedRun{&reproduction{PaperOptions{Seed: 1}, &PaperResult{}}, &published.Hall, testkit.Load(t, "hall")}
	if err := run.compareEpochRules(t.Context()); err != nil {
		t.Fatal(err)
	}
	var byEvents, byShare float64
	for _, row := range run.EpochRules {
		byEvents = max(byEvents, math.Abs(row.SameEventsInAnHour-row.Published))
		byShare = max(byShare, math.Abs(row.SameShareOfEpochs-row.Published))
	}
	if len(run.EpochRules) < 4 || byEvents > 0.011 || byShare < 0.1 {
		t.Errorf("the saving is up to %v off with the events held, and %v with their share", byEvents, byShare)
	}
}

func TestARowOutsideItsToleranceAndItsKnownBandIsBroken(t *testing.T) {
	const listed = "radio-on time, WCB-E, minutes 1000–1440" // known to reach 14.9
	for _, c := range []struct {
		name string
		ours montecarlo.Estimate
		want Verdict
	}{
		{"unlisted", exactly(14.6), Holds}, {"unlisted", exactly(14.8), Broken},
		{"unlisted", montecarlo.Estimate{Mean: 14.8, Low: 14.5, High: 15.1}, Undecided},
		{listed, exactly(14.6), Holds}, {listed, exactly(14.8), Deviates},
		{listed, exactly(144), Broken}, {listed, exactly(14), Broken},
		{listed, montecarlo.Estimate{Mean: 15, Low: 14.8, High: 15.2}, Undecided},
	} {
		p := &reproduction{PaperResult: &PaperResult{}}
		p.add("HALL", figure{"Table 9", c.name, human.Milliseconds, 14.4, costTolerance, Predicted}, c.ours)
		p.summarise()
		if p.Rows[0].Verdict != c.want || (p.Verdict == Broken) != (c.want == Broken) {
			t.Errorf("%+v gives %+v", c, p.PaperResult)
		}
	}
}

func TestARestatedRowIsNotCountedButCanBreak(t *testing.T) {
	run := &testbedRun{reproduction: &reproduction{PaperResult: &PaperResult{}}, Testbed: &published.Hall}
	f := figure{"Table 9", "any", human.Milliseconds, 100, costTolerance, Predicted}
	run.add(f, exactly(100))
	run.addDerived("the first", f, exactly(100))
	run.addDerived("the first", f, exactly(200))
	run.summarise()
	if !strings.HasPrefix(run.Summary, "1 of 1 predicted") ||
		!strings.Contains(run.Summary, "2 figures that follow from others") || run.Verdict != Broken {
		t.Error(run.Summary)
	}
}
