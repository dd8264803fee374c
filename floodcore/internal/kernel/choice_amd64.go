//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// Fastest returns the fastest kernel that this processor can run, and whether that is the vector kernel.
func Fastest() (k Kernel, isVector bool) {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasBMI1 || !cpu.X86.HasBMI2 || !cpu.X86.HasPOPCNT {
		return Portable, false
	}
	return Kernel{physicalOneFrameAVX2, physicalCompetingAVX2, linksOneFrameAVX2, linksCompetingAVX2}, true
}

// These are the receivers of vector_amd64.s.

func physicalOneFrameAVX2(step *Step)
func physicalCompetingAVX2(step *Step)
func linksOneFrameAVX2(step *Step)
func linksCompetingAVX2(step *Step)
