package assess

import (
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// formulas gives WCB-P a life of 100 days and an IAE of 1. The argument seen is
// the part of the failure probability that comes from measured losses.
func formulas(failure, seen float64) *model.Result {
	m := &model.Result{}
	m.Failure.EndToEndPeriodic = failure
	m.FailureSeen.EndToEndPeriodic = seen
	m.Periodic.WorstNode.LifetimeDays = 100
	m.Periodic.IAESum = new(1.0)
	return m
}

func judged(m *model.Result, limits scenario.Requirements) Requirement {
	return JudgeRequirements(limits, FiguresByFormulas(m, wcb.Periodic))[0]
}

func TestTheFormulasNeedAsMuchRoomToSayMissedAsToSayMet(t *testing.T) {
	days := func(count float64) time.Duration { return time.Duration(count * 24 * float64(time.Hour)) }
	for _, c := range []struct {
		limits     scenario.Requirements
		want       Status
		justBeyond bool
	}{
		{scenario.Requirements{MaxFailure: 1.6e-3}, Met, false},
		{scenario.Requirements{MaxFailure: 1.4e-3}, Undecided, false},
		{scenario.Requirements{MaxFailure: 1e-3 / 1.4}, Undecided, true},
		{scenario.Requirements{MaxFailure: 1e-3 / 1.6}, Missed, false},
		{scenario.Requirements{MinLifetime: days(98)}, Met, false},
		{scenario.Requirements{MinLifetime: days(99.5)}, Undecided, false},
		{scenario.Requirements{MinLifetime: days(100.5)}, Undecided, true},
		{scenario.Requirements{MinLifetime: days(102)}, Missed, false},
		{scenario.Requirements{MaxIAE: 1.06}, Met, false},
		{scenario.Requirements{MaxIAE: 1.04}, Undecided, false},
		{scenario.Requirements{MaxIAE: 0.96}, Undecided, true},
		{scenario.Requirements{MaxIAE: 0.94}, Missed, false},
	} {
		m := formulas(1e-3, 1e-3)
		if r := judged(m, c.limits); r.Status != c.want || r.isJustBeyond() != c.justBeyond {
			t.Errorf("%v is %s, want %s; just beyond is %v", r, r.Status, c.want, r.isJustBeyond())
		}
		m.Exact = true
		if r := judged(m, c.limits); r.Status == Undecided {
			t.Errorf("%v is undecided though the formulas are exact", r)
		}
	}
}

func TestABoundShowsNoMiss(t *testing.T) {
	r := judged(formulas(1e-3, 0), scenario.Requirements{MaxFailure: 1e-9})
	if r.Status != Undecided || r.isJustBeyond() || r.FigureText() != "< 0.001" {
		t.Errorf("%v is %s", r, r.Status)
	}
}

// The formulas run the plant with no losses.
func TestAnIAEIsNotMetByFormulaOnALossyNetwork(t *testing.T) {
	lossy := formulas(0.02, 0.02)
	for limit, want := range map[float64]Status{2: Undecided, 0.5: Missed} {
		if r := judged(lossy, scenario.Requirements{MaxIAE: limit}); r.Status != want {
			t.Errorf("%v is %s, want %s", r, r.Status, want)
		}
	}
}

func TestEachRequirementReadsAsAPhrase(t *testing.T) {
	limits := scenario.Requirements{MaxLatency: time.Second, MaxFailure: 0.001, MinLifetime: 240 * time.Hour, MaxIAE: 2}
	got := JudgeRequirements(limits, Figures{
		Basis: FromSimulation, LatencyMs: 50, Failure: &montecarlo.Estimate{Mean: 0.02, Low: 0.01, High: 0.03},
		LifetimeDays: &montecarlo.Estimate{Mean: 9.5, Low: 9, High: 11},
	})
	for i, want := range []string{
		"met: the latency limit (50 ms against 1000 ms)",
		"missed: the failure limit (0.02 [0.01, 0.03] against 0.001)",
		"undecided: the required battery life (9.5 days [9, 11] against 10 days)",
		"undecided: the control error limit (not measured against 2)",
	} {
		if r := got[i]; string(r.Status)+": "+r.String() != want || r.isJustBeyond() {
			t.Errorf("%v is %s, want %s", r, r.Status, want)
		}
	}
	if OverallStatus(got) != Missed || OverallStatus(got[2:]) != Undecided || OverallStatus(got[:1]) != Met {
		t.Error("the overall status is not the worst")
	}
}

func TestAFigureRightAtItsLimitIsMet(t *testing.T) {
	limits := scenario.Requirements{MaxLatency: 70 * time.Millisecond}
	if r := JudgeRequirements(limits, Figures{LatencyMs: 70 + 1e-13})[0]; r.Status != Met {
		t.Errorf("%v is %s", r, r.Status)
	}
}

func TestALossyNetworkCanMeetOtherLimits(t *testing.T) {
	// The range of a probability ends at 1, not at 0.9 · 1.5.
	limits := scenario.Requirements{MaxFailure: 1, MinLifetime: time.Hour}
	if got := JudgeRequirements(limits, FiguresByFormulas(formulas(0.9, 0.9), wcb.Periodic)); OverallStatus(got) != Met {
		t.Error(got)
	}
}
