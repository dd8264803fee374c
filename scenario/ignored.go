package scenario

import (
	"slices"
)

// has reports whether the network has what a key's tag "needs" names.
func (n *Network) has(need string) bool {
	switch need {
	case "":
		return true
	case "topology":
		return n.Topology != nil
	case "steps": // the simulation follows each flood over the links
		return n.Model != Bernoulli
	case "rssi":
		return n.usesRSSI
	}
	return n.Model == ChannelModel(need)
}

// warnOfIgnoredKeys names what users set in vain. A key that something else reads is
// normal in a file, and is named only if it is set on top of one, as a sweep does.
func (src *source) warnOfIgnoredKeys(n *Network, f *findings) {
	keys := declaredKeys()
	for i := range keys {
		key := &keys[i]
		if n.has(key.needs) {
			continue
		}
		at := key.Origin(&src.spec)
		switch {
		case at.Layer <= defaultsLayer || slices.Contains(Presets(), at.File):
		case key.readBy == "":
			f.warn("%s has no effect on %s", key.Path, n.lacking(key.needs))
		case at.Layer > src.fileLayers:
			f.warn("%s changes only %s: the simulation ignores it on %s", key.Path, key.readBy, n.lacking(key.needs))
		}
	}
}

// lacking describes the network by why it does not have something.
func (n *Network) lacking(need string) string {
	switch {
	case need == "topology":
		return "a network with no topology"
	case need == "rssi" && n.Model == Links:
		return "the links channel, where deliveries are given"
	}
	return "the " + string(n.Model) + " channel"
}
