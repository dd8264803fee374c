package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/scenario/internal/radiolink"
	"github.com/wcbplan/wcbplan/wcb"
)

// noNode is the number of a node that is disabled, and of the controller if the scenario names none.
const noNode = -1

// networkBuilder holds the state that the steps of building a network share.
type networkBuilder struct {
	*findings
	*Network
	spec     *keys.Network
	scenario *keys.Scenario
	cache    *cache
	radio    floodcore.Radio
	band     radiolink.Band
	// These are true if network.link_unit or network.position_unit applied to some file.
	hasLinkUnit, hasPositionUnit bool
	// lossy has the links that keepLossyLinks changed and that were not measured channel by channel.
	lossy map[pair]bool
	// The topology's nodes from firstPredicted on have predicted links, and those before it measured ones.
	firstPredicted int
	// plannedLinks is what Links would be without extra loss and on the site as described. It is nil if Links
	// is that already.
	plannedLinks []floodcore.Link
}

// network builds the network, or takes it from the cache. The network is nil if the findings have a
// problem.
func (src *source) network(radio floodcore.Radio) (*Network, *findings) {
	r := src.cache.network(src.changes.network, func() resolved[*Network] {
		b := &networkBuilder{
			findings: &findings{file: src.file}, Network: &Network{Roles: wcb.Roles{Controller: noNode}},
			spec: &src.spec.Network, scenario: &src.spec, cache: src.cache, radio: radio, band: bandOf(&src.spec.Radio),
		}
		b.build()
		if !b.ok() {
			b.Network = nil
		}
		return resolved[*Network]{b.Network, b.findings}
	})
	return r.value, r.found
}

func (b *networkBuilder) build() {
	b.topology = b.applyPlace(b.readTopology())
	if b.topology == nil {
		return
	}
	b.Source, b.FromPositions = b.topology.Format, !b.topology.HasLinks
	b.warnings = append(b.warnings, b.topology.Warnings...)
	renumbered := b.numberNodes()
	b.assignRoles()
	b.hopping = b.hoppingSequence()
	b.readCandidates()
	b.warnOfUnusedUnits()
	b.readFloorPlan()
	if b.spec.Nodes.IsSet() {
		if b.spec.Channel.Or(string(Bernoulli)) != string(Bernoulli) {
			b.fail(b.spec.Channel.Origin, "network.channel", "the %s channel needs a topology; replace network.nodes "+
				"with links, positions or a generator, or use channel: bernoulli", b.spec.Channel.V)
		}
		b.Model, b.Channel = Bernoulli, floodcore.NewBernoulli(len(b.IDs))
		return
	}
	b.buildChannel(renumbered)
	if !b.ok() {
		return
	}
	b.warnOfReceiveOnlyNodes()
	b.warnOfWeakHops()
	if b.Roles.Controller != noNode {
		b.countHops()
	}
}

// numberNodes numbers the nodes that are not disabled. It returns a slice that maps each node's index in
// the topology to its number in the network, or to noNode. Later steps call that slice renumbered.
func (b *networkBuilder) numberNodes() []int {
	t, disabled := b.topology, b.spec.Disabled
	renumbered := make([]int, len(t.IDs))
	for _, id := range disabled.V {
		if node, ok := t.Index(id); ok {
			renumbered[node], b.Disabled = noNode, append(b.Disabled, id)
		} else if disabled.Layer >= b.spec.TopologyLayer() {
			b.fail(disabled.Origin, "network.disabled", "unknown node %q; %s", id, layered.Suggest(id, t.IDs))
		}
	}
	// Sorted by id, the results do not depend on the order of a file's rows.
	order := floodcore.AllNodes(len(t.IDs)).Slice()
	slices.SortFunc(order, func(i, j int) int { return compareIDs(t.IDs[i], t.IDs[j]) })
	b.index = make(map[string]int, len(t.IDs))
	for _, node := range order {
		if renumbered[node] == noNode {
			continue
		}
		renumbered[node], b.index[datafile.IDKey(t.IDs[node])] = len(b.IDs), len(b.IDs)
		b.IDs = append(b.IDs, t.IDs[node])
		if t.Positions != nil {
			b.Positions = append(b.Positions, Point(t.Positions[node]))
		}
	}
	return renumbered
}

// compareIDs orders ids by length and then alphabetically, which puts 9 before 10, and n9 before n10.
func compareIDs(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }

// nodes returns the numbers of the nodes that a key lists. It reports ids that are disabled, unknown or
// repeated.
func (b *networkBuilder) nodes(key string, at layered.Origin, ids ...string) []int {
	var nodes []int
	for _, id := range ids {
		switch node, err := b.Node(id); {
		case slices.Contains(b.spec.Disabled.V, id):
			b.fail(at, key, "node %q is in network.disabled; take it out of one of the two", id)
		case err != nil:
			b.fail(at, key, "%v", err)
		case slices.Contains(nodes, node):
			b.fail(at, key, "lists node %q twice; list each node once", id)
		default:
			nodes = append(nodes, node)
		}
	}
	return nodes
}

func (b *networkBuilder) assignRoles() {
	s, roles := b.spec, &b.Roles
	if s.Controller.IsSet() {
		for _, node := range b.nodes("network.controller", s.Controller.Origin, s.Controller.V) {
			roles.Controller = node
		}
	}
	roles.Sensors = b.nodes("network.sensors", s.Sensors.Origin, s.Sensors.V...)
	roles.Actuators = b.nodes("network.actuators", s.Actuators.Origin, s.Actuators.V...)
	if slices.Contains(roles.Sensors, roles.Controller) || slices.Contains(roles.Actuators, roles.Controller) {
		b.fail(s.Controller.Origin, "network.controller",
			"node %q is also a sensor or an actuator; give the controller a node of its own",
			s.Controller.V)
	}
	for _, failure := range s.Failures.V {
		for _, node := range b.nodes("network.failures", failure.Node.Origin, failure.Node.V) {
			b.Failures = append(b.Failures, Failure{node, failure.At.V})
		}
	}
	slices.SortStableFunc(b.Failures, func(x, y Failure) int { return cmp.Compare(x.At, y.At) })
}

// hopsOver counts the hops from the controller and from each sensor over the given links.
func (b *networkBuilder) hopsOver(links []floodcore.Link) (fromController []int, fromSensors [][]int, most int) {
	graph := floodcore.NewGraph(len(b.IDs), links)
	from := func(node int) []int {
		hops, _ := graph.Hops(node)
		most = max(most, slices.Max(hops))
		return hops
	}
	fromController = from(b.Roles.Controller)
	for _, sensor := range b.Roles.Sensors {
		fromSensors = append(fromSensors, from(sensor))
	}
	return fromController, fromSensors, most
}

func (b *networkBuilder) countHops() {
	b.ControllerHops, b.SensorHops, b.MaxHops = b.hopsOver(b.Links)
	b.plannedHops = b.MaxHops
	if b.plannedLinks != nil {
		_, _, b.plannedHops = b.hopsOver(b.plannedLinks)
	}
	if cut := b.Unreachable(); len(cut) > 0 {
		b.warn("the controller cannot reach these nodes, "+
			"so they listen to the end of every slot (network.disabled leaves them out): %s", b.Names(cut))
	}
}

// checkRoles reports a problem if a role is missing, or if the controller cannot communicate with a sensor
// or an actuator. It returns true if there is no such problem.
func (n *Network) checkRoles(s *keys.Network, mayBeOutOfReach bool, f *findings) bool {
	before := len(f.problems)
	if n.Roles.Controller == noNode {
		f.missing("network.controller", "give the id of the controller's node")
	}
	if len(n.Roles.Sensors) == 0 {
		f.missing("network.sensors", "list the ids of the sensors' nodes")
	}
	if len(n.Roles.Actuators) == 0 {
		f.missing("network.actuators", "list the ids of the actuators' nodes")
	}
	if n.ControllerHops == nil || mayBeOutOfReach {
		return len(f.problems) == before
	}
	remedy := "add a relay, raise radio.tx_power_dbm, " +
		"or set network.symmetric if the links are listed in one direction only (\"wcbplan topology\" shows the gap)"
	if n.FromPositions {
		remedy = "add a relay (\"wcbplan place\" finds a position), raise radio.tx_power_dbm, " +
			"or check network.path_loss, from which the links are predicted (\"wcbplan topology\" shows the gap)"
	}
	controller := n.IDs[n.Roles.Controller]
	for i, node := range n.Roles.Sensors {
		if n.ControllerHops[node] == floodcore.Unreachable {
			f.fail(s.Sensors.Origin, "network.sensors", "controller %s cannot reach sensor %s; %s",
				controller, n.IDs[node], remedy)
		} else if n.SensorHops[i][n.Roles.Controller] == floodcore.Unreachable {
			f.fail(s.Sensors.Origin, "network.sensors", "sensor %s cannot reach controller %s; %s",
				n.IDs[node], controller, remedy)
		}
	}
	for _, node := range n.Roles.Actuators {
		if n.ControllerHops[node] == floodcore.Unreachable {
			f.fail(s.Actuators.Origin, "network.actuators", "controller %s cannot reach actuator %s; %s",
				controller, n.IDs[node], remedy)
		}
	}
	return len(f.problems) == before
}

// warnOfReceiveOnlyNodes warns of nodes that appear in the measured links only as receivers, which often
// means that an id is misspelt.
func (b *networkBuilder) warnOfReceiveOnlyNodes() {
	if b.FromPositions {
		return
	}
	hears, sends := floodcore.NewNodeSet(len(b.IDs)), floodcore.NewNodeSet(len(b.IDs))
	for _, l := range b.Links {
		sends.Add(l.From)
		hears.Add(l.To)
	}
	if silent := slices.DeleteFunc(hears.Slice(), sends.Has); len(silent) > 0 {
		b.warn("these nodes receive but never send (check their ids, "+
			"or set network.symmetric if the links are listed in one direction only): %s", b.Names(silent))
	}
}

// warnOfWeakHops warns of nodes whose best path to or from the controller has a link that delivers less
// than half of its frames.
func (b *networkBuilder) warnOfWeakHops() {
	const maxNamed = 3
	root := max(b.Roles.Controller, 0)
	var texts []string
	named := floodcore.NewNodeSet(len(b.IDs))
	for _, outwards := range []bool{true, false} {
		for _, hop := range radiolink.WeakHops(len(b.IDs), b.Links, root, outwards, maxNamed+1) {
			if !named.Has(hop.Far) {
				named.Add(hop.Far)
				texts = append(texts, fmt.Sprintf("node %s depends on the link %s→%s, which delivers %s",
					b.IDs[hop.Far], b.IDs[hop.From], b.IDs[hop.To], human.Percent(hop.Delivery)))
			}
		}
	}
	if len(texts) > maxNamed {
		texts = append(texts[:maxNamed], "further nodes depend on weak links")
	}
	if texts != nil {
		b.warn("%s; add a relay, since so weak a link is unreliable", strings.Join(texts, "; "))
	}
}
