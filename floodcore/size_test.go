//go:build !long

package floodcore

// sampleSize is the size of a statistical test's sample, which is larger with -tags long. The tests inside
// this package cannot use testkit.Size, because testkit imports the package.
func sampleSize(quick, _ int) int { return quick }
