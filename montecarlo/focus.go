package montecarlo

import (
	"math"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Focus limits rare-event estimation to what a verdict needs: the failures of
// actuation and of the whole epoch, to ±30 %. It starts small and keeps to about its budget.
// Other failures are reported as far as that work resolves them.
type Focus struct {
	// Limit, if above 0, asks for more work while it lies inside an end-to-end interval. Until the
	// budget ends, that is the 99.8 % interval, so that looking again and again does not favour a wrong verdict.
	Limit float64
	// Only, if set, leaves out all but one variant's end-to-end failure, and ends as
	// soon as that is on one side of the Limit.
	Only *wcb.Variant
}

const (
	focusPrecision = 0.3
	focusEffort    = 4 // of the first round
)

// FocusBudget is the default budget with a [Focus], in slots: some seconds on two cores.
func FocusBudget(s *scenario.Scenario) int {
	const quickNodes = 64 // up to which a flood takes the fastest kernel
	nodes := len(s.Network.IDs)
	if nodes > quickNodes {
		return 50_000_000 / nodes
	}
	return min(8_000_000, 120_000_000/nodes)
}

// awaits reports whether work goes on for a failure. With no focus it does for all.
func (f *Focus) awaits(kind int) bool {
	switch {
	case f == nil:
		return true
	case f.Only == nil:
		return kind == unserved || kind == eventFailed || kind == periodicFailed
	case *f.Only == wcb.Periodic:
		return kind == periodicFailed
	}
	return kind == eventFailed
}

func (f *Focus) runs(v wcb.Variant) bool { return f == nil || f.Only == nil || *f.Only == v }

// tooWideBy is the factor by which an estimate's interval must still shrink: to reach the asked
// relative half-width, and to leave the limit outside even at [bound.EarlyConfidence].
func (f *Focus) tooWideBy(kind int, e Estimate, asked float64) float64 {
	forPrecision := e.RelativeWidth() / asked
	if f == nil || f.Limit == 0 || kind == unserved {
		return forPrecision
	}
	low, high := e.Interval(bound.EarlyConfidence)
	forTheLimit := math.Inf(1)
	if f.Limit > e.Mean {
		forTheLimit = (high - e.Mean) / (f.Limit - e.Mean)
	} else if f.Limit < e.Mean {
		forTheLimit = (e.Mean - low) / (e.Mean - f.Limit)
	}
	if f.Only != nil {
		return forTheLimit
	}
	return max(forPrecision, forTheLimit)
}

// decidesOnly reports whether all that is asked is on which side of the limit one figure lies.
func (f *Focus) decidesOnly() bool { return f != nil && f.Only != nil }

// growthToBeTrusted is the factor on the effort where the replications have too small an effective
// size. That size gives their variance, which falls with the effort, unless a few carry it all.
func (f *Focus) growthToBeTrusted(size, most float64) float64 {
	const margin, leastTelling = 1.5, 4
	if !f.decidesOnly() || size < leastTelling {
		return most
	}
	return margin * (replications/size - 1)
}

// roundsInReserve is how many times over the budget must hold the next round, or else that takes it all.
func (f *Focus) roundsInReserve() float64 {
	if f.decidesOnly() {
		return 1.2
	}
	return 3
}
