// Package published holds the figures of Trobinger et al., "The Wireless Control Bus",
// ACM TCPS 6(1), 2022, doi:10.1145/3485467. Tables are numbered in order of appearance.
package published

import "github.com/wcbplan/wcbplan/wcb"

// Slot is a row of Table 3, which gives a slot type's number of transmissions, window and delivery ratio. For the EV
// slot it is the first row of Table 4.
type Slot struct{ N, WindowMs, PDR float64 }

// Event is a row of Table 4. It gives the shares of nodes that decode an event and that detect it, with one EV slot
// and with two.
type Event struct {
	Senders            int
	Delivery, Detected [2]float64
}

// Control is a row of Table 6. It gives the mean over the days, and the standard deviation between them, of the number
// of samples, the sum of the IAE, and the largest IAE.
type Control struct{ Mean, Std [3]float64 }

// Day holds the figures of Tables 6 and 8 for one testbed, either with or without sensor noise.
type Day struct {
	Control      [2]Control // by variant
	DutyCyclePct [2]float64 // by variant
	// These say how much WCB-E reduces the number of samples and the duty cycle, compared with WCB-P.
	FewerSamplesPct, SavingPct float64
}

// The columns of Table 9. Table9Columns is their number.
const (
	QuietEpoch        = iota // an epoch of WCB-E without an event
	EventEpoch               // an epoch of WCB-E with an event
	Transient                // WCB-E in minutes 600 to 750
	SteadyState              // WCB-E in minutes 1000 to 1440
	EventTriggeredDay        // WCB-E over the whole day
	PeriodicDay              // WCB-P over the whole day
	Table9Columns
)

// Testbed holds the published figures of one testbed.
type Testbed struct {
	Preset, Name string // the name of its preset, and its name in the paper

	Slots  [wcb.SlotTypes]Slot
	Events []Event
	Days   [2]Day // without and with noise

	LatencyMs, LatencyStdMs [2]float64 // from Table 7, by variant

	RadioOnMs, DutyCyclePct [Table9Columns]float64 // from Table 9

	FirstPassComplete float64 // from §6: the share of collections that need no recovery
	QuietSavingPct    float64 // from §7.3: the radio-on time that a quiet epoch saves over an epoch of WCB-P
}

// The two testbeds.
var (
	Hall = Testbed{
		Preset: "hall", Name: "HALL",
		Slots: [...]Slot{{3, 7, 0.99996}, {2, 4, 0.9993}, {2, 6, 0.9994}, {3, 8, 1}, {2, 8, 0.99987}},
		Events: []Event{
			{1, [2]float64{0.9993, 0.999999}, [2]float64{1, 1}},
			{2, [2]float64{0.992, 0.99973}, [2]float64{0.9986, 0.99999}},
			{3, [2]float64{0.985, 0.9988}, [2]float64{0.997, 0.99994}},
			{5, [2]float64{0.973, 0.995}, [2]float64{0.991, 0.9995}},
			{7, [2]float64{0.969, 0.993}, [2]float64{0.988, 0.999}},
			{10, [2]float64{0.976, 0.997}, [2]float64{0.989, 0.999}},
		},
		Days: [...]Day{
			{
				[2]Control{{Mean: [3]float64{149, 0.1084, 0.03283}}, periodicWithoutNoise},
				[2]float64{0.0319, 0.0992}, 89.65, 67.84,
			},
			{
				[2]Control{{[3]float64{186.1, 0.1091, 0.03311}, [3]float64{5.743, 1.21e-4, 6.1e-5}}, periodicWithNoise},
				[2]float64{0.0341, 0.0987}, 87.02, 65.45,
			},
		},
		LatencyMs:         [2]float64{192.021, 180.023},
		LatencyStdMs:      [2]float64{0.04, 0.02},
		RadioOnMs:         [...]float64{13.81, 65.51, 29.58, 14.40, 19.16, 59.50},
		DutyCyclePct:      [...]float64{0.0230, 0.1092, 0.0493, 0.0240, 0.0319, 0.0992},
		FirstPassComplete: 0.993, QuietSavingPct: 76.8,
	}
	Dept = Testbed{
		Preset: "dept", Name: "DEPT",
		Slots: [...]Slot{{3, 10, 0.99993}, {2, 6, 0.9988}, {2, 9, 0.99914}, {3, 11, 0.99994}, {2, 11, 0.9998}},
		Events: []Event{
			{1, [2]float64{0.9988, 0.999997}, [2]float64{1, 1}},
			{2, [2]float64{0.996, 0.99996}, [2]float64{0.9994, 0.999997}},
			{3, [2]float64{0.993, 0.99986}, [2]float64{0.9988, 0.999993}},
			{5, [2]float64{0.991, 0.9997}, [2]float64{0.9984, 0.99998}},
			{7, [2]float64{0.987, 0.9991}, [2]float64{0.997, 0.9998}},
			{10, [2]float64{0.97, 0.995}, [2]float64{0.989, 0.998}},
		},
		Days: [...]Day{
			{
				[2]Control{{Mean: [3]float64{148, 0.1088, 0.03286}}, periodicWithoutNoise},
				[2]float64{0.0413, 0.1166}, 89.72, 64.58,
			},
			{
				[2]Control{{[3]float64{185.4, 0.109, 0.03308}, [3]float64{4.984, 1.39e-4, 4.7e-5}}, periodicWithNoise},
				[2]float64{0.0438, 0.1167}, 87.13, 62.47,
			},
		},
		LatencyMs:         [2]float64{253, 237.017},
		LatencyStdMs:      [2]float64{0, 0.012},
		RadioOnMs:         [...]float64{18.82, 76.93, 36.58, 19.60, 24.79, 69.98},
		DutyCyclePct:      [...]float64{0.0314, 0.1282, 0.0610, 0.0327, 0.0413, 0.1166},
		FirstPassComplete: 0.996, QuietSavingPct: 73.1,
	}
)

// Table 6 gives the same rows for WCB-P on both testbeds.
var (
	periodicWithoutNoise = Control{Mean: [3]float64{1440, 0.1085, 0.03293}}
	periodicWithNoise    = Control{[3]float64{1440, 0.1088, 0.033}, [3]float64{0, 3.8e-5, 2.1e-5}}
)

// EpochTable is Table 10, which has a row for each epoch length. Events and Epochs are counts for one day. The event
// rate, the duty cycles of WCB-E and WCB-P, and WCB-E's saving are in per cent.
var EpochTable = [...]struct{ EpochS, Events, Epochs, EventRate, EventDuty, PeriodicDuty, Saving float64 }{
	{60, 187, 1440, 13, 0.034, 0.099, 65.7},
	{45, 195, 1920, 10.1, 0.042, 0.132, 68.2},
	{30, 211, 2880, 7.3, 0.059, 0.198, 70.2},
	{15, 234, 5760, 4, 0.106, 0.397, 73.3},
	{5, 237, 17280, 1.4, 0.290, 1.190, 75.6},
	{1, 268, 86400, 0.3, 1.397, 5.950, 76.5},
}
