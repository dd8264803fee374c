package layered

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/config"
)

// maxMagnitude is the largest number that is accepted, so that squares and products stay finite.
const maxMagnitude = 1e100

func (d *decoder) decodeScalar(v reflect.Value, s *shape, n *config.Node) {
	if n.Kind != config.ScalarNode {
		d.fail(n, "is %s; give a single value", n.Describe())
		return
	}
	if err := d.setScalar(v, s, strings.TrimSpace(n.Value)); err != nil {
		d.fail(n, "%s %v", n.Describe(), err)
	}
}

// setScalar parses and stores a single value. The text of an error is meant to follow the quoted value.
func (d *decoder) setScalar(v reflect.Value, s *shape, text string) error {
	switch s.form {
	case pathForm:
		if text == "" {
			return errors.New("is empty; name a file")
		}
		v.SetString(ResolvePath(d.Dir, text))
	case textForm:
		if len(s.enum) > 0 {
			text = strings.ToLower(text)
			if !slices.Contains(s.enum, text) {
				return fmt.Errorf("is not known; %s", Suggest(text, s.enum))
			}
		}
		v.SetString(text)
	case boolForm:
		i := slices.Index([]string{"false", "true", "no", "yes", "off", "on"}, strings.ToLower(text))
		if i < 0 {
			return errors.New("is neither true nor false")
		}
		v.SetBool(i%2 == 1)
	case durationForm, autoDurationForm:
		if s.form == autoDurationForm && strings.EqualFold(text, "auto") {
			v.SetInt(0)
			return nil
		}
		duration, err := config.ParseDuration(text)
		if err != nil {
			return err
		}
		v.SetInt(int64(duration))
		return s.checkLimits(duration.Seconds(), "s")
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
		return errors.New("is not a whole number")
	default:
		v.SetInt(int64(number))
	}
	return s.checkLimits(number, "")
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

// isFraction reports whether a number has the upper limit 1, and so may be written as a percentage.
func (s *shape) isFraction() bool { return s.form == floatForm && s.max != nil && *s.max == 1 }

func (s *shape) checkLimits(number float64, unit string) error {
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
