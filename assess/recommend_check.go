package assess

import (
	"context"
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Check reduces a recommendation to a yes or a no, for a script. The remark gives the reason, and is
// empty if every requirement is shown to be met.
//
// The check is of the variant that the scenario asks for. If it asks for none, either variant may
// pass. An undecided requirement passes, unless the formulas put its figure beyond the limit. In
// that case Check calls [Confirm], and passes only if the simulation meets every requirement.
func (r *Recommendation) Check(
	ctx context.Context, s *scenario.Scenario, o ConfirmOptions,
) (passes bool, remark string, err error) {
	if r.Missed {
		return false, "a requirement is missed, or the design does not work", nil
	}
	variants := []wcb.Variant{r.Shown, otherVariant(r.Shown)}
	if s.Variant != nil {
		variants = []wcb.Variant{*s.Variant}
	}
	variants = slices.DeleteFunc(variants, func(v wcb.Variant) bool { return r.statuses[v] == Missed })
	if slices.ContainsFunc(variants, func(v wcb.Variant) bool { return r.statuses[v] == Met }) {
		return true, "", nil
	}
	if slices.ContainsFunc(variants, func(v wcb.Variant) bool { return !r.justBeyond[v] }) {
		return true, "the check passes because no requirement is shown to be missed, but not all " +
			"are shown to be met", nil
	}
	const why = "the formulas put a figure just beyond its limit, so the check ran a simulation, which "
	for _, v := range variants {
		simulated, err := Confirm(ctx, s, v, o)
		if err != nil {
			return false, "", err
		}
		if simulated.Met() {
			return true, fmt.Sprintf("%sconfirms %v", why, v), nil
		}
	}
	return false, why + "does not confirm the design", nil
}
