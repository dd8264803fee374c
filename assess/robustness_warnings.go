package assess

import (
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
)

// Warnings lists what limits the meaning of the link margin and of the plausible sites of a scenario.
func (a *Robustness) Warnings(s *scenario.Scenario) (warnings []string) {
	if w := a.Warning(s.Network, 0); w != "" && a.Covers(0) && !a.IsUndecided {
		warnings = append(warnings, w)
	}
	if !s.Network.HasRSSI {
		warnings = append(warnings, NoRSSIWarning)
	}
	if s.Requirements.MaxFailure == 0 && a.Covers(0) {
		warnings = append(warnings, fmt.Sprintf("the scenario has no failure limit, so a site passes until %s of its "+
			"events fail; set requirements.max_failure for a margin that means more", human.Percent(BrokenFailure)))
	}
	if slices.ContainsFunc(s.Measured[:], func(m scenario.Measured) bool { return m.Loss != nil }) {
		warnings = append(warnings, "the losses that the scenario gives for its slots hold only for its present "+
			"links, so the link margin and the plausible sites use losses computed from the links")
	}
	if s.Requirements.MaxIAE > 0 {
		warnings = append(warnings, fmt.Sprintf("the formulas give no control error (IAE) when packets are lost, "+
			"so on each site it is the mean of %d simulated runs", iaeRuns))
	}
	if len(s.Network.Failures) > 0 {
		warnings = append(warnings, "the link margin and the plausible sites assume that no node fails, "+
			"and so ignore network.failures")
	}
	return warnings
}
