package testkit

import "testing"

// Long skips a test that takes too long for every run, unless the tests are built with -tags long.
func Long(tb testing.TB) {
	tb.Helper()
	if !runsLongTests {
		tb.Skip("this test is long; add -tags long to run it")
	}
}

// Size is the number of seeds or cases for a statistical test, which is larger with -tags long.
func Size(quick, long int) int {
	if runsLongTests {
		return long
	}
	return quick
}
