package firmware

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/wcbplan/wcbplan/internal/bound"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// jsonVersion is the version of the JSON form of a [Calibration].
const jsonVersion = 1

// Calibration is what logs say of a deployment. A figure that they do not settle is nil.
type Calibration struct {
	Version int `json:"version"`
	Epochs  int `json:"epochs"`
	// GarbledLines were left out. Restarts counts the times that the epochs' numbers
	// began again, and MissingEpochs those that were skipped.
	GarbledLines  int `json:"garbled_lines"`
	Restarts      int `json:"restarts"`
	MissingEpochs int `json:"missing_epochs"`

	// Settings are those that the log shows. Hops is the largest of the nodes', or 0.
	Settings []LoggedSetting `json:"settings,omitempty"`
	Hops     int             `json:"hops,omitempty"`

	EventRate *montecarlo.Estimate        `json:"event_rate,omitempty"`
	Slots     [wcb.SlotTypes]MeasuredSlot `json:"slots"`
	Nodes     []MeasuredNode              `json:"nodes"`
	Warnings  []string                    `json:"warnings,omitempty"`

	Scenario *scenario.Scenario `json:"-"`
}

// MeasuredSlot is the figures of one slot type.
type MeasuredSlot struct {
	Type           string               `json:"type"`
	Trials         int                  `json:"trials"`
	Loss           *montecarlo.Estimate `json:"loss,omitempty"`
	RadioOnMs      *montecarlo.Estimate `json:"radio_on_ms,omitempty"`
	RadioOnQuietMs *montecarlo.Estimate `json:"radio_on_quiet_ms,omitempty"`
}

// Calibrate reads firmware logs, in any order. The scenario that it makes is base with the
// measured figures stated, and with the logs' settings where they contradict it. If base is nil,
// the scenario has the log's nodes and protocol, changed by settings.
func Calibrate(paths []string, base *scenario.Scenario, settings ...scenario.Setting) (*Calibration, error) {
	c := &Calibration{Version: jsonVersion}
	epochs, boot, err := c.read(paths)
	if err != nil {
		return nil, err
	}
	site, err := survey(epochs)
	if err == nil {
		err = c.checkAgreement(boot, epochs)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", paths[0], err)
	}
	c.countGaps(epochs, site)
	c.readSettings(boot, site, epochs)
	hops := hopCounts(epochs, site.ids)
	c.Hops = largest(hops)

	fromLog := base == nil
	if fromLog {
		base, err = c.baseOf(site, settings)
		if err != nil {
			return nil, err
		}
	}
	names, err := c.matchNodes(site, base)
	if err == nil {
		base, err = c.withLoggedSettings(base, site)
	}
	if err != nil {
		return nil, err
	}
	if !fromLog {
		c.compareWith(site, base)
	}

	m := &meter{site: site, protocol: &base.Protocol}
	m.measure(epochs)
	c.takeFigures(m)
	for _, id := range site.ids {
		c.Nodes = append(c.Nodes, MeasuredNode{ID: cmp.Or(names[id], id), Hops: hops[id], Slots: *m.byNode[id]})
	}
	c.Scenario, err = base.With(c.figures(base, fromLog)...)
	return c, err
}

func (c *Calibration) takeFigures(m *meter) {
	for t := range wcb.SlotTypes {
		c.Slots[t] = MeasuredSlot{
			Type: t.String(), Trials: m.loss[t].trials(), Loss: m.loss[t].proportion(),
			RadioOnMs: m.radioOn[t].milliseconds(),
		}
	}
	event := &c.Slots[wcb.Event]
	event.RadioOnQuietMs = m.quietOn.milliseconds()
	if event.RadioOnQuietMs != nil || event.RadioOnMs != nil {
		c.EventRate = m.eventIn.proportion()
	}
	if c.EventRate != nil && c.logged("protocol.event_slots") == "" {
		c.warn("the log does not give E, so the time in EV slots is divided by protocol.event_slots, %d",
			m.protocol.EventSlots)
	}
	if c.Slots[wcb.Control].RadioOnMs != nil && c.logged("protocol.control_slots") == "" {
		c.warn("the log does not give C, so the time in CTRL slots is divided by protocol.control_slots, %d",
			m.protocol.ControlSlots)
	}
}

func (c *Calibration) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

// countGaps follows the epochs that most nodes logged, since one garbled number
// makes an epoch of its own.
func (c *Calibration) countGaps(epochs []*epochLog, s *site) {
	previous := -1
	for _, epoch := range epochs {
		if 2*len(epoch.nodes) <= len(s.ids) {
			continue
		}
		if step := int(int16(epoch.number - previous)); previous >= 0 && step <= 0 {
			c.Restarts++
		} else if previous >= 0 {
			c.MissingEpochs += step - 1
		}
		c.Epochs, previous = c.Epochs+1, epoch.number
	}
}

// figures are the settings that state what was measured.
func (c *Calibration) figures(base *scenario.Scenario, fromLog bool) (settings []scenario.Setting) {
	set := func(key, value string) { settings = append(settings, scenario.Set(key, value)) }
	if c.EventRate != nil && base.Plant == nil {
		set("event_rate", human.Number(c.EventRate.Mean))
		set("events.burst_length", "null")
	} else if fromLog {
		c.warn("the log has no EV slots, so it gives no event rate; set event_rate")
	}
	for t := range wcb.SlotTypes {
		slot := c.Slots[t]
		switch {
		case slot.Loss != nil:
			loss, nodePDRs := c.losses(t, base.Network)
			set(slotKey(t, "pdr"), pdrText(loss))
			set(slotKey(t, "node_pdr"), "null")
			if nodePDRs != nil {
				set(slotKey(t, "node_pdr"), "{"+strings.Join(nodePDRs, ", ")+"}")
			}
		case fromLog:
			loss := cmp.Or(c.Slots[wcb.Data].Loss, c.Slots[wcb.Sync].Loss, &montecarlo.Estimate{High: 0.5})
			set(slotKey(t, "pdr"), pdrText(cmp.Or(loss.Mean, loss.High)))
			c.warn("the log does not give the loss of the %v slot; that of another slot stands in", t)
		}
		if slot.RadioOnMs != nil {
			set(slotKey(t, "radio_on"), human.Number(slot.RadioOnMs.Mean)+"ms")
		}
		if slot.RadioOnQuietMs != nil {
			set(slotKey(t, "radio_on_quiet"), human.Number(slot.RadioOnQuietMs.Mean)+"ms")
		}
	}
	return settings
}

func pdrText(loss float64) string { return fmt.Sprintf("%.9f", 1-loss) }

// losses returns the entries of node_pdr, and the loss of the other nodes. One that was never
// seen is stated at its upper bound, since 0 would promise that nothing fails. Like the
// formulas, the bound takes trials as independent.
func (c *Calibration) losses(t wcb.SlotType, network *scenario.Network) (common float64, nodePDRs []string) {
	rest := markOutliers(c.Nodes, t)
	for _, node := range c.Nodes {
		loss := node.Slots[t]
		if !loss.StandsOut {
			continue
		}
		if t == wcb.Data {
			// node_pdr is by receiver, and so cannot single out a sender.
			c.warn("the controller misses %s of the readings of node %s, more than of others; "+
				"the scenario has the mean over all sensors", human.Percent(loss.share()), node.ID)
			rest.Trials += loss.Trials
			rest.Lost += loss.Lost
		} else if _, err := network.Node(node.ID); err == nil {
			nodePDRs = append(nodePDRs, fmt.Sprintf("%q: %s", node.ID, pdrText(loss.share())))
		}
	}
	if rest.Lost > 0 {
		return rest.share(), nodePDRs
	}
	common = min(bound.RuleOfThree/float64(rest.Trials), c.Slots[t].Loss.High)
	where := ""
	if nodePDRs != nil {
		where = " at the nodes outside node_pdr"
	}
	c.warn("no %v flood was lost in %d trials%s, so its loss is stated as %s, the upper bound for independent losses",
		t, rest.Trials, where, human.Probability(common))
	return common, nodePDRs
}
