package scenario

import (
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/wcb"
)

// changes summarises what the layers have done to the keys, grouped by what the keys affect.
type changes struct {
	// network and plant are hashes of all settings so far, in order and with their origins. Equal values would
	// not be enough, because the cached messages about a network or a plant name files and lines.
	network, plant uint64
	// costs and floods are hashes of the current values only, whichever layers set them.
	costs  uint64
	floods [wcb.SlotTypes]uint64

	// lastFloodChange is, for each slot type, the last change of a key that affects its floods.
	lastFloodChange [wcb.SlotTypes]change
}

type change struct {
	layer int
	key   string
}

// record adds the differences that one layer has made. The hashes of values are sums of the keys' hashes,
// so a change that is undone restores them.
func (c *changes) record(before, after *keys.Scenario, layer int) {
	for _, key := range keys.All() {
		origin := key.Origin(after)
		if origin == key.Origin(before) {
			continue
		}
		old, now := key.Hash(before), key.Hash(after)
		setting := layered.ChainHash(layered.ChainHash(now, key.Path), origin)
		if key.Network {
			c.network = layered.ChainHash(c.network, setting)
		}
		if key.Plant {
			c.plant = layered.ChainHash(c.plant, setting)
		}
		if key.Costs {
			c.costs += now - old
		}
		for t, affected := range key.Floods {
			if affected && now != old {
				c.floods[t] += now - old
				c.lastFloodChange[t] = change{layer, key.Path}
			}
		}
	}
}

// CacheKey identifies a result that several scenarios can share. If two scenarios have equal keys, the
// result for one is valid for the other. A key is valid only within one run of the program.
type CacheKey struct {
	network *Network
	values  uint64
}

// FloodsKey returns the cache key for the results of isolated floods of a slot type.
func (s *Scenario) FloodsKey(t wcb.SlotType) CacheKey {
	return CacheKey{s.Network, layered.ChainHash(s.source.changes.floods[t], t)}
}

// CostsKey returns the cache key for the radio-on times and the failure probabilities of each kind of
// epoch. These do not depend on the event rate, the length of the epoch, the currents or the battery.
func (s *Scenario) CostsKey() CacheKey {
	// A change that was later undone leaves the same values, but has still made a measured figure invalid.
	// So the key includes which measured figures are in use.
	type inUse struct{ loss, radioOn, radioOnQuiet bool }
	var given [wcb.SlotTypes]inUse
	for t, m := range s.Measured {
		given[t] = inUse{m.Loss != nil, m.RadioOn > 0, m.RadioOnQuiet > 0}
	}
	return CacheKey{s.Network, layered.ChainHash(s.source.changes.costs, given)}
}
