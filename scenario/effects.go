package scenario

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/wcb"
)

// Each key says in its tag "affects" what a change to it outdates. Cache keys, and
// which stated measurements still hold, follow from that alone.
//
//	network       the built Network
//	plant         the built plant
//	floods        what floods lose and cost, and so any pdr or radio_on stated earlier.
//	              Under protocol.slots it means those of that slot type.
//	event-floods  the same, for the EV slot alone
//	costs         the formulas for one epoch; any of floods implies it
//	totals        only what every solution works out anew
//	nothing       no result
//
// The tag "needs" names what a scenario must have for the key to matter; see
// [Network.has]. A key that matters elsewhere too names that in "readBy".
type effects struct {
	network, plant, costs bool
	floods                [wcb.SlotTypes]bool
}

// declaredKey is a key with its tags read.
type declaredKey struct {
	config.Leaf[spec]
	effects
	needs, readBy string
}

var declaredKeys = sync.OnceValue(func() (keys []declaredKey) {
	for _, leaf := range config.Leaves[spec]() {
		e, _ := parseEffects(leaf.Path, leaf.Tag.Get("affects")) // a test holds every tag
		keys = append(keys, declaredKey{leaf, e, leaf.Tag.Get("needs"), leaf.Tag.Get("readBy")})
	}
	return keys
})

func parseEffects(path, tag string) (e effects, err error) {
	if tag == "" {
		return e, fmt.Errorf("%s does not say what it affects", path)
	}
	for word := range strings.FieldsSeq(tag) {
		switch word {
		case "network":
			e.network = true
		case "plant":
			e.plant = true
		case "floods":
			for t := range wcb.SlotTypes {
				e.floods[t] = !strings.HasPrefix(path, "protocol.slots.") || strings.HasPrefix(path, slotKey(t, ""))
			}
		case "event-floods":
			e.floods[wcb.Event] = true
		case "costs":
			e.costs = true
		case "totals", "nothing":
		default:
			return e, fmt.Errorf("%s affects %q, which is not known", path, word)
		}
	}
	e.costs = e.costs || slices.Contains(e.floods[:], true)
	return e, nil
}

// changes sums up what the layers have done to the keys, by effect.
type changes struct {
	// Hashes of every setting so far, in order. What is built from these keys names
	// their files and lines in its messages, so equal values are not enough.
	network, plant uint64
	// Hashes of the present values, however they came about.
	costs  uint64
	floods [wcb.SlotTypes]uint64

	// By slot type, the last change to what its floods do.
	lastFloodChange [wcb.SlotTypes]change
}

type change struct {
	layer int
	key   string
}

// record adds one layer.
func (c *changes) record(before, after *spec, layer int) {
	keys := declaredKeys()
	for i := range keys {
		key := &keys[i]
		origin := key.Origin(after)
		if origin == key.Origin(before) {
			continue
		}
		old, now := key.Hash(before), key.Hash(after)
		setting := config.Chain(config.Chain(now, key.Path), origin)
		if key.network {
			c.network = config.Chain(c.network, setting)
		}
		if key.plant {
			c.plant = config.Chain(c.plant, setting)
		}
		if key.costs {
			c.costs += now - old
		}
		for t, affected := range key.floods {
			if affected && now != old {
				c.floods[t] += now - old
				c.lastFloodChange[t] = change{layer, key.Path}
			}
		}
	}
}

// CacheKey is equal for two scenarios only if they share some result. It holds within
// one run of the program.
type CacheKey struct {
	network *Network
	values  uint64
}

// FloodsKey stands for what isolated floods of a slot type do.
func (s *Scenario) FloodsKey(t wcb.SlotType) CacheKey {
	return CacheKey{s.Network, config.Chain(s.source.changes.floods[t], t)}
}

// CostsKey stands for what each kind of epoch costs and how it fails. That depends on
// neither the event rate nor the epoch's length, nor on the currents or the battery.
func (s *Scenario) CostsKey() CacheKey {
	// A stated figure may have been outdated by a change that was later undone.
	type inForce struct{ loss, radioOn, radioOnQuiet bool }
	var stated [wcb.SlotTypes]inForce
	for t, m := range s.Measured {
		stated[t] = inForce{m.Loss != nil, m.RadioOn > 0, m.RadioOnQuiet > 0}
	}
	return CacheKey{s.Network, config.Chain(s.source.changes.costs, stated)}
}
