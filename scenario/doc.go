// Package scenario loads and checks the description of a wireless control system: its network, its radio, the
// protocol's parameters, the plant and the requirements.
//
// [Load] takes the name of a preset or of a YAML, TOML or JSON file. It returns a [Scenario] in which all
// defaults are filled in, all data files are read and all node ids are checked. The packages that compute
// results take a Scenario as their input. [Scenario.With] derives a changed copy, and is fast enough to call
// for every point of a sweep:
//
//	base, err := scenario.Load("hall")
//	faster, err := base.With(scenario.Set("epoch", "15s"))
//
// Bad input gives an [*Error] that lists every problem with its file, line and key. Input that is doubtful
// but usable gives [Scenario.Warnings]. The keys are described in docs/keys.md.
//
// # Layers
//
// A scenario is built from layers of keys: first the defaults, then each file from the one that extends
// nothing to the one that was named, and then the settings of each call. A later layer overrides the earlier
// ones. Each value remembers its layer, so that a new topology can drop what described the old one, and a
// measured loss can be recognised as older than a change that makes it invalid.
//
// # Map of the source
//
// Reading keys into layers:
//
//	load.go                  presets, files and extends
//	setting.go               single keys that are changed by a call or on the command line
//	inherit.go               which earlier values a new layer drops
//	legacy_presets.go        lists that the presets had in release 1.0.0
//
// Checking the keys and building a Scenario, which the code calls resolving:
//
//	scenario.go, resolve.go  the type, and the order of the steps
//	radio.go                 the radio, from its profile (radio_profile.go) and the scenario's overrides
//	network.go               the type Network
//	network_build.go         the order of the steps; node numbers, roles and hop counts
//	network_topology.go      nodes, links and positions from lists, files or a generator
//	network_files.go         data files of links, positions and candidate spots
//	network_channel.go       the choice and construction of the channel model
//	network_measured.go      links that were measured
//	network_predicted.go     links that are predicted from positions
//	network_random.go        shadowing, fading, extra loss and plausible sites
//	network_hopping.go       the hopping sequence
//	network_interference.go  interference sources
//	network_floorplan.go     the picture under the maps
//	protocol.go              frames, windows, gaps and guards
//	protocol_measured.go     measured losses and radio-on times of the slots
//	events.go                events without a plant
//	plant.go                 the plant and its triggers; see also plant_controller.go and plant_matrix.go
//	energy.go                batteries, and the charge that a node draws
//	errors.go                problems and warnings; unused_keys.go warns of keys that have no effect
//
// Saving and reusing:
//
//	write.go                 a scenario as one YAML file, with its data files
//	cache.go                 files, networks and plants that derived scenarios share
//	cache_keys.go            which results are still valid after a key has changed
//
// The packages in the folder internal do the work that needs no Scenario:
//
//	keys                     declares every key, with its limits and its description
//	layered                  decodes keys into structs, layer by layer
//	datafile, cells          read data files
//	radiolink, radiopower    compute delivery, overlap of bands, interference and the cost of waking
//
// Path loss, shadowing and fading are computed by the module's package internal/pathloss.
package scenario
