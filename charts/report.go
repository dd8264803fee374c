package charts

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
	"github.com/wcbplan/wcbplan/validation"
	"github.com/wcbplan/wcbplan/wcb"
)

type report struct {
	page
	*sweep.Study
	check *validation.Result
	model *model.Result
	sim   *montecarlo.Result
	// tested is the closed forms on the losses that the simulation has.
	tested *model.Result
	best   wcb.Variant
	choice *assess.Recommendation
}

// Report writes the page for one scenario. The command is shown as the one that
// makes the page again.
func Report(w io.Writer, check *validation.Result, studied *sweep.Study, command string) error {
	origin, err := sweep.NewOrigin(studied.Stated(), check.Simulation.Seed)
	if err != nil {
		return err
	}
	r := &report{
		page:  page{Kind: "report", Title: check.Name, Origin: &origin, Command: command},
		Study: studied, check: check, model: check.Model, sim: check.Simulation,
		tested: cmp.Or(check.ModelOnTopology, check.Model),
	}
	r.recommend()
	r.robustnessSection()
	r.breakEvenSection()
	r.epochSection()
	r.trustSection()
	r.whatIfSection()
	r.daySection()
	r.marginsSection()
	r.energySection()
	r.networkSection()
	r.firmwareSection()
	return r.write(w)
}

// recommend opens the page: the choice, the requirements, and how far to trust them.
func (r *report) recommend() {
	choice := r.Recommend(r.sim)
	if r.Unstable != nil {
		r.warn("A plant that diverges has no event rate, so the figures are for this network with an event in " +
			"every epoch.")
	}
	r.choice, r.best = choice, choice.Shown
	r.Lead = choice.Summary
	r.Trust = r.check.Summary + " " + explain.RadioNote(r.Scenario) + " These headline figures are simulated."
	if t := explain.RequirementsTable(choice); t != nil {
		r.Requirements = newDataTable("Requirements", t)
		r.Requirements.Verdict = 1
	}
	r.Tiles = r.headlines()
	r.qualify()
}

// headlines are simulated, like the verdict, with the formulas' figures below.
func (r *report) headlines() []tile {
	m, sim := r.tested.Of(r.best), r.sim.Of(r.best)
	breakEven := tile{"Break-even event rate", human.Percent(r.breakEven()), fmt.Sprintf("yours is %s, %s",
		human.Percent(r.sim.EventRate.Mean), distanceFromBreakEven(r.sim.EventRate.Mean, r.breakEven()))}
	battery, _ := r.Scenario.BatteryOf(r.worstNode())
	life := tile{"First battery change", human.Days(sim.WorstNode.LifetimeDays.Mean),
		fmt.Sprintf("node %s, on %s mAh, sleep mode %s; formulas %s",
			sim.WorstNode.ID, human.Number(battery.CapacityMAh), r.Scenario.Profile.SleepMode,
			human.Days(m.WorstNode.LifetimeDays))}
	if r.Scenario.AllOnMains() {
		life.Value, life.Detail = "none", "every node is on mains"
	}
	failure := tile{"Failure of an event", "–", "formulas " + explain.FormulaFailure(r.tested, r.best)}
	if e := r.sim.Failure.EndToEndOf(r.best); e != nil && e.Low == 0 {
		failure.Value = "< " + human.Probability(e.High)
	} else if e != nil {
		failure.Value = human.Probability(e.Mean)
		failure.Detail = fmt.Sprintf("from %s to %s; %s", human.Probability(e.Low), human.Probability(e.High),
			failure.Detail)
	}
	if r.tested != r.model {
		failure.Detail += ", and " + explain.FormulaFailure(r.model, r.best) + " with the stated losses"
	}
	return []tile{
		{
			"WCB-E's saving", human.Percent(r.sim.Saving.Mean),
			"of WCB-P's radio-on time; formulas " + human.Percent(r.tested.Saving),
		},
		breakEven,
		{r.best.String() + " duty cycle", human.Percent(sim.DutyCycle.Mean), "formulas " + human.Percent(m.DutyCycle)},
		life,
		{
			"Actuation latency", human.Milliseconds.Format(m.LatencyMs),
			"by the schedule; simulated mean " + explain.Estimate(human.Milliseconds, sim.LatencyMs),
		},
		failure,
	}
}

// distanceFromBreakEven says how far an event rate is from the break-even, in percentage points.
func distanceFromBreakEven(eventRate, breakEven float64) string {
	points, side := 100*(breakEven-eventRate), "below"
	if points < 0 {
		side = "above"
	}
	return fmt.Sprintf("%s points %s", human.Digits(math.Abs(points), 2), side)
}

func (r *report) worstNode() int {
	return max(slices.Index(r.Scenario.Network.IDs, r.sim.Of(r.best).WorstNode.ID), 0)
}

// breakEven is simulated if the runs had both quiet epochs and events.
func (r *report) breakEven() float64 {
	if e := r.sim.BreakEvenEventRate; e != nil {
		return e.Mean
	}
	return r.tested.BreakEvenEventRate
}

func (r *report) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *report) qualify() {
	const testbedLoss = 1e-3
	if r.choice.DoesNotWork {
		r.warn("The savings and battery lives on this page are those of a design that does not work.")
	}
	if math.Abs(r.breakEven()-r.sim.EventRate.Mean) < 0.05 && r.Unstable == nil {
		r.warn("The event rate is within 5 points of the break-even, so a small change would make the other variant " +
			"the cheaper.")
	}
	if e, p := r.sim.EventTriggered.IAESum, r.sim.Periodic.IAESum; e != nil && e.Mean > 1.05*p.Mean {
		r.warn("WCB-E controls the plant less tightly: its IAE is %s above WCB-P's.", human.Percent(e.Mean/p.Mean-1))
	}
	if r.sim.Of(r.best).WorstNode.LifetimeDays.Mean > 5*365 {
		r.warn("%s Ageing, and sensors and actuators beyond battery.sensor_mc and actuator_mc, "+
			"will shorten a life this long.", explain.SleepNote(r.Scenario))
	}
	if network, data := r.Scenario.Network, r.model.Slots[wcb.Data]; network.Model == scenario.Links &&
		len(network.Sources) == 0 && data.LossSource != model.Stated && data.Loss < testbedLoss {
		r.warn("The scenario has no interference, and on the links channel concurrent senders only help, " +
			"so its floods lose less than real ones. The paper's testbeds lost 1e-4 to 1e-3 of theirs.")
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
