package override

import (
	"fmt"
	"time"

	"github.com/wcbplan/wcbplan/internal/arrivals"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
)

// WithoutPlant makes events occur independently in a share of the epochs, from 0 to 1. It replaces the
// scenario's plant, bursts or replayed times.
func WithoutPlant(rate float64) []scenario.Setting {
	return []scenario.Setting{Set("event_rate", rate), Set("events.burst_length", "null")}
}

// SameEventsPerHour is like [WithoutPlant], but sets the mean time between events that gives
// the rate at the scenario's epoch. The number of events in an hour then stays the same if the epoch is
// changed. No such time exists for a rate of 0 or 1, which is set as it is.
func SameEventsPerHour(s *scenario.Scenario, rate float64) []scenario.Setting {
	const allDigits = 15
	interval, exists := meanInterval(s.Protocol.Epoch, rate, allDigits)
	if !exists {
		return WithoutPlant(rate)
	}
	return []scenario.Setting{Set("events.mean_interval", interval), Set("events.burst_length", "null")}
}

// meanInterval writes the value of events.mean_interval that gives an event rate. It reports false if
// that time is too short or too long to be written as a duration.
func meanInterval(epoch time.Duration, rate float64, digits int) (value string, exists bool) {
	const shortestS, longestS = 1e-6, 3e9
	seconds := arrivals.MeanIntervalS(epoch, rate)
	if seconds < shortestS || seconds > longestS {
		return "", false
	}
	return FormatValue(seconds, digits, true), true
}

// UsesEventRate reports whether a scenario's events come from the key event_rate.
func UsesEventRate(s *scenario.Scenario) bool {
	return s.Events != nil && s.Events.MeanInterval == 0 && s.Events.Replay == nil
}

// EventRateWarning returns the warning for a command that varies the epoch while event_rate stays fixed.
func EventRateWarning(s *scenario.Scenario) string {
	text := "event_rate is a share of epochs, so halving the epoch doubles the number of events per hour; " +
		"to keep that number fixed, give events.mean_interval in its place"
	if !UsesEventRate(s) {
		return text
	}
	if interval, exists := meanInterval(s.Protocol.Epoch, s.Events.Rate, 3); exists {
		text += fmt.Sprintf(" (%s, for an event in %s of epochs of %s)", interval, human.Percent(s.Events.Rate),
			scenario.FormatDuration(s.Protocol.Epoch))
	}
	return text
}
