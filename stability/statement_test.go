package stability

import (
	"strings"
	"testing"
)

func TestTheStatementSaysWhatWasProvedOrSought(t *testing.T) {
	t.Parallel()
	s := fastLoop(t, unstable+"sigma: 0.01")
	for want, c := range map[string]Certificate{
		"Certified: the loop is globally":                   {Certified: true, Decay: 0.1, LatencyMs: 55},
		"Certified: the loop without the network's latency": {Certified: true, Decay: 0.1},
		"No certificate was found at any decay rate":        {},
		"No certificate was found for a decay rate of 0.1":  {Decay: 0.1},
	} {
		if got := c.statement(s); !strings.HasPrefix(got, want) || strings.Contains(got, "dead time") {
			t.Errorf("want %q, got: %s", want, got)
		}
	}
}
