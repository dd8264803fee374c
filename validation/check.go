package validation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Options bear on [Check]. The zero value is usable.
type Options struct {
	montecarlo.Options
	// Where the formulas are approximations, times, rates and energy may be off by
	// the share Tolerance, and failure probabilities by FailureFactor either way.
	Tolerance, FailureFactor float64
	// Solver, if set, is one with the same seed, for sharing what it finds with later work.
	Solver *model.Solver
}

// Verdict is the outcome of a comparison.
type Verdict string

// The verdicts.
const (
	Agrees    Verdict = "agrees"
	Disagrees Verdict = "disagrees"
	Undecided Verdict = "undecided"
)

// Result is a scenario's closed forms beside its simulation.
type Result struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	// Verdict is Disagrees if any row does, and Agrees only if all do.
	Verdict Verdict `json:"verdict"`
	Summary string  `json:"summary"`
	Rows    []Row   `json:"rows"`
	// Findings say what limits the network, and why any figure disagrees.
	Findings []Finding `json:"findings"`
	Warnings []string  `json:"warnings,omitempty"`
	// StatedLosses has the slot types whose stated pdr the simulated channel does not read.
	StatedLosses []StatedLoss `json:"stated_losses,omitempty"`

	Model *model.Result `json:"model"`
	// ModelOnTopology is set if the scenario states losses that its channel does not
	// read. It is the closed forms on the topology's own losses, which the rows then test.
	ModelOnTopology *model.Result      `json:"model_on_topology,omitempty"`
	Simulation      *montecarlo.Result `json:"simulation"`
}

// StatedLoss sets 1 − pdr beside the share of isolated floods that a node does not decode on the topology.
type StatedLoss struct {
	Type       string              `json:"type"`
	Stated     float64             `json:"stated"`
	OnTopology montecarlo.Estimate `json:"on_topology"`
}

// Row compares one figure.
type Row struct {
	Key   string `json:"key"` // its path in the JSON of model and montecarlo
	Label string `json:"label"`
	// Unit is number, fraction, probability, ms, mA or days.
	Unit      string              `json:"unit"`
	Formula   float64             `json:"formula"`
	Simulated montecarlo.Estimate `json:"simulated"`
	Tolerance string              `json:"tolerance"`
	Verdict   Verdict             `json:"verdict"`
}

// Check solves and simulates a scenario, and compares the two.
//
// If the scenario meets every assumption of the formulas, a figure must lie in
// the simulation's interval. Otherwise the tolerances apply. To disagree, a
// figure must miss an interval that is wider than the 95 % one, so that correct
// formulas fail less than one check in a thousand.
func Check(ctx context.Context, s *scenario.Scenario, o Options) (*Result, error) {
	o.Tolerance, o.FailureFactor = cmp.Or(o.Tolerance, DefaultTolerance), cmp.Or(o.FailureFactor, DefaultFailureFactor)
	if !(o.Tolerance > 0 && o.Tolerance < 1 && o.FailureFactor > 1) || math.IsInf(o.FailureFactor, 0) {
		return nil, errors.New("the tolerance must be between 0 and 1, and the failure factor above 1")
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
	c := &checker{
		Options: o, scenario: s,
		Result: &Result{Version: Version, Name: s.Name, Model: m, Simulation: sim, Findings: []Finding{}},
	}
	c.ModelOnTopology, c.tested = onTopology, cmp.Or(onTopology, m)
	c.Warnings = slices.Clone(m.Warnings)
	for _, warning := range sim.Warnings {
		if !slices.Contains(c.Warnings, warning) {
			c.Warnings = append(c.Warnings, warning)
		}
	}
	c.compareCosts()
	c.compareFailures()
	c.warnOfStatedLosses()
	if err := c.diagnose(ctx); err != nil {
		return nil, err
	}
	c.summarise()
	return c.Result, nil
}

// solveOnTopology returns nil unless the formulas and the simulation would otherwise
// start from different losses.
func solveOnTopology(ctx context.Context, solver *model.Solver, s *scenario.Scenario) (*model.Result, error) {
	var unset []scenario.Setting
	for t := range wcb.SlotTypes {
		if s.Network.Model != scenario.Bernoulli && s.Measured[t].Loss != nil {
			slot := "protocol.slots." + t.String()
			unset = append(unset, scenario.Set(slot+".pdr", "null"), scenario.Set(slot+".node_pdr", "null"))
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

type checker struct {
	Options
	*Result
	scenario *scenario.Scenario
	tested   *model.Result // on the losses that the simulation has
}

var variantKeys = [...]string{wcb.EventTriggered: "event_triggered.", wcb.Periodic: "periodic."}

func (c *checker) compareCosts() {
	m, sim := c.tested, c.Simulation
	c.compareEventRate()
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		key, formula, simulated := variantKeys[v], m.Of(v), sim.Of(v)
		c.compare(key+"radio_on_ms", v.String()+" radio-on time", human.Milliseconds, formula.RadioOnMs,
			&simulated.RadioOnMs)
		if v == wcb.EventTriggered {
			c.compare(key+"quiet_epoch_ms", "WCB-E quiet epoch", human.Milliseconds, m.EventTriggered.QuietEpochMs,
				sim.EventTriggered.QuietEpochMs)
			c.compare(key+"event_epoch_ms", "WCB-E event epoch", human.Milliseconds, m.EventTriggered.EventEpochMs,
				sim.EventTriggered.EventEpochMs)
		}
		c.compare(key+"mean_latency_ms", v.String()+" mean latency", human.Milliseconds, formula.MeanLatencyMs,
			simulated.LatencyMs)
		c.compare(key+"current_ma", v.String()+" mean current", human.Milliamperes, formula.CurrentMA,
			&simulated.CurrentMA)
		if !c.scenario.AllOnMains() {
			c.compare(key+"worst_node.lifetime_days", v.String()+" worst node's life", human.Lifetime,
				formula.WorstNode.LifetimeDays, &simulated.WorstNode.LifetimeDays)
		}
		if formula.IAESum != nil {
			c.compare(key+"iae_sum", v.String()+" IAE sum", human.Plain, *formula.IAESum, simulated.IAESum)
		}
	}
	c.compare("break_even_event_rate", "Break-even event rate", human.Fraction, m.BreakEvenEventRate,
		sim.BreakEvenEventRate)
}

// compareEventRate allows for the formula's rate being that of a single run.
func (c *checker) compareEventRate() {
	const key, label = "event_rate", "Event rate"
	rate, simulated := c.Model.EventRate, c.Simulation.EventRate
	betweenRuns := (simulated.High - simulated.Low) / 2 * math.Sqrt(float64(c.Simulation.Runs))
	if c.scenario.Plant == nil || betweenRuns <= c.Tolerance*rate {
		c.compare(key, label, human.Fraction, rate, &simulated)
		return
	}
	c.add(key, label, human.Fraction, rate, simulated, "the spread of runs",
		band{rate - betweenRuns, rate + betweenRuns}.judge(simulated))
}

func (c *checker) compare(key, label string, unit human.Unit, formula float64, simulated *montecarlo.Estimate) {
	switch {
	case simulated == nil: // no epoch of this kind occurred
	case c.Model.Exact:
		c.add(key, label, unit, formula, *simulated, exactRule,
			judgeExact(formula, *simulated, simulated.RelativeWidth() <= c.Tolerance))
	default:
		c.compareRoughly(key, label, unit, formula, *simulated)
	}
}

func (c *checker) compareRoughly(key, label string, unit human.Unit, formula float64, simulated montecarlo.Estimate) {
	c.add(key, label, unit, formula, simulated, "±"+human.Percent(c.Tolerance),
		around(formula, c.Tolerance*formula).judge(simulated))
}

func (c *checker) compareFailures() {
	upper, seen, sim := c.tested.Failure, c.tested.FailureSeen, c.Simulation.Failure
	for _, f := range []struct {
		key, label  string
		upper, seen float64
		simulated   *montecarlo.Estimate
	}{
		{"event_detection", "A node misses an event", upper.EventDetection, seen.EventDetection, sim.EventDetection},
		{
			"collection_first_pass", "Recovery is needed", upper.CollectionFirstPass, seen.CollectionFirstPass,
			sim.CollectionFirstPass,
		},
		{"collection", "A reading is lost", upper.Collection, seen.Collection, sim.Collection},
		{"actuation", "A command is lost", upper.Actuation, seen.Actuation, sim.Actuation},
		{"end_to_end", "WCB-E fails end to end", upper.EndToEnd, seen.EndToEnd, sim.EndToEnd},
		{
			"end_to_end_periodic", "WCB-P fails end to end", upper.EndToEndPeriodic, seen.EndToEndPeriodic,
			sim.EndToEndPeriodic,
		},
	} {
		e := *cmp.Or(f.simulated, &montecarlo.Estimate{High: 1})
		rule, verdict := exactRule, judgeExact(f.upper, e, e.High <= c.FailureFactor*e.Low)
		if !c.Model.Exact {
			rule = "a factor of " + human.Number(c.FailureFactor)
			// Where the formula is an upper bound, less than it is no disagreement,
			// but no agreement either.
			verdict = band{f.upper / c.FailureFactor, f.upper * c.FailureFactor}.judge(e)
			if verdict == Disagrees &&
				(band{f.seen / c.FailureFactor, f.upper * c.FailureFactor}).judge(e) != Disagrees {
				verdict = Undecided
			}
		}
		c.add("failure."+f.key, f.label, human.Chance, f.upper, e, rule, verdict)
	}
}

// warnOfStatedLosses covers a limit that the simulation keeps only because the topology
// loses less than the scenario says was measured.
func (c *checker) warnOfStatedLosses() {
	limit := c.scenario.Requirements.MaxFailure
	if c.ModelOnTopology == nil || limit == 0 {
		return
	}
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		stated, simulated := c.Model.FailureSeen.EndToEndOf(v), c.Simulation.Failure.EndToEndOf(v)
		if stated > limit && simulated != nil && simulated.Low <= limit {
			c.Warnings = append(c.Warnings, fmt.Sprintf(
				"with the stated losses %v fails in %s of events, which misses max_failure; "+
					"the simulation does not read them, so make the topology match them with \"wcbplan fit\"",
				v, human.Probability(stated)))
		}
	}
}

func (c *checker) add(
	key, label string, unit human.Unit, formula float64, simulated montecarlo.Estimate, rule string, v Verdict,
) {
	c.Rows = append(c.Rows, Row{key, label, string(unit), formula, simulated, rule, v})
}

func (c *checker) summarise() {
	labels := map[Verdict][]string{}
	rareUndecided := false
	for _, row := range c.Rows {
		labels[row.Verdict] = append(labels[row.Verdict], row.Label)
		rareUndecided = rareUndecided || row.Verdict == Undecided && row.Unit == string(human.Chance)
	}
	c.Verdict = Agrees
	c.Summary = fmt.Sprintf("Formulas and simulation agree on %d of %d figures.", len(labels[Agrees]), len(c.Rows))
	if n := len(labels[Disagrees]); n > 0 {
		c.Summary += fmt.Sprintf(" They disagree on %d (%s); plan with the simulated figure.", n,
			strings.Join(labels[Disagrees], "; "))
	}
	if n := len(labels[Undecided]); n > 0 {
		c.Verdict = Undecided
		c.Summary += fmt.Sprintf(" The simulation is too short to decide %d", n)
		if n <= 3 {
			c.Summary += " (" + strings.Join(labels[Undecided], "; ") + ")"
		}
		switch {
		case !rareUndecided:
		case !c.scenario.EpochsAreAlike():
			c.Summary += "; more --runs resolve smaller failure probabilities"
		case !c.Rare:
			c.Summary += "; --rare resolves small failure probabilities"
		default:
			c.Summary += "; a larger --budget, with --rare, goes on for the rarest"
		}
		c.Summary += "."
	}
	if len(labels[Disagrees]) > 0 {
		c.Verdict = Disagrees
	}
}
