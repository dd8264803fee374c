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

// latencySlackMs allows for the firmware's rounding and its shifted time reference.
const latencySlackMs = 2

// latencyOffMs is how far a schedule's latency is from the logged one.
func (s *site) latencyOffMs(p wcb.Protocol) float64 {
	variant := wcb.EventTriggered
	if !s.hasEventSlots {
		variant = wcb.Periodic
	}
	return math.Abs(p.Latency(variant, len(s.sensors), 0).Seconds()*1000 - float64(s.latencyMs))
}

// matchNodes returns the base's id for each of the log's, which may be the numbers that
// Export gave. It refuses other roles.
func (c *Calibration) matchNodes(s *site, base *scenario.Scenario) (map[string]string, error) {
	n, ids := base.Network, base.Network.IDs
	if numbers := firmwareIDs(n); slices.Equal(pick(numbers, n.Roles.Sensors), s.sensors) {
		ids = numbers
	}
	mismatch := func(key string, logged ...string) error {
		return base.Fault(key, fmt.Sprintf("is not as in the log, which has %s; "+
			"name the scenario that the firmware ran", strings.Join(logged, ", ")))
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
		c.warn("the log has no lines of these nodes, so the figures leave them out: %s", n.Names(silent))
	}
	if strangers := without(s.ids, ids...); len(strangers) > 0 {
		c.warn("the scenario lacks these nodes of the log: %s", strings.Join(strangers, ", "))
	}
	return names, nil
}

// compareWith warns of what the log shows only indirectly.
func (c *Calibration) compareWith(s *site, base *scenario.Scenario) {
	if off := s.latencyOffMs(base.Protocol); s.latencyMs > 0 && off > latencySlackMs {
		c.warn("the logged latency, %d ms, is %.0f ms off the scenario's; check protocol.recovery_pairs, "+
			"and that the firmware was built with NUM_SOURCES at %d", s.latencyMs, off, len(s.sensors))
	}
	if hops := base.Network.ControllerHops; hops != nil && c.Hops > 0 && c.Hops != slices.Max(hops) {
		c.warn("the farthest node is %d hops from the controller in the log, and %d in the scenario's topology",
			c.Hops, slices.Max(hops))
	}
}

// baseOf is the scenario of the log alone, changed by the user's settings.
func (c *Calibration) baseOf(s *site, own []scenario.Setting) (*scenario.Scenario, error) {
	setsEpoch := func(setting scenario.Setting) bool { return strings.HasPrefix(setting.String(), "epoch=") }
	if c.logged("epoch") == "" && !slices.ContainsFunc(own, setsEpoch) {
		c.warn("the log gives no period, as it lacks the nodes' start and has no times for several epochs, " +
			"so 60 s is assumed; use --set epoch=DURATION, or name the scenario that ran with --base")
		own = append(slices.Clip(own), scenario.Set("epoch", "60s"))
	}
	if c.logged("epoch") == spedUpEpoch && !slices.ContainsFunc(own, setsEpoch) {
		c.warn("%s; if yours is too, use --set epoch=60s for duty cycles and battery lives", spedUpNote)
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
		return scenario.Parse("the log.yaml", content, append(guesses, own...)...)
	}
	if c.logged(slotKey(wcb.Sync, "window")) != "" {
		return c.fitRecovery(s, build)
	}
	return c.fitWindows(s, build)
}

type builder func(hops int, guesses ...scenario.Setting) (*scenario.Scenario, error)

// fitRecovery finds R from the latency, which leaves room for every pair.
func (c *Calibration) fitRecovery(s *site, build builder) (*scenario.Scenario, error) {
	const key, mostPairs = "protocol.recovery_pairs", 32
	shortest, err := build(1, scenario.Set(key, "0"))
	if err != nil {
		return nil, err
	}
	p, hops := shortest.Protocol, c.Hops
	if hops == 0 {
		slot := p.Slots[wcb.Sync]
		windowMs := float64(slot.Window.Round(time.Millisecond).Milliseconds())
		hops = min(int(hopsInWindow(windowMs, float64(slot.Transmissions))), len(s.ids)-1)
		c.warn("the logged hop counts are all 0 or missing, so network.hops is assumed from the sync window")
	}
	for p.RecoveryPairs = 0; p.RecoveryPairs <= mostPairs && s.latencyMs > 0; p.RecoveryPairs++ {
		if s.latencyOffMs(p) <= latencySlackMs {
			return build(hops, scenario.Set(key, fmt.Sprint(p.RecoveryPairs)))
		}
	}
	b, err := build(hops)
	if err != nil { // the default does not fit the epoch
		b, err = build(hops, scenario.Set(key, "0"))
	}
	if err == nil {
		c.warn("the log has no latency that gives R, so %s is %d; change it with --set", key, b.Protocol.RecoveryPairs)
	}
	return b, err
}

// fitWindows takes the logged hop count, or else that whose auto windows come nearest to
// the logged latency.
func (c *Calibration) fitWindows(s *site, build builder) (*scenario.Scenario, error) {
	best, err := build(max(c.Hops, 1))
	if err != nil {
		return nil, err
	}
	for hops := 2; hops < len(s.ids) && c.Hops == 0; hops++ {
		next, _ := build(hops) // nil once the windows outgrow the epoch
		if next == nil || s.latencyOffMs(next.Protocol) >= s.latencyOffMs(best.Protocol) {
			break
		}
		best = next
	}
	c.warn("the log lacks the lines that nodes print at their start, so N, the power and R = %d are assumed, with "+
		"auto windows that miss the logged latency by %.0f ms. Name the scenario that ran with --base, or use --set",
		best.Protocol.RecoveryPairs, math.Floor(s.latencyOffMs(best.Protocol)))
	return best, nil
}
