package human

import "testing"

func TestFiguresAreNotRoundedIntoCertainty(t *testing.T) {
	for want, got := range map[string]string{
		"0.999999987": Probability(1 - 1.3e-8), "4.9e-7": Probability(4.9e-7), "< 0.013": Chance.Estimate(0, 0, 0.0129),
		"1e-18":                      Probability(1e-18),
		"10.2 % [9.9, 10.5]":         Fraction.Estimate(0.102, 0.099, 0.105),
		"2.01 years [700 days, 2.1]": Lifetime.Estimate(735, 700, 767), "12000": Digits(12000, 2),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
