package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func (a *app) floodCommand() *cobra.Command {
	var slot string
	var from []string
	o := montecarlo.FloodOptions{Floods: 10_000, Repeats: 1}
	c := a.scenarioCommand("flood", "Show how one slot type behaves, node by node",
		"Without --from, floods start where WCB starts them: at the controller, or at random sensors.",
		func(c *cobra.Command, s *scenario.Scenario) error {
			for o.Slot < wcb.SlotTypes && o.Slot.String() != strings.ToLower(slot) {
				o.Slot++
			}
			if o.Slot != wcb.Event && o.Slot != wcb.Data {
				if err := dropShared(c, "senders"); err != nil {
					return err
				}
			}
			switch sensors := len(s.Network.Roles.Sensors); {
			case o.Slot == wcb.SlotTypes:
				return fmt.Errorf("--slot %q is not known; use sync, event, data, ack or control", slot)
			case o.Senders > 0 && (len(from) > 0 || o.Senders > sensors || o.Slot != wcb.Event && o.Slot != wcb.Data):
				return fmt.Errorf("--senders picks up to %d sensors for an event or data slot; use it or --from",
					sensors)
			}
			for _, id := range from {
				node, err := s.Network.Node(strings.TrimSpace(id))
				if err != nil {
					return fmt.Errorf("--from: %w", err)
				}
				o.From = append(o.From, node)
			}
			o.Seed, o.Workers, o.Progress = a.Seed, a.Workers, a.progress("flooding")
			r, err := montecarlo.Floods(c.Context(), s, o)
			if err != nil {
				return err
			}
			return a.print(explain.Floods(s, r))
		})
	flags := c.Flags()
	flags.StringVar(&slot, "slot", "sync", "the slot type: sync, event, data, ack or control")
	flags.StringSliceVar(&from, "from", nil, "the initiators' `IDS`, separated by commas")
	flags.Var(count{&o.Senders, 1}, "senders",
		"instead of --from: the number of sensors that initiate, drawn at random for each flood")
	flags.Var(count{&o.Floods, 2}, "floods", "the number of floods")
	flags.Var(count{&o.Repeats, 1}, "repeats", "the number of slots in a row that repeat each flood")
	flags.BoolVar(&o.Rare, "rare", false, "measure rare losses by importance sampling, which doubles the floods")
	settings.MarkAlternatives(c.Flag("from"), c.Flag("senders"))
	return c
}
