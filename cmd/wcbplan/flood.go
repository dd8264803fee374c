package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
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
			o.Seed, o.Workers, o.Progress = a.seed, a.workers, a.progress("flooding")
			r, err := montecarlo.Floods(c.Context(), s, o)
			if err != nil {
				return err
			}
			a.warn(r.Warnings...)
			return a.print(view{
				json: jsonOf(r), csv: floodRows(r).WriteCSV,
				text: func() string { return paragraphs(floodText(r), explain.LossCaveat(s)) },
			})
		})
	flags := c.Flags()
	flags.StringVar(&slot, "slot", "sync", "sync, event, data, ack or control")
	flags.StringSliceVar(&from, "from", nil, "the initiators' `IDS`, separated by commas")
	flags.Var(count{&o.Senders, 1}, "senders",
		"in place of --from: how many sensors initiate, drawn afresh for each flood")
	flags.Var(count{&o.Floods, 2}, "floods", "number of floods")
	flags.Var(count{&o.Repeats, 1}, "repeats", "slots in a row that carry each flood")
	settings.Alternatives(c.Flag("from"), c.Flag("senders"))
	return c
}

func floodRows(r *montecarlo.FloodResult) *table.Table {
	t := table.New("id", "listened", "pdr", "pdr.low", "pdr.high", "detection", "detection.low", "detection.high",
		"radio_on_ms", "radio_on_ms.low", "radio_on_ms.high")
	for _, n := range r.Nodes {
		t.Add(slices.Concat([]string{n.ID, fmt.Sprint(n.Listened)}, estimateCells(n.PDR), estimateCells(n.Detection),
			estimateCells(n.RadioOnMs))...)
	}
	return t
}

func estimateCells(e montecarlo.Estimate) []string { return table.Numbers(e.Mean, e.Low, e.High) }

func floodText(r *montecarlo.FloodResult) string {
	t := table.New("Node", "Delivery", "Detection", "Radio-on time")
	add := func(name string, n montecarlo.Reception, listened bool) {
		pdr, detection := "initiator", ""
		if listened {
			pdr, detection = explain.Estimate(human.Chance, &n.PDR), explain.Estimate(human.Chance, &n.Detection)
		}
		t.Add(name, pdr, detection, explain.Estimate(human.Milliseconds, &n.RadioOnMs))
	}
	for _, n := range r.Nodes {
		add(n.ID, n.Reception, n.Listened > 0)
	}
	add("network", r.Reception, true)
	return paragraphs(t.Text(),
		fmt.Sprintf("%d %s floods, seed %d. Brackets hold 95 %% intervals.", r.Floods, r.Slot, r.Seed))
}
