package scenario

import (
	"slices"

	"github.com/wcbplan/wcbplan/scenario/internal/keys"
)

// provides reports whether the network has what a key's tag "needs" asks for; see package keys.
func (n *Network) provides(need string) bool {
	switch need {
	case "":
		return true
	case "topology":
		return n.Topology != nil
	case "steps": // floods are simulated step by step over the links
		return n.Model != Bernoulli
	case "rssi":
		return n.usesRSSI
	}
	return n.Model == ChannelModel(need)
}

// warnOfUnusedKeys warns of keys that the user set but that have no effect on this network. Some keys,
// such as pdr, are ignored only by the simulation and are normal in a file. Those get a warning only if a
// setting changes them, as in a sweep.
func (src *source) warnOfUnusedKeys(n *Network, f *findings) {
	for _, key := range keys.All() {
		if n.provides(key.Needs) {
			continue
		}
		at := key.Origin(&src.spec)
		switch {
		case at.Layer <= defaultsLayer || slices.Contains(Presets(), at.File):
		case key.ReadBy == "":
			f.warn("%s has no effect on %s", key.Path, n.describeWithout(key.Needs))
		case at.Layer > src.fileLayers:
			f.warn("%s affects only %s; the simulation ignores it on %s", key.Path, key.ReadBy,
				n.describeWithout(key.Needs))
		}
	}
}

// describeWithout describes the network for a warning, in the terms that explain why it does not meet a
// need.
func (n *Network) describeWithout(need string) string {
	switch {
	case need == "topology":
		return "a network with no topology"
	case need == "rssi" && n.Model == Links:
		return "the links channel, which uses the measured deliveries"
	}
	return "the " + string(n.Model) + " channel"
}
