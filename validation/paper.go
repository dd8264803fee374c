package validation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation/internal/published"
)

// PaperOptions are the options of [Paper]. The zero value is usable.
type PaperOptions struct {
	// DeptLinks may name a file with the RSSI of DEPT's links, measured at a transmit power of +3 dBm. Table 9 is then
	// also compared with a simulation on those links, in place of the preset's geometry.
	DeptLinks string
	Seed      uint64
	Workers   int                   // by default one for each core
	Progress  func(done, total int) // may be nil
}

// Basis says whether a published figure had a part in producing ours.
type Basis string

// The values of [Basis].
const (
	Input     Basis = "input"     // the published figure is in the preset
	Fitted    Basis = "fitted"    // a parameter was tuned with the published figure in view
	Predicted Basis = "predicted" // the published figure had no part in ours
)

// The verdicts on a published figure. There is also [Undecided], for a figure whose mean would be broken, but whose
// confidence interval still reaches the tolerance or the limit of a known deviation.
const (
	Holds    Verdict = "holds"    // our mean is within the tolerance
	Deviates Verdict = "deviates" // our mean is outside the tolerance, but within the limit of a known deviation
	Broken   Verdict = "broken"   // our whole interval is outside both
)

// PaperResult compares the paper's figures with ours.
type PaperResult struct {
	Version int    `json:"version"`
	Seed    uint64 `json:"seed"`
	// Verdict is Broken if any row is, and otherwise Holds.
	Verdict Verdict    `json:"verdict"`
	Summary string     `json:"summary"`
	Rows    []PaperRow `json:"rows"`
	// TwoSlots tests the two formulas for a repeated slot against the simulation, for each row of Table 4.
	TwoSlots []TwoSlots `json:"two_slots"`
	// EpochRules tests two ways of predicting the saving at another epoch length, for each row of Table 10.
	EpochRules []EpochRules `json:"epoch_rules"`
}

// PaperRow compares one published figure with ours.
type PaperRow struct {
	Source    string              `json:"source"` // the table or section of the paper
	Testbed   string              `json:"testbed"`
	Figure    string              `json:"figure"`
	Unit      string              `json:"unit"` // as in [Row]
	Published float64             `json:"published"`
	Ours      montecarlo.Estimate `json:"ours"`
	Tolerance string              `json:"tolerance"`
	Verdict   Verdict             `json:"verdict"`
	Basis     Basis               `json:"basis"`
	// Cause says what is known about the reason for a deviation.
	Cause string `json:"cause,omitempty"`
	// KnownBand gives the limit of a known deviation. If our figure goes beyond that limit, the row is broken.
	KnownBand string `json:"known_band,omitempty"`
	// Restates names the figures that this one follows from, if any. The summary does not count such a row.
	Restates string `json:"restates,omitempty"`
}

// Paper simulates the presets hall and dept. It compares the results with Tables 3, 4 and 6 to 10 of Trobinger et al.
// 2022, and with the claims of that paper's §6 and §7. Tables are numbered in order of appearance.
func Paper(ctx context.Context, o PaperOptions) (*PaperResult, error) {
	p := &reproduction{PaperOptions: o, PaperResult: &PaperResult{Version: Version, Seed: o.Seed, Verdict: Holds}}
	var steps []func(context.Context) error
	if o.DeptLinks != "" {
		steps = append(steps, p.compareMeasuredLinks)
	}
	for _, testbed := range []*published.Testbed{&published.Hall, &published.Dept} {
		s, err := scenario.Load(testbed.Preset, scenario.Set("plant.fixed_point", "true"))
		if err != nil {
			return nil, err
		}
		t := &testbedRun{reproduction: p, Testbed: testbed, scenario: s}
		steps = append(steps, t.compareSlots, t.compareDays, t.compareFormulaClaims)
		for _, row := range t.Events {
			steps = append(steps, func(ctx context.Context) error { return t.compareEventRow(ctx, row) })
		}
		if testbed == &published.Hall { // the paper says that Table 10 is for DEPT, but its duty cycles are HALL's
			steps = append(steps, t.compareEpochLengths, t.compareEpochRules)
		}
	}
	for i, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
		reportProgress(o.Progress, i+1, len(steps))
	}
	p.summarise()
	return p.PaperResult, nil
}

// reproduction collects the result of [Paper].
type reproduction struct {
	PaperOptions
	*PaperResult
}

// simulate makes a number of runs of a scenario, with some keys changed.
func (p *reproduction) simulate(
	ctx context.Context, s *scenario.Scenario, runs int, settings ...scenario.Setting,
) (*montecarlo.Result, error) {
	s, err := s.With(settings...)
	if err != nil {
		return nil, err
	}
	return montecarlo.Simulate(ctx, s, montecarlo.Options{Runs: runs, Seed: p.PaperOptions.Seed, Workers: p.Workers})
}

// figure is a published figure, with the rule by which ours is judged.
type figure struct {
	source, name string
	unit         human.Unit
	published    float64
	tolerance    tolerance
	basis        Basis
}

// tolerance gives the band of values that count as matching a published value, and describes it in words.
type tolerance struct {
	text string
	band func(published float64) band
}

func withinShare(share float64) tolerance {
	return tolerance{"±" + human.Percent(share), func(v float64) band { return around(v, share*v) }}
}

func withinMargin(margin float64, text string) tolerance {
	return tolerance{"±" + text, func(v float64) band { return around(v, margin) }}
}

func withinFactor(f float64) tolerance {
	return tolerance{"a factor of " + human.Number(f), func(v float64) band { return band{v / f, v * f} }}
}

func below(limit float64, unit human.Unit) tolerance {
	return tolerance{"below " + unit.Format(limit), func(float64) band { return band{math.Inf(-1), limit} }}
}

var (
	equal           = tolerance{"equal", func(v float64) band { return around(v, 0) }}
	atMost          = tolerance{"at most", func(v float64) band { return band{math.Inf(-1), v} }}
	atLeast         = tolerance{"at least", func(v float64) band { return band{v, math.Inf(1)} }}
	costTolerance   = withinShare(0.015) // for radio-on times and duty cycles
	savingTolerance = withinMargin(0.015, "1.5 points")
)

// exactly returns an estimate with no uncertainty.
func exactly(v float64) montecarlo.Estimate { return montecarlo.Estimate{Mean: v, Low: v, High: v} }

// add judges our estimate of a published figure, and adds the row to the result.
func (p *reproduction) add(testbed string, f figure, ours montecarlo.Estimate) {
	row := PaperRow{
		Source: f.source, Testbed: testbed, Figure: f.name, Unit: string(f.unit), Published: f.published,
		Ours: ours, Tolerance: f.tolerance.text, Basis: f.basis,
	}
	allowed := f.tolerance.band(f.published)
	widened := allowed
	if known, exists := knownDeviations[rowName{testbed, f.name}]; exists && !allowed.contains(ours.Mean) {
		widened = band{min(allowed.low, known.limit), max(allowed.high, known.limit)}
		row.Cause, row.KnownBand = known.cause, "to "+f.unit.Format(known.limit)
	}
	switch {
	case allowed.contains(ours.Mean):
		row.Verdict = Holds
	case widened.contains(ours.Mean):
		row.Verdict = Deviates
	case widened.excludes(ours):
		row.Verdict, row.Cause = Broken, ""
	default:
		row.Verdict = Undecided
	}
	p.Rows = append(p.Rows, row)
}

// testbedRun reproduces the figures of one testbed.
type testbedRun struct {
	*reproduction
	*published.Testbed
	scenario *scenario.Scenario
}

func (t *testbedRun) add(f figure, ours montecarlo.Estimate) { t.reproduction.add(t.Name, f, ours) }

// addDerived adds a figure that follows from other figures. It is judged, but the summary does not count it.
func (t *testbedRun) addDerived(from string, f figure, ours montecarlo.Estimate) {
	t.add(f, ours)
	t.Rows[len(t.Rows)-1].Restates = from
}

// basis returns the basis of this testbed's Tables 3, 4 and 9, and of all that follows from them. The presets' free
// parameters were fitted to those tables for DEPT.
func (t *testbedRun) basis() Basis {
	if t.Testbed == &published.Dept {
		return Fitted
	}
	return Predicted
}

// summarise sorts the rows by table and section, and sets the overall verdict and the summary.
func (p *reproduction) summarise() {
	order := []string{
		"Table 3", "Table 4", "Table 6", "Table 7", "Table 8", "Table 9", "Table 10", "§6", "§7.2", "§7.3",
	}
	slices.SortStableFunc(p.Rows, func(a, b PaperRow) int {
		return cmp.Compare(slices.Index(order, a.Source), slices.Index(order, b.Source))
	})
	all, holding, verdicts := map[Basis]int{}, map[Basis]int{}, map[Verdict]int{}
	derived, broken := 0, 0
	for _, row := range p.Rows {
		if row.Verdict == Broken {
			broken++
		}
		if row.Restates != "" {
			derived++
			continue
		}
		all[row.Basis]++
		verdicts[row.Verdict]++
		if row.Verdict == Holds {
			holding[row.Basis]++
		}
	}
	p.Summary = fmt.Sprintf("%d of %d predicted figures and %d of %d fitted figures are within their tolerance. "+
		"%d figures have a known deviation, and %d are undecided. "+
		"These counts leave out %d inputs, and %d figures that follow from others.",
		holding[Predicted], all[Predicted], holding[Fitted], all[Fitted], verdicts[Deviates], verdicts[Undecided],
		all[Input], derived)
	if broken > 0 {
		p.Verdict = Broken
		p.Summary += fmt.Sprintf(" The comparison is broken for %s, where no known deviation explains the difference.",
			human.Count(broken, "figure"))
	}
}
