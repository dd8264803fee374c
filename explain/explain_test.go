package explain

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/sweep"
)

func TestJSONBecomesRowsOfKeysAndValues(t *testing.T) {
	answer := struct {
		Name    string              `json:"name"`
		Missing *float64            `json:"missing"`
		Life    montecarlo.Estimate `json:"life"`
		Hops    []int               `json:"hops"`
	}{Name: "=cmd", Life: montecarlo.Estimate{Mean: 2, Low: 1, High: 3}, Hops: []int{7, 8}}
	var got strings.Builder
	testkit.Must(0, newView(answer, nil, nil).WriteCSV(&got))
	if want := "key,value,low,high\nname,'=cmd,,\nlife,2,1,3\nhops.1,7,,\nhops.2,8,,\n"; got.String() != want {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}

func TestTextLeavesOutWhatDoesNotApply(t *testing.T) {
	var none *Table
	v := newView(0, nil, func() []string { return []string{"one\n", "", none.Text(), titled("title", none), "two"} })
	if got := v.Text(); got != "one\n\ntwo\n" {
		t.Errorf("got %q", got)
	}
}

func TestARequirementIsNamedInWordsBeforeItsKey(t *testing.T) {
	s := testkit.Bernoulli(t, "1", "requirements.max_failure", "0.001")
	text := Solution(testkit.Must(planner.Solve(t.Context(), s, planner.Options{}))).Text()
	// With no loss, WCB-P takes S + 4 T + A + 2 CTRL = 5.4 + 15.6 + 5.8 + 10 ms.
	for _, want := range []string{`Failure limit \(max_failure\) +met`, `Radio-on time in an epoch .* 36\.8 ms\n`} {
		if !regexp.MustCompile(want).MatchString(text) {
			t.Errorf("%s is not in\n%s", want, text)
		}
	}
	if got := requirementNames([]string{"requirements.max_latency", "max_failure"}); got !=
		"the latency limit and the failure limit" {
		t.Errorf("got %q", got)
	}
}

func TestABoundIsMarkedAsOne(t *testing.T) {
	if got := probabilityOrBound(1e-3, true) + "; " + probabilityOrBound(1e-3, false); got != "< 0.001; 0.001" {
		t.Errorf("got %q", got)
	}
}

func TestTheBreakEvenAsATime(t *testing.T) {
	// Random events 60 s apart on average fall into 1 − 1/e of the epochs of 60 s.
	for rate, want := range map[float64]string{0: "never", 1: "always", 1 - 1/math.E: "more than 60 s apart"} {
		if got := BreakEvenNote(time.Minute, rate); !strings.Contains(got, want) {
			t.Errorf("%q is not in: %s", want, got)
		}
	}
}

func TestStableRanges(t *testing.T) {
	limits := &assess.Limits{
		ShortestEpochS: new(0.5), LongestEpochS: new(2.0), StableUpToLatencyMs: 20_000, LargestLoss: new(1.0),
	}
	if got := stableRanges(limits); got != [3]string{"from 0.5 s to 2 s", "up to at least 20 s", "at any loss"} {
		t.Errorf("got %q", got)
	}
	if got := stableRanges(&assess.Limits{}); got != [3]string{noMargin, noMargin, noMargin} {
		t.Errorf("an unstable loop gives %q", got)
	}
}

func TestCriticalRelays(t *testing.T) {
	for want, deaths := range map[string]assess.Deaths{
		"":                            {},
		"still hold if any one relay": {Relays: 2, RelaysTried: 2},
		"if relay 7 fails":            {Relays: 2, RelaysTried: 2, Critical: []assess.Death{{ID: "7"}}},
		"cannot tell":                 {Relays: 2, RelaysTried: 2, UndecidedRelays: []assess.Death{{ID: "7"}}},
		"Of the 9 relays, only the 2": {Relays: 9, RelaysTried: 2},
		"were not tried":              {Relays: 9},
	} {
		got := CriticalRelaysNote(&assess.Robustness{Deaths: &deaths})
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("got %q, want %q in it", got, want)
		}
	}
}

func TestADifferenceSaysWhetherItIsChance(t *testing.T) {
	for want, d := range map[string]planner.Difference{
		"+2 ms [+1, +3]":                {Estimate: montecarlo.Estimate{Mean: 2, Low: 1, High: 3}},
		"+1 ms [-1, +3], within chance": {Estimate: montecarlo.Estimate{Mean: 1, Low: -1, High: 3}, WithinChance: true},
		"-2 ms":                         {Estimate: montecarlo.Estimate{Mean: -2, Low: -2, High: -2}},
		"none":                          {WithinChance: true},
	} {
		if got := differenceCell(human.Milliseconds, &d); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestASweepReportsItsInvalidPoints(t *testing.T) {
	r := &sweep.Result{Points: []sweep.Point{
		{Values: []string{"1s"}, Warnings: []string{"twice"}}, {Values: []string{"2s"}, Warnings: []string{"twice"}},
		{Values: []string{"0s"}, Error: "too short"},
	}}
	r.Axes = []sweep.Axis{{Key: "epoch"}}
	want := []string{"twice", "1 of 3 points are not valid; the first, at 0s: too short"}
	if v := Sweep(r); !slices.Equal(v.Warnings, want) || !strings.HasSuffix(v.Text(), "too short\n") {
		t.Errorf("got %q and\n%s", v.Warnings, v.Text())
	}
	if header := (*PointsTable(r, 2))[0]; slices.Contains(header, "Error") {
		t.Errorf("valid points have the columns %q", header)
	}
}
