package optimize

import (
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Design is one choice of the protocol parameters, with the figures that the formulas give for it.
type Design struct {
	Parameters
	CurrentMA    float64  `json:"current_ma"`        // the mean over the nodes
	DutyCycle    float64  `json:"duty_cycle"`        // radio-on time over the length of the epoch
	LatencyMs    float64  `json:"latency_ms"`        // from the start of an epoch to the end of its first CTRL slot
	Failure      float64  `json:"failure"`           // the probability that an event fails end to end
	LifetimeDays float64  `json:"lifetime_days"`     // of the node whose battery runs out first
	IAESum       *float64 `json:"iae_sum,omitempty"` // the control error; nil without a plant
	// Feasible says that these figures are within the limits.
	Feasible bool `json:"feasible"`
	// Undecided says that the formulas are not accurate enough to tell whether the design meets the requirements.
	// Either a figure is very near its limit, on one side or the other, or the figure is only a bound.
	Undecided bool `json:"undecided,omitempty"`
	// FailureIsUpperBound says that the formulas give only an upper bound for Failure.
	FailureIsUpperBound bool `json:"failure_is_upper_bound"`
}

// Parameters are the values that [Search] chooses.
type Parameters struct {
	Variant       string                        `json:"variant"` // event_triggered or periodic
	EpochS        float64                       `json:"epoch_s"`
	PHY           string                        `json:"phy"` // the physical layer, as in the key radio.phy
	TxPowerDBm    float64                       `json:"tx_power_dbm"`
	Slots         [wcb.SlotTypes]SlotParameters `json:"slots"`          // sync, event, data, ack, control
	EventSlots    int                           `json:"event_slots"`    // E
	RecoveryPairs int                           `json:"recovery_pairs"` // R
	ControlSlots  int                           `json:"control_slots"`  // C
	Recovery      string                        `json:"recovery"`       // competing or dedicated
}

// SlotParameters are the parameters of one slot type.
type SlotParameters struct {
	N        int     `json:"n"`         // transmissions by each node in a flood
	WindowMs float64 `json:"window_ms"` // W, the length of the slot
}

// String returns N and W in milliseconds, such as "3/7.5".
func (s SlotParameters) String() string { return fmt.Sprintf("%d/%v", s.N, s.WindowMs) }

// Kind returns the field Variant as a [wcb.Variant].
func (p Parameters) Kind() wcb.Variant {
	if p.Variant == override.VariantKeys[wcb.Periodic] {
		return wcb.Periodic
	}
	return wcb.EventTriggered
}

func parametersOf(s *scenario.Scenario, v wcb.Variant) Parameters {
	protocol := &s.Protocol
	p := Parameters{
		Variant: override.VariantKeys[v], EpochS: protocol.Epoch.Seconds(), PHY: s.Profile.PHY,
		TxPowerDBm: s.TxPowerDBm, EventSlots: protocol.EventSlots, RecoveryPairs: protocol.RecoveryPairs,
		ControlSlots: protocol.ControlSlots, Recovery: protocol.Recovery.String(),
	}
	for t, slot := range protocol.Slots {
		p.Slots[t] = SlotParameters{slot.Transmissions, override.WindowMs(slot.Window)}
	}
	return p
}

// settings returns the settings that turn a scenario with the parameters from into one with p, but for the variant.
func (p Parameters) settings(from Parameters) (settings []scenario.Setting) {
	add := func(differs bool, s ...scenario.Setting) {
		if differs {
			settings = append(settings, s...)
		}
	}
	add(p.EpochS != from.EpochS, override.Set("epoch", override.FormatValue(p.EpochS, 12, true)))
	add(p.TxPowerDBm != from.TxPowerDBm, override.Set("radio.tx_power_dbm", p.TxPowerDBm))
	add(p.PHY != from.PHY, override.Set("radio.phy", p.PHY))
	add(p.EventSlots != from.EventSlots, override.Set("protocol.event_slots", p.EventSlots))
	add(p.RecoveryPairs != from.RecoveryPairs, override.Set("protocol.recovery_pairs", p.RecoveryPairs))
	add(p.ControlSlots != from.ControlSlots, override.Set("protocol.control_slots", p.ControlSlots))
	add(p.Recovery != from.Recovery, override.Set("protocol.recovery", p.Recovery))
	// A window that the scenario leaves at "auto" would change with the radio, so another radio sets every window.
	otherRadio := p.TxPowerDBm != from.TxPowerDBm || p.PHY != from.PHY
	for t := range wcb.SlotTypes {
		if slot := p.Slots[t]; slot != from.Slots[t] || otherRadio {
			settings = append(settings, override.Set(override.SlotKey(t, "n"), slot.N),
				override.Set(override.SlotKey(t, "window"), fmt.Sprint(slot.WindowMs, "ms")))
		}
	}
	return settings
}

func newDesign(p Parameters, m *model.Result, limits scenario.Requirements) Design {
	v := m.Of(p.Kind())
	d := Design{
		Parameters: p, CurrentMA: v.CurrentMA, DutyCycle: v.DutyCycle, LatencyMs: v.LatencyMs,
		Failure: m.Failure.EndToEndOf(p.Kind()), LifetimeDays: v.WorstNode.LifetimeDays, IAESum: v.IAESum,
		FailureIsUpperBound: m.FailureBounds().EndToEndOf(p.Kind()),
	}
	d.Feasible = len(d.misses(limits)) == 0
	judged := assess.JudgeRequirements(limits, assess.FiguresByFormulas(m, p.Kind()))
	d.Undecided = assess.OverallStatus(judged) == assess.Undecided
	return d
}

// misses returns the requirements that the design misses if its figures are taken as exact.
func (d Design) misses(limits scenario.Requirements) []assess.Requirement {
	f := assess.Figures{
		LatencyMs: d.LatencyMs, Failure: assess.ExactEstimate(d.Failure),
		LifetimeDays: assess.ExactEstimate(d.LifetimeDays),
	}
	if d.IAESum != nil {
		f.IAESum = assess.ExactEstimate(*d.IAESum)
	}
	return assess.WithStatus(assess.Missed, assess.JudgeRequirements(limits, f))
}

// nearlyMeets reports whether the design misses no limit by a larger factor than the formulas may be wrong by.
// Latency is exact, so no miss of it is allowed.
func (d Design) nearlyMeets(limits scenario.Requirements) bool {
	allowed := map[assess.RequirementKey]float64{assess.MaxFailure: 3, assess.MinLifetime: 1.05, assess.MaxIAE: 1.1}
	isClearMiss := func(r assess.Requirement) bool { return r.Excess(r.Figure.Mean) > allowed[r.Key] }
	return !slices.ContainsFunc(d.misses(limits), isClearMiss)
}

// distance is 0 for a design that keeps the limits. It grows mainly with the number of limits that are missed,
// and then with how far they are missed.
func (d Design) distance(limits scenario.Requirements) (sum float64) {
	const perMiss = 100
	for _, r := range d.misses(limits) {
		sum += perMiss + r.Shortfall()
	}
	return sum
}
