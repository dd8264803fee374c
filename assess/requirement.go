package assess

import (
	"math"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

// RequirementKey is the name that a requirement has in a scenario file, under "requirements".
type RequirementKey string

// The requirements that a scenario may have.
const (
	MaxLatency  RequirementKey = "max_latency"
	MaxFailure  RequirementKey = "max_failure"
	MinLifetime RequirementKey = "min_lifetime"
	MaxIAE      RequirementKey = "max_iae"
)

// Name returns the requirement in words that fit into a sentence, such as "the failure limit".
func (k RequirementKey) Name() string {
	switch k {
	case MaxLatency:
		return "the latency limit"
	case MaxFailure:
		return "the failure limit"
	case MinLifetime:
		return "the required battery life"
	case MaxIAE:
		return "the control error limit"
	}
	return string(k)
}

// Status says whether a requirement is met.
type Status string

// A figure is known only within a range. Its status says where that range lies.
const (
	Met       Status = "met"       // the whole range is within the limit
	Missed    Status = "missed"    // the whole range is beyond the limit
	Undecided Status = "undecided" // the limit is inside the range, or the figure is not known
)

// Unit is the unit of a requirement's limit and figure: "ms", "probability", "days" or "number".
// Its method Format writes a value for people to read, and its method Estimate adds an interval.
type Unit = human.Unit

// Requirement is one of a scenario's limits, the figure that a design reaches, and the outcome.
type Requirement struct {
	Key    RequirementKey       `json:"key"`
	Status Status               `json:"status"`
	Unit   Unit                 `json:"unit"`
	Limit  float64              `json:"limit"`
	Figure *montecarlo.Estimate `json:"figure,omitempty"` // nil if it was not measured
	Basis  Basis                `json:"basis"`
	// FigureIsUpperBound says that the figure comes from the formulas, and that they give only an upper bound.
	FigureIsUpperBound bool `json:"figure_is_upper_bound,omitempty"`
}

// JudgeRequirements compares figures with limits. It returns one result for each limit that is set,
// in the order latency, failure probability, battery life, control error.
func JudgeRequirements(limits scenario.Requirements, f Figures) []Requirement {
	results := []Requirement{}
	for _, r := range []Requirement{
		{
			Key: MaxLatency, Unit: human.Milliseconds, Limit: limits.MaxLatency.Seconds() * 1000,
			Figure: ExactEstimate(f.LatencyMs), Basis: FromSchedule,
		},
		{
			Key: MaxFailure, Unit: human.Chance, Limit: limits.MaxFailure, Figure: f.Failure, Basis: f.Basis,
			FigureIsUpperBound: f.failureIsBound,
		},
		{
			Key: MinLifetime, Unit: human.Lifetime, Limit: limits.MinLifetime.Hours() / 24, Figure: f.LifetimeDays,
			Basis: f.Basis,
		},
		{Key: MaxIAE, Unit: human.Plain, Limit: limits.MaxIAE, Figure: f.IAESum, Basis: f.Basis},
	} {
		if r.Limit == 0 {
			continue
		}
		r.Status = r.status()
		if r.Key == MaxIAE && f.iaeIsLowerBound && r.Status == Met {
			r.Status = Undecided
		}
		results = append(results, r)
	}
	return results
}

// status compares both ends of the figure's range with the limit.
func (r Requirement) status() Status {
	if r.Figure == nil {
		return Undecided
	}
	const rounding = 1 + 1e-12
	lowIsWithin, highIsWithin := r.Excess(r.Figure.Low) <= rounding, r.Excess(r.Figure.High) <= rounding
	switch {
	case lowIsWithin && highIsWithin:
		return Met
	case lowIsWithin || highIsWithin:
		return Undecided
	}
	return Missed
}

// Excess returns the factor by which a value is worse than the limit: value/limit, or limit/value
// for the battery life. It is at most 1 for a value that is within the limit.
func (r Requirement) Excess(value float64) float64 {
	if r.Key == MinLifetime {
		return r.Limit / value
	}
	return value / r.Limit
}

// Shortfall measures how far the figure is from the limit, on a scale that all requirements share.
// It is the natural logarithm of the figure's [Requirement.Excess], and so above 0 for a figure beyond
// the limit. For the failure probability it is [FailureShortfall]. Figure must not be nil.
func (r Requirement) Shortfall() float64 {
	if r.Key == MaxFailure {
		return FailureShortfall(r.Excess(r.Figure.Mean))
	}
	return math.Log(r.Excess(r.Figure.Mean))
}

// FailureShortfall returns ln(excess)/10, the shortfall of a failure probability that is excess times
// its limit. Failure probabilities span many decades, so ten times too many failures count like
// 26 % too much latency.
func FailureShortfall(excess float64) float64 { return math.Log(excess) / 10 }

// isJustBeyond reports whether the formulas put the figure beyond its limit, but by too little to
// call the requirement missed.
func (r Requirement) isJustBeyond() bool {
	isFormulaEstimate := r.Basis == FromFormulas && r.Figure != nil && !r.FigureIsUpperBound
	return r.Status == Undecided && isFormulaEstimate && r.Excess(r.Figure.Mean) > 1
}

// FigureText writes the figure with its unit. A simulated figure gets its confidence interval.
// The range around a figure from the formulas is not a confidence interval, and is left out.
func (r Requirement) FigureText() string {
	switch e := r.Figure; {
	case e == nil:
		return "not measured"
	case r.Basis == FromSimulation:
		return r.Unit.Estimate(e.Mean, e.Low, e.High)
	case r.FigureIsUpperBound:
		return "< " + r.Unit.Format(e.Mean)
	default:
		return r.Unit.Format(e.Mean)
	}
}

// String returns a phrase such as "the failure limit (0.02 against 0.001)", which gives the figure
// and then the limit.
func (r Requirement) String() string {
	return r.Key.Name() + " (" + r.FigureText() + " against " + r.Unit.Format(r.Limit) + ")"
}

// describeRequirements joins the phrases of [Requirement.String] with "and".
func describeRequirements(requirements []Requirement) string {
	var phrases []string
	for _, r := range requirements {
		phrases = append(phrases, r.String())
	}
	return joinWithAnd(phrases)
}

func joinWithAnd(phrases []string) string { return strings.Join(phrases, " and ") }

// WithStatus returns the requirements that have the given status, or nil if none has.
func WithStatus(status Status, requirements []Requirement) (found []Requirement) {
	for _, r := range requirements {
		if r.Status == status {
			found = append(found, r)
		}
	}
	return found
}

// OverallStatus is Missed if any requirement is missed, or else Undecided if any is undecided, or else Met.
func OverallStatus(requirements []Requirement) Status {
	for _, status := range []Status{Missed, Undecided} {
		if WithStatus(status, requirements) != nil {
			return status
		}
	}
	return Met
}

// NamesOf returns the [RequirementKey.Name] of each key, which may begin with "requirements.".
func NamesOf(keys []string) (names []string) {
	for _, key := range keys {
		names = append(names, RequirementKey(strings.TrimPrefix(key, "requirements.")).Name())
	}
	return names
}

// KeysOf returns the keys of some requirements, such as "max_failure".
func KeysOf(requirements []Requirement) (keys []string) {
	for _, r := range requirements {
		keys = append(keys, string(r.Key))
	}
	return keys
}
