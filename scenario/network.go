package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/wcb"
)

// ChannelModel names one of floodcore's channels.
type ChannelModel string

// The channel models.
const (
	Bernoulli ChannelModel = "bernoulli"
	Links     ChannelModel = "links"
	Physical  ChannelModel = "physical"
)

// Point is a position in metres.
type Point struct{ X, Y, Z float64 }

// Failure is a node that stops some time into a run.
type Failure struct {
	Node int
	At   time.Duration
}

// Network is the nodes that are switched on, numbered by their place in IDs.
type Network struct {
	IDs       []string
	Positions []Point // nil if unknown
	Source    string  // what the topology was read as, in words
	Roles     wcb.Roles
	Failures  []Failure // in order of time

	// Links has each directed pair that can deliver, with its mean delivery over
	// the hopping sequence, interference and fading aside.
	Links []floodcore.Link

	// Hop counts by node, as [floodcore.Graph.Hops] gives them. They are nil
	// without a topology.
	ControllerHops []int
	SensorHops     [][]int
	MaxHops        int

	Model   ChannelModel
	Channel *floodcore.Channel
	// Topology is the channel that the links give, whatever the Model. It is nil
	// if there are none.
	Topology *floodcore.Channel
	// FollowsPower says that the transmit power changes the channel.
	FollowsPower bool
	// Sources has the place of each interference source, or nil if it has none.
	Sources []*Point
	// Memory is the longest time for which interference keeps its state.
	Memory time.Duration
	// RarestBurst is the least share of time for which a source is on; 0 if there is none.
	RarestBurst float64

	// Disabled has the ids of the topology's other nodes.
	Disabled []string
	// FromPositions says that no link was measured, and HasRSSI that each has a strength.
	FromPositions, HasRSSI bool
	// ExtraLossDB is how much weaker than stated every link is taken to be.
	ExtraLossDB float64
	// UncertaintyDB is the standard deviation of a link over plausible sites.
	UncertaintyDB float64
	// PathLoss gives the links between positions, with the walls and obstacles.
	PathLoss pathloss.Model
	// Candidates are the spots for relays that the scenario lists.
	Candidates []Spot
	FloorPlan  *FloorPlan // nil if there is none
	// Files says how each file of links, positions or candidates was understood.
	Files []DataFile

	topology *datafile.Topology
	// keepsLossyLinks says that some links follow their measured delivery, and not their RSSI.
	keepsLossyLinks bool
	usesRSSI        bool
	// plannedHops is MaxHops before any extra loss or fresh draw.
	plannedHops int
	index       map[string]int
	hopping     []int
}

// Node returns the number of the node with an id.
func (n *Network) Node(id string) (int, error) {
	if node, ok := n.index[datafile.IDKey(id)]; ok {
		return node, nil
	}
	remedy := config.Choose(id, n.IDs)
	if strings.Trim(id, "0123456789") == "" { // one number is no misspelling of another
		remedy = "use one of " + n.Names(floodcore.AllNodes(len(n.IDs)).Slice())
	}
	return 0, fmt.Errorf("unknown node %q; %s", id, remedy)
}

// Names lists the ids of some nodes for a message, cutting a long list short.
func (n *Network) Names(nodes []int) string {
	const shown = 12
	var ids []string
	for _, node := range nodes {
		ids = append(ids, n.IDs[node])
	}
	return human.Some(ids, shown)
}

// Role names what a node does: controller, sensor, actuator, sensor+actuator or relay.
func (n *Network) Role(node int) string {
	switch sensor, actuator := slices.Contains(n.Roles.Sensors, node), slices.Contains(n.Roles.Actuators, node); {
	case node == n.Roles.Controller:
		return "controller"
	case sensor && actuator:
		return "sensor+actuator"
	case sensor:
		return "sensor"
	case actuator:
		return "actuator"
	}
	return "relay"
}

// noNode is the controller of a network that names none.
const noNode = -1

// networkBuilder carries what the steps of building a network share.
type networkBuilder struct {
	*findings
	*Network
	spec  *networkSpec
	whole *spec
	cache *cache
	radio floodcore.Radio
	// These say that a file was read in the unit that the scenario states.
	hasLinkUnit, hasPositionUnit bool
	// lossy has the links that keep one measured delivery for all channels.
	lossy map[pair]bool
	// firstPredicted is the first node of the topology whose links come from its position.
	firstPredicted int
	// plannedLinks is Links before any extra loss or fresh draw, if there is one.
	plannedLinks []floodcore.Link
}

// network returns nil if a problem leaves nothing to build on.
func (src *source) network(radio floodcore.Radio) (*Network, *findings) {
	r := src.cache.network(src.changes.network, func() resolved[*Network] {
		b := &networkBuilder{
			findings: &findings{file: src.file}, Network: &Network{Roles: wcb.Roles{Controller: noNode}},
			spec: &src.spec.Network, whole: &src.spec, cache: src.cache, radio: radio,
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
	b.topology = b.placed(b.readTopology())
	if b.topology == nil {
		return
	}
	b.Source, b.FromPositions = b.topology.Format, !b.topology.HasLinks
	b.warnings = append(b.warnings, b.topology.Warnings...)
	renumbered := b.switchOn()
	b.assignRoles()
	b.hopping = b.hoppingSequence()
	b.readCandidates()
	b.warnOfUnitsInVain()
	b.readFloorPlan()
	if b.spec.Nodes.IsSet() {
		if b.spec.Channel.Or(string(Bernoulli)) != string(Bernoulli) {
			b.fail(b.spec.Channel.Origin, "network.channel",
				"%s needs a topology; give links, positions or a generator in place of nodes, or use bernoulli",
				b.spec.Channel.V)
		}
		b.Model, b.Channel = Bernoulli, floodcore.NewBernoulli(len(b.IDs))
		return
	}
	b.connect(renumbered)
	if !b.ok() {
		return
	}
	b.warnOfSilentNodes()
	b.warnOfWeakHops()
	if b.Roles.Controller != noNode {
		b.countHops()
	}
}

// switchOn numbers the nodes that are not disabled. It returns the new number of
// each node of the topology, or noNode.
func (b *networkBuilder) switchOn() []int {
	t, disabled := b.topology, b.spec.Disabled
	renumbered := make([]int, len(t.IDs))
	for _, id := range disabled.V {
		if node, ok := t.Index(id); ok {
			renumbered[node], b.Disabled = noNode, append(b.Disabled, id)
		} else if disabled.Layer >= b.spec.topologyLayer() {
			b.fail(disabled.Origin, "network.disabled", "unknown node %q; %s", id, config.Choose(id, t.IDs))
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

// compareIDs puts 9 before 10, and n9 before n10.
func compareIDs(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }

func (n *networkSpec) topologyLayer() int {
	return max(n.Links.Layer, n.Positions.Layer, n.Generator.Kind.Layer, n.Nodes.Layer)
}

// nodes looks up the ids under a key, and reports those unknown or repeated.
func (b *networkBuilder) nodes(key string, at config.Origin, ids ...string) []int {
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
			"which listen to the end of every slot (leave them out with network.disabled): %s",
			b.Names(cut))
	}
}

// Unreachable lists the nodes that no flood from the controller can reach.
func (n *Network) Unreachable() []int {
	var nodes []int
	for node, hops := range n.ControllerHops {
		if hops == floodcore.Unreachable {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

// checkRoles reports whether the roles are complete and in reach of each other.
func (n *Network) checkRoles(s *networkSpec, mayBeOutOfReach bool, f *findings) bool {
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
	remedy := `add a relay, raise radio.tx_power_dbm, ` +
		`or set network.symmetric if links are listed one way only ("wcbplan topology" shows the gap)`
	if n.FromPositions {
		remedy = `add a relay ("wcbplan place" finds where), raise radio.tx_power_dbm, or check network.path_loss, ` +
			`which makes the links since the site gives positions only ("wcbplan topology" shows the gap)`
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
