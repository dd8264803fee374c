package charts

import (
	"io"
	"slices"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/planner"
)

func TestEachDesignHasARowWithItsSimulatedFigure(t *testing.T) {
	const label = "</script>slow"
	r := testkit.Must(planner.Compare(t.Context(), []planner.Design{
		{Label: "fast", Scenario: testkit.Bernoulli(t, "0.99", "epochs", "20", "epoch", "1s")},
		{Label: label, Scenario: testkit.Bernoulli(t, "0.99", "epochs", "20", "epoch", "5s")},
	}, planner.Options{Seed: 1, Runs: 3, Splitting: planner.SplitNever}))
	p := readPage(t, func(w io.Writer) error { return Comparison(w, r, []string{"--runs", "3"}) })
	i := slices.IndexFunc(r.Figures, func(f planner.ComparedFigure) bool { return f.Key == "current_ma" })
	fast, slow := r.Figures[i].Values[0], r.Figures[i].Values[1]
	p.wantPlotted("current_ma", simulatedSeries, 1000*fast.Mean, 0, 1000*slow.Mean, 1) // in µA
	wantColumn(p, "current_ma.csv", "design", "fast", label)
	wantColumn(p, "current_ma.csv", "current_ma", fast.Mean, slow.Mean)
	wantColumn(p, "current_ma.csv", "low", fast.Low, slow.Low)
	p.wantText("design-2/scenario.yaml --runs 3 --label fast --label '" + label + "' -o compare.html")
	if s := testkit.Parse(t, p.Files["design-2/scenario.yaml"]); s.Protocol.Epoch != 5*time.Second {
		t.Errorf("the second design's scenario has an epoch of %v", s.Protocol.Epoch)
	}
}
