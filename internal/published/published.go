package validation

import "github.com/wcbplan/wcbplan/wcb"

// The figures of Trobinger et al., "The Wireless Control Bus", ACM TCPS 6(1), 2022,
// doi:10.1145/3485467. Tables are numbered in order of appearance.

type publishedSlot struct {
	n, windowMs, pdr float64
}

// publishedEvent is a row of Table 4, for one and for two slots.
type publishedEvent struct {
	senders            int
	delivery, detected [2]float64
}

// publishedControl is a row of Table 6: samples, IAE sum and IAE max.
type publishedControl struct{ mean, std [3]float64 }

// publishedDay is half a row of Tables 6 and 8. Duty cycles and savings are in per cent.
type publishedDay struct {
	control                    [2]publishedControl // by variant
	dutyCycle                  [2]float64
	fewerSamples, lowerDutyPct float64
}

type testbed struct {
	preset, name string
	// costBasis is Fitted for HALL, whose obstacle was drawn with Table 9 in view.
	costBasis Basis

	slots  [wcb.SlotTypes]publishedSlot // Tables 3 and 4
	events []publishedEvent
	days   [2]publishedDay // without and with noise

	latencyMs, latencyStdMs [2]float64 // Table 7, by variant

	// Table 9: quiet, event, transient, steady state, WCB-E's day, WCB-P's day.
	radioOnMs, dutyCyclePct [6]float64

	firstPassComplete, quietSavingPct float64 // §6, §7.3
}

var testbeds = [...]testbed{
	{
		preset: "hall", name: "HALL", costBasis: Fitted,
		slots: [...]publishedSlot{{3, 7, 0.99996}, {2, 4, 0.9993}, {2, 6, 0.9994}, {3, 8, 1}, {2, 8, 0.99987}},
		events: []publishedEvent{
			{1, [2]float64{0.9993, 0.999999}, [2]float64{1, 1}},
			{2, [2]float64{0.992, 0.99973}, [2]float64{0.9986, 0.99999}},
			{3, [2]float64{0.985, 0.9988}, [2]float64{0.997, 0.99994}},
			{5, [2]float64{0.973, 0.995}, [2]float64{0.991, 0.9995}},
			{7, [2]float64{0.969, 0.993}, [2]float64{0.988, 0.999}},
			{10, [2]float64{0.976, 0.997}, [2]float64{0.989, 0.999}},
		},
		days: [...]publishedDay{
			{[2]publishedControl{{mean: [3]float64{149, 0.1084, 0.03283}}, periodicCalm}, [2]float64{0.0319, 0.0992}, 89.65, 67.84},
			{[2]publishedControl{{[3]float64{186.1, 0.1091, 0.03311}, [3]float64{5.743, 1.21e-4, 6.1e-5}}, periodicNoisy}, [2]float64{0.0341, 0.0987}, 87.02, 65.45},
		},
		latencyMs:         [2]float64{192.021, 180.023},
		latencyStdMs:      [2]float64{0.04, 0.02},
		radioOnMs:         [6]float64{13.81, 65.51, 29.58, 14.40, 19.16, 59.50},
		dutyCyclePct:      [6]float64{0.0230, 0.1092, 0.0493, 0.0240, 0.0319, 0.0992},
		firstPassComplete: 0.993, quietSavingPct: 76.8,
	},
	{
		preset: "dept", name: "DEPT", costBasis: Predicted,
		slots: [...]publishedSlot{{3, 10, 0.99993}, {2, 6, 0.9988}, {2, 9, 0.99914}, {3, 11, 0.99994}, {2, 11, 0.9998}},
		events: []publishedEvent{
			{1, [2]float64{0.9988, 0.999997}, [2]float64{1, 1}},
			{2, [2]float64{0.996, 0.99996}, [2]float64{0.9994, 0.999997}},
			{3, [2]float64{0.993, 0.99986}, [2]float64{0.9988, 0.999993}},
			{5, [2]float64{0.991, 0.9997}, [2]float64{0.9984, 0.99998}},
			{7, [2]float64{0.987, 0.9991}, [2]float64{0.997, 0.9998}},
			{10, [2]float64{0.97, 0.995}, [2]float64{0.989, 0.998}},
		},
		days: [...]publishedDay{
			{[2]publishedControl{{mean: [3]float64{148, 0.1088, 0.03286}}, periodicCalm}, [2]float64{0.0413, 0.1166}, 89.72, 64.58},
			{[2]publishedControl{{[3]float64{185.4, 0.109, 0.03308}, [3]float64{4.984, 1.39e-4, 4.7e-5}}, periodicNoisy}, [2]float64{0.0438, 0.1167}, 87.13, 62.47},
		},
		latencyMs:         [2]float64{253, 237.017},
		latencyStdMs:      [2]float64{0, 0.012},
		radioOnMs:         [6]float64{18.82, 76.93, 36.58, 19.60, 24.79, 69.98},
		dutyCyclePct:      [6]float64{0.0314, 0.1282, 0.0610, 0.0327, 0.0413, 0.1166},
		firstPassComplete: 0.996, quietSavingPct: 73.1,
	},
}

var (
	periodicCalm  = publishedControl{mean: [3]float64{1440, 0.1085, 0.03293}}
	periodicNoisy = publishedControl{[3]float64{1440, 0.1088, 0.033}, [3]float64{0, 3.8e-5, 2.1e-5}}
)

// epochTable is Table 10. Shares are in per cent.
var epochTable = [...]struct{ epochS, events, epochs, eventRate, eventDuty, periodicDuty, saving float64 }{
	{60, 187, 1440, 13, 0.034, 0.099, 65.7},
	{45, 195, 1920, 10.1, 0.042, 0.132, 68.2},
	{30, 211, 2880, 7.3, 0.059, 0.198, 70.2},
	{15, 234, 5760, 4, 0.106, 0.397, 73.3},
	{5, 237, 17280, 1.4, 0.290, 1.190, 75.6},
	{1, 268, 86400, 0.3, 1.397, 5.950, 76.5},
}
