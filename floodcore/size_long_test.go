//go:build long

package floodcore

func sampleSize(_, long int) int { return long }
