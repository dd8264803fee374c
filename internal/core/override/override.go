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

// Set is [scenario.Set] for a number or a text.
func Set[T int | float64 | string](key string, value T) scenario.Setting {
	return scenario.Set(key, fmt.Sprint(value))
}

// SlotKey is the dotted name of a key of one slot type.
func SlotKey(t wcb.SlotType, key string) string { return "protocol.slots." + t.String() + "." + key }

// WithoutPlant replaces a plant, bursts or replayed times by an event rate.
func WithoutPlant(rate float64) []scenario.Setting {
	return []scenario.Setting{Set("event_rate", rate), Set("events.burst_length", "null")}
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
