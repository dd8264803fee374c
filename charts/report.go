package charts

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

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

// report builds the page of [Report]. The methods that add its sections are in the files report_*.go.
type report struct {
	page
	*sweep.Study
	check *validation.Result
	model *model.Result // the formulas, for the scenario as it is
	sim   *montecarlo.Result
	// tested is the formulas with the losses that the simulation has. It differs from model if the scenario
	// gives losses for its slots, but the simulation computes them from the links.
	tested *model.Result
	shown  wcb.Variant // the variant that the headline figures and the maps are for
	choice *assess.Recommendation
}

// Report writes the page about one scenario. Pass it the fields Result and Study of what planner.NewReport
// returns. The page shows command as the command line that reproduces it.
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
	r.summarise()
	r.siteSection()
	r.breakEvenSection()
	r.epochSection()
	r.validationSection()
	r.whatIfSection()
	r.runSection()
	r.loopSection()
	r.energySection()
	r.networkSection()
	r.firmwareSection()
	return r.write(w)
}

// summarise fills in the top of the page: the recommendation, the requirements, the headline figures and the
// warnings.
func (r *report) summarise() {
	choice := r.Recommend(r.sim)
	if r.Unstable != nil {
		r.warn("The plant diverges, so it has no event rate. The figures are for an event in every epoch.")
	}
	r.choice, r.shown = choice, choice.Shown
	r.Lead = choice.Summary
	r.Caveats = r.check.Summary + " " + explain.RadioNote(r.Scenario) + " The figures below are simulated."
	if t := explain.RequirementsTable(choice); t != nil {
		r.Requirements = newDataTable("Requirements", t)
		r.Requirements.VerdictColumn = 1
	}
	r.Tiles = r.headlineTiles()
	r.addWarnings()
}

// headlineTiles returns the six main figures. Like the recommendation they come from the simulation, and the
// formulas' figures are in the small print. Only the latency comes from the schedule.
func (r *report) headlineTiles() []tile {
	m, sim := r.tested.Of(r.shown), r.sim.Of(r.shown)
	breakEven := tile{"Break-even event rate", human.Percent(r.breakEven()), fmt.Sprintf("this scenario has %s, which is %s it",
		human.Percent(r.sim.EventRate.Mean), distanceFromBreakEven(r.sim.EventRate.Mean, r.breakEven()))}
	battery, _ := r.Scenario.BatteryOf(max(slices.Index(r.Scenario.Network.IDs, sim.WorstNode.ID), 0))
	life := tile{"Shortest battery life", human.Days(sim.WorstNode.LifetimeDays.Mean),
		fmt.Sprintf("node %s, with %s mAh and sleep mode %s; the formulas give %s", sim.WorstNode.ID,
			human.Number(battery.CapacityMAh), r.Scenario.Profile.SleepMode, human.Days(m.WorstNode.LifetimeDays))}
	if r.Scenario.AllOnMains() {
		life.Value, life.Detail = "no battery", "every node is on mains power"
	}
	failure := tile{"Failure probability", "–", "the formulas give " + explain.FormulaFailure(r.tested, r.shown)}
	if e := r.sim.Failure.EndToEndOf(r.shown); e != nil && e.Low == 0 {
		failure.Value = "< " + human.Probability(e.High)
	} else if e != nil {
		failure.Value = human.Probability(e.Mean)
		failure.Detail = fmt.Sprintf("95 %% interval from %s to %s; %s", human.Probability(e.Low),
			human.Probability(e.High), failure.Detail)
	}
	if r.tested != r.model {
		failure.Detail += ", and " + explain.FormulaFailure(r.model, r.shown) + " with the given losses"
	}
	saving := tile{"WCB-E's saving", human.Percent(r.sim.Saving.Mean),
		"of WCB-P's radio-on time; the formulas give " + human.Percent(r.tested.Saving)}
	dutyCycle := tile{r.shown.String() + " duty cycle", human.Percent(sim.DutyCycle.Mean),
		"the formulas give " + human.Percent(m.DutyCycle)}
	latency := tile{"Latency", human.Milliseconds.Format(m.LatencyMs),
		"by the schedule; the simulated mean is " + explain.Estimate(human.Milliseconds, sim.LatencyMs)}
	return []tile{saving, breakEven, dutyCycle, life, latency, failure}
}

// distanceFromBreakEven says how far an event rate is from the break-even, in percentage points.
func distanceFromBreakEven(eventRate, breakEven float64) string {
	points, side := 100*(breakEven-eventRate), "below"
	if points < 0 {
		side = "above"
	}
	return fmt.Sprintf("%s percentage points %s", human.Digits(math.Abs(points), 2), side)
}

// breakEven returns the simulated break-even event rate. If the runs lacked either quiet epochs or events there
// is none, and it returns that of the formulas.
func (r *report) breakEven() float64 {
	if e := r.sim.BreakEvenEventRate; e != nil {
		return e.Mean
	}
	return r.tested.BreakEvenEventRate
}

func (r *report) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// addWarnings adds what a reader should know before relying on the headline figures.
func (r *report) addWarnings() {
	const testbedLoss = 1e-3 // about the highest share of floods that the paper's testbeds lost
	if r.choice.DoesNotWork {
		r.warn("The savings and battery lives on this page are those of a design that does not work.")
	}
	if math.Abs(r.breakEven()-r.sim.EventRate.Mean) < 0.05 && r.Unstable == nil {
		r.warn("The event rate is within 5 percentage points of the break-even, so a small change would make the " +
			"other variant cheaper.")
	}
	if e, p := r.sim.EventTriggered.IAESum, r.sim.Periodic.IAESum; e != nil && e.Mean > 1.05*p.Mean {
		r.warn("The control error (IAE) is %s higher under WCB-E than under WCB-P.", human.Percent(e.Mean/p.Mean-1))
	}
	if r.sim.Of(r.shown).WorstNode.LifetimeDays.Mean > 5*365 {
		r.warn("%s A battery life this long will be shortened by ageing, and by any charge that sensors and "+
			"actuators draw beyond battery.sensor_mc and battery.actuator_mc.", explain.SleepNote(r.Scenario))
	}
	if network, data := r.Scenario.Network, r.model.Slots[wcb.Data]; network.Model == scenario.Links &&
		len(network.Sources) == 0 && data.LossSource != model.Stated && data.Loss < testbedLoss {
		r.warn("These floods are more reliable than real ones, because the scenario has no interference, and in the " +
			`"links" loss model concurrent senders never disturb each other. ` +
			"The paper's testbeds lost between 1e-4 and 1e-3 of their floods.")
	}
	r.Warnings = slices.Concat(r.Warnings, sentences(r.check.Warnings))
}
