package keys

import "github.com/wcbplan/wcbplan/scenario/internal/layered"

// Network is the section network.
type Network struct {
	Channel   text                                      `key:"channel" affects:"network" enum:"bernoulli links physical" doc:"The model of how frames are lost: bernoulli uses each slot's pdr, links uses each link's delivery, and physical uses signal strengths. Default: the most detailed model that the topology supports."`
	Links     layered.Value[layered.FileOr[[]Link]]     `key:"links" affects:"network floods" doc:"The measured links, as a file or a list."`
	Positions layered.Value[layered.FileOr[[]Position]] `key:"positions" affects:"network floods" doc:"The positions of the nodes, as a file or a list. The links are predicted from them with path_loss, unless network.links is given too."`
	Place     layered.Value[[]Place]                    `key:"place" affects:"network floods" needs:"topology" doc:"Nodes to move or to add. If the links are measured, nodes can only be added, and their links are predicted with path_loss."`
	Generator Generator                                 `key:"generator" doc:"Generates the positions of the nodes, whose ids count from 1."`
	Nodes     integer                                   `key:"nodes" affects:"network floods" min:"2" max:"10000" doc:"The number of nodes in a network with no topology, which needs the bernoulli channel. Their ids count from 1."`
	IDs       texts                                     `key:"ids" affects:"network floods" doc:"The ids of the nodes that network.nodes counts, if they are not 1, 2, 3 and so on."`
	Hops      integer                                   `key:"hops" affects:"network floods" min:"1" max:"10000" doc:"The largest hop count, which sets the auto windows. With network.nodes it also gives the radio-on times that are not set. If the topology has more hops, its count is used."`

	LinkUnit     text `key:"link_unit" affects:"network floods" enum:"path-loss-db rssi-dbm percent fraction" doc:"The unit of the values in a file of links, if the file does not name it. Default: inferred from the range of the values."`
	PositionUnit text `key:"position_unit" affects:"network floods" enum:"m cm mm km ft us-ft in yd degrees degrees-minutes" doc:"The unit of the coordinates in a file of positions or candidates, if the file does not name it. Default m."`

	Symmetric     flag     `key:"symmetric" affects:"network floods" needs:"topology" doc:"Whether a link that is listed in one direction only also works in the other. Default false."`
	MeasuredAtDBm number   `key:"measured_at_dbm" affects:"network floods" needs:"rssi" min:"-100" max:"40" doc:"The transmit power at which the RSSI of the links was measured, in dBm. Default: radio.tx_power_dbm."`
	Capture       number   `key:"capture" affects:"network floods" needs:"links" min:"0" max:"1" doc:"The probability that a node decodes one frame when several different frames reach it at once. Only the links channel uses it. Default 0.7."`
	FadingDB      number   `key:"fading_db" affects:"network floods" needs:"physical" min:"0" max:"15" doc:"The standard deviation of a link's strength from one radio channel to another, in dB. A link gets a fixed random offset on each radio channel on which it was not measured. Only the physical channel uses it. Default 3."`
	FadingSeed    integer  `key:"fading_seed" affects:"network floods" needs:"physical" min:"0" doc:"The random seed of the offsets that fading_db describes. Default 1."`
	PathLoss      PathLoss `key:"path_loss" doc:"The model that predicts links from positions."`

	ExtraLossDB   number  `key:"extra_loss_db" affects:"network floods" needs:"steps" min:"-60" max:"60" doc:"A loss in dB that is added to every link, to test a finished design on a site that has become worse. The auto windows keep their length. Default 0."`
	UncertaintyDB number  `key:"uncertainty_db" affects:"network floods" needs:"steps" min:"0" max:"30" doc:"The standard deviation of a link's strength from one plausible site to another, in dB. Default: 4.1 for measured links. For predicted links it is path_loss.shadowing_db, or 8.4 if that is not given."`
	PlausibleSite integer `key:"plausible_site" affects:"network floods" needs:"steps" min:"0" doc:"Selects one of the plausible sites that wcbplan margins tests. Each number draws the links' drift, shadowing and fading anew. Default 0, which is the site as described."`

	Candidates layered.Value[layered.FileOr[[]Position]] `key:"candidates" affects:"network" doc:"The positions at which wcbplan place may put a relay, as a file or a list. Default: a grid over the site."`
	FloorPlan  FloorPlan                                 `key:"floor_plan" doc:"A picture of the site to show under the maps."`

	Obstacles    layered.Value[[]Obstacle]   `key:"obstacles" affects:"network floods" needs:"topology" doc:"Rectangles that weaken a link for each metre of its path inside them."`
	Walls        layered.Value[[]Wall]       `key:"walls" affects:"network floods" needs:"topology" doc:"Straight walls that weaken each link that crosses them."`
	Interference layered.Value[[]Interferer] `key:"interference" affects:"network floods" needs:"steps" doc:"Sources of interference, each of which switches on and off at random."`

	Disabled   texts                    `key:"disabled" affects:"network floods" doc:"The ids of nodes to leave out of the network."`
	Failures   layered.Value[[]Failure] `key:"failures" affects:"network" doc:"Nodes that stop working during a simulated run."`
	Controller text                     `key:"controller" affects:"network floods" doc:"The id of the controller's node."`
	Sensors    texts                    `key:"sensors" affects:"network floods" doc:"The ids of the sensors' nodes, in the order of their T slots."`
	Actuators  texts                    `key:"actuators" affects:"network floods" doc:"The ids of the actuators' nodes, in the order of the plant's inputs."`
}

// Link is an entry of network.links.
type Link struct {
	Src     text    `key:"src,required" doc:"The id of the sending node."`
	Dst     text    `key:"dst,required" doc:"The id of the receiving node."`
	PRR     number  `key:"prr" min:"0" max:"1" doc:"The share of frames that arrive (the packet reception ratio)."`
	RSSI    number  `key:"rssi" max:"0" doc:"The received signal strength, in dBm."`
	Channel integer `key:"channel" min:"0" max:"39" doc:"The radio channel on which the link was measured: 11 to 26, or 0 to 39 on BLE. By default the entry holds on all channels."`
}

// Position is an entry of network.positions or network.candidates.
type Position struct {
	ID text   `key:"id,required" doc:"The id of the node."`
	X  number `key:"x,required" doc:"The x coordinate, in metres."`
	Y  number `key:"y,required" doc:"The y coordinate, in metres."`
	Z  number `key:"z" doc:"The height, in metres. Default 0."`
}

// Place is an entry of network.place.
type Place struct {
	ID text   `key:"id" doc:"The id of the node to move or to add."`
	X  number `key:"x" doc:"The x coordinate, in metres. A new node needs it. Default: the node's present x."`
	Y  number `key:"y" doc:"The y coordinate, in metres. A new node needs it. Default: the node's present y."`
	Z  number `key:"z" doc:"The height, in metres. Default: the node's present height, or 0 for a new node."`
}

// FloorPlan is the section network.floor_plan.
type FloorPlan struct {
	Image     layered.Value[layered.Path] `key:"image" affects:"network" doc:"A PNG or JPEG file of at most 8 MB."`
	WidthM    number                      `key:"width_m" affects:"network" above:"0" max:"1e7" doc:"The width of the area that the whole picture shows, in metres."`
	MPerPixel number                      `key:"m_per_pixel" affects:"network" above:"0" max:"1e4" doc:"The size of one pixel in metres, as an alternative to width_m."`
	Origin    numbers                     `key:"origin" affects:"network" min:"-1e8" max:"1e8" doc:"The position [x, y] of the picture's corner with the lowest x and y, in metres. Default [0, 0]."`
	YDown     flag                        `key:"y_down" affects:"network" doc:"Whether y increases down the picture, as pixel rows do. Default false."`
}

// Generator is the section network.generator.
type Generator struct {
	Kind     text    `key:"kind" affects:"network floods" enum:"line grid random" doc:"The layout: a line, a grid that is numbered row by row, or uniformly random positions."`
	Nodes    integer `key:"nodes" affects:"network floods" min:"2" max:"10000" doc:"The number of nodes."`
	SpacingM number  `key:"spacing_m" affects:"network floods" above:"0" max:"10000" doc:"The distance between neighbouring nodes, in metres. For a random layout it sets the default width."`
	Columns  integer `key:"columns" affects:"network floods" min:"1" max:"10000" doc:"The number of nodes in each row of a grid. By default the grid is about square."`
	WidthM   number  `key:"width_m" affects:"network floods" above:"0" max:"1e7" doc:"The width of the area of a random layout, in metres. Default: spacing_m × √nodes."`
	HeightM  number  `key:"height_m" affects:"network floods" above:"0" max:"1e7" doc:"The extent in y of the area of a random layout, in metres. Default: its width."`
	Seed     integer `key:"seed" affects:"network floods" min:"0" doc:"The random seed of a random layout. Default 1."`
}

// PathLoss is the section network.path_loss.
type PathLoss struct {
	At1mDB      number  `key:"at_1m_db" affects:"network floods" needs:"topology" min:"0" max:"200" doc:"The path loss at a distance of 1 m, in dB. Default 60.4, which is fitted to links measured in the DEPT testbed."`
	Exponent    number  `key:"exponent" affects:"network floods" needs:"topology" min:"1.1" max:"10" doc:"The path-loss exponent: the loss grows by 10 × exponent dB when the distance grows tenfold. Default 2.14, which is fitted to DEPT too."`
	ShadowingDB number  `key:"shadowing_db" affects:"network floods" needs:"topology" min:"0" max:"30" doc:"The standard deviation of a fixed random loss between each pair of nodes, in dB. Default 0."`
	Seed        integer `key:"seed" affects:"network floods" needs:"topology" min:"0" doc:"The random seed of the shadowing. Default 1."`
}

// Obstacle is an entry of network.obstacles.
type Obstacle struct {
	From   numbers `key:"from,required" doc:"One corner of the rectangle, as [x, y] in metres."`
	To     numbers `key:"to,required" doc:"The opposite corner of the rectangle."`
	DBPerM number  `key:"db_per_m,required" min:"0" max:"1000" doc:"The loss for each metre of a link's path inside the rectangle, in dB."`
}

// Wall is an entry of network.walls.
type Wall struct {
	From   numbers `key:"from,required" doc:"One end of the wall, as [x, y] in metres."`
	To     numbers `key:"to,required" doc:"The other end of the wall."`
	LossDB number  `key:"loss_db,required" min:"0" max:"1000" doc:"The loss of a link that crosses the wall, in dB."`
}

// Interferer is an entry of network.interference.
type Interferer struct {
	MeanOn      duration `key:"mean_on,required" min:"1e-6" doc:"The mean length of a burst of interference."`
	MeanOff     duration `key:"mean_off,required" min:"0" doc:"The mean time between two bursts. Give 0s for a source that is always on."`
	Channels    integers `key:"channels" min:"0" max:"39" doc:"The radio channels that the source disturbs, numbered as in protocol.hopping. Default: all."`
	WiFiChannel integer  `key:"wifi_channel" min:"1" max:"13" doc:"The source's Wi-Fi channel, as an alternative to channels. It disturbs the radio channels that this one overlaps."`
	Position    numbers  `key:"position" doc:"The position of the source, as [x, y] in metres."`
	Nodes       texts    `key:"nodes" doc:"The ids of the nodes that the source disturbs, as an alternative to position. Default: all."`
	PowerDBm    number   `key:"power_dbm" min:"-150" max:"60" doc:"The source's power within one 802.15.4 channel, in dBm. This is the transmitted power if the source has a position, and otherwise the power that the nodes receive."`
	Loss        number   `key:"loss" min:"0" max:"1" doc:"The share of receptions that a burst destroys. Only the links channel uses it. Default 1."`
}

// Failure is an entry of network.failures.
type Failure struct {
	Node text     `key:"node,required" doc:"The id of the node that fails."`
	At   duration `key:"at,required" min:"0" doc:"The time at which the node stops, counted from the start of the run."`
}

// TopologyLayer returns the last layer that set or changed the topology.
func (n *Network) TopologyLayer() int {
	return max(n.Links.Layer, n.Positions.Layer, n.Generator.Kind.Layer, n.Nodes.Layer)
}
