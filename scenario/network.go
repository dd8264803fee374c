package scenario

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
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

// Failure is a node that stops working at some time after the start of a run.
type Failure struct {
	Node int
	At   time.Duration
}

// Network describes the nodes that are not disabled, and the links between them. A node's number is its
// index in IDs.
type Network struct {
	IDs       []string
	Positions []Point // nil if the nodes have no positions
	Source    string  // the kind of input that gave the topology, such as "list of links"
	Roles     wcb.Roles
	Failures  []Failure // in order of time

	// Links has an entry for each sender and receiver that can communicate. Its delivery is the mean
	// over the hopping sequence, without interference or fading.
	Links []floodcore.Link

	// ControllerHops is each node's hop count from the controller, and SensorHops[i] that from sensor i,
	// as [floodcore.Graph.Hops] gives them. MaxHops is the largest of them all. The slices are nil
	// if there is no topology.
	ControllerHops []int
	SensorHops     [][]int
	MaxHops        int

	// Model is the channel model that the simulation uses, and Channel is that model for this network.
	Model   ChannelModel
	Channel *floodcore.Channel
	// Topology is the channel that is built from the links, even if Model is Bernoulli. It is nil if the
	// scenario gives only a number of nodes.
	Topology *floodcore.Channel
	// FollowsPower is true if a change of the transmit power changes the links.
	FollowsPower bool
	// Sources has the position of each interference source, or nil for a source without one.
	Sources []*Point
	// Memory is the longest correlation time of any interference source.
	Memory time.Duration
	// RarestBurst is the smallest share of time for which an interference source is on, or 0 without sources.
	RarestBurst float64

	// Disabled has the ids of the nodes that network.disabled leaves out.
	Disabled []string
	// FromPositions is true if no link was measured, and HasRSSI if every link has a signal strength.
	FromPositions, HasRSSI bool
	// ExtraLossDB is the loss that network.extra_loss_db adds to every link.
	ExtraLossDB float64
	// UncertaintyDB is the standard deviation of a link's strength from one plausible site to another.
	UncertaintyDB float64
	// PathLoss is the model that predicts links from positions, with its walls and obstacles.
	PathLoss pathloss.Model
	// Candidates are the positions at which the scenario allows a relay to be added.
	Candidates []Spot
	FloorPlan  *FloorPlan // nil if there is none
	// Files says how each file of links, positions or candidates was interpreted.
	Files []DataFile

	topology *datafile.Topology
	// keepsLossyLinks is true if some links use their measured delivery although the others use their RSSI.
	keepsLossyLinks bool
	// usesRSSI is true if the links' delivery is computed from their RSSI.
	usesRSSI bool
	// plannedHops is what MaxHops would be without network.extra_loss_db and network.plausible_site.
	plannedHops int
	index       map[string]int // the number of each node, by the datafile.IDKey of its id
	hopping     []int          // the hopping sequence, as floodcore numbers the frequencies
}

// Node returns the number of the node with the given id.
func (n *Network) Node(id string) (int, error) {
	if node, ok := n.index[datafile.IDKey(id)]; ok {
		return node, nil
	}
	remedy := layered.Suggest(id, n.IDs)
	if strings.Trim(id, "0123456789") == "" { // do not suggest that one number is a misspelling of another
		remedy = "use one of " + n.Names(floodcore.AllNodes(len(n.IDs)).Slice())
	}
	return 0, fmt.Errorf("unknown node %q; %s", id, remedy)
}

// Names lists the ids of some nodes for a message. It shortens a long list.
func (n *Network) Names(nodes []int) string {
	const shown = 12
	var ids []string
	for _, node := range nodes {
		ids = append(ids, n.IDs[node])
	}
	return human.Some(ids, shown)
}

// Role returns a node's role: controller, sensor, actuator, sensor+actuator or relay.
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

// Spot is a named position.
type Spot struct {
	ID string
	Point
}
