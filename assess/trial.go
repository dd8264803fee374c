package assess

import (
	"cmp"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// These keys appear in [Trial.Misses] beside those of the scenario's requirements.
const (
	ConnectionKey = "connection" // no path joins some sensor or actuator to the controller
	StabilityKey  = "stability"  // the plant diverges
)

// Trial is what the formulas say about one variant of a design on one site. It is judged by the
// scenario's [EffectiveLimits].
type Trial struct {
	// Misses holds the keys of the missed requirements, the worst first. It starts with [ConnectionKey]
	// or [StabilityKey] if the design lacks that.
	Misses []string `json:"misses"`
	// Undecided holds the keys of the requirements that are neither met nor missed, the worst first.
	// Their figures are too near the limit to tell, or only an upper bound is beyond it.
	Undecided []string `json:"undecided,omitempty"`
	// CutOff holds the ids of the sensors and actuators that no path joins to the controller. If there
	// are any, the failure probabilities are 1 and the other figures are left out.
	CutOff []string `json:"cut_off,omitempty"`
	// Failure is the end-to-end failure probability, with an upper bound for losses too rare to measure.
	Failure float64 `json:"failure"`
	// FailureSeen is the same from the measured losses alone.
	FailureSeen float64 `json:"failure_from_losses_seen"`
	// FailureIsUpperBound holds the answer of [Trial.IsBound] for the readers of JSON and CSV.
	FailureIsUpperBound bool `json:"failure_is_upper_bound"`
	// LifetimeDays is the battery life of WorstNode, the node that runs out first.
	LifetimeDays float64 `json:"lifetime_days,omitempty"`
	WorstNode    string  `json:"worst_node,omitempty"`
	// Requirements is nil if nodes are cut off or the plant diverges.
	Requirements []Requirement `json:"-"`
	// CurrentMA is the mean current of the nodes on batteries.
	CurrentMA float64 `json:"-"`
	// MainLoss is the phrase that the function [MainLoss] returns for this site.
	MainLoss string `json:"-"`
	// NodeLifetimeDays holds the life of each node on a battery, by id. Only a [FullEffort] trial has it.
	NodeLifetimeDays map[string]float64 `json:"-"`
}

// newTrial judges a variant from the formulas' result. It judges the control error only if iae is set.
func newTrial(s *scenario.Scenario, m *model.Result, v wcb.Variant, iae *montecarlo.Estimate) *Trial {
	figures, limits, variant := FiguresByFormulas(m, v), EffectiveLimits(s), m.Of(v)
	figures.IAESum, figures.iaeIsLowerBound = iae, false // a simulated control error includes the losses
	if iae == nil {
		limits.MaxIAE = 0
	}
	t := &Trial{
		Misses: []string{}, Requirements: JudgeRequirements(limits, figures), Failure: figures.Failure.Mean,
		FailureSeen: min(m.FailureSeen.EndToEndOf(v), figures.Failure.Mean), MainLoss: MainLoss(m.Failure, v),
		LifetimeDays: variant.WorstNode.LifetimeDays, WorstNode: variant.WorstNode.ID, CurrentMA: variant.CurrentMA,
	}
	t.FailureIsUpperBound = t.IsBound()
	worstFirst := slices.SortedStableFunc(slices.Values(t.Requirements),
		func(a, b Requirement) int { return cmp.Compare(b.Shortfall(), a.Shortfall()) })
	t.Misses = append(t.Misses, KeysOf(WithStatus(Missed, worstFirst))...)
	t.Undecided = KeysOf(WithStatus(Undecided, worstFirst))
	return t
}

// DisconnectedTrial returns the failed trial of a network in which the controller cannot reach some sensor
// or actuator, or some sensor cannot reach the controller. It returns nil for any other network.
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
	return &Trial{Misses: []string{ConnectionKey}, CutOff: ids, Failure: 1, FailureSeen: 1}
}

func (t *Trial) status() Status {
	switch {
	case len(t.Misses) > 0:
		return Missed
	case len(t.Undecided) > 0:
		return Undecided
	}
	return Met
}

// IsMet reports whether every requirement is shown to be met.
func (t *Trial) IsMet() bool { return t.status() == Met }

// IsUndecided reports whether no requirement is missed, but at least one is undecided.
func (t *Trial) IsUndecided() bool { return t.status() == Undecided }

// MissesNothing reports whether every requirement is met or undecided.
func (t *Trial) MissesNothing() bool { return t.status() != Missed }

// Holds is another name for [Trial.MissesNothing].
func (t *Trial) Holds() bool { return t.MissesNothing() }

// IsBound reports whether Failure is mostly an upper bound for losses that were too rare to measure.
func (t *Trial) IsBound() bool { return bound.IsUpperBound(t.Failure, t.FailureSeen) }

// OnlyBounded reports whether nothing is missed, and Failure is beyond its limit only because of the
// upper bound for losses that were too rare to measure.
func (t *Trial) OnlyBounded() bool {
	return t.MissesNothing() && slices.ContainsFunc(t.Requirements, func(r Requirement) bool {
		return r.Key == MaxFailure && r.Excess(t.Failure) > 1 && r.Excess(t.FailureSeen) <= 1
	})
}

// MayBeWithinLimits reports whether the figures themselves are within their limits, however narrowly,
// if the failure probability is taken as FailureSeen.
func (t *Trial) MayBeWithinLimits() bool { return t.withinLimitsAt(t.FailureSeen) }

// withinLimits is like [Trial.MayBeWithinLimits], but takes the failure probability with its upper bound.
func (t *Trial) withinLimits() bool { return t.withinLimitsAt(t.Failure) }

func (t *Trial) withinLimitsAt(failure float64) bool {
	return t.MissesNothing() && !slices.ContainsFunc(t.Requirements, func(r Requirement) bool {
		if r.Key == MaxFailure {
			return r.Excess(failure) > 1
		}
		return r.Status != Met && r.Excess(r.Figure.Mean) > 1
	})
}

// Shortfall returns the largest [Requirement.Shortfall]. It is below 0 if every figure is within its
// limit, and +Inf if nodes are cut off or the plant diverges.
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

// FarOff reports whether a [RoughEffort] trial misses by more than its few floods could explain, so
// that a trial with more effort would be wasted.
func (t *Trial) FarOff() bool {
	// A failure probability above commonFailure is measured well enough for the smaller factor.
	const commonFailure, rareFailureFactor = 0.05, 100
	factor := map[RequirementKey]float64{MaxFailure: 5, MinLifetime: 1.1, MaxLatency: 1}
	return t.Requirements == nil || slices.ContainsFunc(t.Requirements, func(r Requirement) bool {
		if r.Key != MaxFailure {
			return r.Status == Missed && r.Excess(r.Figure.Low) > factor[r.Key]
		}
		excess := r.Excess(t.FailureSeen)
		return excess > rareFailureFactor || t.FailureSeen > commonFailure && excess > factor[r.Key]
	})
}

// NearALimit reports whether more floods could change the outcome. That is so if no requirement is clearly
// missed, and one is undecided or close to its limit: within a factor of 2 for the failure
// probability, or 0.5 % for the battery life.
func (t *Trial) NearALimit() bool {
	nearFactor := map[RequirementKey]float64{MaxFailure: 2, MinLifetime: 1.005}
	near := false
	for _, r := range t.Requirements {
		atBest := r.Figure.Mean
		if r.Key == MaxFailure {
			atBest = t.FailureSeen
		}
		factor, dependsOnFloods := nearFactor[r.Key]
		switch {
		case r.Status == Undecided:
			near = true
		case dependsOnFloods && r.Excess(atBest) <= factor:
			near = near || r.Excess(r.Figure.Mean) > 1/factor
		case r.Status == Missed:
			return false
		}
	}
	return near
}

// Why names what is missed, with the figures, in a phrase that can follow the word "misses". If
// nothing is missed it names the undecided requirements, and if there are none it names them all.
func (t *Trial) Why() string {
	const maxNamed = 6
	switch {
	case t.CutOff != nil:
		return "a connection to " + human.Some(t.CutOff, maxNamed)
	case slices.Contains(t.Misses, StabilityKey):
		return StablePlant
	case t.Requirements == nil:
		return joinWithAnd(t.Misses)
	}
	return describeRequirements(WithStatus(t.status(), t.Requirements))
}

// Outcome completes a sentence whose subject is the design, as in "meets the requirements".
func (t *Trial) Outcome() string {
	switch t.status() {
	case Missed:
		return "misses " + t.Why()
	case Undecided:
		return "may or may not meet " + t.Why()
	}
	return "meets the requirements"
}
