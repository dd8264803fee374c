package charts

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/study"

	"github.com/wcbplan/wcbplan/internal/base/bound"
	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/feature/summary"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/validation"
	"github.com/wcbplan/wcbplan/wcb"
)

type report struct {
	page
	*study.Study
	check *validation.Result
	model *model.Result
	sim   *montecarlo.Result
	best  wcb.Variant
}

// Report writes the page for one scenario. The command is shown as the one that
// makes the page again.
func Report(w io.Writer, check *validation.Result, studied *study.Study, command string) error {
	origin, err := sweep.NewOrigin(studied.Scenario, check.Simulation.Seed)
	if err != nil {
		return err
	}
	r := &report{
		page:  page{Kind: "report", Title: check.Name, Origin: &origin, Command: command},
		Study: studied, check: check, model: check.Model, sim: check.Simulation,
	}
	r.recommend()
	r.breakEvenSection()
	r.epochSection()
	r.trustSection()
	r.whatIfSection()
	r.daySection()
	r.energySection()
	r.networkSection()
	return r.write(w)
}

// unmet lists the requirements that a variant misses by the closed forms, or by the
// whole of a simulated interval.
func (r *report) unmet(v wcb.Variant) (keys []string) {
	m, sim, limits := r.model.Of(v), r.sim.Of(v), r.Scenario.Requirements
	check := func(key string, missed bool) {
		if missed {
			keys = append(keys, key)
		}
	}
	check("max_latency", limits.MaxLatency > 0 && m.LatencyMs > limits.MaxLatency.Seconds()*1000)
	check("max_failure", limits.MaxFailure > 0 && r.failure(r.model.Failure, v) > limits.MaxFailure)
	check("min_lifetime", min(m.WorstNode.LifetimeDays, sim.WorstNode.LifetimeDays.High) < limits.MinLifetime.Hours()/24)
	check("max_iae", limits.MaxIAE > 0 && m.IAESum != nil && max(*m.IAESum, sim.IAESum.Low) > limits.MaxIAE)
	return keys
}

// failure is the formula's, or the least that the simulation allows if that is more.
func (r *report) failure(formula model.Failure, v wcb.Variant) float64 {
	return max(formula.EndToEndOf(v), cmp.Or(r.sim.Failure.EndToEndOf(v), &montecarlo.Estimate{}).Low)
}

func (r *report) recommend() {
	r.best, r.Lead = r.model.Cheaper(), summary.Recommendation(r.model)
	if other, unmet := 1-r.best, r.unmet(r.best); len(unmet) > 0 && len(r.unmet(other)) == 0 {
		r.Lead = fmt.Sprintf("Use %v: it meets the requirements. %v has its radio on for less time, but misses %s.", other, r.best, strings.Join(unmet, " and "))
		r.best = other
	} else if len(unmet) > 0 {
		r.warn("Neither variant meets the requirements: %v misses %s. \"wcbplan optimize\" searches for parameters that do.", r.best, strings.Join(unmet, " and "))
	}
	r.Lead += " " + r.check.Summary
	m, sim := r.model.Of(r.best), r.sim.Of(r.best)
	simulated := func(unit human.Unit, e *montecarlo.Estimate) string {
		if e != nil && unit != human.Chance {
			return "simulated " + unit.Format(e.Mean)
		}
		return "simulated " + summary.Estimate(unit, e)
	}
	failure := human.Probability(r.model.Failure.EndToEndOf(r.best))
	if bound.Matters(r.model.Failure.EndToEndOf(r.best), r.model.FailureSeen.EndToEndOf(r.best)) {
		failure = "< " + failure
	}
	r.Tiles = []tile{
		{"WCB-E's saving", human.Percent(r.model.Saving), "of WCB-P's radio-on time; simulated " + human.Percent(r.sim.Saving.Mean)},
		{"Break-even event rate", human.Percent(r.model.BreakEvenEventRate), fmt.Sprintf("yours is %s, %s", human.Percent(r.model.EventRate), summary.Margin(r.model))},
		{r.best.String() + " duty cycle", human.Percent(m.DutyCycle), "simulated " + human.Percent(sim.DutyCycle.Mean)},
		{"First battery change", human.Days(m.WorstNode.LifetimeDays), fmt.Sprintf("node %s, on %s mAh; %s", m.WorstNode.ID, human.Number(r.Scenario.Battery.CapacityMAh), simulated(human.Lifetime, &sim.WorstNode.LifetimeDays))},
		{"Actuation latency", human.Milliseconds.Format(m.LatencyMs), simulated(human.Milliseconds, sim.LatencyMs)},
		{"Failure of an event", failure, "if losses are independent; " + simulated(human.Chance, r.sim.Failure.EndToEndOf(r.best))},
	}
	r.qualify()
}

func (r *report) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *report) qualify() {
	const unreliable, testbedLoss = 0.01, 1e-3
	// A high upper bound from few floods shows nothing.
	if seen := r.model.FailureSeen; r.Scenario.Requirements.MaxFailure == 0 && r.failure(seen, r.best) > unreliable {
		r.warn("This network is unreliable: %v may fail in %s of events, and %v in %s. The section on trust shows where. State requirements.max_failure to have the choice allow for it.",
			r.best, human.Percent(r.failure(seen, r.best)), 1-r.best, human.Percent(r.failure(seen, 1-r.best)))
	}
	if r.check.Verdict == validation.Disagrees {
		r.warn("Where formula and simulation disagree, plan with the less favourable of the two. The section on trust says why they part.")
	}
	if saving := r.sim.Saving; r.model.Saving > 0 && saving.High < 0 || r.model.Saving <= 0 && saving.Low > 0 {
		r.warn("The simulation favours the other variant: WCB-E's simulated saving is %s.", summary.Estimate(human.Fraction, &saving))
	} else if math.Abs(r.model.BreakEvenEventRate-r.model.EventRate) < 0.05 {
		r.warn("The event rate is within 5 points of the break-even, so a small change would reverse the choice.")
	}
	if e, p := r.sim.EventTriggered.IAESum, r.sim.Periodic.IAESum; e != nil && e.Mean > 1.05*p.Mean {
		r.warn("WCB-E controls the plant less tightly: its IAE is %s above WCB-P's.", human.Percent(e.Mean/p.Mean-1))
	}
	if r.model.Of(r.best).WorstNode.LifetimeDays > 5*365 {
		r.warn("Lifetimes count the radio, the processor while the radio is on, sleep and self-discharge. Sensors, actuators and ageing will shorten one this long.")
	}
	if network, data := r.Scenario.Network, r.model.Slots[wcb.Data]; network.Model == scenario.Links && len(network.Sources) == 0 && data.LossSource != model.Stated && data.Loss < testbedLoss {
		r.warn("The scenario has no interference, and on the links channel concurrent senders only help, so its floods lose less than real ones. The paper's testbeds lost 1e-4 to 1e-3 of theirs.")
	}
	r.Warnings = slices.Concat(r.Warnings, sentences(r.check.Warnings))
}

// sentences ends each warning with a stop, and capitalises a first word that is no key.
func sentences(warnings []string) (out []string) {
	for _, w := range warnings {
		if first, _, _ := strings.Cut(w, " "); strings.Trim(first, "abcdefghijklmnopqrstuvwxyz") == "" && first != "" {
			w = strings.ToUpper(w[:1]) + w[1:]
		}
		out = append(out, w+".")
	}
	return out
}
