package firmware

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/bound"
	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/base/textfile"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Calibration is what logs say of a deployment. A figure that they do not settle is nil.
type Calibration struct {
	Version int `json:"version"`
	Epochs  int `json:"epochs"`
	// GarbledLines were left out. Restarts counts the times that the epochs' numbers
	// began again, and MissingEpochs those that were skipped.
	GarbledLines  int `json:"garbled_lines"`
	Restarts      int `json:"restarts"`
	MissingEpochs int `json:"missing_epochs"`

	EventRate *montecarlo.Estimate        `json:"event_rate,omitempty"`
	Slots     [wcb.SlotTypes]MeasuredSlot `json:"slots"`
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

// Calibrate reads firmware logs, in any order. The scenario that it makes is base
// with the measured figures stated. If base is nil, it has the log's nodes and the
// paper's protocol, changed by settings.
func Calibrate(paths []string, base *scenario.Scenario, settings ...scenario.Setting) (*Calibration, error) {
	c := &Calibration{Version: Version}
	epochs, err := c.read(paths)
	if err != nil {
		return nil, err
	}
	site, err := survey(epochs)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", paths[0], err)
	}
	c.countGaps(epochs, site)
	fromLog := base == nil
	if fromLog {
		base, err = c.baseOf(site, settings)
	} else if n := base.Network; !slices.Equal(pick(n.IDs, n.Roles.Sensors), site.sensors) {
		err = base.Fault("network.sensors", fmt.Sprintf("are not the log's, which are %s; name the scenario that the firmware ran", strings.Join(site.sensors, ", ")))
	}
	if err != nil {
		return nil, err
	}
	m := &meter{site: site, protocol: &base.Protocol}
	m.measure(epochs)
	for t := range wcb.SlotTypes {
		c.Slots[t] = MeasuredSlot{Type: t.String(), Trials: m.loss[t].trials(), Loss: m.loss[t].proportion(), RadioOnMs: m.radioOn[t].milliseconds()}
	}
	if c.Slots[wcb.Event].RadioOnQuietMs = m.quietOn.milliseconds(); c.Slots[wcb.Event].RadioOnQuietMs != nil || c.Slots[wcb.Event].RadioOnMs != nil {
		c.EventRate = m.eventIn.proportion()
	}
	c.Scenario, err = base.With(c.settings(fromLog, base.Plant == nil)...)
	return c, err
}

func (c *Calibration) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

func (c *Calibration) read(paths []string) ([]*epochLog, error) {
	var entries []entry
	for _, path := range paths {
		text, err := textfile.Read(path)
		if err != nil {
			return nil, err
		}
		before, number, firstGarbled, garbledLines := len(entries), 0, 0, 0
		for line := range strings.Lines(string(text)) {
			number++
			if e, ok, garbled := parseLine(line); ok {
				entries = append(entries, e)
			} else if garbled {
				firstGarbled, garbledLines = cmp.Or(firstGarbled, number), garbledLines+1
			}
		}
		if len(entries) == before {
			return nil, textfile.Errorf(path, 0, "has no line of the WCB firmware's log; they look like [2021-03-01 10:00:00,123] INFO:firefly.7: 7.firefly < b'R 12:3 3'")
		}
		if c.GarbledLines += garbledLines; garbledLines > 0 {
			c.warn("%s:%d: left out %s, the first here", path, firstGarbled, human.Count(garbledLines, "garbled line"))
		}
	}
	return groupEpochs(entries), nil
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

// baseOf takes the hop count whose auto windows come nearest to the logged latency.
func (c *Calibration) baseOf(s *site, settings []scenario.Setting) (*scenario.Scenario, error) {
	if s.period <= 0 {
		return nil, errors.New("the log has too few epochs to give their length; use a longer one")
	}
	quoted := func(ids ...string) []byte {
		text, _ := json.Marshal(ids) // strings always encode
		return text
	}
	content := fmt.Appendf(nil, "{version: %d, name: Calibrated, epoch: %s, network: {nodes: %d, ids: %s, controller: %q, sensors: %s, actuators: %s}, protocol: {slots: {",
		scenario.Version, scenario.FormatDuration(s.period), len(s.ids), quoted(s.ids...), s.controller, quoted(s.sensors...), quoted(s.actuators...))
	for t := range wcb.SlotTypes {
		content = fmt.Appendf(content, "%v: {pdr: 1}, ", t)
	}
	var best *scenario.Scenario
	off := func(b *scenario.Scenario) float64 {
		return math.Abs(b.Protocol.Latency(wcb.EventTriggered, len(s.sensors), 0).Seconds()*1000 - float64(s.latencyMs))
	}
	for hops := 1; hops < len(s.ids); hops++ {
		next, err := scenario.Parse("the log.yaml", append(content, "}}}"...), append([]scenario.Setting{scenario.Set("network.hops", fmt.Sprint(hops))}, settings...)...)
		if err != nil && best == nil {
			return nil, err
		} else if err != nil || best != nil && off(next) >= off(best) {
			break
		}
		best = next
	}
	if best == nil {
		return nil, errors.New("the log has one node only; add the logs of all nodes")
	}
	p := &best.Protocol
	c.warn("a log does not give N, W, E, R or C; E = %d, R = %d and C = %d are assumed, with auto windows that miss the logged latency by %.0f ms. Name the scenario that ran with --base, or use --set",
		p.EventSlots, p.RecoveryPairs, p.ControlSlots, math.Floor(off(best)))
	return best, nil
}

// settings states a loss that was never seen at its upper bound, since 0 would
// promise that nothing fails. Like the formulas, the bound takes trials as independent.
func (c *Calibration) settings(fromLog, withRate bool) (settings []scenario.Setting) {
	set := func(key, value string) { settings = append(settings, scenario.Set(key, value)) }
	if c.EventRate != nil && withRate {
		set("event_rate", human.Number(c.EventRate.Mean))
		set("events.burst_length", "null")
	} else if fromLog {
		c.warn("the log has no EV slots, so it gives no event rate; set event_rate")
	}
	for _, slot := range c.Slots {
		key, loss := "protocol.slots."+slot.Type+".", slot.Loss
		if loss == nil && fromLog {
			loss = cmp.Or(c.Slots[wcb.Data].Loss, c.Slots[wcb.Sync].Loss, &montecarlo.Estimate{High: 0.5})
			c.warn("the log does not give the loss of the %s slot; that of another slot stands in", slot.Type)
		} else if loss != nil && loss.Mean == 0 {
			loss = &montecarlo.Estimate{High: min(bound.RuleOfThree/float64(slot.Trials), loss.High)}
			c.warn("no %s flood was lost in %d trials, so its loss is stated as %s, the upper bound for independent losses", slot.Type, slot.Trials, human.Probability(loss.High))
		}
		if loss != nil {
			set(key+"pdr", fmt.Sprintf("%.9f", 1-cmp.Or(loss.Mean, loss.High)))
			set(key+"node_pdr", "null")
		}
		if slot.RadioOnMs != nil {
			set(key+"radio_on", human.Number(slot.RadioOnMs.Mean)+"ms")
		}
		if slot.RadioOnQuietMs != nil {
			set(key+"radio_on_quiet", human.Number(slot.RadioOnQuietMs.Mean)+"ms")
		}
	}
	return settings
}
