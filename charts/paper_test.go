package charts

import (
	"io"
	"testing"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/validation"
)

func TestThePapersLossesAreDrawnAgainstOurs(t *testing.T) {
	row := func(source string, basis validation.Basis, v validation.Verdict,
		published, ours float64,
	) validation.PaperRow {
		return validation.PaperRow{
			Source: source, Unit: string(human.Chance), Basis: basis, Verdict: v, Published: published,
			Ours: montecarlo.Estimate{Mean: ours, Low: ours / 2, High: 2 * ours},
		}
	}
	r := &validation.PaperResult{Rows: []validation.PaperRow{
		row("Table 3", validation.Fitted, validation.Holds, 0.001, 0.002),
		row("Table 3", validation.Input, validation.Holds, 0, 0.003), // A logarithmic axis has no 0.
		row("Table 4", validation.Predicted, validation.Broken, 0.01, 0.08),
		row("Table 9", validation.Predicted, validation.Holds, 0.5, 0.5),
	}}
	p := readPage(t, func(w io.Writer) error { return Paper(w, r, "") })
	p.wantPlotted("losses", "Fitted", 0.001, 0.002)
	p.wantPlotted("losses", "Predicted", 0.01, 0.08)
	wantColumn(p, "losses.csv", "published", 0.001, 0.01)
	wantColumn(p, "losses.csv", "high", 0.004, 0.16)
	wantColumn(p, "source-1.csv", "Source", "Table 3", "Table 3")
	wantColumn(p, "source-3.csv", "Source", "Table 9")
	p.wantText("1 of 2 published loss rates")
	p.wantText("1 of 1 figures are reproduced, not counting 1 row")
	p.wantText("0 of 1 figures are reproduced<")
}
