package validation

// rowName identifies a [PaperRow].
type rowName struct{ testbed, figure string }

// deviation describes a figure that is known to be outside its tolerance.
type deviation struct {
	// limit is how far our figure may go before the row is [Broken]. For a loss or a standard deviation it is about
	// half of our figure. For the others it is just beyond our figure.
	limit float64
	cause string
}

// The causes of the known deviations. Each gives its evidence, or says that there is none.
const (
	particularLinks = "Our figure is too optimistic. When frames collide, a few decibels of difference between " +
		"particular links decide which nodes lose them, and a floor plan does not give links that precisely. " +
		"Over ten random draws of the links (wcbplan fit --paper), 9 to 20 of HALL's 22 figures in Table 4 are " +
		"within their tolerance, and 14 to 19 of DEPT's."
	oneSender = "The cause is not known. The links that were measured in DEPT give just as low a loss, and on the " +
		"testbed the T slot lost less than the EV slot, although its frame is longer."
	controllerLoss = "Our figure is too optimistic. It is the loss at a single node, the controller, so it depends " +
		"on that node's few links. Over ten random draws of the links (wcbplan fit --paper) it ranges from 0 to " +
		"1.3 %. The paper puts the loss down to Wi-Fi, which the presets do not include."
	steadyLatency = "In the simulation, the latency varies only when an actuator misses the first CTRL slot. " +
		"It is not known what else made it vary on the testbed."
	lateEvents = "The simulation has about 9 events in these minutes, and the published times imply 5. " +
		"The radio-on times of a quiet epoch and of an event epoch are both within their tolerance."
	noisyEvents = "With our sensor noise there are about 190 events a day, which is 4 to 5 more than the mean of " +
		"the paper's 8 days. The paper does not say how its noise is sampled."
	roundedInText = "The paper's text gives a rounded figure. Its own Table 9 gives a break-even event rate of " +
		"88 %, and a saving of 23.3 % in DEPT at an event rate of 60 %."
)

// knownDeviations lists the only rows that may be outside their tolerance.
var knownDeviations = map[rowName]deviation{
	{"HALL", "undetected, 3 senders, 2 slots"}:   {8e-6, particularLinks},
	{"HALL", "undelivered, 5 senders, 2 slots"}:  {7e-4, particularLinks},
	{"HALL", "undetected, 5 senders, 2 slots"}:   {3e-5, particularLinks},
	{"HALL", "undelivered, 7 senders, 2 slots"}:  {6e-4, particularLinks},
	{"HALL", "undetected, 7 senders, 2 slots"}:   {4e-5, particularLinks},
	{"HALL", "undetected, 10 senders, 1 slot"}:   {1.2e-3, particularLinks},
	{"HALL", "undelivered, 10 senders, 2 slots"}: {2.5e-4, particularLinks},
	{"HALL", "undetected, 10 senders, 2 slots"}:  {2.5e-5, particularLinks},
	{"DEPT", "undelivered, 10 senders, 2 slots"}: {2.5e-4, particularLinks},
	{"DEPT", "undetected, 10 senders, 2 slots"}:  {1e-4, particularLinks},
	{"DEPT", "undelivered, 1 sender, 1 slot"}:    {2e-4, oneSender},

	{"HALL", "incomplete first pass"}:           {5e-5, controllerLoss},
	{"HALL", "collections that enter recovery"}: {5e-5, controllerLoss},
	{"DEPT", "incomplete first pass"}:           {2e-4, controllerLoss},
	{"DEPT", "collections that enter recovery"}: {2e-4, controllerLoss},

	{"HALL", "spread of latency, WCB-E"}: {0.003, steadyLatency},
	{"HALL", "spread of latency, WCB-P"}: {0.001, steadyLatency},
	{"DEPT", "spread of latency, WCB-P"}: {0.002, steadyLatency},

	{"HALL", "radio-on time, WCB-E, minutes 1000–1440"}: {14.9, lateEvents},
	{"HALL", "duty cycle, WCB-E, minutes 1000–1440"}:    {14.9 / 60_000, lateEvents},

	{"HALL", "samples suppressed, noise"}: {0.865, noisyEvents},
	{"DEPT", "samples suppressed, noise"}: {0.865, noisyEvents},

	{"HALL", "break-even, as the text gives it"}: {0.875, roundedInText},
	{"DEPT", "break-even, as the text gives it"}: {0.875, roundedInText},
	{"DEPT", "saving at an event rate of 60 %"}:  {0.228, roundedInText},
}
