// Package human writes numbers for people to read.
package human

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Digits rounds to so many significant digits. Small and huge values get an
// exponent, as in 4.9e-7.
func Digits(v float64, digits int) string {
	size := math.Abs(v)
	switch {
	case size == 0:
		return "0"
	case size < 1e-3 || size >= 1e9:
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits-1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		return fmt.Sprintf("%se%d", trimZeros(mantissa), power)
	}
	decimals := max(digits-1-int(math.Floor(math.Log10(size))), 0)
	return trimZeros(strconv.FormatFloat(v, 'f', decimals, 64))
}

func trimZeros(number string) string {
	if !strings.Contains(number, ".") {
		return number
	}
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".")
}

// Number has four significant digits.
func Number(v float64) string { return Digits(v, 4) }

// Probability has two significant digits, or as many as show that it is below 1.
func Probability(p float64) string {
	if p > 0.9 && p < 1 {
		return Digits(p, 1-int(math.Floor(math.Log10(1-p))))
	}
	return Digits(p, 2)
}

// Percent writes a fraction with three significant digits.
func Percent(fraction float64) string { return Digits(100*fraction, 3) + " %" }

// Days writes a lifetime in the unit that suits it. Results have a lifetime of 0 where there is no battery.
func Days(days float64) string {
	const perYear = 365.25
	switch {
	case days == 0:
		return "no battery"
	case days >= 2*perYear:
		return Digits(days/perYear, 3) + " years"
	case days < 2:
		return Digits(24*days, 3) + " hours"
	}
	return Digits(days, 3) + " days"
}

// Seconds writes a time in seconds, and a long one in minutes or hours too.
func Seconds(seconds float64) string {
	text := Digits(seconds, 3) + " s"
	switch {
	case seconds >= 2*3600:
		return text + " (" + Digits(seconds/3600, 3) + " h)"
	case seconds >= 5*60:
		return text + " (" + Digits(seconds/60, 3) + " min)"
	}
	return text
}

// Count writes "1 node" or "3 nodes".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Some lists up to so many names, and counts the rest.
func Some(names []string, most int) string {
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// Unit says how to write a figure.
type Unit string

// The units of results. Their values appear in JSON.
const (
	Plain        Unit = "number"
	Fraction     Unit = "fraction"
	Chance       Unit = "probability"
	Milliseconds Unit = "ms"
	Milliamperes Unit = "mA"
	Lifetime     Unit = "days"
)

// Format writes a value with its unit.
func (u Unit) Format(v float64) string {
	switch u {
	case Fraction:
		return Number(100*v) + " %"
	case Chance:
		return Probability(v)
	case Lifetime:
		return Days(v)
	case Plain:
		return Number(v)
	}
	return Number(v) + " " + string(u)
}

// Estimate writes a mean with its interval. A probability that was never seen is
// written as its upper bound.
func (u Unit) Estimate(mean, low, high float64) string {
	switch {
	case u == Chance && mean == 0 && high > 0:
		return "< " + Probability(high)
	case u.Format(low) == u.Format(high):
		return u.Format(mean)
	case u == Lifetime || u == Chance:
		_, unit, _ := strings.Cut(u.Format(mean), " ")
		end := func(v float64) string { return strings.TrimSuffix(u.Format(v), " "+unit) }
		return fmt.Sprintf("%s [%s, %s]", u.Format(mean), end(low), end(high))
	case u == Fraction:
		return fmt.Sprintf("%s [%s, %s]", u.Format(mean), Number(100*low), Number(100*high))
	}
	return fmt.Sprintf("%s [%s, %s]", u.Format(mean), Number(low), Number(high))
}

// List joins items as a sentence does: "a", "a and b", or "a, b and c".
func List(items []string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// Sign returns the plus that goes before a positive change, and nothing for any other.
func Sign(change float64) string {
	if change > 0 {
		return "+"
	}
	return ""
}

// Microamperes writes a current that is given in mA, with three significant digits.
func Microamperes(currentMA float64) string { return Digits(1000*currentMA, 3) + " µA" }

// Capitalised puts the first letter of an ASCII text in upper case.
func Capitalised(text string) string { return strings.ToUpper(text[:1]) + text[1:] }
