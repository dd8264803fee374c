package config

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	decimal      = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
	durationPart = regexp.MustCompile(`^\s*((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([a-zµμ]+)\s*`)
)

const day, year = 24 * time.Hour, 8766 * time.Hour

// MaxDuration is the longest duration that is accepted. Two such durations can be added without overflow.
const MaxDuration = 100 * year

var durationUnits = map[string]time.Duration{
	"ns": time.Nanosecond, "us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond,
	"ms": time.Millisecond,
	"s":  time.Second, "sec": time.Second, "m": time.Minute, "min": time.Minute, "h": time.Hour,
	"d": day, "y": year,
}

// ParseDuration reads a duration with units, such as "6ms", "1.5 min" or "1h30m". The text of an error is
// meant to follow the quoted duration, as in: "5" has no unit.
func ParseDuration(text string) (time.Duration, error) {
	rest, negative := strings.CutPrefix(text, "-")
	total := 0.0
	for first := true; text != "0" && (first || rest != ""); first = false {
		part := durationPart.FindStringSubmatch(rest)
		if decimal.MatchString(text) {
			return 0, fmt.Errorf("has no unit; write %[1]ss or %[1]sms (units: us, ms, s, min, h, d, y)", text)
		}
		if part == nil || durationUnits[part[2]] == 0 {
			return 0, errors.New(
				"is not a duration; write one like 6ms, 60s or 1.5min (units: us, ms, s, min, h, d, y)")
		}
		number, _ := strconv.ParseFloat(part[1], 64)
		total += number * float64(durationUnits[part[2]])
		rest = rest[len(part[0]):]
	}
	if total > float64(MaxDuration) {
		return 0, errors.New("is more than 100 years; give a shorter time")
	}
	if negative {
		total = -total
	}
	return time.Duration(math.Round(total)), nil
}

// FormatDuration writes a duration exactly and in a single unit, such as 90s, 3.9ms, 24h or 5y.
func FormatDuration(d time.Duration) string {
	switch {
	case d == 0:
		return "0s"
	case d >= year && d%(year/100) == 0:
		return strconv.FormatFloat(float64(d/(year/100))/100, 'f', -1, 64) + "y"
	case d%day == 0 && d > 2*day:
		return fmt.Sprintf("%dd", d/day)
	case d%time.Hour == 0:
		return fmt.Sprintf("%dh", d/time.Hour)
	case d%time.Minute == 0 && d > time.Minute:
		return fmt.Sprintf("%dmin", d/time.Minute)
	case d < time.Second:
		return strconv.FormatFloat(float64(d)/1e6, 'f', -1, 64) + "ms"
	}
	return strconv.FormatFloat(d.Seconds(), 'f', -1, 64) + "s"
}
