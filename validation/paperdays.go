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
	paperRuns = 64
	// testbedDays is how many days Table 7 saw no failure in.
	testbedDays = 16
)

var variants = [...]wcb.Variant{wcb.EventTriggered, wcb.Periodic}

func (p *reproduction) simulate(
	ctx context.Context, s *scenario.Scenario, runs int, settings ...scenario.Setting,
) (*montecarlo.Result, error) {
	s, err := s.With(settings...)
	if err != nil {
		return nil, err
	}
	return montecarlo.Simulate(ctx, s, montecarlo.Options{Runs: runs, Seed: p.PaperOptions.Seed, Workers: p.Workers})
}

// mapped applies a monotonic function to an estimate.
func mapped(e montecarlo.Estimate, f func(float64) float64) montecarlo.Estimate {
	return montecarlo.Estimate{Mean: f(e.Mean), Low: min(f(e.Low), f(e.High)), High: max(f(e.Low), f(e.High))}
}

// excess is a/b − 1, with an interval from the worst ends of both.
func excess(a, b montecarlo.Estimate) montecarlo.Estimate {
	return montecarlo.Estimate{Mean: a.Mean/b.Mean - 1, Low: a.Low/b.High - 1, High: a.High/b.Low - 1}
}

func negated(v float64) float64 { return -v }

// spreadOfRuns recovers the standard deviation between runs from a mean's interval.
func spreadOfRuns(e montecarlo.Estimate) montecarlo.Estimate {
	std := (e.High - e.Low) / 2 / distuv.StudentsT{Sigma: 1, Nu: paperRuns - 1}.Quantile(0.975) * math.Sqrt(paperRuns)
	at := func(p float64) float64 {
		return std * math.Sqrt((paperRuns-1)/distuv.ChiSquared{K: paperRuns - 1}.Quantile(p))
	}
	return montecarlo.Estimate{Mean: std, Low: at(0.975), High: at(0.025)}
}

// days covers Tables 6 to 9 and the claims about them.
func (t *testbedRun) days(ctx context.Context) error {
	for i, noise := range []string{"no noise", "noise"} {
		r, err := t.simulate(ctx, t.scenario, paperRuns, scenario.Set("plant.noise", strconv.FormatBool(i == 1)))
		if err != nil {
			return err
		}
		t.controlAndDutyCycle(r, t.Days[i], noise, []float64{0.89, 0.87}[i])
		if i == 1 {
			continue
		}
		t.reliability(r)
		t.energyClaims(r)
		if err := t.radioOnTable(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

func (t *testbedRun) control(ours *montecarlo.Variant, paper published.Control, v wcb.Variant, noise string) {
	which, samples := fmt.Sprintf(", %v, %s", v, noise), margin(5, "5")
	if std := paper.Std[0]; std > 0 {
		samples = margin(std, human.Number(std)+", the published spread")
	}
	add := t.add
	if v == wcb.Periodic && t.Testbed == &published.Dept { // periodic control does not feel the testbed
		add = func(f figure, ours montecarlo.Estimate) { t.restate("HALL's row", f, ours) }
	}
	for i, e := range []*montecarlo.Estimate{ours.Samples, ours.IAESum, ours.IAEMax} {
		name := [...]string{"samples", "IAE sum", "IAE max"}[i] + which
		if i == 0 && v == wcb.Periodic { // the number of epochs
			t.add(figure{"Table 6", name, human.Plain, paper.Mean[i], equal, Input}, *e)
			continue
		}
		add(figure{
			"Table 6", name, human.Plain, paper.Mean[i], [...]tolerance{samples, share(0.005), share(0.005)}[i],
			Predicted,
		}, *e)
		if paper.Std[i] > 0 { // from 8 runs, so itself uncertain by this factor
			add(figure{"Table 6", "spread of " + name, human.Plain, paper.Std[i], factor(2), Predicted},
				spreadOfRuns(*e))
		}
	}
}

func (t *testbedRun) controlAndDutyCycle(r *montecarlo.Result, day published.Day, noise string, suppressed float64) {
	const samples, both = "Table 6", "Tables 6 and 9"
	for _, v := range variants {
		t.control(r.Of(v), day.Control[v], v, noise)
		name := fmt.Sprintf("duty cycle, %v, %s", v, noise)
		t.restate(both, figure{"Table 8", name, human.Fraction, day.DutyCycle[v] / 100, costTolerance, t.basis()},
			r.Of(v).DutyCycle)
	}
	fewer := mapped(r.EventRate, func(rate float64) float64 { return 1 - rate })
	t.restate(samples, figure{
		"Table 8", "fewer samples, " + noise, human.Fraction, day.FewerSamples / 100, savingMargin, Predicted,
	}, fewer)
	t.restate(both, figure{
		"Table 8", "saving, " + noise, human.Fraction, day.LowerDutyPct / 100, savingMargin, t.basis(),
	}, r.Saving)
	t.restate(samples, figure{"§7.3", "samples suppressed, " + noise, human.Fraction, suppressed, atLeast, Predicted},
		fewer)
	t.restate(both, figure{"§7.3", "least saving, " + noise, human.Fraction, 0.62, atLeast, t.basis()}, r.Saving)
	t.add(figure{"§6", "mean senders of an event, " + noise, human.Plain, 1.2, atMost, Predicted},
		*r.EventTriggered.Senders)
	t.add(figure{"§6", "most senders of an event, " + noise, human.Plain, 5, atMost, Predicted},
		exactly(float64(r.EventTriggered.MostSenders)))
}

// reliability takes Table 7's 100 % for no failure in its days, which allows a
// probability of up to 3 in their number of trials.
func (t *testbedRun) reliability(r *montecarlo.Result) {
	failure := func(name string, v wcb.Variant, e *montecarlo.Estimate) {
		trials := testbedDays * t.Days[0].Control[v].Mean[0]
		t.add(figure{
			"Table 7", fmt.Sprintf("%s, %v", name, v), human.Chance, 0, below(3/trials, human.Chance), Predicted,
		}, *e)
	}
	failure("missed events", wcb.EventTriggered, r.Failure.EventDetection)
	failure("lost readings or commands", wcb.EventTriggered, r.Failure.EndToEnd)
	failure("lost readings", wcb.Periodic, r.Failure.Collection)
	failure("lost commands", wcb.Periodic, r.Failure.Actuation)
	for _, v := range variants {
		t.add(figure{"Table 7", "latency, " + v.String(), human.Milliseconds, t.LatencyMs[v], margin(1, "1 ms"),
			Predicted}, *r.Of(v).LatencyMs)
		if std := t.LatencyStdMs[v]; std > 0 {
			t.add(figure{"Table 7", "spread of latency, " + v.String(), human.Milliseconds, std, factor(2), Predicted},
				spreadOfRuns(*r.Of(v).LatencyMs))
		}
	}
	t.add(lossFigure("§6", "incomplete first pass", t.FirstPassComplete, Predicted), *r.Failure.CollectionFirstPass)
	t.add(lossFigure("§7.2", "collections that enter recovery", 0.99, Predicted), *r.Failure.CollectionFirstPass)
	t.restate("Table 7", figure{"§7.2", "WCB-E slower than WCB-P", human.Fraction, 0.067, margin(0.005, "0.5 points"),
		Predicted}, excess(*r.EventTriggered.LatencyMs, *r.Periodic.LatencyMs))
}

func (t *testbedRun) energyClaims(r *montecarlo.Result) {
	quiet, event, periodic := *r.EventTriggered.QuietEpochMs, *r.EventTriggered.EventEpochMs, r.Periodic.RadioOnMs
	claim := func(name string, paper float64, tol tolerance, ours montecarlo.Estimate) {
		t.restate("Table 9", figure{"§7.3", name, human.Fraction, paper, tol, t.basis()}, ours)
	}
	savingAt := func(rate float64) montecarlo.Estimate {
		mix := func(event, quiet float64) float64 { return rate*event + (1-rate)*quiet }
		mixed := montecarlo.Estimate{
			Mean: mix(event.Mean, quiet.Mean), Low: mix(event.Low, quiet.Low), High: mix(event.High, quiet.High),
		}
		return mapped(excess(mixed, periodic), negated)
	}
	claim("saving in a quiet epoch", t.QuietSavingPct/100, savingMargin, savingAt(0))
	claim("extra cost of an event epoch", t.RadioOnMs[1]/t.RadioOnMs[5]-1, savingMargin, excess(event, periodic))
	claim("saving at an event rate of 70 %", 0.15, savingMargin, savingAt(0.7))
	claim("saving at an event rate of 60 %", 0.25, savingMargin, savingAt(0.6))
	claim("break-even, as the text gives it", 0.9, breakEvenPoint, *r.BreakEvenEventRate)
	claim("break-even, as Table 9 gives it", (t.RadioOnMs[5]-t.RadioOnMs[0])/(t.RadioOnMs[1]-t.RadioOnMs[0]),
		breakEvenPoint, *r.BreakEvenEventRate)
}

var radioOnColumns = [...]string{
	"quiet epoch", "event epoch", "WCB-E, minutes 600–750", "WCB-E, minutes 1000–1440", "WCB-E, whole day", "WCB-P",
}

func (t *testbedRun) radioOnTable(ctx context.Context, r *montecarlo.Result) error {
	var stretches [2]montecarlo.Estimate
	for i, minutes := range [...][2]int{{600, 750}, {1000, 1440}} {
		var err error
		if stretches[i], err = t.radioOnBetween(ctx, minutes[0], minutes[1]); err != nil {
			return err
		}
	}
	e := &r.EventTriggered
	for i, ours := range [...]montecarlo.Estimate{*e.QuietEpochMs, *e.EventEpochMs, stretches[0], stretches[1],
		e.RadioOnMs, r.Periodic.RadioOnMs} {
		radioOn := figure{
			"Table 9", "radio-on time, " + radioOnColumns[i], human.Milliseconds, t.RadioOnMs[i], costTolerance,
			t.basis(),
		}
		if i == published.EventTriggeredDay {
			t.restate("the two kinds of epoch, and Table 6", radioOn, ours)
		} else {
			t.add(radioOn, ours)
		}
		t.restate("the radio-on time", figure{
			"Table 9", "duty cycle, " + radioOnColumns[i], human.Fraction, t.DutyCyclePct[i] / 100, costTolerance,
			t.basis(),
		},
			mapped(ours, func(ms float64) float64 { return ms / 1000 / t.scenario.Protocol.Epoch.Seconds() }))
	}
	return nil
}

// radioOnBetween is WCB-E's mean radio-on time in ms over a stretch of epochs.
func (t *testbedRun) radioOnBetween(ctx context.Context, from, to int) (montecarlo.Estimate, error) {
	means := make([]float64, testbedDays)
	for day := range means {
		err := montecarlo.Watch(ctx, t.scenario, wcb.EventTriggered,
			stream.Seed(t.PaperOptions.Seed, day, stream.Confirmation), montecarlo.Watcher{
				Epoch: func(epoch int, report *wcb.Report, _ []float64) {
					if epoch >= from && epoch < to {
						means[day] += float64(report.MeanRadioOn()) / float64(time.Millisecond) / float64(to-from)
					}
				},
			})
		if err != nil {
			return montecarlo.Estimate{}, err
		}
	}
	return montecarlo.Ratio(means, slices.Repeat([]float64{1}, len(means))), nil
}

// epochTable is Table 10, with the closed loop run again for each epoch. The paper
// made it off the testbed, so with no 16-bit values.
func (t *testbedRun) epochTable(ctx context.Context) error {
	for _, row := range published.EpochTable {
		epoch := fmt.Sprint(row.EpochS, "s")
		r, err := t.simulate(ctx, t.scenario, max(int(row.EpochS), 8),
			scenario.Set("epoch", epoch), scenario.Set("plant.noise", "true"),
			scenario.Set("plant.fixed_point", "false"))
		if err != nil {
			return err
		}
		of := func(name string, unit human.Unit, paper float64, tol tolerance, basis Basis) figure {
			return figure{"Table 10", name + ", epoch " + epoch, unit, paper, tol, basis}
		}
		const events, both = "the events", "the events, and Table 9"
		t.add(of("epochs", human.Plain, row.Epochs, equal, Input), exactly(float64(r.Epochs)))
		t.add(of("events", human.Plain, row.Events, share(0.15), Predicted), *r.EventTriggered.Samples)
		t.restate(events, of("event rate", human.Fraction, row.EventRate/100, share(0.15), Predicted), r.EventRate)
		t.restate(both, of("duty cycle, WCB-E", human.Fraction, row.EventDuty/100, roundedCostTolerance, t.basis()),
			r.EventTriggered.DutyCycle)
		t.restate("Table 9", of("duty cycle, WCB-P", human.Fraction, row.PeriodicDuty/100, roundedCostTolerance,
			t.basis()), r.Periodic.DutyCycle)
		t.restate(both, of("saving", human.Fraction, row.Saving/100, savingMargin, t.basis()), r.Saving)
	}
	return nil
}

// measuredLinks is Table 9 out of sample. New links drop the preset's geometry
// and stated losses.
func (p *reproduction) measuredLinks(ctx context.Context) error {
	dept := &published.Dept
	s, err := scenario.Load(dept.Preset, scenario.Set("network.links", strconv.Quote(p.DeptLinks)),
		scenario.Set("network.measured_at_dbm", "3"))
	if err != nil {
		return err
	}
	r, err := p.simulate(ctx, s, testbedDays)
	if err != nil {
		return err
	}
	for i, ours := range [...]*montecarlo.Estimate{0: r.EventTriggered.QuietEpochMs, 1: r.EventTriggered.EventEpochMs,
		5: &r.Periodic.RadioOnMs} {
		if ours != nil {
			p.add("DEPT, measured links", figure{
				"Table 9", "radio-on time, " + radioOnColumns[i], human.Milliseconds, dept.RadioOnMs[i], costTolerance,
				Predicted,
			}, *ours)
		}
	}
	return nil
}
