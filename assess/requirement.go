package assess

import (
	"cmp"
	"errors"
	"math"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// This part of the package judges a design's figures against a scenario's limits. Every
// command does so here, and so they all agree.

// RequirementKey names a requirement as a scenario does, under "requirements".
type RequirementKey string

// The requirements.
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

// StablePlant is what a design with a diverging plant misses.
const StablePlant = "a stable plant"

// IsDivergence reports whether an error says that a plant diverges.
func IsDivergence(err error) bool {
	_, is := errors.AsType[*etc.DivergedError](err)
	return is
}

// Status says whether a requirement is met.
type Status string

// The statuses.
const (
	Met       Status = "met"
	Missed    Status = "missed"
	Undecided Status = "undecided" // the limit lies within what the figure may be
)

// Basis says where a figure comes from.
type Basis string

// The bases.
const (
	FromFormulas   Basis = "formula"
	FromSimulation Basis = "simulation"
	FromSchedule   Basis = "schedule"
)

// Figures are what requirements limit. One that is not known is nil.
type Figures struct {
	Basis                         Basis
	LatencyMs                     float64
	Failure, LifetimeDays, IAESum *montecarlo.Estimate

	// failureIsBound says that the formulas' failure rests mostly on floods that were never seen to fail.
	failureIsBound bool
	// iaeIsLowerBound says that the formulas' IAE leaves out losses that are common enough to raise it.
	iaeIsLowerBound bool
}

// Requirement is one requirement, judged.
type Requirement struct {
	Key    RequirementKey       `json:"key"`
	Status Status               `json:"status"`
	Unit   human.Unit           `json:"unit"`
	Limit  float64              `json:"limit"`
	Figure *montecarlo.Estimate `json:"figure,omitempty"`
	Basis  Basis                `json:"basis"`

	isBound bool
}

// Exactly is a figure with no doubt.
func Exactly(v float64) *montecarlo.Estimate { return &montecarlo.Estimate{Mean: v, Low: v, High: v} }

// The formulas' failure and life are within these factors of the simulation on nine random sites in
// ten. Their IAE is that of one run, and gets the tolerance with which it is validated.
const failureDoubt, lifetimeDoubt, iaeDoubt = 1.5, 1.01, 1.05

// FiguresByFormula returns a variant's figures. Unless the formulas are exact, a figure near its limit is
// undecided, on either side of it. So is a failure that is only a bound.
func FiguresByFormula(m *model.Result, v wcb.Variant) Figures {
	own := m.Of(v)
	withDoubt := func(value, factor float64) *montecarlo.Estimate {
		if m.Exact {
			return Exactly(value)
		}
		return &montecarlo.Estimate{Mean: value, Low: value / factor, High: value * factor}
	}
	failure := m.Failure.EndToEndOf(v)
	seen := min(m.FailureSeen.EndToEndOf(v), failure)
	f := Figures{
		Basis: FromFormulas, LatencyMs: own.LatencyMs, Failure: withDoubt(failure, failureDoubt),
		LifetimeDays:   withDoubt(own.WorstNode.LifetimeDays, lifetimeDoubt),
		failureIsBound: bound.Matters(failure, seen), iaeIsLowerBound: seen >= UnreliableFailure,
	}
	f.Failure.Low = withDoubt(seen, failureDoubt).Low
	f.Failure.High = min(f.Failure.High, 1)
	if own.IAESum != nil {
		f.IAESum = withDoubt(*own.IAESum, iaeDoubt)
	}
	return f
}

// FiguresBySimulation returns a variant's figures with their intervals.
func FiguresBySimulation(s *scenario.Scenario, r *montecarlo.Result, v wcb.Variant) Figures {
	own := r.Of(v)
	return Figures{
		Basis: FromSimulation, LatencyMs: LatencyMs(s, v), Failure: r.Failure.EndToEndOf(v),
		LifetimeDays: &own.WorstNode.LifetimeDays, IAESum: own.IAESum,
	}
}

// LatencyMs is the time to the end of the first CTRL slot.
func LatencyMs(s *scenario.Scenario, v wcb.Variant) float64 {
	return float64(s.Protocol.Latency(v, len(s.Network.Roles.Sensors), 0)) / float64(time.Millisecond)
}

// JudgeRequirements returns a result for each limit that is set.
func JudgeRequirements(limits scenario.Requirements, f Figures) []Requirement {
	results := []Requirement{}
	for _, r := range []Requirement{
		{
			Key: MaxLatency, Unit: human.Milliseconds, Limit: limits.MaxLatency.Seconds() * 1000,
			Figure: Exactly(f.LatencyMs), Basis: FromSchedule,
		},
		{
			Key: MaxFailure, Unit: human.Chance, Limit: limits.MaxFailure, Figure: f.Failure, Basis: f.Basis,
			isBound: f.failureIsBound,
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

// Excess is the factor by which a value misses the limit; at most 1 if it keeps it.
func (r Requirement) Excess(value float64) float64 {
	if r.Key == MinLifetime {
		return r.Limit / value
	}
	return value / r.Limit
}

// Shortfall is the logarithm of the figure's [Requirement.Excess]. Failure probabilities span
// decades, so a factor of ten in one counts like a quarter in any other figure.
func (r Requirement) Shortfall() float64 {
	if r.Key == MaxFailure {
		return FailureShortfall(r.Excess(r.Figure.Mean))
	}
	return math.Log(r.Excess(r.Figure.Mean))
}

// FailureShortfall is that of a failure probability which is so many times its limit.
func FailureShortfall(excess float64) float64 { return math.Log(excess) / 10 }

func (r Requirement) status() Status {
	if r.Figure == nil {
		return Undecided
	}
	const rounding = 1 + 1e-12
	lowKeeps, highKeeps := r.Excess(r.Figure.Low) <= rounding, r.Excess(r.Figure.High) <= rounding
	switch {
	case lowKeeps && highKeeps:
		return Met
	case lowKeeps || highKeeps:
		return Undecided
	}
	return Missed
}

// IsJustBeyond reports whether the formulas put the figure beyond its limit, but by too little to decide.
func (r Requirement) IsJustBeyond() bool {
	return r.Status == Undecided && r.Basis == FromFormulas && r.Figure != nil && !r.isBound && r.Excess(r.Figure.Mean) > 1
}

// WithStatus returns the results that have a status.
func WithStatus(status Status, results []Requirement) (found []Requirement) {
	for _, r := range results {
		if r.Status == status {
			found = append(found, r)
		}
	}
	return found
}

// OverallStatus is Missed if any result is, or else Undecided if any is, or else Met.
func OverallStatus(results []Requirement) Status {
	for _, status := range []Status{Missed, Undecided} {
		if WithStatus(status, results) != nil {
			return status
		}
	}
	return Met
}

// KeysOf lists the results' keys.
func KeysOf(results []Requirement) (keys []string) {
	for _, r := range results {
		keys = append(keys, string(r.Key))
	}
	return keys
}

// DescribeRequirements joins the results' [Requirement.String] with "and".
func DescribeRequirements(results []Requirement) string {
	var texts []string
	for _, r := range results {
		texts = append(texts, r.String())
	}
	return strings.Join(texts, " and ")
}

// FigureText writes the figure. A formula's margin of doubt is no interval, and is left out.
func (r Requirement) FigureText() string {
	switch e := r.Figure; {
	case e == nil:
		return "not measured"
	case r.Basis == FromSimulation:
		return r.Unit.Estimate(e.Mean, e.Low, e.High)
	case r.isBound:
		return "< " + r.Unit.Format(e.Mean)
	default:
		return r.Unit.Format(e.Mean)
	}
}

// String names the requirement with its figure and its limit.
func (r Requirement) String() string {
	return string(r.Key) + " (" + r.FigureText() + " against " + r.Unit.Format(r.Limit) + ")"
}

// ScreeningFloods is how many isolated floods a quick judgement takes: enough for two slots
// in which none was lost to be bounded at a tenth of the failure limit.
func ScreeningFloods(s *scenario.Scenario) int {
	const most, nodeFloods = 100_000, 2_000_000
	least := min(max(300_000/float64(len(s.Network.IDs)), 500), 4000)
	roles := s.Network.Roles
	needed := float64(1 + len(roles.Sensors) + len(roles.Actuators))
	floods := bound.RuleOfThree * math.Sqrt(10*needed/cmp.Or(s.Requirements.MaxFailure, 1))
	return min(int(min(max(floods, least), most)), nodeFloods/len(s.Network.IDs))
}

// CheckRequirements returns an error unless a scenario has requirements that can be judged.
func CheckRequirements(s *scenario.Scenario) error {
	switch {
	case s.Requirements == scenario.Requirements{}:
		return s.Fault("requirements",
			"is missing; give at least one limit, such as {max_latency: 250ms, max_failure: 1e-5}")
	case s.Requirements.MaxIAE > 0 && s.Plant == nil:
		return s.Fault("requirements.max_iae", "needs a plant; remove it, or remove event_rate and give a plant")
	}
	return s.RequireEvents()
}
