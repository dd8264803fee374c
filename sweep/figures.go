package sweep

import (
	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Figures is the part of a result that a sweep keeps, under the same JSON keys. For the formulas T is float64.
// For a simulation it is a pointer to an estimate, which is nil if the figure could not be measured.
type Figures[T any] struct {
	EventRate          T                 `json:"event_rate"`
	BreakEvenEventRate T                 `json:"break_even_event_rate"`
	Saving             T                 `json:"saving"`
	Periodic           VariantFigures[T] `json:"periodic"`
	EventTriggered     VariantFigures[T] `json:"event_triggered"`
	Failure            FailureFigures[T] `json:"failure"`
}

// VariantFigures are the figures of WCB-E or of WCB-P. Samples and IAESum are zero unless the scenario has a
// plant.
type VariantFigures[T any] struct {
	RadioOnMs T `json:"radio_on_ms"`
	DutyCycle T `json:"duty_cycle"`
	// FirstLatencyMs is the time to the end of the first CTRL slot, and MeanLatencyMs is the mean over the
	// commands that arrive. LatencyMs equals the first for the formulas, and the second for a simulation. Shards
	// of release 1.0.0 have only LatencyMs.
	LatencyMs      T `json:"latency_ms"`
	FirstLatencyMs T `json:"first_latency_ms,omitzero"`
	MeanLatencyMs  T `json:"mean_latency_ms,omitzero"`
	CurrentMA      T `json:"current_ma"`
	WorstNode      struct {
		LifetimeDays T `json:"lifetime_days"`
	} `json:"worst_node"`
	Samples T `json:"samples,omitzero"`
	IAESum  T `json:"iae_sum,omitzero"`
}

// FailureFigures are the failure probabilities, as [model.Failure] defines them.
type FailureFigures[T any] struct {
	EventDetection      T `json:"event_detection"`
	CollectionFirstPass T `json:"collection_first_pass"`
	Collection          T `json:"collection"`
	Actuation           T `json:"actuation"`
	EndToEnd            T `json:"end_to_end"`
	EndToEndPeriodic    T `json:"end_to_end_periodic"`
}

// Of returns the figures of a variant.
func (f *Figures[T]) Of(v wcb.Variant) *VariantFigures[T] {
	if v == wcb.Periodic {
		return &f.Periodic
	}
	return &f.EventTriggered
}

// figureKeys names the CSV columns of the figures, in the order of [Figures.values]. Do not add to it,
// because scripts rely on the positions of these columns. A new column goes last in [Result.WriteCSV].
var figureKeys = []string{
	"event_rate", "break_even_event_rate", "saving",
	"periodic.radio_on_ms", "periodic.duty_cycle", "periodic.latency_ms", "periodic.current_ma",
	"periodic.worst_node.lifetime_days",
	"event_triggered.radio_on_ms", "event_triggered.duty_cycle", "event_triggered.latency_ms",
	"event_triggered.current_ma", "event_triggered.worst_node.lifetime_days",
	"failure.event_detection", "failure.collection_first_pass", "failure.collection", "failure.actuation",
	"failure.end_to_end", "failure.end_to_end_periodic",
	"periodic.samples", "periodic.iae_sum", "event_triggered.samples", "event_triggered.iae_sum",
}

// plantFigures is the number of figures at the end of figureKeys that only a scenario with a plant has.
const plantFigures = 4

func (f *Figures[T]) values() []T {
	p, e, x := &f.Periodic, &f.EventTriggered, &f.Failure
	return []T{
		f.EventRate, f.BreakEvenEventRate, f.Saving,
		p.RadioOnMs, p.DutyCycle, p.LatencyMs, p.CurrentMA, p.WorstNode.LifetimeDays,
		e.RadioOnMs, e.DutyCycle, e.LatencyMs, e.CurrentMA, e.WorstNode.LifetimeDays,
		x.EventDetection, x.CollectionFirstPass, x.Collection, x.Actuation, x.EndToEnd, x.EndToEndPeriodic,
		p.Samples, p.IAESum, e.Samples, e.IAESum,
	}
}

var variants = [...]wcb.Variant{wcb.EventTriggered, wcb.Periodic}

func modelFigures(r *model.Result) *Figures[float64] {
	f := &Figures[float64]{
		EventRate: r.EventRate, BreakEvenEventRate: r.BreakEvenEventRate, Saving: r.Saving,
		Failure: FailureFigures[float64](r.Failure),
	}
	for _, v := range variants {
		from, to := r.Of(v), f.Of(v)
		to.RadioOnMs = from.RadioOnMs
		to.DutyCycle = from.DutyCycle
		to.LatencyMs = from.LatencyMs
		to.CurrentMA = from.CurrentMA
		to.FirstLatencyMs = from.LatencyMs
		to.MeanLatencyMs = from.MeanLatencyMs
		to.WorstNode.LifetimeDays = from.WorstNode.LifetimeDays
		if from.Samples != nil {
			to.Samples, to.IAESum = *from.Samples, *from.IAESum
		}
	}
	return f
}

func simulatedFigures(s *scenario.Scenario, r *montecarlo.Result) *Figures[*montecarlo.Estimate] {
	x := r.Failure
	f := &Figures[*montecarlo.Estimate]{
		EventRate: new(r.EventRate), BreakEvenEventRate: r.BreakEvenEventRate, Saving: new(r.Saving),
		Failure: FailureFigures[*montecarlo.Estimate]{
			x.EventDetection, x.CollectionFirstPass, x.Collection, x.Actuation, x.EndToEnd, x.EndToEndPeriodic,
		},
	}
	for _, v := range variants {
		from, to := r.Of(v), f.Of(v)
		to.RadioOnMs = new(from.RadioOnMs)
		to.DutyCycle = new(from.DutyCycle)
		to.LatencyMs = from.LatencyMs
		to.CurrentMA = new(from.CurrentMA)
		to.FirstLatencyMs, to.MeanLatencyMs = assess.ExactEstimate(assess.LatencyMs(s, v)), from.LatencyMs
		to.WorstNode.LifetimeDays, to.Samples, to.IAESum = new(from.WorstNode.LifetimeDays), from.Samples, from.IAESum
	}
	return f
}
