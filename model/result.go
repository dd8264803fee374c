package model

import (
	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/wcb"
)

// Version is the version of the JSON format of a [Result].
const Version = 1

// Result holds what the formulas give for one scenario. Radio-on times are for one epoch, averaged over
// the nodes. Rates and probabilities are fractions in [0, 1].
type Result struct {
	Version int    `json:"version"`
	Name    string `json:"name"`

	// EventRate is F_ev, the fraction of epochs with an event.
	EventRate float64 `json:"event_rate"`
	// BreakEvenEventRate is the event rate below which WCB-E has less radio-on time than WCB-P. It is 0 if
	// WCB-E never has less, and 1 if it always has.
	BreakEvenEventRate float64 `json:"break_even_event_rate"`
	// PaperBreakEvenEventRate is the same by the formulas of the paper's §7.3 as printed.
	PaperBreakEvenEventRate float64 `json:"paper_formula_break_even_event_rate"`
	// Saving is 1 − T_on,E / T_on,P. It is negative if WCB-E has more radio-on time than WCB-P.
	Saving float64 `json:"saving"`

	Periodic       Variant        `json:"periodic"`
	EventTriggered EventTriggered `json:"event_triggered"`

	// Failure holds the failure probabilities to design with. Where too few isolated floods were lost to
	// estimate a loss, it uses an upper bound for that loss.
	Failure Failure `json:"failure"`
	// PaperFailure holds the formulas of the paper's §6, evaluated on the network's mean losses.
	PaperFailure PaperFailure `json:"paper_formula_failure"`
	// FailureSeen is like Failure, but counts only the losses that were observed in the isolated floods.
	// The two are equal if the scenario gives every loss.
	FailureSeen Failure `json:"failure_from_losses_seen"`

	// OutOfStep is the probability that clock error makes an event fail, indexed by [wcb.Variant]. The
	// end-to-end failure probabilities include it.
	OutOfStep [2]float64 `json:"-"`
	// SleepMode is the radio's mode between epochs, which the battery lives assume.
	SleepMode string `json:"sleep_mode"`

	// Slots holds the inputs of the formulas, indexed by [wcb.SlotType].
	Slots [wcb.SlotTypes]Slot `json:"slots"`
	// Exact reports whether the scenario meets every assumption of the formulas, so that a simulation
	// should differ from them only by sampling error.
	Exact    bool     `json:"exact"`
	Warnings []string `json:"warnings,omitempty"`

	// Nodes holds the figures of each node. Several results may share the slice, so do not change it.
	Nodes []Node `json:"-"`

	senders []senderShare
}

// Cheaper returns the variant with less radio-on time, and WCB-P if they are equal.
func (r *Result) Cheaper() wcb.Variant {
	if r.Saving > 0 {
		return wcb.EventTriggered
	}
	return wcb.Periodic
}

// Of returns the figures of a variant.
func (r *Result) Of(v wcb.Variant) *Variant {
	if v == wcb.Periodic {
		return &r.Periodic
	}
	return &r.EventTriggered.Variant
}

// Variant holds the radio-on time, latency and energy use of WCB-E or WCB-P.
type Variant struct {
	RadioOnMs float64 `json:"radio_on_ms"`
	DutyCycle float64 `json:"duty_cycle"`
	// PaperRadioOnMs is T_on,E or T_on,P by the paper's §7.3 as printed. It leaves out recovery, and uses
	// the time of an EV slot with a flood for the EV slots of quiet epochs too.
	PaperRadioOnMs float64 `json:"paper_formula_radio_on_ms"`
	PhasesMs       Phases  `json:"phases_ms"`

	// Latencies are measured from the start of the epoch.
	LatencyMs      float64 `json:"latency_ms"`       // to the end of the first CTRL slot
	MeanLatencyMs  float64 `json:"mean_latency_ms"`  // averaged over the commands that arrive
	WorstLatencyMs float64 `json:"worst_latency_ms"` // to the end of the last CTRL slot

	// Energy is the mean over the battery-powered nodes. Its lifetime is for the scenario's default battery.
	Energy
	WorstNode WorstNode `json:"worst_node"`

	// These come from one run of the plant over a network that loses nothing, and are nil without a plant.
	Samples *float64 `json:"samples,omitempty"` // epochs in which readings are collected
	IAESum  *float64 `json:"iae_sum,omitempty"` // integral absolute error, summed over the outputs
	IAEMax  *float64 `json:"iae_max,omitempty"` // that of the worst output
}

// EventTriggered holds the figures of WCB-E, with the radio-on time of an epoch without and with an event.
type EventTriggered struct {
	Variant
	QuietEpochMs float64 `json:"quiet_epoch_ms"`
	EventEpochMs float64 `json:"event_epoch_ms"`
}

// Phases splits the radio-on time by the phase of the epoch.
type Phases struct {
	Sync          float64 `json:"sync"`
	Event         float64 `json:"event"`
	Collection    float64 `json:"collection"`
	Recovery      float64 `json:"recovery"`
	Dissemination float64 `json:"dissemination"`
}

// Energy is what a node draws from its supply, and how long its battery lasts.
type Energy struct {
	ChargeMC     float64 `json:"charge_mc"` // in one epoch
	CurrentMA    float64 `json:"current_ma"`
	LifetimeDays float64 `json:"lifetime_days"`
}

// WorstNode is the node whose battery runs out first. If every node is on mains power, it is the one that
// draws the most current.
type WorstNode struct {
	ID        string  `json:"id"`
	DutyCycle float64 `json:"duty_cycle"`
	Energy
}

// Failure holds probabilities of failure in an epoch with an event. CollectionFirstPass, Collection and
// Actuation assume that every node is awake.
type Failure struct {
	// EventDetection is the probability that a node which did not signal the event misses all E slots.
	EventDetection      float64 `json:"event_detection"`
	CollectionFirstPass float64 `json:"collection_first_pass"` // a reading is missing after the K slots
	Collection          float64 `json:"collection"`            // a reading is missing after recovery
	Actuation           float64 `json:"actuation"`             // some actuator misses every CTRL slot
	// EndToEnd is the probability under WCB-E that some actuator applies no command computed from K fresh
	// readings. EndToEndPeriodic is the same under WCB-P.
	EndToEnd         float64 `json:"end_to_end"`
	EndToEndPeriodic float64 `json:"end_to_end_periodic"`
}

// EndToEndOf returns the end-to-end failure probability of a variant.
func (f Failure) EndToEndOf(v wcb.Variant) float64 {
	if v == wcb.Periodic {
		return f.EndToEndPeriodic
	}
	return f.EndToEnd
}

// FailureBounds says which probabilities of a [Failure] are only upper bounds, because they consist largely of
// the allowance for losses that were too rare to see.
type FailureBounds struct {
	EventDetection      bool `json:"event_detection"`
	CollectionFirstPass bool `json:"collection_first_pass"`
	Collection          bool `json:"collection"`
	Actuation           bool `json:"actuation"`
	EndToEnd            bool `json:"end_to_end"`
	EndToEndPeriodic    bool `json:"end_to_end_periodic"`
}

// FailureBounds reports which probabilities of the field Failure are only upper bounds.
func (r *Result) FailureBounds() FailureBounds {
	upper, seen := r.Failure, r.FailureSeen
	return FailureBounds{
		EventDetection:      bound.IsUpperBound(upper.EventDetection, seen.EventDetection),
		CollectionFirstPass: bound.IsUpperBound(upper.CollectionFirstPass, seen.CollectionFirstPass),
		Collection:          bound.IsUpperBound(upper.Collection, seen.Collection),
		Actuation:           bound.IsUpperBound(upper.Actuation, seen.Actuation),
		EndToEnd:            bound.IsUpperBound(upper.EndToEnd, seen.EndToEnd),
		EndToEndPeriodic:    bound.IsUpperBound(upper.EndToEndPeriodic, seen.EndToEndPeriodic),
	}
}

// EndToEndOf reports whether the end-to-end failure probability of a variant is only an upper bound.
func (b FailureBounds) EndToEndOf(v wcb.Variant) bool {
	if v == wcb.Periodic {
		return b.EndToEndPeriodic
	}
	return b.EndToEnd
}

// PaperFailure holds the first four probabilities of [Failure] as the paper's §6 computes them, for
// independent losses that are equal at all nodes. Collection is only a lower bound, because it assumes
// that recovery slots never fail.
type PaperFailure struct {
	EventDetection      float64 `json:"event_detection"`
	CollectionFirstPass float64 `json:"collection_first_pass"`
	Collection          float64 `json:"collection"`
	Actuation           float64 `json:"actuation"`
}

// Source says where an input of the formulas comes from.
type Source string

// The sources of a slot type's radio-on time and loss.
const (
	Stated     Source = "stated"      // given in the scenario
	HopCounts  Source = "hop_counts"  // computed from hop counts, for a flood that loses no frame
	Estimated  Source = "estimated"   // from isolated floods
	UpperBound Source = "upper_bound" // from isolated floods, too few of which were lost for an estimate
)

// Slot holds the inputs of the formulas for one slot type, averaged over the network.
type Slot struct {
	Type          string  `json:"type"`
	N             int     `json:"n"` // transmissions by each node
	WindowMs      float64 `json:"window_ms"`
	RadioOnMs     float64 `json:"radio_on_ms"`       // t_X, in a slot with a flood
	QuietMs       float64 `json:"radio_on_quiet_ms"` // in a slot in which nobody sends
	RadioOnSource Source  `json:"radio_on_source"`
	Loss          float64 `json:"loss"` // q_X
	LossSource    Source  `json:"loss_source"`
}

// Node holds the figures of one node.
type Node struct {
	// These are its costs in an epoch of WCB-P, and in an epoch of WCB-E without and with an event.
	Periodic, Quiet, Event Cost
	// Loss is the probability that the node misses a flood, indexed by [wcb.SlotType].
	Loss [wcb.SlotTypes]float64
}

// Cost is a node's expected radio-on time, the part of that time in which it sends, and the number of
// slots in which it is awake.
type Cost struct{ RadioOnMs, SendingMs, Slots float64 }

// At returns the node's mean cost in one epoch of a variant, at an event rate in [0, 1].
func (n Node) At(v wcb.Variant, eventRate float64) Cost {
	if v == wcb.Periodic {
		return n.Periodic
	}
	return Cost{
		meanOverEpochs(eventRate, n.Event.RadioOnMs, n.Quiet.RadioOnMs),
		meanOverEpochs(eventRate, n.Event.SendingMs, n.Quiet.SendingMs),
		meanOverEpochs(eventRate, n.Event.Slots, n.Quiet.Slots),
	}
}
