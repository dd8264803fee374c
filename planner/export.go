package planner

import (
	"context"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/scenario"
)

// Export returns the firmware's params.py for a scenario, as [firmware.Export] does. It also runs the
// plant over a perfect network, and warns if the design would not keep it stable.
func Export(ctx context.Context, s *scenario.Scenario, o Options) (params []byte, warnings []string, err error) {
	params, warnings, err = firmware.Export(s)
	if err != nil || s.Plant == nil {
		return params, warnings, err
	}
	why, err := o.whyUnstable(ctx, s, withoutLosses)
	if why != [2]string{} {
		warnings = append(warnings, assess.DescribeInstability(why))
	}
	return params, warnings, err
}
