package sweep

import (
	"fmt"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/human"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// These warnings are the same for every point that has them, so that each is printed once.
var (
	brokenWarning = fmt.Sprintf("at some points the network does not work, as over %s of events fail under both "+
		"variants; savings and lives mean little there", human.Percent(assess.BrokenFailure))
	unstableWarning = "at some points the control loop is unstable, though no run is long enough to diverge; " +
		"savings and lives mean little there"
)

// loopKey is all that the stability of a point's loop depends on.
type loopKey struct {
	plant          *etc.System
	epoch, latency time.Duration
}

// ownWarnings are those that a sweep adds to the warnings of a point's scenario and results.
func (j *Job) ownWarnings(s *scenario.Scenario, m *model.Result) (warnings []string) {
	if j.eventRateWarning != "" && override.StatesEventRate(s) {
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

// PointsThatDoNotWork counts those at which the network fails too often, or the loop is unstable.
func PointsThatDoNotWork(r *Result) (count int) {
	for _, p := range r.Points {
		if slices.Contains(p.Warnings, brokenWarning) || slices.Contains(p.Warnings, unstableWarning) {
			count++
		}
	}
	return count
}
