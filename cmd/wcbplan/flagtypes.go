package main

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
)

// These types are the values of flags. The method Restore, where a type has one, sets a default that Set
// would refuse, such as 0 for "not given". Package settings uses it to withdraw a value.

// count is a flag that takes a whole number from least upwards, which may be written like 1e6.
type count struct {
	value *int
	least int
}

func (c count) Type() string   { return "int" }
func (c count) String() string { return strconv.Itoa(*c.value) }

func (c count) Set(text string) error {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(v >= float64(c.least) && v <= 1e15) || v != float64(int(v)) {
		return fmt.Errorf("give a whole number of at least %d", c.least)
	}
	*c.value = int(v)
	return nil
}

func (c count) Restore(text string) (err error) {
	*c.value, err = strconv.Atoi(text)
	return err
}

// whole is a flag that takes any whole number of its type. Leading zeros leave it decimal, where
// the flag package's own types would read 010 as 8. Only a prefix such as 0x names another base.
type whole[T int | uint64] struct{ value *T }

func (w whole[T]) Type() string   { return "int" }
func (w whole[T]) String() string { return fmt.Sprint(*w.value) }

var leadingZeros = regexp.MustCompile(`^([-+]?)[0_]*(\d[\d_]*)$`)

func (w whole[T]) Set(text string) error {
	number, isWhole := new(big.Int).SetString(leadingZeros.ReplaceAllString(text, "$1$2"), 0)
	if !isWhole {
		return errors.New("give a whole number")
	}
	value := T(number.Uint64())
	if number.Sign() < 0 {
		value = T(number.Int64())
	}
	if fmt.Sprint(value) != number.String() {
		return errors.New("give a whole number that is not negative, and has at most 19 digits")
	}
	*w.value = value
	return nil
}

// share is a flag that takes a fraction between 0 and 1, or a percentage.
type share struct{ value *float64 }

func (s share) Type() string   { return "share" }
func (s share) String() string { return strconv.FormatFloat(*s.value, 'g', -1, 64) }

func (s share) Set(text string) error {
	text, percent := strings.CutSuffix(text, "%")
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if percent {
		v /= 100
	}
	if err != nil || !(v > 0 && v < 1) {
		return errors.New("give a share between 0 and 1, such as 0.05 or 5%")
	}
	*s.value = v
	return nil
}

func (s share) Restore(text string) (err error) {
	*s.value, err = strconv.ParseFloat(text, 64)
	return err
}

// above is a flag that takes a finite number above a limit.
type above struct {
	value *float64
	limit float64
}

func (a above) Type() string   { return "number" }
func (a above) String() string { return strconv.FormatFloat(*a.value, 'g', -1, 64) }

func (a above) Set(text string) error {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(v > a.limit && v < 1e100) {
		return fmt.Errorf("give a number above %v", a.limit)
	}
	*a.value = v
	return nil
}

func (a above) Restore(text string) (err error) {
	*a.value, err = strconv.ParseFloat(text, 64)
	return err
}

// decibels is a flag that takes a margin, as 6dB or 6.
type decibels struct{ value *float64 }

func (d decibels) Type() string   { return "dB" }
func (d decibels) String() string { return strconv.FormatFloat(*d.value, 'g', -1, 64) }

func (d decibels) Set(text string) error {
	v, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(strings.ToLower(text), "db")), 64)
	if err != nil || !(v >= 0 && v <= assess.MaxMarginDB) {
		return fmt.Errorf("give decibels from 0 to %d, such as 6dB", assess.MaxMarginDB)
	}
	*d.value = v
	return nil
}

// metres is a flag that takes a length, as 5m or 5.
type metres struct{ value *float64 }

func (m metres) Type() string   { return "metres" }
func (m metres) String() string { return strconv.FormatFloat(*m.value, 'g', -1, 64) }

func (m metres) Set(text string) error {
	v, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(text, "m")), 64)
	if err != nil || !(v >= 0.01 && v <= 1e6) {
		return errors.New("give a length in metres, from 0.01, such as 5m")
	}
	*m.value = v
	return nil
}

func (m metres) Restore(text string) (err error) {
	*m.value, err = strconv.ParseFloat(text, 64)
	return err
}
