package main

import (
	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/planner"
)

func (a *app) topologyCommand() *cobra.Command {
	var o planner.TopologyOptions
	c := &cobra.Command{
		Use: "topology SCENARIO", Short: "Show how the network's files were understood", Args: oneScenario,
		Long: `Show how the network's files were understood: the meaning of each column, the size of the site,
the range of the links' figures, the hop counts, the weakest links, unreachable nodes, and the nodes
whose failure disconnects others. It also works if roles are missing, or nodes are out of reach.`,
		RunE: func(_ *cobra.Command, args []string) error {
			o.Settings = a.settings()
			t, err := planner.DescribeNetwork(args[0], o)
			if err != nil {
				return err
			}
			return a.print(explain.Topology(t))
		},
	}
	c.Flags().BoolVar(&o.ListMeasuredLinks, "measured-links", false,
		"list each measured link with its delivery, its strength and its count of packets")
	return c
}
