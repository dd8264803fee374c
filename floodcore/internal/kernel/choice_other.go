//go:build !amd64 || purego

package kernel

// Fastest returns the fastest kernel that this processor can run, and whether that is the vector kernel.
func Fastest() (k Kernel, isVector bool) { return Portable, false }
