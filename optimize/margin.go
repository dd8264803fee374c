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

// MarginCost is the choice for one margin, with the formulas' figures on the links as stated.
type MarginCost struct {
	MarginDB float64 `json:"margin_db"`
	Outcome  Outcome `json:"outcome"`
	// Design is nil if the outcome is Infeasible.
	Design *Design `json:"design,omitempty"`
}

// priceMargin searches again at 0 dB, and at a third and two thirds of the margin.
func (r *Optimum) priceMargin(ctx context.Context, s *scenario.Scenario, o Options) error {
	asked := o.MarginDB
	for _, marginDB := range slices.Compact([]float64{0, math.Floor(asked / 3), math.Floor(2 * asked / 3), asked}) {
		found, err := r, error(nil)
		if marginDB != asked {
			o.MarginDB = marginDB
			found, err = choose(ctx, s, o)
		}
		if err != nil {
			return err
		}
		cost := MarginCost{MarginDB: marginDB, Outcome: found.Outcome}
		if found.Outcome != Infeasible {
			m, err := model.Solve(ctx, found.Scenario, model.Options{Seed: o.Seed})
			if err != nil {
				return err
			}
			cost.Design = new(newDesign(found.Choice.Parameters, m, assess.WorkingLimits(s)))
		}
		r.MarginCosts = append(r.MarginCosts, cost)
	}
	return nil
}

func (r *Optimum) stateMargin(ctx context.Context, seed uint64) error {
	margin, err := assess.LinkMargin(ctx, r.Scenario, r.Choice.Kind(), seed)
	if err != nil {
		return err
	}
	r.LinkMarginDB, r.FirstMissed = margin.LinkMarginDB, margin.FirstMissed
	sentence := margin.Sentence("it")
	if r.Outcome == Confirmed {
		sentence = margin.SentenceAfterConfirming("it", r.MarginDB)
	}
	r.Summary += " " + sentence
	if warning := margin.Warning(r.Scenario.Network, r.MarginDB); warning != "" {
		r.Warnings = append(r.Warnings, warning)
	}
	return nil
}

// outOfReach is the result where the margin cuts nodes off, so that no parameters can help.
func outOfReach(ctx context.Context, s *scenario.Scenario, o Options, cut *assess.Trial) (*Optimum, error) {
	marginDB := o.MarginDB
	o.MarginDB = 0
	opt, err := newOptimizer(s, o)
	if err == nil {
		err = opt.judgeBaseline(ctx)
	}
	if err != nil {
		return nil, err
	}
	r := opt.result
	r.Baseline.Feasible, r.Baseline.Undecided, r.Baseline.Failure = false, false, 1
	r.Outcome, r.Choice, r.Front, r.Binding = Infeasible, r.Baseline, []Design{r.Baseline}, cut.Misses
	r.MarginDB, r.Scenario = marginDB, s
	r.Summary = fmt.Sprintf(`With every link %v dB weaker, no design meets the requirements: the site lacks %s. "wcbplan place" adds relays.`,
		marginDB, cut.Why())
	return r, nil
}
