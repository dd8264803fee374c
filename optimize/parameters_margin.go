package optimize

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
)

// MarginCost is the design that [Search] chooses for one link margin. Comparing several shows what a margin costs
// in current and in battery life.
type MarginCost struct {
	MarginDB float64 `json:"margin_db"`
	Outcome  Outcome `json:"outcome"`
	// Design has the formulas' figures on the scenario's links, not on the weakened ones. It is nil if the outcome
	// is Infeasible.
	Design *Design `json:"design,omitempty"`
}

// addMarginCosts repeats the search at 0 dB, and at one third and two thirds of the margin, rounded down to whole dB.
func (r *Optimum) addMarginCosts(ctx context.Context, s *scenario.Scenario, o Options) (err error) {
	asked := o.MarginDB
	for _, marginDB := range slices.Compact([]float64{0, math.Floor(asked / 3), math.Floor(2 * asked / 3), asked}) {
		found := r
		if marginDB != asked {
			o.MarginDB = marginDB
			if found, err = searchAtMargin(ctx, s, o); err != nil {
				return err
			}
		}
		cost := MarginCost{MarginDB: marginDB, Outcome: found.Outcome}
		if found.Outcome != Infeasible {
			m, err := model.Solve(ctx, found.Scenario, model.Options{Seed: o.Seed})
			if err != nil {
				return err
			}
			cost.Design = new(newDesign(found.Choice.Parameters, m, assess.EffectiveLimits(s)))
		}
		r.MarginCosts = append(r.MarginCosts, cost)
	}
	return nil
}

// addLinkMargin finds the link margin of the choice, states it in the summary, and warns if it is small.
func (r *Optimum) addLinkMargin(ctx context.Context, seed uint64) error {
	margin, err := assess.LinkMargin(ctx, r.Scenario, r.Choice.Kind(), seed)
	if err != nil {
		return err
	}
	r.LinkMarginDB, r.FirstMissed = margin.LinkMarginDB, margin.FirstMissed
	r.Summary += " " + marginSentence(margin, r.Outcome, r.MarginDB)
	if warning := margin.Warning(r.Scenario.Network, r.MarginDB); warning != "" {
		r.Warnings = append(r.Warnings, warning)
	}
	return nil
}

// cutOffOptimum returns the result for a margin that cuts sensors or actuators off from the controller, so that
// no parameters can help. Its one design is the baseline, with a failure probability of 1 and with the other figures
// that it has without the margin.
func cutOffOptimum(ctx context.Context, given *scenario.Scenario, o Options, cut *assess.Trial) (*Optimum, error) {
	marginDB := o.MarginDB
	o.MarginDB = 0
	s, err := newParameterSearch(given, o)
	if err == nil {
		err = s.judgeBaseline(ctx)
	}
	if err != nil {
		return nil, err
	}
	r := s.result
	r.Baseline.Feasible, r.Baseline.Undecided = false, false
	r.Baseline.Failure, r.Baseline.FailureIsUpperBound = 1, false
	r.Outcome, r.Choice, r.Front, r.Binding = Infeasible, r.Baseline, []Design{r.Baseline}, cut.Misses
	r.MarginDB, r.Scenario = marginDB, given
	r.Summary = fmt.Sprintf("With every link %v dB weaker, no design meets the requirements, "+
		`because the site lacks %s. Use "wcbplan place" to add relays.`, marginDB, cut.Why())
	return r, nil
}
