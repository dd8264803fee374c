package charts

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

func (p *writtenPage) wantInChart(chart, text string) {
	p.t.Helper()
	if !strings.Contains(fmt.Sprint(p.Charts[chart]), text) {
		p.t.Errorf("chart %s does not say %q", chart, text)
	}
}

// The first point is made a bound under WCB-E, and the last is like one that an older release stored.
func TestASweepsChartsMarkItsBounds(t *testing.T) {
	const varied = "protocol.control_slots=3,2,1"
	for _, c := range []struct{ axes, marks []string }{
		{[]string{varied}, []string{"", "false", "true", "", "false", "false"}}, // A line is drawn from 1 to 3.
		{[]string{varied, "epoch=1s"}, []string{"true", "false", ""}},
	} {
		r := runSweep(t, nil, c.axes...)
		r.Points[0].FailureIsUpperBound.EndToEnd = true
		r.Points[2].FailureIsUpperBound = nil
		p := readPage(t, func(w io.Writer) error { return Sweep(w, r) })
		bound := "< " + human.Probability(r.Points[0].Model.Failure.EndToEnd)
		wantColumn(p, "failure.csv", "formula_is_upper_bound", c.marks...)
		p.wantInChart("failure", "WCB-E's failure probability: "+bound)
		p.wantText("WCB-E's failure probability ranges from " + bound)
		p.wantText("the formulas give only an upper bound")
		if strings.Contains(p.Files["saving.csv"], "upper_bound") {
			t.Error("the saving has a column for bounds")
		}
	}
}

// The link loses no flood, so every failure probability of the formulas is a bound.
func TestAReportMarksItsBoundsAndKeepsThemNumbersInDownloads(t *testing.T) {
	t.Parallel()
	r, p := newReport(t, testkit.Parse(t, `{version: 1, epoch: 1s, epochs: 12, event_rate: 0.5,
  requirements: {min_lifetime: 1d},
  network: {symmetric: true, controller: c, sensors: [s], actuators: [s], links: [{src: c, dst: s, prr: 1}]}}`))
	wantColumn(p, "failures.csv", "formula_is_upper_bound", true, true, true, true, true, true)
	p.wantInChart("failures", "A command is lost\nformula < ")

	var sites []bool
	for _, site := range r.Study.Robustness.Draws {
		sites = append(sites, site.IsBound())
	}
	wantColumn(p, "sites.csv", "failure_is_upper_bound", sites...)

	rows := testkit.Must(csv.NewReader(strings.NewReader(p.Files["comparison.csv"])).ReadAll())
	last := rows[len(rows)-1]
	if _, err := strconv.ParseFloat(last[1], 64); err != nil || last[5] != "true" || rows[1][5] != "false" {
		t.Errorf("comparison.csv has the rows %q", rows)
	}
	p.wantText(">< " + last[1] + "</td>")
}
