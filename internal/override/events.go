package override

import (
	"fmt"
	"time"

	"github.com/wcbplan/wcbplan/internal/arrivals"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
)

// WithoutPlant replaces a plant, bursts or replayed times by an event rate.
func WithoutPlant(rate float64) []scenario.Setting {
	return []scenario.Setting{Set("event_rate", rate), Set("events.burst_length", "null")}
}

// SameEventsInAnHour is like [WithoutPlant], but states the mean time between events that gives
// the rate at the scenario's epoch. Another epoch then has as many events in an hour. A rate
// of 0 or 1 stands for no such time, and is stated as it is.
func SameEventsInAnHour(s *scenario.Scenario, rate float64) []scenario.Setting {
	const allDigits = 15
	interval, exists := meanInterval(s.Protocol.Epoch, rate, allDigits)
	if !exists {
		return WithoutPlant(rate)
	}
	return []scenario.Setting{Set("events.mean_interval", interval), Set("events.burst_length", "null")}
}

// meanInterval writes the value of events.mean_interval that gives a rate, if a duration can hold it.
func meanInterval(epoch time.Duration, rate float64, digits int) (value string, exists bool) {
	const shortestS, longestS = 1e-6, 3e9
	seconds := arrivals.MeanIntervalS(epoch, rate)
	if seconds < shortestS || seconds > longestS {
		return "", false
	}
	return FormatValue(seconds, digits, true), true
}

// StatesEventRate reports whether a scenario's events come from the key event_rate.
func StatesEventRate(s *scenario.Scenario) bool {
	return s.Events != nil && s.Events.MeanInterval == 0 && s.Events.Replay == nil
}

// EventRateWarning is for trying other epochs on a scenario that states event_rate.
func EventRateWarning(s *scenario.Scenario) string {
	text := "event_rate is a share of epochs, so halving the epoch doubles the events in an hour; " +
		"to keep them fixed, give events.mean_interval in its place"
	if !StatesEventRate(s) {
		return text
	}
	if interval, exists := meanInterval(s.Protocol.Epoch, s.Events.Rate, 3); exists {
		text += fmt.Sprintf(" (%s, for an event in %s of epochs of %s)", interval, human.Percent(s.Events.Rate),
			scenario.FormatDuration(s.Protocol.Epoch))
	}
	return text
}
