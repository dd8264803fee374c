package montecarlo

import (
	"github.com/wcbplan/wcbplan/wcb"
)

// Version is the version of the results' JSON.
const Version = 1

// Result is what [Simulate] measured. Its JSON keys have the same meaning as in package model. A figure is nil if no
// epoch occurred that it applies to.
type Result struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	Seed    uint64 `json:"seed"`
	Runs    int    `json:"runs"`
	Epochs  int    `json:"epochs"` // in each run

	// EventRate is the share of WCB-E's epochs that have an event. At BreakEvenEventRate, the two variants would have
	// the same radio-on time. Saving is the share of WCB-P's radio-on time that WCB-E saves, and may be negative.
	EventRate          Estimate  `json:"event_rate"`
	BreakEvenEventRate *Estimate `json:"break_even_event_rate,omitempty"`
	Saving             Estimate  `json:"saving"`

	Periodic       Variant        `json:"periodic"`
	EventTriggered EventTriggered `json:"event_triggered"`
	Failure        Failure        `json:"failure"`
	Rare           *Rare          `json:"rare,omitempty"` // nil without [Options.Rare]

	// FirstRuns holds, by variant, what [Record] would give for the same seed. It is set only with [Options.Record].
	FirstRuns [2]*Recording `json:"-"`

	// SleepMode is the radio's sleep mode that the battery lives assume.
	SleepMode string   `json:"sleep_mode"`
	Warnings  []string `json:"warnings,omitempty"`
}

// Of returns the figures of a variant.
func (r *Result) Of(v wcb.Variant) *Variant {
	if v == wcb.Periodic {
		return &r.Periodic
	}
	return &r.EventTriggered.Variant
}

// Variant holds the energy use, the latency and the control quality of WCB-E or of WCB-P.
type Variant struct {
	// These three are means over the nodes and the epochs.
	RadioOnMs Estimate `json:"radio_on_ms"`
	DutyCycle Estimate `json:"duty_cycle"`
	PhasesMs  Phases   `json:"phases_ms"`
	// LatencyMs is the mean time from the start of an epoch to a command's arrival, over the commands that arrived.
	LatencyMs *Estimate `json:"latency_ms,omitempty"`

	// Energy is the mean over the nodes that have a battery, or over all nodes if none has one.
	Energy
	WorstNode WorstNode `json:"worst_node"`

	// These are set only with a plant. Samples is the number of epochs in a run in which readings are collected.
	// IAESum and IAEMax are the sum and the largest of the outputs' integral absolute errors (IAE).
	Samples *Estimate `json:"samples,omitempty"`
	IAESum  *Estimate `json:"iae_sum,omitempty"`
	IAEMax  *Estimate `json:"iae_max,omitempty"`
	// IAEByOutput is the IAE of each output. Saturated is the share of epochs that each input ends at a limit,
	// and is nil if the inputs have no limits.
	IAEByOutput []Estimate `json:"iae_by_output,omitempty"`
	Saturated   []Estimate `json:"saturated,omitempty"`

	// NodeDutyCycles is each node's mean duty cycle while it was alive.
	NodeDutyCycles []float64 `json:"-"`
	// NodeEnergies is each node's energy use. The battery life is zero for a node on mains power, and all figures are
	// zero for a node that had failed from the start.
	NodeEnergies []Energy `json:"-"`

	runData runData
}

// EventTriggered is a [Variant] with the figures that only WCB-E has.
type EventTriggered struct {
	Variant
	// These are the radio-on times of an epoch without an event, and of an epoch with one.
	QuietEpochMs *Estimate `json:"quiet_epoch_ms,omitempty"`
	EventEpochMs *Estimate `json:"event_epoch_ms,omitempty"`
	// Senders is the mean number of nodes that announce an event.
	Senders *Estimate `json:"senders,omitempty"`
	// MostSenders is the largest number of sensors that announced one event.
	MostSenders int `json:"-"`
}

// Phases divides the radio-on time of an epoch among its phases.
type Phases struct {
	Sync          Estimate `json:"sync"`
	Event         Estimate `json:"event"`
	Collection    Estimate `json:"collection"`
	Recovery      Estimate `json:"recovery"`
	Dissemination Estimate `json:"dissemination"`
}

// Energy is what a node draws from its supply, and how long its battery lasts.
type Energy struct {
	ChargeMC     Estimate `json:"charge_mc"` // per epoch
	CurrentMA    Estimate `json:"current_ma"`
	LifetimeDays Estimate `json:"lifetime_days"`
}

// WorstNode is the node whose battery runs out first. If no node has a battery, it is the one that draws the most.
type WorstNode struct {
	ID        string   `json:"id"`
	DutyCycle Estimate `json:"duty_cycle"`
	Energy
}

// Failure holds the probabilities that something goes wrong in an epoch with an event. EventDetection and EndToEnd are
// measured on WCB-E. The others are measured on WCB-P, in which every node is awake. If a failure never occurred, its
// mean is 0 and High is an upper bound.
type Failure struct {
	// EventDetection is the probability that a given listening node misses the event.
	EventDetection *Estimate `json:"event_detection,omitempty"`
	// CollectionFirstPass is the probability that a reading is missing before recovery, and Collection after it.
	CollectionFirstPass *Estimate `json:"collection_first_pass"`
	Collection          *Estimate `json:"collection"`
	// Actuation is the probability that some actuator gets no command.
	Actuation *Estimate `json:"actuation"`
	// EndToEnd and EndToEndPeriodic are the probabilities that a reading or a command is lost, for any reason.
	EndToEnd         *Estimate `json:"end_to_end,omitempty"`
	EndToEndPeriodic *Estimate `json:"end_to_end_periodic"`
}

// EndToEndOf returns the end-to-end failure probability of a variant.
func (f *Failure) EndToEndOf(v wcb.Variant) *Estimate {
	if v == wcb.Periodic {
		return f.EndToEndPeriodic
	}
	return f.EndToEnd
}

// The kinds of failure, in the order of the fields of [Failure].
const (
	eventMissed = iota
	recoveryNeeded
	readingLost
	commandLost
	eventTriggeredFailed
	periodicFailed
	failureKindCount
)

// failureKinds gives each kind of failure its JSON key, and a name for messages.
var failureKinds = [failureKindCount]struct{ key, name string }{
	{"event_detection", "missed events"}, {"collection_first_pass", "readings that need recovery"},
	{"collection", "lost readings"}, {"actuation", "lost commands"},
	{"end_to_end", "end-to-end failures of WCB-E"}, {"end_to_end_periodic", "end-to-end failures of WCB-P"},
}

// endToEndKinds gives the kind of each variant's end-to-end failure.
var endToEndKinds = [...]int{wcb.EventTriggered: eventTriggeredFailed, wcb.Periodic: periodicFailed}

func (f *Failure) fields() [failureKindCount]**Estimate {
	return [...]**Estimate{
		&f.EventDetection, &f.CollectionFirstPass, &f.Collection, &f.Actuation, &f.EndToEnd, &f.EndToEndPeriodic,
	}
}
