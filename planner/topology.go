package planner

import (
	"cmp"
	"errors"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario"
)

// Topology is what was understood of a network: its nodes, its weak points, and how its files were read.
type Topology struct {
	Version int    `json:"version"`
	Source  string `json:"source"`  // what the links were made from
	Channel string `json:"channel"` // the channel model: physical, links or bernoulli
	Links   int    `json:"links"`   // counting each direction
	// Root is the node from which hops are counted: the controller, or else the first node.
	Root    string         `json:"root"`
	MaxHops int            `json:"max_hops"`
	Nodes   []TopologyNode `json:"nodes"`
	// WeakestLinks are the ten weakest among each node's best link from a node nearer the root.
	WeakestLinks []WeakLink `json:"weakest_links"`
	Unreachable  []string   `json:"unreachable"` // nodes that the root cannot reach
	NoWayBack    []string   `json:"no_way_back"` // nodes that the root reaches, but that cannot reach it
	CutNodes     []string   `json:"cut_nodes"`   // nodes whose failure disconnects others

	// Files, ExtentM and LinkRanges let a user see that a file was misread, as when feet were taken for metres.
	Files      []DataFile `json:"files,omitempty"`
	ExtentM    *Extent    `json:"extent_m,omitempty"` // nil without positions
	LinkRanges LinkRanges `json:"link_ranges"`
	// MeasuredLinks is filled in only on request.
	MeasuredLinks []MeasuredLink `json:"measured_links,omitempty"`
	Warnings      []string       `json:"warnings,omitempty"`
}

// TopologyNode is one node's place in the network.
type TopologyNode struct {
	ID         string `json:"id"`
	Role       string `json:"role"`
	Hops       *int   `json:"hops"`       // from the root; nil if the node is unreachable
	Neighbours int    `json:"neighbours"` // heard over a link that delivers at least [floodcore.GoodDelivery]
	CutsOff    int    `json:"cuts_off"`   // nodes that lose their path from the root, or to it, if this one fails
}

// WeakLink is a link that a node depends on, with its packet reception ratio.
type WeakLink struct {
	Src string  `json:"src"`
	Dst string  `json:"dst"`
	PRR float64 `json:"prr"`
}

// TopologyOptions control [DescribeNetwork].
type TopologyOptions struct {
	// Settings change the scenario's keys, as for [scenario.Load].
	Settings []scenario.Setting
	// ListMeasuredLinks asks for [Topology.MeasuredLinks]. It is an error if there are none.
	ListMeasuredLinks bool
}

// DescribeNetwork reads the network of a preset or a scenario file. It takes a name, and not a loaded
// scenario, because it also describes a network whose roles are missing or out of reach.
func DescribeNetwork(name string, o TopologyOptions) (*Topology, error) {
	n, warnings, err := scenario.LoadNetwork(name, o.Settings...)
	if err != nil {
		return nil, err
	}
	root := max(n.Roles.Controller, 0)
	t := &Topology{
		Version: scenario.Version, Source: n.Source, Channel: string(n.Model), Links: len(n.Links), Root: n.IDs[root],
		WeakestLinks: []WeakLink{}, Unreachable: []string{}, NoWayBack: []string{}, CutNodes: []string{},
		Files: dataFiles(n), ExtentM: extentOf(n), LinkRanges: linkRangesOf(n), Warnings: warnings,
	}
	for node, id := range n.IDs {
		t.Nodes = append(t.Nodes, TopologyNode{ID: id, Role: n.Role(node)})
	}
	if n.Topology != nil {
		t.addPaths(n, root)
	}
	if o.ListMeasuredLinks {
		if t.MeasuredLinks = measuredLinks(n); t.MeasuredLinks == nil {
			return nil, errors.New("there are no measured links to list, because the scenario has no network.links")
		}
	}
	return t, nil
}

// addPaths follows the links from the root and back to it, since a control loop needs both directions.
func (t *Topology) addPaths(n *scenario.Network, root int) {
	backwards := slices.Clone(n.Links)
	for i, l := range backwards {
		backwards[i].From, backwards[i].To = l.To, l.From
	}
	graph, reversed := floodcore.NewGraph(len(n.IDs), n.Links), floodcore.NewGraph(len(n.IDs), backwards)
	hops, _ := graph.Hops(root)
	hopsBack, _ := reversed.Hops(root)
	cutsOutward, cutsBack := graph.Cuts(root), reversed.Cuts(root)
	t.MaxHops = max(slices.Max(hops), 0)
	for node, id := range n.IDs {
		t.Nodes[node].CutsOff = max(cutsOutward[node], cutsBack[node])
		if t.Nodes[node].CutsOff > 0 {
			t.CutNodes = append(t.CutNodes, id)
		}
		if hops[node] == floodcore.Unreachable {
			t.Unreachable = append(t.Unreachable, id)
			continue
		}
		t.Nodes[node].Hops = &hops[node]
		if hopsBack[node] == floodcore.Unreachable {
			t.NoWayBack = append(t.NoWayBack, id)
		}
	}
	t.addLinks(n, hops)
}

// addLinks counts each node's good neighbours, and lists the weakest links that nodes depend on.
func (t *Topology) addLinks(n *scenario.Network, hops []int) {
	const listed = 10
	best := make([]floodcore.Link, len(n.IDs))
	for _, l := range n.Links {
		if l.Delivery >= floodcore.GoodDelivery {
			t.Nodes[l.To].Neighbours++
		}
		if hops[l.From] != floodcore.Unreachable && hops[l.From] < hops[l.To] && l.Delivery > best[l.To].Delivery {
			best[l.To] = l
		}
	}
	best = slices.DeleteFunc(best, func(l floodcore.Link) bool { return l.Delivery == 0 })
	slices.SortStableFunc(best, func(a, b floodcore.Link) int { return cmp.Compare(a.Delivery, b.Delivery) })
	for _, l := range best[:min(len(best), listed)] {
		t.WeakestLinks = append(t.WeakestLinks, WeakLink{n.IDs[l.From], n.IDs[l.To], l.Delivery})
	}
}
