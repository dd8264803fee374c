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

// Design is one choice of the protocol's parameters, with what the closed forms
// say of it.
type Design struct {
	Parameters
	CurrentMA    float64  `json:"current_ma"` // of the mean node
	DutyCycle    float64  `json:"duty_cycle"`
	LatencyMs    float64  `json:"latency_ms"`
	Failure      float64  `json:"failure"`       // end to end
	LifetimeDays float64  `json:"lifetime_days"` // of the worst node
	IAESum       *float64 `json:"iae_sum,omitempty"`
	// Feasible says that these figures keep the limits. Undecided says that the formulas cannot tell
	// whether the design does, as a figure is too near its limit, on either side, or is only a bound.
	Feasible  bool `json:"feasible"`
	Undecided bool `json:"undecided,omitempty"`
}

// Parameters are what the search chooses.
type Parameters struct {
	Variant       string                        `json:"variant"` // event_triggered or periodic
	EpochS        float64                       `json:"epoch_s"`
	PHY           string                        `json:"phy"`
	TxPowerDBm    float64                       `json:"tx_power_dbm"`
	Slots         [wcb.SlotTypes]SlotParameters `json:"slots"` // sync, event, data, ack, control
	EventSlots    int                           `json:"event_slots"`
	RecoveryPairs int                           `json:"recovery_pairs"`
	ControlSlots  int                           `json:"control_slots"`
	Recovery      string                        `json:"recovery"`
}

// SlotParameters are N and W.
type SlotParameters struct {
	N        int     `json:"n"`
	WindowMs float64 `json:"window_ms"`
}

func (s SlotParameters) String() string { return fmt.Sprintf("%d/%v", s.N, s.WindowMs) }

var variants = [...]wcb.Variant{wcb.EventTriggered, wcb.Periodic}

// Kind returns the variant.
func (p Parameters) Kind() wcb.Variant {
	if p.Variant == override.VariantKeys[wcb.Periodic] {
		return wcb.Periodic
	}
	return wcb.EventTriggered
}

func parametersOf(s *scenario.Scenario, v wcb.Variant) Parameters {
	p := &s.Protocol
	own := Parameters{
		Variant: override.VariantKeys[v], EpochS: p.Epoch.Seconds(), PHY: s.Profile.PHY, TxPowerDBm: s.TxPowerDBm,
		EventSlots: p.EventSlots, RecoveryPairs: p.RecoveryPairs, ControlSlots: p.ControlSlots,
		Recovery: p.Recovery.String(),
	}
	for t, slot := range p.Slots {
		own.Slots[t] = SlotParameters{slot.Transmissions, override.WindowMs(slot.Window)}
	}
	return own
}

// settings lists what differs from another choice.
func (p Parameters) settings(from Parameters) []scenario.Setting {
	var settings []scenario.Setting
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
	for t := range wcb.SlotTypes {
		// An auto window would follow the power and the PHY, so a new one states them all.
		if slot := p.Slots[t]; slot != from.Slots[t] || p.TxPowerDBm != from.TxPowerDBm || p.PHY != from.PHY {
			add(true, override.Set(override.SlotKey(t, "n"), slot.N),
				override.Set(override.SlotKey(t, "window"), fmt.Sprint(slot.WindowMs, "ms")))
		}
	}
	return settings
}

func newDesign(p Parameters, m *model.Result, r scenario.Requirements) Design {
	v := m.Of(p.Kind())
	d := Design{
		Parameters: p, CurrentMA: v.CurrentMA, DutyCycle: v.DutyCycle, LatencyMs: v.LatencyMs,
		Failure: m.Failure.EndToEndOf(p.Kind()), LifetimeDays: v.WorstNode.LifetimeDays, IAESum: v.IAESum,
	}
	d.Feasible = len(d.misses(r)) == 0
	d.Undecided = assess.OverallStatus(assess.JudgeRequirements(r, assess.FiguresByFormula(m, p.Kind()))) == assess.Undecided
	return d
}

func (d Design) figures() assess.Figures {
	f := assess.Figures{
		LatencyMs: d.LatencyMs, Failure: assess.Exactly(d.Failure),
		LifetimeDays: assess.Exactly(d.LifetimeDays),
	}
	if d.IAESum != nil {
		f.IAESum = assess.Exactly(*d.IAESum)
	}
	return f
}

// misses lists the requirements that the formulas' figures do not meet.
func (d Design) misses(r scenario.Requirements) []assess.Requirement {
	return assess.WithStatus(assess.Missed, assess.JudgeRequirements(r, d.figures()))
}

// nearly reports whether each miss is so slight that the formulas may be wrong about it.
func (d Design) nearly(r scenario.Requirements) bool {
	doubt := map[assess.RequirementKey]float64{
		assess.MaxFailure: 3, assess.MinLifetime: 1.05, assess.MaxIAE: 1.1,
	}
	return !slices.ContainsFunc(d.misses(r),
		func(m assess.Requirement) bool { return m.Excess(m.Figure.Mean) > doubt[m.Key] })
}

// distance orders designs by how many requirements they miss, and then by how much.
func (d Design) distance(r scenario.Requirements) (sum float64) {
	const eachMiss = 100
	for _, m := range d.misses(r) {
		sum += eachMiss + m.Shortfall()
	}
	return sum
}

func scenarioKey(key assess.RequirementKey) string { return "requirements." + string(key) }
