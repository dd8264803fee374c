package assess

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/human"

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
	// Undecided has the keys of those that are too near their limits to tell, or only bounded above them.
	Undecided []string `json:"undecided,omitempty"`
	// CutOff has the sensors and actuators that no path joins to the controller.
	CutOff []string `json:"cut_off,omitempty"`
	// Failure is 1 on a site that is cut apart, and the other figures are left out.
	Failure      float64       `json:"failure"`
	FailureSeen  float64       `json:"failure_from_losses_seen"` // Failure adds a bound for unseen ones
	LifetimeDays float64       `json:"lifetime_days,omitempty"`
	WorstNode    string        `json:"worst_node,omitempty"`
	Requirements []Requirement `json:"-"`
	CurrentMA    float64       `json:"-"`
	// MainLoss is what [MainLoss] says of the failure.
	MainLoss string `json:"-"`
	// NodeLifetimeDays has each node on a battery, by id. Only a [FullEffort] trial has it.
	NodeLifetimeDays map[string]float64 `json:"-"`
}

// Status is that of the design as a whole.
func (t *Trial) Status() Status {
	switch {
	case len(t.Misses) > 0:
		return Missed
	case len(t.Undecided) > 0:
		return Undecided
	}
	return Met
}

// IsMet reports whether every requirement is shown to be met.
func (t *Trial) IsMet() bool { return t.Status() == Met }

// IsUndecided reports whether nothing is shown to be missed, and yet not all is shown to be met.
func (t *Trial) IsUndecided() bool { return t.Status() == Undecided }

// MissesNothing reports whether the design is met or undecided.
func (t *Trial) MissesNothing() bool { return t.Status() != Missed }

// KeepsLimits reports whether the figures themselves keep the limits, however narrowly. A failure
// that is only a bound counts at that bound.
func (t *Trial) KeepsLimits() bool { return t.keepsLimitsWith(t.Failure) }

// MayKeepLimits is like [Trial.KeepsLimits], but counts only the losses that floods showed.
func (t *Trial) MayKeepLimits() bool { return t.keepsLimitsWith(t.FailureSeen) }

func (t *Trial) keepsLimitsWith(failure float64) bool {
	return t.MissesNothing() && !slices.ContainsFunc(t.Requirements, func(r Requirement) bool {
		if r.Key == MaxFailure {
			return r.Excess(failure) > 1
		}
		return r.Status != Met && r.Excess(r.Figure.Mean) > 1
	})
}

// firstInDoubt is the key of the worst miss, or else of the worst undecided requirement.
func (t *Trial) firstInDoubt() string { return slices.Concat(t.Misses, t.Undecided)[0] }

// IsBound reports whether Failure rests mostly on floods that were never seen to fail.
func (t *Trial) IsBound() bool { return bound.Matters(t.Failure, t.FailureSeen) }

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

// Why says what is missed, or else what is undecided, with the figures.
func (t *Trial) Why() string {
	const mostNamed = 6
	switch {
	case t.CutOff != nil:
		return "a connection to " + human.Some(t.CutOff, mostNamed)
	case slices.Contains(t.Misses, Stability):
		return StablePlant
	}
	if t.Requirements == nil {
		return strings.Join(t.Misses, " and ")
	}
	return DescribeRequirements(WithStatus(t.Status(), t.Requirements))
}

// Outcome words the trial as the end of a sentence whose subject is the design.
func (t *Trial) Outcome() string {
	switch t.Status() {
	case Missed:
		return "misses " + t.Why()
	case Undecided:
		return "is undecided on " + t.Why()
	}
	return "meets the requirements"
}

// FarOff reports whether a trial at a glance misses by more than its few floods could explain.
func (t *Trial) FarOff() bool {
	const seenOften = 0.05
	factor := map[RequirementKey]float64{
		MaxFailure: 5, MinLifetime: 1.1, MaxLatency: 1,
	}
	return t.Requirements == nil || slices.ContainsFunc(t.Requirements, func(r Requirement) bool {
		if r.Key != MaxFailure {
			return r.Status == Missed && r.Excess(r.Figure.Low) > factor[r.Key]
		}
		excess := r.Excess(t.FailureSeen)
		return excess > 100 || t.FailureSeen > seenOften && excess > factor[r.Key]
	})
}

// NearALimit reports whether more floods could change the outcome.
func (t *Trial) NearALimit() bool {
	doubt := map[RequirementKey]float64{MaxFailure: 2, MinLifetime: 1.005}
	near := false
	for _, r := range t.Requirements {
		atBest := r.Figure.Mean
		if r.Key == MaxFailure {
			atBest = t.FailureSeen
		}
		factor, isSampled := doubt[r.Key]
		switch {
		case r.Status == Undecided:
			near = true
		case isSampled && r.Excess(atBest) <= factor:
			near = near || r.Excess(r.Figure.Mean) > 1/factor
		case r.Status == Missed:
			return false
		}
	}
	return near
}

// DisconnectedTrial returns the trial of a network in which no path joins some sensor or actuator to the
// controller, and nil for any other.
func DisconnectedTrial(n *scenario.Network) *Trial {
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
	figures, limits, own := FiguresByFormula(m, v), WorkingLimits(s), m.Of(v)
	if figures.IAESum = iae; iae == nil {
		limits.MaxIAE = 0
	}
	t := &Trial{
		Misses: []string{}, Requirements: JudgeRequirements(limits, figures), Failure: figures.Failure.Mean,
		FailureSeen: min(m.FailureSeen.EndToEndOf(v), figures.Failure.Mean), MainLoss: MainLoss(m.Failure, v),
		LifetimeDays: own.WorstNode.LifetimeDays, WorstNode: own.WorstNode.ID, CurrentMA: own.CurrentMA,
	}
	worstFirst := slices.SortedStableFunc(slices.Values(t.Requirements),
		func(a, b Requirement) int { return cmp.Compare(b.Shortfall(), a.Shortfall()) })
	t.Misses = append(t.Misses, KeysOf(WithStatus(Missed, worstFirst))...)
	t.Undecided = KeysOf(WithStatus(Undecided, worstFirst))
	return t
}

// markUnstable adds that the plant diverges, beside which the other figures count for nothing.
func (t *Trial) markUnstable() {
	t.Misses = append([]string{Stability}, t.Misses...)
	t.Requirements = nil
}
