// Package override builds the settings that derive one scenario from another, such as the same site with
// weaker links, without a relay, or with an event rate in place of its plant.
//
// A setting gives one key a value, as the flag --set does, and the value "null" removes the key.
// Pass settings to [scenario.Scenario.With].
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

// VariantKeys holds, for each variant, the name that it has in scenario files and in JSON results.
var VariantKeys = [...]string{wcb.EventTriggered: "event_triggered", wcb.Periodic: "periodic"}

// Set is like [scenario.Set], but also takes a number as the value.
func Set[T int | float64 | string](key string, value T) scenario.Setting {
	return scenario.Set(key, fmt.Sprint(value))
}

// SlotKey returns the full name of a key of one slot type, such as "protocol.slots.data.window".
func SlotKey(t wcb.SlotType, key string) string { return "protocol.slots." + t.String() + "." + key }

// WithoutMeasurements removes the measured losses and radio-on times of every slot type, so that they are
// computed from the network's links.
func WithoutMeasurements() (settings []scenario.Setting) {
	for t := range wcb.SlotTypes {
		for _, key := range []string{"pdr", "node_pdr", "radio_on", "radio_on_quiet"} {
			settings = append(settings, Set(SlotKey(t, key), "null"))
		}
	}
	return settings
}

// WeakerLinks makes every link lossDB weaker than it is in the scenario, or stronger if lossDB is below 0.
func WeakerLinks(s *scenario.Scenario, lossDB float64) scenario.Setting {
	return Set("network.extra_loss_db", s.Network.ExtraLossDB+lossDB)
}

// OriginalLinks undoes [WeakerLinks]: it gives the links the strength that they have in s.
func OriginalLinks(s *scenario.Scenario) scenario.Setting {
	if s.Network.ExtraLossDB == 0 {
		return Set("network.extra_loss_db", "null")
	}
	return WeakerLinks(s, 0)
}

// WithoutNodes disables some nodes, in addition to those that the scenario already disables.
func WithoutNodes(s *scenario.Scenario, ids ...string) scenario.Setting {
	var quoted []string
	for _, id := range slices.Concat(s.Network.Disabled, ids) {
		quoted = append(quoted, strconv.Quote(id))
	}
	return Set("network.disabled", "["+strings.Join(quoted, ", ")+"]")
}

// WindowMs returns the number of milliseconds to write in a scenario for a window of whole timer ticks.
// It is the number with the fewest decimals, at most three, that is rounded down to that window again.
func WindowMs(window time.Duration) float64 {
	for unit := time.Millisecond; ; unit /= 10 {
		roundedUp := (window + unit - 1).Truncate(unit)
		if wcb.WholeTicks(roundedUp) == window || unit == time.Microsecond {
			return float64(roundedUp) / float64(time.Millisecond)
		}
	}
}

// FixedWindows fixes each window at its present length, so that it does not follow a change of the hop counts.
func FixedWindows(s *scenario.Scenario) (settings []scenario.Setting) {
	for t := range wcb.SlotTypes {
		settings = append(settings, Set(SlotKey(t, "window"), fmt.Sprint(WindowMs(s.Protocol.Slots[t].Window), "ms")))
	}
	return settings
}

// WithMeasurements repeats the measured losses and radio-on times of s, so that they hold in a scenario in which
// later changes have outdated them. The median node's delivery ratio becomes the slot type's pdr, and the
// nodes that differ from it are listed under node_pdr.
func WithMeasurements(s *scenario.Scenario) (settings []scenario.Setting) {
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

// FormatValue writes a value for a scenario key, rounded to a number of significant digits. If isDuration
// is set, v is a time in seconds, and is written with a unit.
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

// ErrorText returns the text of the error for a derived scenario that is not valid. It leaves out the
// scenario's path, which may differ between machines.
func ErrorText(err error) string {
	invalid, ok := errors.AsType[*scenario.Error](err)
	if !ok {
		return err.Error()
	}
	var reasons []string
	for _, p := range invalid.Problems {
		reasons = append(reasons, p.Key+": "+p.Message)
	}
	return strings.Join(reasons, "; ")
}
