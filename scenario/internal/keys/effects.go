package keys

import (
	"slices"
	"strings"
	"sync"

	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/wcb"
)

// Key is a key of a scenario, with what its tags say about the results that depend on it.
type Key struct {
	layered.Leaf
	// Network, Plant and Costs say that a change to the key invalidates the built network, the built
	// plant, or the formulas for one epoch.
	Network, Plant, Costs bool
	// Floods says, for each slot type, that a change to the key changes its floods.
	Floods [wcb.SlotTypes]bool
	// Needs and ReadBy are the tags of those names.
	Needs, ReadBy string
}

// All returns every key of [Scenario] that holds a value, in the order of their declaration.
var All = sync.OnceValue(func() (all []*Key) {
	for _, leaf := range layered.Leaves[Scenario]() {
		affects := strings.Fields(leaf.Tag.Get("affects"))
		key := &Key{Leaf: leaf, Needs: leaf.Tag.Get("needs"), ReadBy: leaf.Tag.Get("readBy")}
		for t := range wcb.SlotTypes {
			coversSlot := !strings.HasPrefix(leaf.Path, "protocol.slots.") || strings.HasPrefix(leaf.Path, SlotKey(t,
				""))
			key.Floods[t] = coversSlot && slices.Contains(affects, "floods")
		}
		key.Floods[wcb.Event] = key.Floods[wcb.Event] || slices.Contains(affects, "event-floods")
		key.Network, key.Plant = slices.Contains(affects, "network"), slices.Contains(affects, "plant")
		key.Costs = slices.Contains(affects, "costs") || slices.Contains(key.Floods[:], true)
		all = append(all, key)
	}
	return all
})
