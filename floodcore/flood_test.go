package floodcore

import (
	"testing"
	"time"
)

func TestLosslessLine(t *testing.T) {
	const nodes, transmissions, steps = 130, 3, 100
	var links []Link
	for i := range nodes - 1 {
		rssi := float64(-60 + 10*(i%2)) // or a node's two neighbours would beat against each other
		links = append(links, Link{From: i, To: i + 1, Delivery: 1, RSSIDBm: rssi},
			Link{From: i + 1, To: i, Delivery: 1, RSSIDBm: rssi})
	}
	slot := testSlot(transmissions, steps)
	for name, c := range map[string]*Channel{"links": must(NewLinks(nodes, links, 1, nil)),
		"physical": must(NewPhysical(nodes, links, -97, nil))} {
		o := NewFlooder(c, newRand()).Run(&Flood{
			Slot: slot, Initiators: []int{0}, Awake: AllNodes(nodes), Frequency: 26,
		})
		for hops := 1; hops < nodes; hops++ {
			want := slot.Guard + time.Duration(hops+2*transmissions-1)*slot.Step
			if hops+2*transmissions-1 > steps {
				want = slot.Guard + slot.Window
			}
			formula, sent := slot.Lossless(hops)
			if o.RadioOn[hops] != want || formula != want || int(o.Sent[hops]) != sent ||
				o.Decoded.Has(hops) != (hops <= steps) {
				t.Errorf("%s, %d hops: on for %v (formula %v), want %v; sent %d (formula %d); decoded %v", name, hops,
					o.RadioOn[hops], formula, want, o.Sent[hops], sent, o.Decoded.Has(hops))
			}
		}
		if want := (2*transmissions - 1) * slot.Step; o.RadioOn[0] != want {
			t.Errorf("%s: the initiator is on for %v, want %v", name, o.RadioOn[0], want)
		}
	}
}

func TestASleepingNodeNeitherRelaysNorListens(t *testing.T) {
	c := must(NewLinks(3, []Link{{From: 0, To: 1, Delivery: 1}, {From: 1, To: 2, Delivery: 1}}, 1, nil))
	awake, slot := AllNodes(3), testSlot(2, 6)
	awake.Remove(1)
	o := NewFlooder(c, newRand()).Run(&Flood{Slot: slot, Initiators: []int{0}, Awake: awake, Frequency: 26})
	if o.Decoded.Len() != 0 || o.RadioOn[1] != 0 || o.RadioOn[2] != slot.Guard+slot.Window {
		t.Errorf("decoded %v, radio on %v", o.Decoded.Slice(), o.RadioOn)
	}
}
