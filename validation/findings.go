package validation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Finding is something that limits a network, or that parts the formulas from the simulation.
type Finding struct {
	// Kind is stated_radio_on, stated_loss, weak_nodes,
	// weak_channels, repeated_slot, window, senders, worst_node,
	// event_rate, failed_nodes, uneven_losses or phase.
	Kind  string   `json:"kind"`
	Slot  string   `json:"slot,omitempty"`
	Nodes []string `json:"nodes,omitempty"`
	Text  string   `json:"text"`
}

func (c *checker) find(kind string, format string, args ...any) *Finding {
	c.Findings = append(c.Findings, Finding{Kind: kind, Text: fmt.Sprintf(format, args...)})
	return &c.Findings[len(c.Findings)-1]
}

func (c *checker) disagrees(key string) bool {
	return slices.ContainsFunc(c.Rows, func(r Row) bool { return r.Key == key && r.Verdict == Disagrees })
}

func (c *checker) diagnose(ctx context.Context) error {
	network := c.scenario.Network
	if len(network.Failures) > 0 {
		c.find("failed_nodes", "Nodes fail during the run, which the formulas leave out. "+
			"To see the network after the failures, list those nodes under network.disabled.")
	}
	if c.scenario.Plant != nil && c.disagrees("event_rate") {
		c.find("event_rate", "Over this network the plant has an event in %s of epochs, "+
			"against %s over a perfect one: a lost reading or command makes it trigger again. "+
			"Set event_rate to the first figure, or lower the losses.",
			human.Percent(c.Simulation.EventRate.Mean), human.Percent(c.Model.EventRate))
	}
	if network.Model == scenario.Bernoulli && !c.Model.Exact && c.scenario.Plant == nil && len(network.Failures) == 0 {
		c.find("uneven_losses", "The formulas for recovery take the sensors' mean loss, "+
			"so with node_pdr they are close but not exact.")
	}
	for _, v := range []wcb.Variant{wcb.Periodic, wcb.EventTriggered} {
		if formula, simulated := c.tested.Of(v).WorstNode,
			c.Simulation.Of(v).WorstNode; c.disagrees(variantKeys[v] + "worst_node.lifetime_days") {
			c.find("worst_node", "Under %v, node %s runs out first, after %s in the simulation. "+
				"The formulas give the first node %s.",
				v, simulated.ID, human.Days(simulated.LifetimeDays.Mean), human.Days(formula.LifetimeDays))
			break
		}
	}
	if network.Topology != nil {
		for t := range wcb.SlotTypes {
			d := slotDiagnosis{checker: c, slot: t}
			if err := d.run(ctx); err != nil {
				return err
			}
		}
	}
	c.findPhase()
	return nil
}

// findPhase explains a radio-on time that disagrees though no single slot does.
func (c *checker) findPhase() {
	if slices.ContainsFunc(c.Findings, func(f Finding) bool {
		return slices.Contains([]string{"stated_radio_on", "failed_nodes", "event_rate"}, f.Kind)
	}) {
		return
	}
	for _, v := range []wcb.Variant{wcb.Periodic, wcb.EventTriggered} {
		if !c.disagrees(variantKeys[v]+"radio_on_ms") &&
			(v == wcb.Periodic || !c.disagrees(variantKeys[v]+"event_epoch_ms")) {
			continue
		}
		type phase struct {
			name               wcb.Phase
			formula, simulated float64
		}
		m, sim := c.tested.Of(v).PhasesMs, c.Simulation.Of(v).PhasesMs
		worst := slices.MaxFunc([]phase{
			{wcb.SyncPhase, m.Sync, sim.Sync.Mean}, {wcb.EventPhase, m.Event, sim.Event.Mean},
			{wcb.CollectionPhase, m.Collection, sim.Collection.Mean},
			{wcb.RecoveryPhase, m.Recovery, sim.Recovery.Mean},
			{wcb.DisseminationPhase, m.Dissemination, sim.Dissemination.Mean},
		}, func(a, b phase) int {
			return cmp.Compare(math.Abs(a.simulated-a.formula), math.Abs(b.simulated-b.formula))
		})
		c.find("phase", "No single slot is far off, but under %v the gaps add up. The largest is in the %v phase: "+
			"%s ms by the formulas, and %s ms simulated.",
			v, worst.name, human.Number(worst.formula), human.Number(worst.simulated))
		return
	}
}
