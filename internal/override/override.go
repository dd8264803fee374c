// Package override writes the settings with which one scenario is derived from another.
package override

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// VariantKeys name the variants as scenarios and results do.
var VariantKeys = [...]string{wcb.EventTriggered: "event_triggered", wcb.Periodic: "periodic"}

// Set is [scenario.Set] for a number or a text.
func Set[T int | float64 | string](key string, value T) scenario.Setting {
	return scenario.Set(key, fmt.Sprint(value))
}

// SlotKey is the dotted name of a key of one slot type.
func SlotKey(t wcb.SlotType, key string) string { return "protocol.slots." + t.String() + "." + key }

// Unstated drops stated losses and radio-on times, so that those of the topology count.
func Unstated() (settings []scenario.Setting) {
	for t := range wcb.SlotTypes {
		for _, key := range []string{"pdr", "node_pdr", "radio_on", "radio_on_quiet"} {
			settings = append(settings, Set(SlotKey(t, key), "null"))
		}
	}
	return settings
}

// Weaker makes every link weaker than a scenario has it.
func Weaker(s *scenario.Scenario, lossDB float64) scenario.Setting {
	return Set("network.extra_loss_db", s.Network.ExtraLossDB+lossDB)
}

// AsStated undoes [Weaker].
func AsStated(s *scenario.Scenario) scenario.Setting {
	if s.Network.ExtraLossDB == 0 {
		return Set("network.extra_loss_db", "null")
	}
	return Weaker(s, 0)
}

// Without leaves more nodes out of a scenario.
func Without(s *scenario.Scenario, ids ...string) scenario.Setting {
	var quoted []string
	for _, id := range slices.Concat(s.Network.Disabled, ids) {
		quoted = append(quoted, strconv.Quote(id))
	}
	return Set("network.disabled", "["+strings.Join(quoted, ", ")+"]")
}

// WindowMs is the shortest decimal that the timer rounds down to a window.
func WindowMs(window time.Duration) float64 {
	for unit := time.Millisecond; ; unit /= 10 {
		if written := (window + unit - 1).Truncate(unit); wcb.WholeTicks(written) == window ||
			unit == time.Microsecond {
			return float64(written) / float64(time.Millisecond)
		}
	}
}

// Windows states a scenario's windows, so that they no longer follow its hop counts.
func Windows(s *scenario.Scenario) (settings []scenario.Setting) {
	for t := range wcb.SlotTypes {
		settings = append(settings, Set(SlotKey(t, "window"), fmt.Sprint(WindowMs(s.Protocol.Slots[t].Window), "ms")))
	}
	return settings
}

// Measured states a scenario's measured losses and radio-on times again.
func Measured(s *scenario.Scenario) (settings []scenario.Setting) {
	pdr := func(loss float64) string { return FormatValue(1-loss, 14, false) }
	for t := range wcb.SlotTypes {
		m := s.Measured[t]
		if m.RadioOn > 0 {
			settings = append(settings, Set(SlotKey(t, "radio_on"), scenario.FormatDuration(m.RadioOn)))
		}
		if m.RadioOnQuiet > 0 {
			settings = append(settings, Set(SlotKey(t, "radio_on_quiet"), scenario.FormatDuration(m.RadioOnQuiet)))
		}
		if m.Loss == nil {
			continue
		}
		median := slices.Sorted(slices.Values(m.Loss))[len(m.Loss)/2]
		var others []string
		for node, loss := range m.Loss {
			if loss != median {
				others = append(others, strconv.Quote(s.Network.IDs[node])+": "+pdr(loss))
			}
		}
		byNode := "null"
		if others != nil {
			byNode = "{" + strings.Join(others, ", ") + "}"
		}
		settings = append(settings, Set(SlotKey(t, "pdr"), pdr(median)), Set(SlotKey(t, "node_pdr"), byNode))
	}
	return settings
}

// FormatValue writes a number, or a duration in seconds, to so many digits.
func FormatValue(v float64, digits int, isDuration bool) string {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	switch {
	case isDuration:
		return scenario.FormatDuration(time.Duration(math.Round(v * float64(time.Second))))
	case math.Abs(v) >= 1e-4:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// Reason says why a derived scenario is not valid. It leaves out
// the scenario's path, which may differ between machines.
func Reason(err error) string {
	faults, ok := errors.AsType[*scenario.Error](err)
	if !ok {
		return err.Error()
	}
	var reasons []string
	for _, p := range faults.Problems {
		reasons = append(reasons, p.Key+": "+p.Message)
	}
	return strings.Join(reasons, "; ")
}
