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

// PaperOptions bear on [Paper]. The zero value is usable.
type PaperOptions struct {
	// DeptLinks may name a table of RSSI measured in DEPT at +3 dBm. It adds
	// Table 9 for those links, with no geometry.
	DeptLinks string
	Seed      uint64
	Workers   int
	Progress  func(done, total int)
}

// Basis says how one of our figures relates to the published one.
type Basis string

// The bases.
const (
	Input     Basis = "input"     // the published figure is in the preset
	Fitted    Basis = "fitted"    // a parameter was tuned with it in view
	Predicted Basis = "predicted" // it had no part in ours
)

// The verdicts on a published figure. A figure that misses is also [Undecided] if
// its interval still reaches the tolerance.
const (
	Holds    Verdict = "holds"    // our mean is within the tolerance
	Deviates Verdict = "deviates" // it is not, but within a band that is known
	Broken   Verdict = "broken"   // it is outside both
)

// PaperResult is the published figures beside ours.
type PaperResult struct {
	Version int    `json:"version"`
	Seed    uint64 `json:"seed"`
	// Verdict is Broken if any row is, and otherwise Holds.
	Verdict Verdict    `json:"verdict"`
	Summary string     `json:"summary"`
	Rows    []PaperRow `json:"rows"`
	// TwoSlots tests both closed forms for a repeated slot on Table 4, as simulated.
	TwoSlots []TwoSlots `json:"two_slots"`
	// EpochRules tests on Table 10 what to hold when the epoch changes and no plant runs.
	EpochRules []EpochRules `json:"epoch_rules"`
}

// PaperRow compares one published figure.
type PaperRow struct {
	Source    string              `json:"source"`
	Testbed   string              `json:"testbed"`
	Figure    string              `json:"figure"`
	Unit      string              `json:"unit"` // as in [Row]
	Published float64             `json:"published"`
	Ours      montecarlo.Estimate `json:"ours"`
	Tolerance string              `json:"tolerance"`
	Verdict   Verdict             `json:"verdict"`
	Basis     Basis               `json:"basis"`
	Cause     string              `json:"cause,omitempty"`
	// KnownBand is how far a known deviation may go. Beyond it the row is broken.
	KnownBand string `json:"known_band,omitempty"`
	// Restates names the figures that this one follows from. It is then not counted.
	Restates string `json:"restates,omitempty"`
}

// TwoSlots is the probability that a node decodes neither of two EV slots.
type TwoSlots struct {
	Testbed     string              `json:"testbed"`
	Senders     int                 `json:"senders"`
	Simulated   montecarlo.Estimate `json:"simulated"`
	NetworkMean float64             `json:"network_mean_form"` // (mean of q)²
	PerNode     float64             `json:"per_node_form"`     // mean of q²
}

// Paper reproduces Tables 3, 4 and 6 to 10 of Trobinger et al. 2022, and the claims
// of its §6 and §7, from the presets.
func Paper(ctx context.Context, o PaperOptions) (*PaperResult, error) {
	p := &reproduction{PaperOptions: o, PaperResult: &PaperResult{Version: Version, Seed: o.Seed, Verdict: Holds}}
	var steps []func(context.Context) error
	if o.DeptLinks != "" {
		steps = append(steps, p.measuredLinks)
	}
	for _, testbed := range []*published.Testbed{&published.Hall, &published.Dept} {
		s, err := scenario.Load(testbed.Preset, scenario.Set("plant.fixed_point", "true"))
		if err != nil {
			return nil, err
		}
		t := &testbedRun{reproduction: p, Testbed: testbed, scenario: s}
		steps = append(steps, t.slotTable, t.days, t.formulaClaims)
		for _, row := range t.Events {
			steps = append(steps, func(ctx context.Context) error { return t.eventRow(ctx, row) })
		}
		if testbed == &published.Hall { // Table 10 says DEPT, but its duty cycles are HALL's
			steps = append(steps, t.epochTable, t.epochRules)
		}
	}
	for i, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
		if o.Progress != nil {
			o.Progress(i+1, len(steps))
		}
	}
	p.summarise()
	return p.PaperResult, nil
}

type reproduction struct {
	PaperOptions
	*PaperResult
}

// tolerance turns a published value into the values that count as holding.
type tolerance struct {
	text string
	band func(published float64) band
}

func share(s float64) tolerance {
	return tolerance{"±" + human.Percent(s), func(v float64) band { return around(v, s*v) }}
}

func margin(size float64, text string) tolerance {
	return tolerance{"±" + text, func(v float64) band { return around(v, size) }}
}

func factor(f float64) tolerance {
	return tolerance{"a factor of " + human.Number(f), func(v float64) band { return band{v / f, v * f} }}
}

func below(limit float64, unit human.Unit) tolerance {
	return tolerance{"below " + unit.Format(limit), func(float64) band { return band{math.Inf(-1), limit} }}
}

var (
	equal         = tolerance{"equal", func(v float64) band { return around(v, 0) }}
	atMost        = tolerance{"at most", func(v float64) band { return band{math.Inf(-1), v} }}
	atLeast       = tolerance{"at least", func(v float64) band { return band{v, math.Inf(1)} }}
	costTolerance = share(0.015)
	// Table 10 has two or three digits, and the events of single runs.
	roundedCostTolerance = share(0.03)
	savingMargin         = margin(0.015, "1.5 points")
	breakEvenPoint       = margin(0.01, "1 point")
)

func exactly(v float64) montecarlo.Estimate { return montecarlo.Estimate{Mean: v, Low: v, High: v} }

// figure is a row before its verdict.
type figure struct {
	source, name string
	unit         human.Unit
	published    float64
	tolerance    tolerance
	basis        Basis
}

func (p *reproduction) add(testbed string, f figure, ours montecarlo.Estimate) {
	row := PaperRow{
		Source: f.source, Testbed: testbed, Figure: f.name, Unit: string(f.unit), Published: f.published,
		Ours: ours, Tolerance: f.tolerance.text, Basis: f.basis,
	}
	allowed, known := f.tolerance.band(f.published), knownDeviation(testbed, f.name)
	widened := allowed
	if known != nil && !allowed.has(ours.Mean) {
		widened = band{min(allowed.low, known.limit), max(allowed.high, known.limit)}
		row.Cause, row.KnownBand = known.cause, "to "+f.unit.Format(known.limit)
	}
	switch {
	case allowed.has(ours.Mean):
		row.Verdict = Holds
	case widened.has(ours.Mean):
		row.Verdict = Deviates
	case widened.excludes(ours):
		row.Verdict, row.Cause = Broken, ""
	default:
		row.Verdict = Undecided
	}
	p.Rows = append(p.Rows, row)
}

func (p *reproduction) summarise() {
	order := []string{
		"Table 3", "Table 4", "Table 6", "Table 7", "Table 8", "Table 9", "Table 10", "§6", "§7.2", "§7.3",
	}
	slices.SortStableFunc(p.Rows, func(a, b PaperRow) int {
		return cmp.Compare(slices.Index(order, a.Source), slices.Index(order, b.Source))
	})
	all, holding, verdicts := map[Basis]int{}, map[Basis]int{}, map[Verdict]int{}
	restated, broken := 0, 0
	for _, row := range p.Rows {
		if row.Verdict == Broken {
			broken++
		}
		if row.Restates != "" {
			restated++
			continue
		}
		all[row.Basis]++
		verdicts[row.Verdict]++
		if row.Verdict == Holds {
			holding[row.Basis]++
		}
	}
	p.Summary = fmt.Sprintf("%d of %d predicted figures hold, and %d of %d fitted ones. ",
		holding[Predicted], all[Predicted], holding[Fitted], all[Fitted])
	p.Summary += fmt.Sprintf("%d deviate within a known band, and %d are undecided. ", verdicts[Deviates],
		verdicts[Undecided])
	p.Summary += fmt.Sprintf("Not counted: %d inputs, and %d rows that restate others.", all[Input], restated)
	if broken > 0 {
		p.Verdict = Broken
		p.Summary += fmt.Sprintf(" %d are broken: outside their tolerance, and outside any known band.", broken)
	}
}
