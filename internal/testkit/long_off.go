//go:build !long

package testkit

const runsLongTests = false
