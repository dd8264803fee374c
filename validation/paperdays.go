package validation

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation/internal/published"
	"github.com/wcbplan/wcbplan/wcb"
)

const (
	// simulatedDays is the number of runs, each of one day, that Tables 6 to 9 are compared with.
	simulatedDays = 64
	// testbedDays is the number of days that the paper ran on a testbed. Table 7 reports no failure in them.
	testbedDays = 16
)

// compareDays compares Tables 6 to 9, and the claims that the text makes about them, with simulated days of the
// closed loop. The days are run without and with sensor noise.
func (t *testbedRun) compareDays(ctx context.Context) error {
	r, err := t.simulate(ctx, t.scenario, simulatedDays, scenario.Set("plant.noise", "false"))
	if err != nil {
		return err
	}
	noisy, err := t.simulate(ctx, t.scenario, simulatedDays, scenario.Set("plant.noise", "true"))
	if err != nil {
		return err
	}
	t.compareSampling(r, t.Days[0], "no noise", 0.89)
	t.compareReliability(r)
	t.compareEnergyClaims(r)
	t.compareSampling(noisy, t.Days[1], "noise", 0.87)
	return t.compareRadioOn(ctx, r)
}

// compareControl compares one variant's row of Table 6.
func (t *testbedRun) compareControl(ours *montecarlo.Variant, paper published.Control, v wcb.Variant, noise string) {
	tolerances := [...]tolerance{withinMargin(5, "5"), withinShare(0.005), withinShare(0.005)}
	if std := paper.Std[0]; std > 0 {
		tolerances[0] = withinMargin(std, human.Number(std)+", the published standard deviation")
	}
	add := t.add
	if v == wcb.Periodic && t.Testbed == &published.Dept { // periodic control gives the same figures on both testbeds
		add = func(f figure, ours montecarlo.Estimate) { t.addDerived("HALL's row", f, ours) }
	}
	for i, e := range []*montecarlo.Estimate{ours.Samples, ours.IAESum, ours.IAEMax} {
		name := fmt.Sprintf("%s, %v, %s", [...]string{"samples", "IAE sum", "IAE max"}[i], v, noise)
		if i == 0 && v == wcb.Periodic { // WCB-P samples in every epoch, and the number of epochs is an input
			t.add(figure{"Table 6", name, human.Plain, paper.Mean[i], equal, Input}, *e)
			continue
		}
		add(figure{"Table 6", name, human.Plain, paper.Mean[i], tolerances[i], Predicted}, *e)
		if paper.Std[i] > 0 {
			add(deviationFigure("Table 6", name, human.Plain, paper.Std[i]), deviationBetweenDays(*e))
		}
	}
}

// deviationFigure is the published standard deviation of a figure between days. It comes from few days, so it is
// itself uncertain by a factor of about 2.
func deviationFigure(source, name string, unit human.Unit, std float64) figure {
	return figure{source, "spread of " + name, unit, std, withinFactor(2), Predicted}
}

// deviationBetweenDays recovers the standard deviation s between n simulated days from the interval of their mean,
// whose half-width is t × s/√n. The interval of s follows from the χ² distribution with n − 1 degrees of freedom.
func deviationBetweenDays(e montecarlo.Estimate) montecarlo.Estimate {
	const n = simulatedDays
	std := (e.High - e.Low) / 2 / distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * math.Sqrt(n)
	at := func(p float64) float64 { return std * math.Sqrt((n-1)/distuv.ChiSquared{K: n - 1}.Quantile(p)) }
	return montecarlo.Estimate{Mean: std, Low: at(0.975), High: at(0.025)}
}

// compareSampling compares Tables 6 and 8 and the claims about events, for days with or without noise. The text claims
// that WCB-E leaves out at least the share suppressed of all samples.
func (t *testbedRun) compareSampling(r *montecarlo.Result, day published.Day, noise string, suppressed float64) {
	// Figures about samples follow from Table 6. Figures about energy also follow from Table 9, and have its basis.
	fewerSamples := func(source, name string, paper float64, tol tolerance) {
		f := figure{source, name + ", " + noise, human.Fraction, paper, tol, Predicted}
		t.addDerived("Table 6", f, mapEstimate(r.EventRate, func(rate float64) float64 { return 1 - rate }))
	}
	energy := func(source, name string, paper float64, tol tolerance, ours montecarlo.Estimate) {
		t.addDerived("Tables 6 and 9", figure{source, name + ", " + noise, human.Fraction, paper, tol, t.basis()}, ours)
	}
	for _, v := range variants {
		t.compareControl(r.Of(v), day.Control[v], v, noise)
		energy("Table 8", "duty cycle, "+v.String(), day.DutyCyclePct[v]/100, costTolerance, r.Of(v).DutyCycle)
	}
	fewerSamples("Table 8", "fewer samples", day.FewerSamplesPct/100, savingTolerance)
	energy("Table 8", "saving", day.SavingPct/100, savingTolerance, r.Saving)
	fewerSamples("§7.3", "samples suppressed", suppressed, atLeast)
	energy("§7.3", "least saving", 0.62, atLeast, r.Saving)
	mean, most := *r.EventTriggered.Senders, exactly(float64(r.EventTriggered.MostSenders))
	t.add(figure{"§6", "mean senders of an event, " + noise, human.Plain, 1.2, atMost, Predicted}, mean)
	t.add(figure{"§6", "most senders of an event, " + noise, human.Plain, 5, atMost, Predicted}, most)
}

// compareReliability compares Table 7 and the claims about recovery. That table's 100 % means no failure in n trials,
// which allows a failure probability of up to 3/n with 95 % confidence.
func (t *testbedRun) compareReliability(r *montecarlo.Result) {
	failure := func(name string, v wcb.Variant, e *montecarlo.Estimate) {
		trials := testbedDays * t.Days[0].Control[v].Mean[0]
		tol := below(3/trials, human.Chance)
		t.add(figure{"Table 7", name + ", " + v.String(), human.Chance, 0, tol, Predicted}, *e)
	}
	failure("missed events", wcb.EventTriggered, r.Failure.EventDetection)
	failure("lost readings or commands", wcb.EventTriggered, r.Failure.EndToEnd)
	failure("lost readings", wcb.Periodic, r.Failure.Collection)
	failure("lost commands", wcb.Periodic, r.Failure.Actuation)
	for _, v := range variants {
		name, ours := "latency, "+v.String(), *r.Of(v).LatencyMs
		t.add(figure{"Table 7", name, human.Milliseconds, t.LatencyMs[v], withinMargin(1, "1 ms"), Predicted}, ours)
		if std := t.LatencyStdMs[v]; std > 0 {
			t.add(deviationFigure("Table 7", name, human.Milliseconds, std), deviationBetweenDays(ours))
		}
	}
	t.add(lossFigure("§6", "incomplete first pass", t.FirstPassComplete, Predicted), *r.Failure.CollectionFirstPass)
	t.add(lossFigure("§7.2", "collections that enter recovery", 0.99, Predicted), *r.Failure.CollectionFirstPass)
	halfAPoint := withinMargin(0.005, "0.5 points")
	slower := figure{"§7.2", "WCB-E slower than WCB-P", human.Fraction, 0.067, halfAPoint, Predicted}
	t.addDerived("Table 7", slower, relativeExcess(*r.EventTriggered.LatencyMs, *r.Periodic.LatencyMs))
}

// compareEnergyClaims compares the claims of §7.3 about savings and the break-even event rate.
func (t *testbedRun) compareEnergyClaims(r *montecarlo.Result) {
	quiet, event, periodic := *r.EventTriggered.QuietEpochMs, *r.EventTriggered.EventEpochMs, r.Periodic.RadioOnMs
	claim := func(name string, paper float64, tol tolerance, ours montecarlo.Estimate) {
		t.addDerived("Table 9", figure{"§7.3", name, human.Fraction, paper, tol, t.basis()}, ours)
	}
	savingAt := func(rate float64) montecarlo.Estimate {
		mix := func(event, quiet float64) float64 { return rate*event + (1-rate)*quiet }
		mixed := montecarlo.Estimate{
			Mean: mix(event.Mean, quiet.Mean), Low: mix(event.Low, quiet.Low), High: mix(event.High, quiet.High),
		}
		return mapEstimate(relativeExcess(mixed, periodic), func(excess float64) float64 { return -excess })
	}
	quietMs, eventMs := t.RadioOnMs[published.QuietEpoch], t.RadioOnMs[published.EventEpoch]
	periodicMs, onePoint := t.RadioOnMs[published.PeriodicDay], withinMargin(0.01, "1 point")
	claim("saving in a quiet epoch", t.QuietSavingPct/100, savingTolerance, savingAt(0))
	claim("extra cost of an event epoch", eventMs/periodicMs-1, savingTolerance, relativeExcess(event, periodic))
	claim("saving at an event rate of 70 %", 0.15, savingTolerance, savingAt(0.7))
	claim("saving at an event rate of 60 %", 0.25, savingTolerance, savingAt(0.6))
	claim("break-even, as the text gives it", 0.9, onePoint, *r.BreakEvenEventRate)
	claim("break-even, as Table 9 gives it", (periodicMs-quietMs)/(eventMs-quietMs), onePoint, *r.BreakEvenEventRate)
}

// mapEstimate applies a monotonic function to an estimate and to the ends of its interval.
func mapEstimate(e montecarlo.Estimate, f func(float64) float64) montecarlo.Estimate {
	return montecarlo.Estimate{Mean: f(e.Mean), Low: min(f(e.Low), f(e.High)), High: max(f(e.Low), f(e.High))}
}

// relativeExcess returns a/b − 1 for two positive estimates. Its interval comes from the opposite ends of theirs.
func relativeExcess(a, b montecarlo.Estimate) montecarlo.Estimate {
	return montecarlo.Estimate{Mean: a.Mean/b.Mean - 1, Low: a.Low/b.High - 1, High: a.High/b.Low - 1}
}

var table9Columns = [published.Table9Columns]string{
	"quiet epoch", "event epoch", "WCB-E, minutes 600–750", "WCB-E, minutes 1000–1440", "WCB-E, whole day", "WCB-P",
}

// radioOnFigure is a testbed's radio-on time in one column of Table 9.
func radioOnFigure(testbed *published.Testbed, column int, basis Basis) figure {
	name := "radio-on time, " + table9Columns[column]
	return figure{"Table 9", name, human.Milliseconds, testbed.RadioOnMs[column], costTolerance, basis}
}

// compareRadioOn compares Table 9.
func (t *testbedRun) compareRadioOn(ctx context.Context, r *montecarlo.Result) error {
	transient, err := t.radioOnBetween(ctx, 600, 750)
	if err != nil {
		return err
	}
	steady, err := t.radioOnBetween(ctx, 1000, 1440)
	if err != nil {
		return err
	}
	e := &r.EventTriggered
	dutyCycle := func(ms float64) float64 { return ms / 1000 / t.scenario.Protocol.Epoch.Seconds() }
	for i, ours := range []montecarlo.Estimate{
		*e.QuietEpochMs, *e.EventEpochMs, transient, steady, e.RadioOnMs, r.Periodic.RadioOnMs,
	} {
		if radioOn := radioOnFigure(t.Testbed, i, t.basis()); i == published.EventTriggeredDay {
			t.addDerived("the two kinds of epoch, and Table 6", radioOn, ours)
		} else {
			t.add(radioOn, ours)
		}
		name := "duty cycle, " + table9Columns[i]
		f := figure{"Table 9", name, human.Fraction, t.DutyCyclePct[i] / 100, costTolerance, t.basis()}
		t.addDerived("the radio-on time", f, mapEstimate(ours, dutyCycle))
	}
	return nil
}

// radioOnBetween estimates WCB-E's mean radio-on time in ms, over the epochs of a day from from up to but excluding to.
func (t *testbedRun) radioOnBetween(ctx context.Context, from, to int) (montecarlo.Estimate, error) {
	means := make([]float64, testbedDays)
	for day := range means {
		watcher := montecarlo.Watcher{Epoch: func(epoch int, report *wcb.Report, _ []float64) {
			if epoch >= from && epoch < to {
				means[day] += float64(report.MeanRadioOn()) / float64(time.Millisecond) / float64(to-from)
			}
		}}
		seed := stream.Seed(t.PaperOptions.Seed, day, stream.Confirmation)
		if err := montecarlo.Watch(ctx, t.scenario, wcb.EventTriggered, seed, watcher); err != nil {
			return montecarlo.Estimate{}, err
		}
	}
	return montecarlo.Ratio(means, slices.Repeat([]float64{1}, len(means))), nil
}

// compareMeasuredLinks compares Table 9 with a simulation on links that were measured in DEPT independently of the
// paper. Those links replace the preset's geometry and its loss figures.
func (p *reproduction) compareMeasuredLinks(ctx context.Context) error {
	s, err := scenario.Load(published.Dept.Preset, scenario.Set("network.links", strconv.Quote(p.DeptLinks)),
		scenario.Set("network.measured_at_dbm", "3"))
	if err != nil {
		return err
	}
	r, err := p.simulate(ctx, s, testbedDays)
	if err != nil {
		return err
	}
	for column, ours := range [...]*montecarlo.Estimate{
		published.QuietEpoch: r.EventTriggered.QuietEpochMs, published.EventEpoch: r.EventTriggered.EventEpochMs,
		published.PeriodicDay: &r.Periodic.RadioOnMs,
	} {
		if ours != nil {
			p.add("DEPT, measured links", radioOnFigure(&published.Dept, column, Predicted), *ours)
		}
	}
	return nil
}
