package validation

import "slices"

// deviations lists each row that is known to miss, by testbed and figure. A row
// that misses and is not here is [Broken].
var deviations = []struct {
	cause      string
	hall, dept []string
}{
	{
		cause: "One kind of burst is fitted to all slots. It hits T floods no more often than CTRL floods, while the testbed lost four times as many.",
		dept:  []string{"loss, data slot"},
		hall:  []string{"collections that enter recovery"},
	},
	{
		cause: "The model takes a frame under interference as unseen; the testbed's radios still noticed it.",
		hall:  []string{"undetected, 1 sender, 1 slot"},
		dept:  []string{"undetected, 1 sender, 1 slot"},
	},
	{
		cause: "The model gives a node a fresh chance to notice a collision in every step. On the testbed, up to half the nodes that decoded nothing also noticed nothing. Ours is too optimistic.",
		hall: []string{
			"undetected, 2 senders, 1 slot", "undetected, 3 senders, 1 slot", "undetected, 5 senders, 1 slot", "undetected, 7 senders, 1 slot", "undetected, 10 senders, 1 slot",
			"undetected, 3 senders, 2 slots", "undetected, 5 senders, 2 slots", "undetected, 7 senders, 2 slots", "undetected, 10 senders, 2 slots",
		},
		dept: []string{
			"undetected, 2 senders, 1 slot", "undetected, 3 senders, 1 slot", "undetected, 5 senders, 1 slot", "undetected, 7 senders, 1 slot", "undetected, 10 senders, 1 slot",
			"undetected, 5 senders, 2 slots", "undetected, 7 senders, 2 slots", "undetected, 10 senders, 2 slots",
		},
	},
	{
		cause: "The preset's links are alike on every channel, so senders that tie in one slot tie in the next. Real links fade differently on each.",
		hall:  []string{"undelivered, 2 senders, 2 slots"},
		dept:  []string{"undelivered, 2 senders, 2 slots", "undelivered, 3 senders, 2 slots", "undelivered, 5 senders, 2 slots", "undelivered, 7 senders, 2 slots"},
	},
	{
		cause: "Capture turns on a decibel or two between particular links, which path loss from a floor plan cannot give.",
		hall:  []string{"undelivered, 2 senders, 1 slot", "undelivered, 3 senders, 1 slot", "undelivered, 10 senders, 1 slot", "undelivered, 10 senders, 2 slots"},
		dept:  []string{"undelivered, 10 senders, 1 slot", "undelivered, 10 senders, 2 slots"},
	},
	{
		cause: "Our latency varies only when a first CTRL slot is lost. The testbed's varied more than Table 3's loss explains, and the model has no timing jitter.",
		hall:  []string{"spread of latency, WCB-E", "spread of latency, WCB-P"},
		dept:  []string{"spread of latency, WCB-P"},
	},
	{
		cause: "A busy slot is about 0.16 ms shorter than on the testbed, with measured links too. The model has no fading, and no time for switching the radio on and off.",
		dept: []string{
			"duty cycle, WCB-P, no noise", "duty cycle, WCB-P, noise", "radio-on time, event epoch", "duty cycle, event epoch",
			"radio-on time, WCB-E, minutes 600–750", "duty cycle, WCB-E, minutes 600–750", "radio-on time, WCB-P", "duty cycle, WCB-P",
		},
	},
	{
		cause: "Our noise gives about 190 events a day, 4 to 5 more than the mean of the paper's 8 days. The paper does not say how its noise is sampled.",
		hall:  []string{"samples suppressed, noise"},
		dept:  []string{"samples, WCB-E, noise", "samples suppressed, noise", "least saving, noise"},
	},
	{
		cause: "The text rounds: the paper's own Table 9 gives a break-even of 88 %, and a saving of 23.3 % in DEPT at an event rate of 60 %.",
		hall:  []string{"break-even, as the text gives it"},
		dept:  []string{"break-even, as the text gives it", "saving at an event rate of 60 %"},
	},
}

func knownCause(row PaperRow) string {
	for _, d := range deviations {
		if row.Testbed == "HALL" && slices.Contains(d.hall, row.Figure) || row.Testbed == "DEPT" && slices.Contains(d.dept, row.Figure) {
			return d.cause
		}
	}
	return ""
}
