package sweep

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
)

// MaxPoints is the largest number of points in a sweep.
const MaxPoints = 1_000_000

var errTooMany = fmt.Errorf("makes more than the limit of %d points; use fewer values", MaxPoints)

// Axis is a scenario key with the values to try. Both are written as for [scenario.Set].
type Axis struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
	Log    bool     `json:"log,omitempty"` // the values are evenly spaced on a logarithmic scale
	// Range is the text after "=" if the axis was given as a range, such as "0:1:0.1".
	Range string `json:"range,omitempty"`
}

// String returns the axis as [ParseAxis] reads it.
func (a Axis) String() string {
	if a.Range != "" {
		return a.Key + "=" + a.Range
	}
	return a.Key + "=" + strings.Join(a.Values, ",")
}

var startOfRange = regexp.MustCompile(`^[-+.\d][^,:]*:`)

// ParseAxis reads an axis in one of these forms:
//
//	KEY=a,b,c
//	KEY=from:to:step
//	KEY=from:to:logN   (N values with equal ratios)
//
// A range consists of numbers or of durations. It includes its end if a step lands there. A value in a list
// may contain commas inside brackets or quotes.
func ParseAxis(text string) (Axis, error) {
	key, values, _ := strings.Cut(text, "=")
	a, values := Axis{Key: strings.TrimSpace(key)}, strings.TrimSpace(values)
	var err error
	switch {
	case a.Key == "" || values == "":
		err = errors.New("needs a key and values; write KEY=a,b,c or KEY=from:to:step")
	case startOfRange.MatchString(values):
		a.Range = values
		err = a.expandRange(strings.Split(values, ":"))
	default:
		if a.Values = splitList(values); slices.Contains(a.Values, "") {
			err = errors.New("has an empty value; remove the extra comma")
		}
	}
	if err != nil {
		return Axis{}, fmt.Errorf("%q %w", text, err)
	}
	return a, nil
}

// splitList splits a text at the commas that are outside brackets and quotes.
func splitList(text string) []string {
	var values []string
	start, depth, quote := 0, 0, rune(0)
	for i, r := range text {
		switch {
		case quote != 0:
			if r == quote {
				quote = 0
			}
		case r == '"' || r == '\'' && strings.TrimSpace(text[start:i]) == "":
			quote = r
		case r == '[' || r == '{':
			depth++
		case r == ']' || r == '}':
			depth--
		case r == ',' && depth == 0:
			values, start = append(values, strings.TrimSpace(text[start:i])), i+1
		}
	}
	return append(values, strings.TrimSpace(text[start:]))
}

// parseQuantity reads a finite number, or a duration, which it returns in seconds.
func parseQuantity(text string) (value float64, isDuration bool, err error) {
	text = strings.TrimSpace(text)
	if v, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) {
		return v, false, nil
	}
	d, err := scenario.ParseDuration(text)
	if err != nil {
		return 0, false, fmt.Errorf("has %q, which is neither a number nor a duration; "+
			"write a range like 0:1:0.1 or 10s:60s:10s", text)
	}
	return d.Seconds(), true, nil
}

// Numbers returns the values as numbers. Durations are in seconds, and the unit is "s" if there are any. It
// returns nil if some value is neither a number nor a duration.
func (a Axis) Numbers() (numbers []float64, unit string) {
	for _, text := range a.Values {
		v, isDuration, err := parseQuantity(text)
		if err != nil {
			return nil, ""
		}
		if numbers = append(numbers, v); isDuration {
			unit = "s"
		}
	}
	return numbers, unit
}

// expandRange fills in the values of a range whose parts are its start, its end, and its step or "logN".
func (a *Axis) expandRange(parts []string) error {
	if len(parts) != 3 {
		return errors.New("is not a range; write from:to:step or from:to:logN")
	}
	parts[2], a.Log = strings.CutPrefix(strings.TrimSpace(parts[2]), "log")
	var numbers [3]float64
	var hasDuration, hasBareNumber bool // Neither 0 nor the N of logN needs a unit.
	for i, part := range parts {
		v, isDuration, err := parseQuantity(part)
		if err != nil {
			return err
		}
		numbers[i], hasDuration = v, hasDuration || isDuration
		hasBareNumber = hasBareNumber || !isDuration && v != 0 && (i < 2 || !a.Log)
	}
	from, to, step := numbers[0], numbers[1], numbers[2]
	count := math.Floor((to-from)/step+1e-9) + 1
	switch {
	case hasDuration && hasBareNumber:
		return errors.New("mixes durations and bare numbers; give each a unit")
	case a.Log && (from <= 0 || to <= 0 || step < 2 || step != math.Trunc(step)):
		return errors.New("needs ends above 0 and at least 2 values for log spacing, such as 1s:60s:log8")
	case a.Log:
		count = step
	case step == 0 || count < 1:
		return errors.New("has a step that does not lead from its start to its end; change the step or its sign")
	}
	if count > MaxPoints {
		return errTooMany
	}
	for i := range int(count) {
		// Rounding to 12 digits removes floating-point error, so that 3 × 0.1 is written as 0.3. A logarithmic
		// range gets at least 4 digits, and more if it needs them to tell neighbouring values apart.
		v, digits := from+float64(i)*step, 12
		if a.Log {
			v = from * math.Pow(to/from, float64(i)/(count-1))
			digits = max(3+int(math.Log10(count/math.Abs(math.Log(to/from))+1)), 4)
		} else if math.Abs(v) < 1e-9*math.Abs(step) {
			v = 0
		}
		a.Values = append(a.Values, override.FormatValue(v, min(digits, 12), hasDuration))
	}
	return nil
}
