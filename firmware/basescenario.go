package firmware

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// latencySlackMs is how far a logged latency may be from a computed one and still match it. The firmware rounds
// the latency, and measures it from a slightly different instant.
const latencySlackMs = 2

// latencyErrorMs returns the absolute difference between the latency of a protocol and the logged latency.
func (s *loggedNetwork) latencyErrorMs(p wcb.Protocol) float64 {
	variant := wcb.EventTriggered
	if !s.hasEventSlots {
		variant = wcb.Periodic
	}
	return math.Abs(p.Latency(variant, len(s.sensors), 0).Seconds()*1000 - float64(s.latencyMs))
}

// matchNodes maps each node id in the logs to the id in the base scenario. The two differ if [Export] renumbered
// the nodes. It returns an error if the logs have another controller, other sensors, or an actuator that the base
// lacks.
func (c *Calibration) matchNodes(s *loggedNetwork, base *scenario.Scenario) (map[string]string, error) {
	n, ids := base.Network, base.Network.IDs
	if numbers := firmwareIDs(n); slices.Equal(pick(numbers, n.Roles.Sensors), s.sensors) {
		ids = numbers
	}
	mismatch := func(key string, logged ...string) error {
		return base.Fault(key, fmt.Sprintf("differs from the log, which has %s; "+
			"give the scenario that the firmware ran", strings.Join(logged, ", ")))
	}
	actuators := pick(ids, n.Roles.Actuators)
	switch {
	case !slices.Equal(pick(ids, n.Roles.Sensors), s.sensors):
		return nil, mismatch("network.sensors", s.sensors...)
	case ids[n.Roles.Controller] != s.controller:
		return nil, mismatch("network.controller", s.controller)
	case !containsAll(actuators, s.actuators):
		return nil, mismatch("network.actuators", s.actuators...)
	}
	names := map[string]string{}
	var silent []int
	for node, id := range ids {
		names[id] = n.IDs[node]
		if !slices.Contains(s.ids, id) {
			silent = append(silent, node)
		}
	}
	if silent != nil {
		c.warn("the log has no lines from these nodes, so the measurements leave them out: %s", n.Names(silent))
	}
	if unknown := without(s.ids, ids...); len(unknown) > 0 {
		c.warn("these nodes are in the log but not in the scenario: %s", strings.Join(unknown, ", "))
	}
	return names, nil
}

// compareWith warns if the logged latency or hop count does not match the base scenario.
func (c *Calibration) compareWith(s *loggedNetwork, base *scenario.Scenario) {
	if off := s.latencyErrorMs(base.Protocol); s.latencyMs > 0 && off > latencySlackMs {
		c.warn("the logged latency, %d ms, differs by %.0f ms from the scenario's; check protocol.recovery_pairs, and "+
			"that the firmware was built with NUM_SOURCES at %d", s.latencyMs, off, len(s.sensors))
	}
	if hops := base.Network.ControllerHops; hops != nil && c.Hops > 0 && c.Hops != slices.Max(hops) {
		c.warn("the farthest node is %d hops from the controller in the log, and %d in the scenario's topology",
			c.Hops, slices.Max(hops))
	}
}

// baseFromLog builds a base scenario from the logs alone, and applies the user's settings to it.
func (c *Calibration) baseFromLog(s *loggedNetwork, userSettings []scenario.Setting) (*scenario.Scenario, error) {
	setsEpoch := func(setting scenario.Setting) bool { return strings.HasPrefix(setting.String(), "epoch=") }
	if c.logged("epoch") == "" && !slices.ContainsFunc(userSettings, setsEpoch) {
		c.warn("the log has neither start-up lines nor timestamps that give the epoch length, so 60 s is assumed; " +
			"use --set epoch=DURATION, or name the scenario that ran with --base")
		userSettings = append(slices.Clip(userSettings), scenario.Set("epoch", "60s"))
	}
	if c.logged("epoch") == spedUpEpoch && !slices.ContainsFunc(userSettings, setsEpoch) {
		c.warn("%s; if your run was sped up too, use --set epoch=60s for real duty cycles and battery lives",
			spedUpNote)
	}
	quoted := func(ids ...string) []byte {
		text, _ := json.Marshal(ids) // strings always encode
		return text
	}
	content := fmt.Appendf(nil, "{version: %d, name: Calibrated, network: {nodes: %d, ids: %s, controller: %q, "+
		"sensors: %s, actuators: %s}, protocol: {slots: {",
		scenario.Version, len(s.ids), quoted(s.ids...), s.controller, quoted(s.sensors...), quoted(s.actuators...))
	for t := range wcb.SlotTypes {
		content = fmt.Appendf(content, "%v: {pdr: 1}, ", t)
	}
	content = append(content, "}}}"...)
	build := func(hops int, guesses ...scenario.Setting) (*scenario.Scenario, error) {
		guesses = append(guesses, scenario.Set("network.hops", fmt.Sprint(hops)))
		for _, setting := range c.Settings {
			guesses = append(guesses, scenario.Set(setting.Key, setting.Value))
		}
		return scenario.Parse("the log.yaml", content, append(guesses, userSettings...)...)
	}
	if c.logged(slotKey(wcb.Sync, "window")) != "" {
		return c.fitRecovery(s, build)
	}
	return c.fitWindows(s, build)
}

// builder makes the scenario of the logs with a given network.hops, and with guesses for the settings that the
// logs do not show.
type builder func(hops int, guesses ...scenario.Setting) (*scenario.Scenario, error)

// fitRecovery builds the scenario when the logs give the slot windows. It finds R, the number of recovery pairs,
// from the logged latency. That works because the schedule leaves room for every pair, whether or not it is used.
func (c *Calibration) fitRecovery(s *loggedNetwork, build builder) (*scenario.Scenario, error) {
	const key, maxPairs = "protocol.recovery_pairs", 32
	shortest, err := build(1, scenario.Set(key, "0"))
	if err != nil {
		return nil, err
	}
	p, hops := shortest.Protocol, c.Hops
	if hops == 0 {
		slot := p.Slots[wcb.Sync]
		windowMs := float64(slot.Window.Round(time.Millisecond).Milliseconds())
		hops = min(int(hopsInWindow(windowMs, float64(slot.Transmissions))), len(s.ids)-1)
		c.warn("the logged hop counts are all 0 or missing, so network.hops is estimated from the sync window")
	}
	for p.RecoveryPairs = 0; p.RecoveryPairs <= maxPairs && s.latencyMs > 0; p.RecoveryPairs++ {
		if s.latencyErrorMs(p) <= latencySlackMs {
			return build(hops, scenario.Set(key, fmt.Sprint(p.RecoveryPairs)))
		}
	}
	b, err := build(hops)
	if err != nil { // the default does not fit the epoch
		b, err = build(hops, scenario.Set(key, "0"))
	}
	if err == nil {
		c.warn("the log's latency does not give the number of recovery pairs, so %s is %d; change it with --set",
			key, b.Protocol.RecoveryPairs)
	}
	return b, err
}

// fitWindows builds the scenario when the logs do not give the slot windows, so that these are sized automatically
// from the hop count. It uses the logged hop count, or else the one that best matches the logged latency.
func (c *Calibration) fitWindows(s *loggedNetwork, build builder) (*scenario.Scenario, error) {
	best, err := build(max(c.Hops, 1))
	if err != nil {
		return nil, err
	}
	for hops := 2; hops < len(s.ids) && c.Hops == 0; hops++ {
		next, _ := build(hops) // nil once the windows outgrow the epoch
		if next == nil || s.latencyErrorMs(next.Protocol) >= s.latencyErrorMs(best.Protocol) {
			break
		}
		best = next
	}
	c.warn("the log lacks the nodes' start-up lines, so the transmissions per flood, the power, the windows and %d "+
		"recovery pairs are assumed. They miss the logged latency by %.0f ms. Name the scenario that ran with --base, "+
		"or use --set", best.Protocol.RecoveryPairs, math.Floor(s.latencyErrorMs(best.Protocol)))
	return best, nil
}
