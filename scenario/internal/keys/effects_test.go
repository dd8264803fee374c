package keys

import (
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/wcb"
)

func TestEveryKeySaysWhatItAffects(t *testing.T) {
	effects := []string{"network", "plant", "floods", "event-floods", "costs", "totals", "nothing"}
	needs := []string{"", "topology", "steps", "rssi", "bernoulli", "links", "physical"}
	for _, key := range All() {
		for word := range strings.SplitSeq(key.Tag.Get("affects"), " ") {
			if !slices.Contains(effects, word) {
				t.Errorf("%s affects %q, which is not known", key.Path, word)
			}
		}
		if !slices.Contains(needs, key.Needs) {
			t.Errorf("%s needs %q, which is not known", key.Path, key.Needs)
		}
	}
}

func TestAKeyAffectsTheFloodsOfItsSlotTypes(t *testing.T) {
	for path, want := range map[string][wcb.SlotTypes]bool{
		"radio.byte_time":       {true, true, true, true, true},
		"protocol.slots.data.n": {wcb.Data: true},
		"events.senders":        {wcb.Event: true},
		"protocol.event_slots":  {},
	} {
		key := All()[slices.IndexFunc(All(), func(key *Key) bool { return key.Path == path })]
		if key.Floods != want || !key.Costs || key.Network || key.Plant {
			t.Errorf("%s: %+v", path, key)
		}
	}
}
