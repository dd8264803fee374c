package montecarlo

import "github.com/wcbplan/wcbplan/wcb"

// Version is the version of the results' JSON.
const Version = 1

// Result is what the simulation measured. Its keys mean what they do in package
// model. A figure is nil if no epoch could measure it.
type Result struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	Seed    uint64 `json:"seed"`
	Runs    int    `json:"runs"`
	Epochs  int    `json:"epochs"` // in each run

	EventRate          Estimate  `json:"event_rate"`
	BreakEvenEventRate *Estimate `json:"break_even_event_rate,omitempty"`
	Saving             Estimate  `json:"saving"`

	Periodic       Variant        `json:"periodic"`
	EventTriggered EventTriggered `json:"event_triggered"`
	Failure        Failure        `json:"failure"`
	Rare           *Rare          `json:"rare,omitempty"`

	// SleepMode is the one that the lifetimes assume.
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

// Variant is the cost and speed of WCB-E or WCB-P.
type Variant struct {
	RadioOnMs Estimate `json:"radio_on_ms"`
	DutyCycle Estimate `json:"duty_cycle"`
	PhasesMs  Phases   `json:"phases_ms"`
	// LatencyMs is the mean over the commands that arrived.
	LatencyMs *Estimate `json:"latency_ms,omitempty"`

	Energy
	WorstNode WorstNode `json:"worst_node"`

	// With a plant, for each run.
	Samples *Estimate `json:"samples,omitempty"`
	IAESum  *Estimate `json:"iae_sum,omitempty"`
	IAEMax  *Estimate `json:"iae_max,omitempty"`
	// IAEByOutput adds up to IAESum. Saturated is, for each input that has limits, the share of time at one.
	IAEByOutput []Estimate `json:"iae_by_output,omitempty"`
	Saturated   []Estimate `json:"saturated,omitempty"`

	// NodeDutyCycles is each node's mean while it was alive.
	NodeDutyCycles []float64 `json:"-"`
	// NodeEnergies has no lifetime for a node on mains, and nothing for one that never ran.
	NodeEnergies []Energy `json:"-"`

	pairing pairing
}

// EventTriggered adds what the two kinds of WCB-E epoch cost.
type EventTriggered struct {
	Variant
	QuietEpochMs *Estimate `json:"quiet_epoch_ms,omitempty"`
	EventEpochMs *Estimate `json:"event_epoch_ms,omitempty"`
	// Senders is the mean number of sensors that announce an event.
	Senders *Estimate `json:"senders,omitempty"`
	// MostSenders is the largest number that did.
	MostSenders int `json:"-"`
}

// Phases splits the radio-on time.
type Phases struct {
	Sync          Estimate `json:"sync"`
	Event         Estimate `json:"event"`
	Collection    Estimate `json:"collection"`
	Recovery      Estimate `json:"recovery"`
	Dissemination Estimate `json:"dissemination"`
}

// Energy is a node's draw on its battery.
type Energy struct {
	ChargeMC     Estimate `json:"charge_mc"` // for each epoch
	CurrentMA    Estimate `json:"current_ma"`
	LifetimeDays Estimate `json:"lifetime_days"`
}

// WorstNode is the node that drew the most.
type WorstNode struct {
	ID        string   `json:"id"`
	DutyCycle Estimate `json:"duty_cycle"`
	Energy
}

// Failure holds probabilities for each epoch with an event. The first and
// EndToEnd come from WCB-E. The others come from WCB-P, where every node is awake.
// Where no failure was seen, the mean is 0 and High is an upper bound.
type Failure struct {
	EventDetection      *Estimate `json:"event_detection,omitempty"`
	CollectionFirstPass *Estimate `json:"collection_first_pass"`
	Collection          *Estimate `json:"collection"`
	Actuation           *Estimate `json:"actuation"`
	EndToEnd            *Estimate `json:"end_to_end,omitempty"`
	EndToEndPeriodic    *Estimate `json:"end_to_end_periodic"`
}

// EndToEndOf returns the end-to-end failure probability of a variant.
func (f *Failure) EndToEndOf(v wcb.Variant) *Estimate {
	if v == wcb.Periodic {
		return f.EndToEndPeriodic
	}
	return f.EndToEnd
}

// The failures in the order of their fields.
const (
	undetected = iota
	firstPassIncomplete
	incomplete
	unserved
	eventFailed
	periodicFailed
	failureKinds
)

var failureKeys = [failureKinds]string{
	"event_detection", "collection_first_pass", "collection", "actuation", "end_to_end", "end_to_end_periodic",
}

func (f *Failure) fields() [failureKinds]**Estimate {
	return [...]**Estimate{
		&f.EventDetection, &f.CollectionFirstPass, &f.Collection, &f.Actuation, &f.EndToEnd, &f.EndToEndPeriodic,
	}
}
