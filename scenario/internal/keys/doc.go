// Package keys declares every key of a scenario file and of a radio profile, as the fields of structs that
// package layered decodes into. The fields' tags are the only source of the keys' names, limits and
// descriptions. The JSON Schema and docs/keys.md are generated from them by
//
//	WCBPLAN_UPDATE=1 go test ./scenario
//
// The order of the fields is the order in which a scenario is written out. Stored results are matched to
// their scenario by a hash of that text, so do not reorder them.
//
// # What a key affects
//
// Besides the tags that package layered reads, each key of a [Scenario] has the tag "affects". It lists what
// becomes invalid when the key changes, and so decides which cached results can be reused:
//
//	network       the built network
//	plant         the built plant
//	floods        the losses and the energy of floods, and so any pdr or radio_on that was measured
//	              earlier. Under protocol.slots, this means the floods of that slot type only.
//	event-floods  the same, for the EV slot only
//	costs         the formulas for one epoch; floods and event-floods imply it
//	totals        only results that are never cached
//	nothing       no result
//
// # What a key needs
//
// The tag "needs" names what a network must have for the simulation to use the key. A user who sets the key
// on another network gets a warning.
//
//	topology                    links or positions
//	steps                       floods that are simulated step by step, so not the bernoulli channel
//	rssi                        links whose delivery is computed from their RSSI
//	bernoulli, links, physical  that channel model
//
// If something other than the simulation uses the key on any network, the tag "readBy" names it.
package keys
