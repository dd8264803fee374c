package robustness

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/base/bound"
	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/core/requirement"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// What a site can miss besides the scenario's own requirements.
const (
	Connection = "connection"
	Stability  = "stability"
)

// Trial is one variant of a design on one site, by the formulas.
type Trial struct {
	// Misses has the keys of the missed requirements, the worst first; or Connection, or Stability.
	Misses []string `json:"misses"`
	// CutOff has the sensors and actuators that no path joins to the controller.
	CutOff []string `json:"cut_off,omitempty"`
	// Failure is 1 on a site that is cut apart, and the other figures are left out.
	Failure      float64              `json:"failure"`
	FailureSeen  float64              `json:"failure_from_losses_seen"` // where Failure bounds those too rare to be seen
	LifetimeDays float64              `json:"lifetime_days,omitempty"`
	WorstNode    string               `json:"worst_node,omitempty"`
	Requirements []requirement.Result `json:"-"`
	CurrentMA    float64              `json:"-"`
	// NodeLifetimeDays has each node on a battery, by id. Only a [Full] trial has it.
	NodeLifetimeDays map[string]float64 `json:"-"`
}

// Holds reports whether nothing is missed. As in a verdict, a mere bound misses nothing.
func (t *Trial) Holds() bool { return len(t.Misses) == 0 }

// IsBound reports whether Failure rests mostly on floods that were never seen to fail.
func (t *Trial) IsBound() bool { return bound.Matters(t.Failure, t.FailureSeen) }

// OnlyBounded reports whether too few floods were lost to show that the failure limit is kept.
func (t *Trial) OnlyBounded() bool {
	return t.Holds() && slices.ContainsFunc(t.Requirements, func(r requirement.Result) bool {
		return r.Key == requirement.MaxFailure && r.Excess(r.Figure.Mean) > 1
	})
}

// Shortfall is above 0 by how far the worst requirement is missed, and below by how far all are kept.
func (t *Trial) Shortfall() float64 {
	if t.Requirements == nil {
		return math.Inf(1)
	}
	worst := math.Inf(-1)
	for _, r := range t.Requirements {
		worst = max(worst, r.Shortfall())
	}
	return worst
}

// Why says what is missed, with the figures.
func (t *Trial) Why() string {
	const mostNamed = 6
	switch {
	case t.CutOff != nil:
		return "a connection to " + human.Some(t.CutOff, mostNamed)
	case slices.Contains(t.Misses, Stability):
		return requirement.StablePlant
	}
	if t.Requirements == nil {
		return strings.Join(t.Misses, " and ")
	}
	var texts []string
	for _, r := range requirement.With(requirement.Missed, t.Requirements) {
		texts = append(texts, r.String())
	}
	return strings.Join(texts, " and ")
}

// FarOff reports whether a trial at a glance misses by more than its few floods could explain.
func (t *Trial) FarOff() bool {
	const seenOften = 0.05
	factor := map[requirement.Key]float64{
		requirement.MaxFailure: 5, requirement.MinLifetime: 1.1, requirement.MaxLatency: 1,
	}
	return t.Requirements == nil || slices.ContainsFunc(t.Requirements, func(r requirement.Result) bool {
		seen := r.Key != requirement.MaxFailure || r.Figure.Low > seenOften || r.Excess(r.Figure.Low) > 100
		return seen && r.Status == requirement.Missed && r.Excess(r.Figure.Low) > factor[r.Key]
	})
}

// NearALimit reports whether more floods could change the outcome.
func (t *Trial) NearALimit() bool {
	doubt := map[requirement.Key]float64{requirement.MaxFailure: 2, requirement.MinLifetime: 1.005}
	near := false
	for _, r := range t.Requirements {
		if factor, sampled := doubt[r.Key]; sampled && r.Excess(r.Figure.Low) <= factor {
			near = near || r.Excess(r.Figure.Mean) > 1/factor
		} else if r.Status == requirement.Missed {
			return false
		}
	}
	return near
}

// Apart returns the trial of a network in which no path joins some sensor or actuator to the
// controller, and nil for any other.
func Apart(n *scenario.Network) *Trial {
	if n.ControllerHops == nil {
		return nil
	}
	var ids []string
	for i, node := range slices.Concat(n.Roles.Sensors, n.Roles.Actuators) {
		noWayBack := i < len(n.SensorHops) && n.SensorHops[i][n.Roles.Controller] == floodcore.Unreachable
		if (noWayBack || n.ControllerHops[node] == floodcore.Unreachable) && !slices.Contains(ids, n.IDs[node]) {
			ids = append(ids, n.IDs[node])
		}
	}
	if ids == nil {
		return nil
	}
	return &Trial{Misses: []string{Connection}, CutOff: ids, Failure: 1, FailureSeen: 1}
}

func newTrial(s *scenario.Scenario, m *model.Result, v wcb.Variant, iae *montecarlo.Estimate) *Trial {
	figures, limits, own := requirement.ByFormula(m, v), s.Requirements, m.Of(v)
	if figures.IAESum = iae; iae == nil {
		limits.MaxIAE = 0
	}
	t := &Trial{
		Misses: []string{}, Requirements: requirement.Judge(limits, figures), Failure: figures.Failure.Mean,
		FailureSeen:  figures.Failure.Low,
		LifetimeDays: own.WorstNode.LifetimeDays, WorstNode: own.WorstNode.ID, CurrentMA: own.CurrentMA,
	}
	missed := requirement.With(requirement.Missed, t.Requirements)
	slices.SortStableFunc(missed,
		func(a, b requirement.Result) int { return cmp.Compare(b.Shortfall(), a.Shortfall()) })
	for _, r := range missed {
		t.Misses = append(t.Misses, string(r.Key))
	}
	return t
}
