package model

import "github.com/wcbplan/wcbplan/wcb"

// Version is the version of the result's JSON.
const Version = 1

// Result is what the closed forms say. Radio-on times are means over the nodes,
// for each epoch. Rates and probabilities are fractions.
type Result struct {
	Version int    `json:"version"`
	Name    string `json:"name"`

	EventRate float64 `json:"event_rate"`
	// BreakEvenEventRate is the rate up to which WCB-E has its radio on for less
	// time: 0 if it never does, 1 if it always does.
	BreakEvenEventRate      float64 `json:"break_even_event_rate"`
	PaperBreakEvenEventRate float64 `json:"paper_formula_break_even_event_rate"`
	// Saving is 1 − WCB-E's duty cycle / WCB-P's.
	Saving float64 `json:"saving"`

	Periodic       Variant        `json:"periodic"`
	EventTriggered EventTriggered `json:"event_triggered"`

	Failure Failure `json:"failure"`
	// PaperFailure has the paper's forms, on the network's mean losses.
	PaperFailure PaperFailure `json:"paper_formula_failure"`
	// FailureSeen counts only losses that isolated floods showed, where Failure
	// takes an upper bound for those too rare to show. With stated losses the two
	// are equal.
	FailureSeen Failure `json:"failure_from_losses_seen"`

	// OutOfStep is, by variant, the part of the end-to-end failure that wrong clocks cause.
	OutOfStep [2]float64 `json:"-"`
	// SleepMode is the one that the lifetimes assume.
	SleepMode string `json:"sleep_mode"`

	Slots [wcb.SlotTypes]Slot `json:"slots"`
	// Exact says that the scenario meets every assumption of the formulas.
	Exact    bool     `json:"exact"`
	Warnings []string `json:"warnings,omitempty"`

	// Nodes is shared between results; do not change it.
	Nodes []Node `json:"-"`

	senders []senderShare
}

// Cheaper is the variant with the lower duty cycle.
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

// Variant is the cost and speed of WCB-E or WCB-P.
type Variant struct {
	RadioOnMs float64 `json:"radio_on_ms"`
	DutyCycle float64 `json:"duty_cycle"`
	// PaperRadioOnMs is §7.3 as printed: no recovery, and one cost for an EV slot.
	PaperRadioOnMs float64 `json:"paper_formula_radio_on_ms"`
	PhasesMs       Phases  `json:"phases_ms"`

	LatencyMs      float64 `json:"latency_ms"`       // to the end of the first CTRL slot
	MeanLatencyMs  float64 `json:"mean_latency_ms"`  // over the commands that arrive
	WorstLatencyMs float64 `json:"worst_latency_ms"` // to the end of the last CTRL slot

	Energy              // of the mean node that is not on mains, on the usual battery
	WorstNode WorstNode `json:"worst_node"`

	// With a plant, from one run over a perfect network.
	Samples *float64 `json:"samples,omitempty"`
	IAESum  *float64 `json:"iae_sum,omitempty"`
	IAEMax  *float64 `json:"iae_max,omitempty"`
}

// EventTriggered adds what the two kinds of WCB-E epoch cost.
type EventTriggered struct {
	Variant
	QuietEpochMs float64 `json:"quiet_epoch_ms"`
	EventEpochMs float64 `json:"event_epoch_ms"`
}

// Phases splits the radio-on time.
type Phases struct {
	Sync          float64 `json:"sync"`
	Event         float64 `json:"event"`
	Collection    float64 `json:"collection"`
	Recovery      float64 `json:"recovery"`
	Dissemination float64 `json:"dissemination"`
}

// Energy is a node's draw on its battery.
type Energy struct {
	ChargeMC     float64 `json:"charge_mc"` // for each epoch
	CurrentMA    float64 `json:"current_ma"`
	LifetimeDays float64 `json:"lifetime_days"`
}

// WorstNode is the node whose battery is the first to run out.
type WorstNode struct {
	ID        string  `json:"id"`
	DutyCycle float64 `json:"duty_cycle"`
	Energy
}

// Failure holds probabilities for each epoch with an event. The three in the
// middle assume that every node is awake.
type Failure struct {
	EventDetection      float64 `json:"event_detection"`       // a given other node detects no EV slot
	CollectionFirstPass float64 `json:"collection_first_pass"` // a reading is missing after the K slots
	Collection          float64 `json:"collection"`            // a reading is missing after recovery
	Actuation           float64 `json:"actuation"`             // some actuator misses every CTRL slot
	// EndToEnd is that not every actuator applies a command made from K fresh
	// readings, under WCB-E; EndToEndPeriodic is the same under WCB-P.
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

// PaperFailure holds the forms of the paper's §6. Collection is a lower bound.
type PaperFailure struct {
	EventDetection      float64 `json:"event_detection"`
	CollectionFirstPass float64 `json:"collection_first_pass"`
	Collection          float64 `json:"collection"`
	Actuation           float64 `json:"actuation"`
}

// Source says where an input of the formulas comes from.
type Source string

// The sources.
const (
	Stated     Source = "stated"
	HopCounts  Source = "hop_counts"
	Estimated  Source = "estimated"   // from isolated floods
	UpperBound Source = "upper_bound" // from isolated floods, too few of which were lost
)

// Slot is the inputs of the formulas for one slot type, as network means.
type Slot struct {
	Type          string  `json:"type"`
	N             int     `json:"n"`
	WindowMs      float64 `json:"window_ms"`
	RadioOnMs     float64 `json:"radio_on_ms"`
	QuietMs       float64 `json:"radio_on_quiet_ms"`
	RadioOnSource Source  `json:"radio_on_source"`
	Loss          float64 `json:"loss"`
	LossSource    Source  `json:"loss_source"`
}

// Node is what each kind of epoch costs one node.
type Node struct {
	Periodic, Quiet, Event Cost
	// Loss is the share of each slot type's floods that the formulas take it to miss.
	Loss [wcb.SlotTypes]float64
}

// Cost is the radio-on time of an epoch, the part of it spent sending, and the slots that it is spread over.
type Cost struct{ RadioOnMs, SendingMs, Slots float64 }

// At returns the node's mean cost under a variant, at an event rate.
func (n Node) At(v wcb.Variant, eventRate float64) Cost {
	if v == wcb.Periodic {
		return n.Periodic
	}
	return Cost{
		mix(eventRate, n.Event.RadioOnMs, n.Quiet.RadioOnMs),
		mix(eventRate, n.Event.SendingMs, n.Quiet.SendingMs),
		mix(eventRate, n.Event.Slots, n.Quiet.Slots),
	}
}

func mix(eventRate, event, quiet float64) float64 { return eventRate*event + (1-eventRate)*quiet }
