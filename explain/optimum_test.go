package explain

import (
	"regexp"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/optimize"
)

// The choice was simulated, so the table shows that figure in place of the formulas' bound.
func TestASearchMarksOnlyItsBoundsInEveryFormat(t *testing.T) {
	design := func(eventSlots int, failure float64, isBound bool) optimize.Design {
		return optimize.Design{
			Parameters: optimize.Parameters{EventSlots: eventSlots}, Failure: failure, FailureIsUpperBound: isBound,
		}
	}
	r := &optimize.Optimum{
		Choice: design(1, 0.002, true), Baseline: design(2, 0.003, true),
		Front: []optimize.Design{design(3, 0.25, false)},
	}
	simulated := montecarlo.Estimate{Mean: 0.001, Low: 0.0005, High: 0.0015}
	r.Checks = []optimize.Check{{Parameters: r.Choice.Parameters, Failure: simulated}}
	text := inEveryFormat(Optimum(testkit.Parse(t, losslessSite), r))
	for _, want := range []string{
		`choice [^<\n]* simulation`, `scenario .* < 0\.003 +formulas`, `other [^<\n]* 0\.25 +formulas`,
		`,phy,undecided,failure_is_upper_bound\n`, `\nbaseline,.*,0\.003,.*,true\n`, `\nfront,.*,0\.25,.*,false\n`,
		`"failure_is_upper_bound": true`, `"failure_is_upper_bound": false`,
	} {
		if !regexp.MustCompile(want).MatchString(text) {
			t.Errorf("nothing matches %s in\n%s", want, text)
		}
	}
}
