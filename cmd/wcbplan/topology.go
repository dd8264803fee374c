package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/scenario"
)

// topology is what was understood of a network.
type topology struct {
	Version int    `json:"version"`
	Source  string `json:"source"`
	Channel string `json:"channel"`
	Links   int    `json:"links"`
	// Root is the controller, or the first node if the scenario names none.
	Root         string         `json:"root"`
	MaxHops      int            `json:"max_hops"`
	Nodes        []topologyNode `json:"nodes"`
	WeakestLinks []topologyLink `json:"weakest_links"`
	Unreachable  []string       `json:"unreachable"`
	NoWayBack    []string       `json:"no_way_back"` // reached, but unable to reach the root
	CutNodes     []string       `json:"cut_nodes"`
	understanding
	Warnings []string `json:"warnings,omitempty"`
}

type topologyNode struct {
	ID         string `json:"id"`
	Role       string `json:"role"`
	Hops       *int   `json:"hops"`
	Neighbours int    `json:"neighbours"` // that it hears over a good link
	CutsOff    int    `json:"cuts_off"`
}

type topologyLink struct {
	Src string  `json:"src"`
	Dst string  `json:"dst"`
	PRR float64 `json:"prr"`
}

func (a *app) topologyCommand() *cobra.Command {
	var listLinks bool
	c := &cobra.Command{
		Use: "topology SCENARIO", Short: "Show what was understood of the network", Args: oneScenario,
		Long: "Show what was understood of the network: what each column of its files was taken for,\n" +
			"the site's extent, the range of the links, hops, weakest links, unreachable nodes,\n" +
			"and nodes whose failure cuts others off. The roles may be missing or out of reach.",
		RunE: func(_ *cobra.Command, args []string) error {
			n, warnings, err := scenario.LoadNetwork(args[0], a.settings()...)
			if err != nil {
				return err
			}
			a.warn(warnings...)
			t := newTopology(n, warnings)
			rows := t.nodeRows("id", "role", "hops", "neighbours", "cuts_off")
			if listLinks {
				if err := t.listLinks(n); err != nil {
					return err
				}
				rows = t.linkRows()
			}
			return a.print(view{json: jsonOf(t), text: t.text, csv: rows.WriteCSV})
		},
	}
	c.Flags().BoolVar(&listLinks, "measured-links", false,
		"list each measured link with its delivery, its strength and its count of packets")
	return c
}

func newTopology(n *scenario.Network, warnings []string) *topology {
	root := max(n.Roles.Controller, 0)
	t := &topology{
		Version: scenario.Version, Source: n.Source, Channel: string(n.Model), Links: len(n.Links), Root: n.IDs[root],
		WeakestLinks: []topologyLink{}, Unreachable: []string{}, NoWayBack: []string{}, CutNodes: []string{},
		understanding: newUnderstanding(n), Warnings: warnings,
	}
	for node, id := range n.IDs {
		t.Nodes = append(t.Nodes, topologyNode{ID: id, Role: n.Role(node)})
	}
	if n.Topology == nil {
		return t
	}
	graph := floodcore.NewGraph(len(n.IDs), n.Links)
	hops, _ := graph.Hops(root)
	// A node is cut off if the root cannot reach it, or it cannot reach the root.
	backwards := slices.Clone(n.Links)
	for i, l := range backwards {
		backwards[i].From, backwards[i].To = l.To, l.From
	}
	reversed := floodcore.NewGraph(len(n.IDs), backwards)
	hopsBack, _ := reversed.Hops(root)
	down, up := graph.Cuts(root), reversed.Cuts(root)
	for node, id := range n.IDs {
		t.Nodes[node].CutsOff, t.MaxHops = max(down[node], up[node]), max(t.MaxHops, hops[node])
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
	return t
}

// addLinks lists the weakest of the links that matter: each node's best from a node
// nearer the root.
func (t *topology) addLinks(n *scenario.Network, hops []int) {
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
		t.WeakestLinks = append(t.WeakestLinks, topologyLink{n.IDs[l.From], n.IDs[l.To], l.Delivery})
	}
}

func (t *topology) nodeRows(header ...string) *table.Table {
	rows := table.New(header...)
	for _, n := range t.Nodes {
		hops := ""
		if n.Hops != nil {
			hops = fmt.Sprint(*n.Hops)
		}
		rows.Add(n.ID, n.Role, hops, fmt.Sprint(n.Neighbours), fmt.Sprint(n.CutsOff))
	}
	return rows
}

func (t *topology) text() string {
	list := func(ids []string) string { return cmp.Or(strings.Join(ids, ", "), "none") }
	facts := table.New("Read as", t.Source)
	facts.Add("Channel", t.Channel)
	facts.Add("Nodes", fmt.Sprint(len(t.Nodes)))
	facts.Add("Directed links", fmt.Sprint(t.Links))
	t.addRanges(facts)
	facts.Add("Hops from node "+t.Root, fmt.Sprint("up to ", t.MaxHops))
	facts.Add("Unreachable", list(t.Unreachable))
	if len(t.NoWayBack) > 0 {
		facts.Add("Cannot reach node "+t.Root, list(t.NoWayBack))
	}
	facts.Add("Failure cuts others off", list(t.CutNodes))
	links := table.New("Weakest links that a node depends on", "Delivery")
	for _, l := range t.WeakestLinks {
		links.Add(l.Src+" → "+l.Dst, human.Percent(l.PRR))
	}
	nodes := t.nodeRows("Node", "Role", "Hops", "Good neighbours", "Cuts off")
	parts := append([]string{facts.Text()}, t.fileTexts()...)
	return paragraphs(append(parts, t.linksText(), links.Text(), nodes.Text())...)
}
