package validation

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Finding is a weakness of a network, or a reason why the formulas and the simulation differ.
type Finding struct {
	// Kind is one of these:
	//
	//	stated_radio_on  a radio-on time that the scenario gives does not match its topology
	//	stated_loss      a pdr that the scenario gives does not match its topology
	//	weak_nodes       a few nodes have most of the losses
	//	weak_channels    some channels of the hopping sequence lose far more than the best one
	//	repeated_slot    repeating a slot helps less than it would with independent losses
	//	window           a slot's window is too short for its flood
	//	senders          events are missed when several sensors announce them at once
	//	worst_node       the shortest battery life disagrees
	//	event_rate       lost packets make the plant trigger more often
	//	failed_nodes     nodes fail during the run, which the formulas leave out
	//	uneven_losses    the nodes' losses differ, so the formulas are not exact
	//	phase            the radio-on time disagrees, and this phase contributes the most to the difference
	Kind  string   `json:"kind"`
	Slot  string   `json:"slot,omitempty"`  // the slot type, if the finding is about one
	Nodes []string `json:"nodes,omitempty"` // the ids of the weak nodes
	Text  string   `json:"text"`
}

// addFinding adds a finding, and returns it so that the caller can fill in further fields.
func (c *checker) addFinding(kind string, format string, args ...any) *Finding {
	c.Findings = append(c.Findings, Finding{Kind: kind, Text: fmt.Sprintf(format, args...)})
	return &c.Findings[len(c.Findings)-1]
}

func (c *checker) disagrees(key string) bool {
	return slices.ContainsFunc(c.Rows, func(r Row) bool { return r.Key == key && r.Verdict == Disagrees })
}

// diagnose adds all findings. It needs the rows of the comparison.
func (c *checker) diagnose(ctx context.Context) error {
	network := c.scenario.Network
	if len(network.Failures) > 0 {
		c.addFinding("failed_nodes", "Some nodes fail during the run, and the formulas leave that out. "+
			"To see the network after the failures, list those nodes under network.disabled.")
	}
	if c.scenario.Plant != nil && c.disagrees("event_rate") {
		c.addFinding("event_rate", "Over this network the plant has an event in %s of all epochs, and over a perfect "+
			"network in %s. A lost reading or command makes a sensor trigger again. "+
			"Reduce the losses, or set event_rate to the first figure.",
			human.Percent(c.Simulation.EventRate.Mean), human.Percent(c.Model.EventRate))
	}
	if network.Model == scenario.Bernoulli && !c.Model.Exact && c.scenario.Plant == nil && len(network.Failures) == 0 {
		c.addFinding("uneven_losses", "The nodes have different delivery ratios (node_pdr). "+
			"The formulas for recovery use the sensors' mean loss, so they are close but not exact.")
	}
	for _, v := range slices.Backward(variants[:]) {
		if c.disagrees(variantKeys[v] + "worst_node.lifetime_days") {
			formula, simulated := c.tested.Of(v).WorstNode, c.Simulation.Of(v).WorstNode
			c.addFinding("worst_node", "In the simulation of %v, the battery of node %s runs out first, after %s. "+
				"The formulas give a shortest battery life of %s.",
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
	c.explainRadioOnByPhase()
	return nil
}

// explainRadioOnByPhase names the phase that differs the most, if a radio-on time disagrees and no other finding
// explains that.
func (c *checker) explainRadioOnByPhase() {
	explains := func(f Finding) bool {
		return f.Kind == "stated_radio_on" || f.Kind == "failed_nodes" || f.Kind == "event_rate"
	}
	v := wcb.EventTriggered
	switch {
	case slices.ContainsFunc(c.Findings, explains):
		return
	case c.disagrees("periodic.radio_on_ms"):
		v = wcb.Periodic
	case !c.disagrees("event_triggered.radio_on_ms") && !c.disagrees("event_triggered.event_epoch_ms"):
		return
	}
	m, sim := c.tested.Of(v).PhasesMs, c.Simulation.Of(v).PhasesMs
	formula := []float64{m.Sync, m.Event, m.Collection, m.Recovery, m.Dissemination}
	simulated := []float64{
		sim.Sync.Mean, sim.Event.Mean, sim.Collection.Mean, sim.Recovery.Mean, sim.Dissemination.Mean,
	}
	worst := wcb.SyncPhase
	for phase := range wcb.Phases {
		if math.Abs(simulated[phase]-formula[phase]) > math.Abs(simulated[worst]-formula[worst]) {
			worst = phase
		}
	}
	c.addFinding("phase", "The radio-on time of %v disagrees, although no single slot is far off. The largest "+
		"difference is in the %v phase, which takes %s ms by the formulas and %s ms in the simulation.",
		v, worst, human.Number(formula[worst]), human.Number(simulated[worst]))
}
