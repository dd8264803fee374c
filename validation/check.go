package validation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Version is the version of the results' JSON.
const Version = 1

// The defaults of [Options.Tolerance] and [Options.FailureFactor].
const (
	DefaultTolerance     = 0.05
	DefaultFailureFactor = 3
)

// Options are the options of [Check]. The zero value is usable.
type Options struct {
	montecarlo.Options
	// Where the formulas are approximations, Tolerance is the share by which a time, a rate or an energy may be off,
	// between 0 and 1. FailureFactor is the factor by which a failure probability may be off either way, above 1.
	Tolerance, FailureFactor float64
	// Solver, if set, solves the formulas, so that later work can reuse its floods. It should have the same seed.
	Solver *model.Solver
}

// Result compares a scenario's formulas with its simulation.
type Result struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	// Verdict is Disagrees if any row disagrees, Agrees if all rows agree, and otherwise Undecided.
	Verdict Verdict `json:"verdict"`
	Summary string  `json:"summary"`
	Rows    []Row   `json:"rows"`
	// Findings name the network's weaknesses, and the reasons why figures disagree.
	Findings []Finding `json:"findings"`
	Warnings []string  `json:"warnings,omitempty"`
	// StatedLosses has an entry for each slot type whose pdr the scenario gives, unless the channel model is
	// Bernoulli. The other channel models ignore that pdr, and derive their losses from the topology.
	StatedLosses []StatedLoss `json:"stated_losses,omitempty"`

	Model *model.Result `json:"model"`
	// ModelOnTopology is set if the scenario gives a pdr that its channel model ignores. It holds the formulas'
	// results for the topology's losses, and the rows then test those results.
	ModelOnTopology *model.Result      `json:"model_on_topology,omitempty"`
	Simulation      *montecarlo.Result `json:"simulation"`
}

// StatedLoss compares the loss that a scenario gives for a slot type, 1 − pdr, with the share of isolated floods
// that a node does not decode on the scenario's topology.
type StatedLoss struct {
	Type       string              `json:"type"`
	Stated     float64             `json:"stated"`
	OnTopology montecarlo.Estimate `json:"on_topology"`
}

// Row compares the formula's value of one figure with the simulated one.
type Row struct {
	Key   string `json:"key"` // its path in the JSON of model and montecarlo
	Label string `json:"label"`
	// Unit is number, fraction, probability, ms, mA or days.
	Unit      string              `json:"unit"`
	Formula   float64             `json:"formula"`
	Simulated montecarlo.Estimate `json:"simulated"`
	Tolerance string              `json:"tolerance"`
	Verdict   Verdict             `json:"verdict"`
	// FormulaIsUpperBound says that Formula is a failure probability for which the formulas give only an upper bound.
	FormulaIsUpperBound bool `json:"formula_is_upper_bound,omitempty"`
}

func newRow(
	key, label string, unit human.Unit, formula float64, simulated montecarlo.Estimate, tolerance string, v Verdict,
) Row {
	return Row{
		Key: key, Label: label, Unit: string(unit), Formula: formula, Simulated: simulated, Tolerance: tolerance,
		Verdict: v,
	}
}

// Check solves and simulates a scenario, and compares the two.
//
// If the scenario meets every assumption of the formulas, each formula must lie in the simulation's confidence
// interval. Otherwise the tolerances of the options apply. A figure disagrees only if it is outside an interval that is
// much wider than the 95 % one, so that correct formulas fail fewer than one check in a thousand.
func Check(ctx context.Context, s *scenario.Scenario, o Options) (*Result, error) {
	o.Only = nil // The comparison covers both variants.
	o.Tolerance, o.FailureFactor = cmp.Or(o.Tolerance, DefaultTolerance), cmp.Or(o.FailureFactor, DefaultFailureFactor)
	if !(o.Tolerance > 0 && o.Tolerance < 1 && o.FailureFactor > 1) || math.IsInf(o.FailureFactor, 0) {
		return nil, errors.New("the tolerance must be between 0 and 1, and the failure factor must be above 1")
	}
	solver := cmp.Or(o.Solver, model.NewSolver(model.Options{Seed: o.Seed}))
	m, err := solver.Solve(ctx, s)
	if err != nil {
		return nil, err
	}
	onTopology, err := solveOnTopology(ctx, solver, s)
	if err != nil {
		return nil, err
	}
	sim, err := montecarlo.Simulate(ctx, s, o.Options)
	if err != nil {
		return nil, err
	}
	c := &checker{Options: o, scenario: s, tested: cmp.Or(onTopology, m), Result: &Result{
		Version: Version, Name: s.Name, Model: m, ModelOnTopology: onTopology, Simulation: sim,
		Findings: []Finding{}, Warnings: slices.Clone(m.Warnings),
	}}
	for _, warning := range sim.Warnings {
		if !slices.Contains(c.Warnings, warning) {
			c.Warnings = append(c.Warnings, warning)
		}
	}
	c.compareCosts()
	c.compareFailures()
	c.warnOfIgnoredLosses()
	if err := c.diagnose(ctx); err != nil {
		return nil, err
	}
	c.summarise()
	return c.Result, nil
}

// solveOnTopology solves the formulas with the topology's losses in place of those that the scenario gives. It returns
// nil if the formulas already use the same losses as the simulation.
func solveOnTopology(ctx context.Context, solver *model.Solver, s *scenario.Scenario) (*model.Result, error) {
	var unset []scenario.Setting
	for t := range wcb.SlotTypes {
		if s.Network.Model != scenario.Bernoulli && s.Measured[t].Loss != nil {
			pdr, nodePDR := override.SlotKey(t, "pdr"), override.SlotKey(t, "node_pdr")
			unset = append(unset, scenario.Set(pdr, "null"), scenario.Set(nodePDR, "null"))
		}
	}
	if unset == nil {
		return nil, nil
	}
	s, err := s.With(unset...)
	if err != nil {
		return nil, err
	}
	return solver.Solve(ctx, s)
}

// checker collects the result of [Check].
type checker struct {
	Options
	*Result
	scenario *scenario.Scenario
	tested   *model.Result // the formulas' results for the same losses as the simulation has
}

var (
	variants = [...]wcb.Variant{wcb.EventTriggered, wcb.Periodic}
	// variantKeys are the prefixes of the variants' keys in a [Row].
	variantKeys = [...]string{wcb.EventTriggered: "event_triggered.", wcb.Periodic: "periodic."}
)

// exactTolerance is the [Row.Tolerance] of a formula that is exact.
const exactTolerance = "the confidence interval"

// compareCosts adds the rows for all figures other than failure probabilities.
func (c *checker) compareCosts() {
	m, sim := c.tested, c.Simulation
	c.compareEventRate()
	for _, v := range variants {
		compare := func(key, label string, unit human.Unit, formula float64, simulated *montecarlo.Estimate) {
			c.compare(variantKeys[v]+key, v.String()+" "+label, unit, formula, simulated)
		}
		formula, simulated := m.Of(v), sim.Of(v)
		compare("radio_on_ms", "radio-on time", human.Milliseconds, formula.RadioOnMs, &simulated.RadioOnMs)
		if v == wcb.EventTriggered {
			formula, simulated := m.EventTriggered, sim.EventTriggered
			compare("quiet_epoch_ms", "quiet epoch", human.Milliseconds, formula.QuietEpochMs, simulated.QuietEpochMs)
			compare("event_epoch_ms", "event epoch", human.Milliseconds, formula.EventEpochMs, simulated.EventEpochMs)
		}
		compare("mean_latency_ms", "mean latency", human.Milliseconds, formula.MeanLatencyMs, simulated.LatencyMs)
		compare("current_ma", "mean current", human.Milliamperes, formula.CurrentMA, &simulated.CurrentMA)
		if !c.scenario.AllOnMains() {
			compare("worst_node.lifetime_days", "worst node's life", human.Lifetime,
				formula.WorstNode.LifetimeDays, &simulated.WorstNode.LifetimeDays)
		}
		if formula.IAESum != nil {
			compare("iae_sum", "IAE sum", human.Plain, *formula.IAESum, simulated.IAESum)
		}
	}
	c.compare("break_even_event_rate", "Break-even event rate", human.Fraction, m.BreakEvenEventRate,
		sim.BreakEvenEventRate)
}

// compareEventRate adds the row for the event rate. With a plant, the formulas take that rate from a single run, so it
// may be off by as much as runs differ from each other.
func (c *checker) compareEventRate() {
	const key, label = "event_rate", "Event rate"
	rate, simulated := c.Model.EventRate, c.Simulation.EventRate
	betweenRuns := (simulated.High - simulated.Low) / 2 * math.Sqrt(float64(c.Simulation.Runs))
	if c.scenario.Plant == nil || betweenRuns <= c.Tolerance*rate {
		c.compare(key, label, human.Fraction, rate, &simulated)
		return
	}
	tol, verdict := "the variation between runs", around(rate, betweenRuns).judge(simulated)
	c.Rows = append(c.Rows, newRow(key, label, human.Fraction, rate, simulated, tol, verdict))
}

// compare adds the row for a figure that is not a failure probability.
func (c *checker) compare(key, label string, unit human.Unit, formula float64, simulated *montecarlo.Estimate) {
	switch {
	case simulated == nil: // no epoch of this kind occurred
	case c.Model.Exact:
		verdict := judgeExact(formula, *simulated, simulated.RelativeWidth() <= c.Tolerance)
		c.Rows = append(c.Rows, newRow(key, label, unit, formula, *simulated, exactTolerance, verdict))
	default:
		c.compareWithTolerance(key, label, unit, formula, *simulated)
	}
}

// compareWithTolerance adds a row that is judged by [Options.Tolerance], and returns its verdict.
func (c *checker) compareWithTolerance(
	key, label string, unit human.Unit, formula float64, simulated montecarlo.Estimate,
) Verdict {
	tol, verdict := "±"+human.Percent(c.Tolerance), around(formula, c.Tolerance*formula).judge(simulated)
	c.Rows = append(c.Rows, newRow(key, label, unit, formula, simulated, tol, verdict))
	return verdict
}

func (c *checker) compareFailures() {
	upper, seen, sim := c.tested.Failure, c.tested.FailureSeen, c.Simulation.Failure
	c.compareFailure("event_detection", "A node misses an event",
		upper.EventDetection, seen.EventDetection, sim.EventDetection)
	c.compareFailure("collection_first_pass", "Recovery is needed",
		upper.CollectionFirstPass, seen.CollectionFirstPass, sim.CollectionFirstPass)
	c.compareFailure("collection", "A reading is lost", upper.Collection, seen.Collection, sim.Collection)
	c.compareFailure("actuation", "A command is lost", upper.Actuation, seen.Actuation, sim.Actuation)
	c.compareFailure("end_to_end", "WCB-E fails end to end", upper.EndToEnd, seen.EndToEnd, sim.EndToEnd)
	c.compareFailure("end_to_end_periodic", "WCB-P fails end to end",
		upper.EndToEndPeriodic, seen.EndToEndPeriodic, sim.EndToEndPeriodic)
}

// compareFailure adds the row for a failure probability. The formulas give two values for it. The value upper allows
// for losses that were too rare to occur in their floods, and seen counts only the losses that did occur.
func (c *checker) compareFailure(key, label string, upper, seen float64, simulated *montecarlo.Estimate) {
	e, factor := *cmp.Or(simulated, &montecarlo.Estimate{High: 1}), c.FailureFactor
	tol, verdict := exactTolerance, judgeExact(upper, e, e.High <= factor*e.Low)
	if !c.Model.Exact {
		tol, verdict = "a factor of "+human.Number(factor), band{upper / factor, upper * factor}.judge(e)
		// A simulated figure between the two values neither confirms nor contradicts an upper bound.
		if verdict == Disagrees && (band{seen / factor, upper * factor}).judge(e) != Disagrees {
			verdict = Undecided
		}
	}
	row := newRow("failure."+key, label, human.Chance, upper, e, tol, verdict)
	row.FormulaIsUpperBound = bound.IsUpperBound(upper, seen)
	c.Rows = append(c.Rows, row)
}

// warnOfIgnoredLosses warns if the simulation may meet the failure limit only because the topology loses less than the
// scenario says was measured.
func (c *checker) warnOfIgnoredLosses() {
	limit := c.scenario.Requirements.MaxFailure
	if c.ModelOnTopology == nil || limit == 0 {
		return
	}
	for _, v := range variants {
		formula, simulated := c.Model.FailureSeen.EndToEndOf(v), c.Simulation.Failure.EndToEndOf(v)
		if formula > limit && simulated != nil && simulated.Low <= limit {
			c.Warnings = append(c.Warnings, fmt.Sprintf("with the delivery ratios that the scenario gives, %v fails "+
				"with a probability of %s, which is above the failure limit (max_failure). The simulation does not "+
				`use those ratios. Run "wcbplan fit" to make the simulated network match them`,
				v, human.Probability(formula)))
		}
	}
}

// summarise sets the overall verdict and the summary.
func (c *checker) summarise() {
	labels := map[Verdict][]string{}
	failureUndecided := false
	for _, row := range c.Rows {
		labels[row.Verdict] = append(labels[row.Verdict], row.Label)
		failureUndecided = failureUndecided || row.Verdict == Undecided && row.Unit == string(human.Chance)
	}
	c.Verdict = verdictOf(len(labels[Disagrees]) > 0, len(labels[Undecided]) == 0)
	c.Summary = fmt.Sprintf("Formulas and simulation agree on %d of %d figures.", len(labels[Agrees]), len(c.Rows))
	if n := len(labels[Disagrees]); n > 0 {
		c.Summary += fmt.Sprintf(" They disagree on %d (%s). Where they disagree, plan with the simulated figure.", n,
			strings.Join(labels[Disagrees], "; "))
	}
	if n := len(labels[Undecided]); n > 0 {
		c.Summary += " The simulation is too short to check " + human.Count(n, "figure")
		if n <= 3 {
			c.Summary += " (" + strings.Join(labels[Undecided], "; ") + ")"
		}
		c.Summary += "."
	}
	switch {
	case !failureUndecided:
	case !c.scenario.EpochsAreAlike():
		c.Summary += " To measure smaller failure probabilities, use more --runs."
	case !c.Rare:
		c.Summary += " To measure smaller failure probabilities, use --rare."
	default:
		c.Summary += " To measure the rarest failures, use --rare with a larger --budget."
	}
}
