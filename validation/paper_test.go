package validation

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
)

func TestThePaperStillHolds(t *testing.T) {
	t.Parallel()
	r := testkit.Must(Paper(t.Context(), PaperOptions{Seed: 1}))
	deviating := map[string]bool{}
	for _, row := range r.Rows {
		if deviating[row.Testbed+row.Figure] = row.Verdict == Deviates; row.Verdict == Broken {
			t.Errorf("%+v", row)
		}
	}
	// A row on this list is never called broken, so the list must not outlive its cause.
	for _, d := range deviations {
		for testbed, figures := range map[string][]string{"HALL": d.hall, "DEPT": d.dept} {
			for _, figure := range figures {
				if !deviating[testbed+figure] {
					t.Errorf("%s, %s no longer deviates; take it off the list", testbed, figure)
				}
			}
		}
	}
	if manual := testkit.Read(t, testkit.Root("docs/paper.md")); !strings.Contains(strings.Join(strings.Fields(manual), " "), r.Summary) {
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

func TestARowThatMissesWithoutACauseIsBroken(t *testing.T) {
	for _, c := range []struct {
		name string
		ours montecarlo.Estimate
		want Verdict
	}{
		{"radio-on time, quiet epoch", exactly(102), Holds}, {"radio-on time, quiet epoch", exactly(104), Broken},
		{"radio-on time, quiet epoch", montecarlo.Estimate{Mean: 104, Low: 102, High: 106}, Undecided}, {"radio-on time, WCB-P", exactly(104), Deviates},
	} {
		p := &reproduction{PaperResult: &PaperResult{}}
		p.add("DEPT", figure{"Table 9", c.name, human.Milliseconds, 100, costTolerance, Predicted}, c.ours)
		if p.summarise(); p.Rows[0].Verdict != c.want || (p.Verdict == Broken) != (c.want == Broken) {
			t.Errorf("%+v gives %+v", c, p.PaperResult)
		}
	}
}

func TestTheFitGivesThePresetsInterference(t *testing.T) {
	t.Parallel()
	for _, preset := range []string{"hall", "dept"} {
		const elsewhere = "{position: [%s], wifi_channel: %d, power_dbm: -40, mean_on: 9ms, mean_off: 9s}"
		s := testkit.Load(t, preset)
		var sources []string
		for i, place := range s.Network.Sources {
			sources = append(sources, fmt.Sprintf(elsewhere, fmt.Sprint(place.X, ",", place.Y), 1+5*i))
		}
		r := testkit.Must(Fit(t.Context(), testkit.Load(t, preset, "network.interference", "["+strings.Join(sources, ",")+"]"), FitOptions{Seed: 1}))
		if got, want := testkit.Must(r.Scenario.YAML(".")), testkit.Must(s.YAML(".")); string(got) != string(want) {
			t.Errorf("%s: the fit gives %v dBm, %v ms on and %v ms off", preset, r.PowerDBm, r.MeanOnMs, r.MeanOffMs)
		}
	}
}
