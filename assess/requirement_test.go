package assess_test

import (
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// formulas gives WCB-P a life of 100 days and an IAE of 1. Of its failure, seen is what is no bound.
func formulas(failure, seen float64) *model.Result {
	m := &model.Result{}
	m.Failure.EndToEndPeriodic = failure
	m.FailureSeen.EndToEndPeriodic = seen
	m.Periodic.WorstNode.LifetimeDays = 100
	m.Periodic.IAESum = new(1.0)
	return m
}

func judged(m *model.Result, limits scenario.Requirements) assess.Requirement {
	return assess.JudgeRequirements(limits, assess.FiguresByFormula(m, wcb.Periodic))[0]
}

func TestTheFormulasNeedAsMuchRoomToSayMissedAsToSayMet(t *testing.T) {
	days := func(count float64) time.Duration { return time.Duration(count * 24 * float64(time.Hour)) }
	for _, c := range []struct {
		limits     scenario.Requirements
		want       assess.Status
		justBeyond bool
	}{
		{scenario.Requirements{MaxFailure: 1.6e-3}, assess.Met, false},
		{scenario.Requirements{MaxFailure: 1.4e-3}, assess.Undecided, false},
		{scenario.Requirements{MaxFailure: 1e-3 / 1.4}, assess.Undecided, true},
		{scenario.Requirements{MaxFailure: 1e-3 / 1.6}, assess.Missed, false},
		{scenario.Requirements{MinLifetime: days(98)}, assess.Met, false},
		{scenario.Requirements{MinLifetime: days(99.5)}, assess.Undecided, false},
		{scenario.Requirements{MinLifetime: days(100.5)}, assess.Undecided, true},
		{scenario.Requirements{MinLifetime: days(102)}, assess.Missed, false},
		{scenario.Requirements{MaxIAE: 1.06}, assess.Met, false},
		{scenario.Requirements{MaxIAE: 1.04}, assess.Undecided, false},
		{scenario.Requirements{MaxIAE: 0.96}, assess.Undecided, true},
		{scenario.Requirements{MaxIAE: 0.94}, assess.Missed, false},
	} {
		m := formulas(1e-3, 1e-3)
		if r := judged(m, c.limits); r.Status != c.want || r.IsJustBeyond() != c.justBeyond {
			t.Errorf("%v is %s, want %s; just beyond is %v", r, r.Status, c.want, r.IsJustBeyond())
		}
		m.Exact = true
		if r := judged(m, c.limits); r.Status == assess.Undecided {
			t.Errorf("%v is undecided though the formulas are exact", r)
		}
	}
}

func TestABoundShowsNoMiss(t *testing.T) {
	r := judged(formulas(1e-3, 0), scenario.Requirements{MaxFailure: 1e-9})
	if r.Status != assess.Undecided || r.IsJustBeyond() || r.FigureText() != "< 0.001" {
		t.Errorf("%v is %s", r, r.Status)
	}
}

// The formulas run the plant with no losses.
func TestAnIAEIsNotMetByFormulaOnALossyNetwork(t *testing.T) {
	lossy := formulas(0.02, 0.02)
	for limit, want := range map[float64]assess.Status{2: assess.Undecided, 0.5: assess.Missed} {
		if r := judged(lossy, scenario.Requirements{MaxIAE: limit}); r.Status != want {
			t.Errorf("%v is %s, want %s", r, r.Status, want)
		}
	}
}

func TestANetworkMustWorkWhateverIsStated(t *testing.T) {
	silent := testkit.Bernoulli(t, "1")
	if assess.IsBroken(silent, 0.24) || !assess.IsBroken(silent, 0.26) ||
		assess.WorkingLimits(silent).MaxFailure != 0.25 {
		t.Error("with no limit, a network works up to a failure of 25 %")
	}
	lenient := testkit.Bernoulli(t, "1", "requirements.max_failure", "0.5")
	if assess.IsBroken(lenient, 0.4) || assess.WorkingLimits(lenient).MaxFailure != 0.5 {
		t.Error("a limit above 25 % is not taken at its word")
	}
}

func TestALifeIsAskedOnlyOfBatteries(t *testing.T) {
	for mains, want := range map[string]time.Duration{
		"[1, 2, 3, 4, 5, 6, 7, 8]": 48 * time.Hour, "[1, 2, 3, 4, 5, 6, 7, 8, 9]": 0,
	} {
		s := testkit.Bernoulli(t, "1", "requirements.min_lifetime", "2d", "battery.mains", mains)
		if got := assess.StatedLimits(s).MinLifetime; got != want {
			t.Errorf("with %s on mains the limit is %v", mains, got)
		}
	}
}
