package validation

// deviation is a row that is known to miss.
type deviation struct {
	testbed, figure string
	// limit is how far our figure may go before the row is [Broken]. For a loss or a
	// spread it is about half of what we get, and otherwise just beyond that.
	limit float64
	cause string
}

// Each cause gives its evidence, or says that there is none.
const (
	particularLinks = "Which nodes lose competing frames turns on a few decibels between particular links, " +
		"which a floor plan does not give. " +
		"Over ten draws of them (wcbplan fit --paper), 9 to 20 of HALL's 22 figures hold, and 14 to 19 of DEPT's. " +
		"Ours is too optimistic."
	oneSender = "Not known. The measured links give as little, and the testbed's T slot, with a longer frame, " +
		"lost less than its EV slot."
	controllerLoss = "This is the loss at one node, the controller, and so turns on its few links. " +
		"Over ten draws of them (wcbplan fit --paper) it runs from 0 to 1.3 %. The paper blames Wi-Fi, " +
		"which the presets lack. Ours is too optimistic."
	latencySpread = "Our latency varies only when a first CTRL slot is lost. " +
		"What else moved the testbed's is not known."
	lateEvents = "Our run has about 9 events in this stretch, and the published times imply 5. " +
		"Each kind of epoch holds."
	noisyEvents = "Our noise gives about 190 events a day, 4 to 5 more than the mean of the paper's 8 days. " +
		"The paper does not say how its noise is sampled."
	textRounds = "The text rounds: the paper's own Table 9 gives a break-even of 88 %, " +
		"and a saving of 23.3 % in DEPT at an event rate of 60 %."
)

var deviations = []deviation{
	{"HALL", "undelivered, 5 senders, 2 slots", 7e-4, particularLinks},
	{"HALL", "undetected, 5 senders, 2 slots", 3e-5, particularLinks},
	{"HALL", "undelivered, 7 senders, 2 slots", 6e-4, particularLinks},
	{"HALL", "undetected, 7 senders, 2 slots", 4e-5, particularLinks},
	{"HALL", "undetected, 10 senders, 1 slot", 1.2e-3, particularLinks},
	{"HALL", "undelivered, 10 senders, 2 slots", 2.5e-4, particularLinks},
	{"HALL", "undetected, 10 senders, 2 slots", 2.5e-5, particularLinks},
	{"DEPT", "undelivered, 10 senders, 2 slots", 2.5e-4, particularLinks},
	{"DEPT", "undetected, 10 senders, 2 slots", 1e-4, particularLinks},
	{"DEPT", "undelivered, 1 sender, 1 slot", 2e-4, oneSender},

	{"HALL", "incomplete first pass", 5e-5, controllerLoss},
	{"HALL", "collections that enter recovery", 5e-5, controllerLoss},
	{"DEPT", "incomplete first pass", 2e-4, controllerLoss},
	{"DEPT", "collections that enter recovery", 2e-4, controllerLoss},

	{"HALL", "spread of latency, WCB-E", 0.003, latencySpread},
	{"HALL", "spread of latency, WCB-P", 0.001, latencySpread},
	{"DEPT", "spread of latency, WCB-P", 0.002, latencySpread},

	{"HALL", "radio-on time, WCB-E, minutes 1000–1440", 14.9, lateEvents},
	{"HALL", "duty cycle, WCB-E, minutes 1000–1440", 14.9 / 60_000, lateEvents},

	{"DEPT", "samples, WCB-E, noise", 193, noisyEvents},
	{"HALL", "samples suppressed, noise", 0.865, noisyEvents},
	{"DEPT", "samples suppressed, noise", 0.865, noisyEvents},

	{"HALL", "break-even, as the text gives it", 0.875, textRounds},
	{"DEPT", "break-even, as the text gives it", 0.875, textRounds},
	{"DEPT", "saving at an event rate of 60 %", 0.228, textRounds},
}

// knownDeviation returns nil for a row that must hold.
func knownDeviation(testbed, figure string) *deviation {
	for i, d := range deviations {
		if d.testbed == testbed && d.figure == figure {
			return &deviations[i]
		}
	}
	return nil
}
