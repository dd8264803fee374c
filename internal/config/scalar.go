package config

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	decimal      = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
	durationPart = regexp.MustCompile(`^\s*((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([a-zµμ]+)\s*`)
)

// maxMagnitude keeps squares and products of any accepted number finite.
const maxMagnitude = 1e100

const year = 8766 * time.Hour

// MaxDuration leaves room to add times without overflow.
const MaxDuration = 100 * year

var durationUnits = map[string]time.Duration{
	"ns": time.Nanosecond, "us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond,
	"ms": time.Millisecond,
	"s":  time.Second, "sec": time.Second, "m": time.Minute, "min": time.Minute, "h": time.Hour,
	"d": 24 * time.Hour, "y": year,
}

func (d *decoder) decodeScalar(v reflect.Value, s *shape, n *Node) {
	if n.kind != scalarNode {
		d.fail(n, "is %s; give a single value", n.describe())
		return
	}
	if err := d.setScalar(v, s, strings.TrimSpace(n.text)); err != nil {
		d.fail(n, "%s %v", n.describe(), err)
	}
}

func (d *decoder) setScalar(v reflect.Value, s *shape, text string) error {
	switch s.form {
	case pathForm:
		if text == "" {
			return errors.New("is empty; name a file")
		}
		v.SetString(Resolve(d.Dir, text))
	case textForm:
		if len(s.enum) > 0 {
			text = strings.ToLower(text)
			if !slices.Contains(s.enum, text) {
				return fmt.Errorf("is not known; %s", Choose(text, s.enum))
			}
		}
		v.SetString(text)
	case boolForm:
		i := slices.Index([]string{"false", "true", "no", "yes", "off", "on"}, strings.ToLower(text))
		if i < 0 {
			return errors.New("is neither true nor false; write one of these")
		}
		v.SetBool(i%2 == 1)
	case durationForm, autoDurationForm:
		if s.form == autoDurationForm && strings.EqualFold(text, "auto") {
			v.SetInt(0)
			return nil
		}
		duration, err := ParseDuration(text)
		if err != nil {
			return err
		}
		v.SetInt(int64(duration))
		return s.check(duration.Seconds(), "s")
	default:
		return s.setNumber(v, text)
	}
	return nil
}

func (s *shape) setNumber(v reflect.Value, text string) error {
	percent := false
	if s.isFraction() {
		text, percent = strings.CutSuffix(text, "%")
		text = strings.TrimSpace(text)
	}
	number, err := parseNumber(text)
	if err != nil {
		return err
	}
	if percent {
		number /= 100
	}
	switch {
	case s.form == floatForm:
		v.SetFloat(number)
	case number != math.Trunc(number) || math.Abs(number) > 1<<53:
		return errors.New("is not a whole number; give one")
	default:
		v.SetInt(int64(number))
	}
	return s.check(number, "")
}

func parseNumber(text string) (float64, error) {
	text = strings.Replace(text, "−", "-", 1)
	digits := strings.TrimLeft(text, "+-")
	number, err := strconv.ParseFloat(text, 64)
	switch {
	case strings.Contains(text, ","):
		return 0, errors.New("has a comma; write the number with a decimal point and no separators")
	case err != nil || strings.Trim(digits, "0123456789.eE+-") != "" || strings.Contains(digits, "_") ||
		math.Abs(number) > maxMagnitude:
		return 0, errors.New("is not a finite number; write one in decimal, such as 2 or 1e-5")
	case len(digits) > 1 && digits[0] == '0' && digits[1] >= '0' && digits[1] <= '9':
		return 0, errors.New("has a leading zero, which some programs read as octal; remove it")
	}
	return number, nil
}

// ParseDuration reads a duration with units, such as "6ms", "1.5 min" or "1h30m".
// An error continues a sentence that begins with the text.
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

func (s *shape) isFraction() bool { return s.form == floatForm && s.max != nil && *s.max == 1 }

func (s *shape) check(number float64, unit string) error {
	switch {
	case s.isFraction() && number > 1:
		return errors.New("is above 1; give a fraction from 0 to 1, or add a % sign")
	case s.above != nil && number <= *s.above:
		return fmt.Errorf("is too small; give more than %v%s", *s.above, unit)
	case s.min != nil && number < *s.min:
		return fmt.Errorf("is too small; give at least %v%s", *s.min, unit)
	case s.max != nil && number > *s.max:
		return fmt.Errorf("is too large; give at most %s%s", strconv.FormatFloat(*s.max, 'f', -1, 64), unit)
	}
	return nil
}
