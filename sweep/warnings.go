package sweep

import (
	"fmt"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// These warnings name no particular point, so that each is printed once for a whole sweep. Stored results
// contain them, and [PointsThatDoNotWork] recognises them by their exact text. So a text that has been released
// must not change.
var (
	brokenWarning = fmt.Sprintf("at some points the network does not work, because more than %s of events fail "+
		"under both variants; the savings and battery lives of those points mean little",
		human.Percent(assess.BrokenFailure))
	unstableWarning = "at some points the control loop is unstable, although the runs are too short for the plant " +
		"to diverge; the savings and battery lives of those points mean little"
)

// loopKey holds everything that the stability of a point's control loop depends on.
type loopKey struct {
	plant          *etc.System
	epoch, latency time.Duration
}

// sweepWarnings returns the warnings that a sweep adds to those of a point's scenario and results.
func (j *Job) sweepWarnings(s *scenario.Scenario, m *model.Result) (warnings []string) {
	if j.eventRateWarning != "" && override.UsesEventRate(s) {
		warnings = append(warnings, j.eventRateWarning)
	}
	if assess.IsBroken(s, min(m.FailureSeen.EndToEnd, m.FailureSeen.EndToEndPeriodic)) {
		warnings = append(warnings, brokenWarning)
	}
	if s.Plant == nil {
		return warnings
	}
	key := loopKey{s.Plant, s.Protocol.Epoch, s.Protocol.Latency(wcb.EventTriggered, len(s.Plant.Sensors), 0)}
	unstable, _ := j.unstable.Get(key, func() (bool, error) {
		return assess.CheckLoopStability(s, wcb.EventTriggered) != nil, nil
	})
	if unstable {
		warnings = append(warnings, unstableWarning)
	}
	return warnings
}

// PointsThatDoNotWork counts the points at which too many events fail, or the control loop is unstable.
func PointsThatDoNotWork(r *Result) (count int) {
	for _, p := range r.Points {
		if slices.Contains(p.Warnings, brokenWarning) || slices.Contains(p.Warnings, unstableWarning) {
			count++
		}
	}
	return count
}
