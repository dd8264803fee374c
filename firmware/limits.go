package firmware

import (
	"fmt"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// These are the limits of the firmware.
const (
	maxTransmissions = 8
	maxSensors       = 16
	maxNodeID        = 255
	// valuesInAFrame is how many 16-bit values the firmware's T frame holds, after the sender's id.
	valuesInAFrame = 2
	// maxPeriod is the longest epoch whose length in ms, times 32768 ticks per second, fits in 32 bits.
	maxPeriod = 131071 * time.Millisecond
	// maxWindow is the longest slot window whose length in ticks fits in 16 bits.
	maxWindow = 1999 * time.Millisecond
	// maxPlainPeriod is the longest epoch that works without the bootstrap, in which nodes measure their clock
	// skew. Without it a node rejects a drift of over 30 ticks per epoch, which two 20 ppm crystals can reach in
	// 23 s.
	maxPlainPeriod = 22 * time.Second
	// maxBootstrapWindow is the longest sync window with which the 30 s bootstrap has room for its 500 S floods.
	maxBootstrapWindow = 56 * time.Millisecond
)

// Limits returns a warning for each hard limit of the firmware that a scenario exceeds, such as the longest epoch
// or the number of sensors. It returns nil for a radio other than IEEE 802.15.4, which needs other firmware
// anyway. It does not check the slot windows. [Export] does, and [Review] gives a complete list of the differences.
func Limits(s *scenario.Scenario) (warnings []string) {
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	p, network := &s.Protocol, s.Network
	if s.Profile.PHY != "802.15.4" {
		return nil
	}
	if overflows(p.Epoch) {
		warn("%s", overflowText(p.Epoch))
	}
	if len(network.Roles.Sensors) > maxSensors {
		warn("the firmware's bitmap holds %d sensors, and the scenario has %d", maxSensors, len(network.Roles.Sensors))
	}
	if len(network.IDs) > maxNodeID {
		warn("the firmware's 8-bit ids allow %d nodes, and the scenario has %d", maxNodeID, len(network.IDs))
	}
	onlySensors := without(network.Roles.Sensors, network.Roles.Actuators...)
	if both := without(network.Roles.Sensors, onlySensors...); len(both) > 0 {
		warn("the firmware gives a node one role, so these sensors would not actuate: %s", network.Names(both))
	}
	if p.Recovery == wcb.Dedicated && p.RecoveryPairs > 0 {
		warn("the firmware has competing recovery only; check latency and failures with protocol.recovery: competing")
	}
	for t := range wcb.SlotTypes {
		if n := p.Slots[t].Transmissions; n > maxTransmissions {
			warn("the firmware sends at most %d times per flood, and the %v slot has n = %d", maxTransmissions, t, n)
		}
	}
	return append(warnings, plantLimits(s)...)
}

func isPeriodic(s *scenario.Scenario) bool { return s.Variant != nil && *s.Variant == wcb.Periodic }

// overflows reports whether an epoch is too long for the firmware's 32-bit arithmetic.
func overflows(period time.Duration) bool { return period.Truncate(time.Millisecond) > maxPeriod }

func overflowText(period time.Duration) string {
	wrapped := period.Truncate(time.Millisecond) % (maxPeriod + time.Millisecond)
	return fmt.Sprintf("the firmware's period overflows above %v s, so %v s would run as %s s",
		maxPeriod.Seconds(), period.Seconds(), human.Digits(wrapped.Seconds(), 3))
}

// plantLimits returns a warning for each thing that the control loop needs and the firmware's protocol cannot do.
func plantLimits(s *scenario.Scenario) (warnings []string) {
	if s.Plant == nil {
		return nil
	}
	values, states := valuesToSend(s)
	for i := range values {
		values[i] += states[i]
	}
	if most := slices.Max(values); most > valuesInAFrame {
		warnings = append(warnings, fmt.Sprintf("the firmware's T frame holds %d values, and sensor %s must send %d; "+
			"widen app_t_payload in %s, and check the scenario with protocol.slots.data.payload_bytes: %d",
			valuesInAFrame, s.Network.IDs[s.Network.Roles.Sensors[slices.Index(values, most)]], most, payloadTypes,
			1+2*most))
	}
	controller, linear := s.Plant.Discrete(s.Protocol.Epoch, time.Millisecond)
	if linear && controller.States() > 0 && !s.Plant.StateInSensors && !isPeriodic(s) {
		warnings = append(warnings, "the firmware has no trigger at the controller, which this loop needs under "+
			"WCB-E, because only sensors can start an EV flood; "+
			"add one, or use protocol.variant: periodic, or plant.state_at: sensor if the controller allows")
	}
	return warnings
}
