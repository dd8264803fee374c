package firmware

import (
	"cmp"
	"errors"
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

// Calibration is the result of [Calibrate]: what was measured in the logs, and a scenario that uses those
// measurements. Each estimate has a 95 % confidence interval, and is nil if the logs have no data for it.
type Calibration struct {
	// Version is the version of the JSON form of this type.
	Version int `json:"version"`
	// Epochs is the number of epochs that more than half of the nodes logged.
	Epochs int `json:"epochs"`
	// GarbledLines is the number of damaged lines, which were skipped.
	GarbledLines int `json:"garbled_lines"`
	// Restarts is the number of times that the epoch numbers began again, as they do after a reboot.
	Restarts int `json:"restarts"`
	// MissingEpochs is the number of epochs that are missing between the logged ones.
	MissingEpochs int `json:"missing_epochs"`

	// Settings lists the settings that the logs show the firmware to have run with.
	Settings []LoggedSetting `json:"settings,omitempty"`
	// Hops is the hop count from the controller to the farthest node, or 0 if the logs do not give it.
	Hops int `json:"hops,omitempty"`

	// EventRate is the fraction of epochs that had an event.
	EventRate *montecarlo.Estimate `json:"event_rate,omitempty"`
	// Slots has the measurements of each slot type, indexed by [wcb.SlotType].
	Slots [wcb.SlotTypes]MeasuredSlot `json:"slots"`
	// Nodes has the measurements of each node in the logs.
	Nodes []MeasuredNode `json:"nodes"`
	// Warnings lists what had to be assumed, and where the logs contradict the base scenario.
	Warnings []string `json:"warnings,omitempty"`

	// Scenario is the calibrated scenario, ready to be modelled, simulated or saved.
	Scenario *scenario.Scenario `json:"-"`
}

// MeasuredSlot holds the measurements of one slot type, over all nodes.
type MeasuredSlot struct {
	// Type is the name of the slot type in a scenario, such as "data".
	Type string `json:"type"`
	// Trials is the number of times that the logs show whether a node received a flood of this type.
	Trials int `json:"trials"`
	// Loss is the fraction of those trials in which the node missed the flood.
	Loss *montecarlo.Estimate `json:"loss,omitempty"`
	// RadioOnMs is the mean radio-on time of a node in one slot. For EV slots, it covers the epochs with an event.
	RadioOnMs *montecarlo.Estimate `json:"radio_on_ms,omitempty"`
	// RadioOnQuietMs is the same for an EV slot in an epoch with no event. It is nil for other slot types.
	RadioOnQuietMs *montecarlo.Estimate `json:"radio_on_quiet_ms,omitempty"`
}

// Calibrate measures the losses, the radio-on times and the event rate in firmware logs, and makes a scenario that
// uses them. The paths may be in any order. Each is a log of the Trento testbed, or the plain serial log of one
// node.
//
// If base is not nil, it must be the scenario that the firmware ran, with the same roles. The result is then base
// with the measurements added, and settings is ignored. Where the logs show other settings than base, those of the
// logs are used, except for the epoch length.
//
// If base is nil, the nodes and the protocol come from the logs, and settings changes the result.
func Calibrate(paths []string, base *scenario.Scenario, settings ...scenario.Setting) (*Calibration, error) {
	if len(paths) == 0 {
		return nil, errors.New("no log file was given")
	}
	c := &Calibration{Version: jsonVersion}
	epochs, boot, err := c.read(paths)
	if err != nil {
		return nil, err
	}
	site, err := findNetwork(epochs)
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
		base, err = c.baseFromLog(site, settings)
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

	m := &meter{loggedNetwork: site, protocol: &base.Protocol}
	m.measure(epochs)
	c.storeEstimates(m)
	for _, id := range site.ids {
		c.Nodes = append(c.Nodes, MeasuredNode{ID: cmp.Or(names[id], id), Hops: hops[id], Slots: *m.byNode[id]})
	}
	c.Scenario, err = base.With(c.measuredSettings(base, fromLog)...)
	return c, err
}

// storeEstimates fills in c.Slots and c.EventRate from the counts of a meter.
func (c *Calibration) storeEstimates(m *meter) {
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
		c.warn("the log does not give the number of EV slots, so protocol.event_slots, %d, is assumed",
			m.protocol.EventSlots)
	}
	if c.Slots[wcb.Control].RadioOnMs != nil && c.logged("protocol.control_slots") == "" {
		c.warn("the log does not give the number of CTRL slots, so protocol.control_slots, %d, is assumed",
			m.protocol.ControlSlots)
	}
}

func (c *Calibration) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

// countGaps counts the epochs, the restarts and the missing epochs. It looks only at epochs that most nodes
// logged, because a single garbled epoch number would otherwise count as an epoch.
func (c *Calibration) countGaps(epochs []*epochLog, s *loggedNetwork) {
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

// measuredSettings returns the settings that write the measurements into the base scenario. fromLog is true if
// that scenario was built from the logs, and so has no losses or event rate of its own.
func (c *Calibration) measuredSettings(base *scenario.Scenario, fromLog bool) (settings []scenario.Setting) {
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
			c.warn("the log does not give the loss of the %v slot, so that of another slot is used", t)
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

// losses returns the loss that most nodes have in a slot type, and a node_pdr entry for each node that loses
// significantly more.
//
// If no flood was lost, a loss of 0 would promise that nothing ever fails. The 95 % upper bound is used instead:
// 3/n for n independent trials (the rule of three), or the top of the measured interval if that is lower.
func (c *Calibration) losses(t wcb.SlotType, network *scenario.Network) (common float64, nodePDRs []string) {
	rest := markOutliers(c.Nodes, t)
	for _, node := range c.Nodes {
		loss := node.Slots[t]
		if !loss.StandsOut {
			continue
		}
		if t == wcb.Data {
			// node_pdr describes receivers, so it cannot single out a sender.
			c.warn("the controller misses %s of the readings of node %s, more than of other sensors; "+
				"the scenario uses the mean over all sensors", human.Percent(loss.lossRate()), node.ID)
			rest.Trials += loss.Trials
			rest.Lost += loss.Lost
		} else if _, err := network.Node(node.ID); err == nil {
			nodePDRs = append(nodePDRs, fmt.Sprintf("%q: %s", node.ID, pdrText(loss.lossRate())))
		}
	}
	if rest.Lost > 0 {
		return rest.lossRate(), nodePDRs
	}
	common = min(bound.RuleOfThree/float64(rest.Trials), c.Slots[t].Loss.High)
	where := ""
	if nodePDRs != nil {
		where = " at the nodes outside node_pdr"
	}
	c.warn("no %v flood was lost in %d trials%s, so the scenario uses a loss of %s, the 95 %% upper bound for "+
		"independent losses", t, rest.Trials, where, human.Probability(common))
	return common, nodePDRs
}
