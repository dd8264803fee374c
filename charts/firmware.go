package charts

import (
	"slices"

	"github.com/wcbplan/wcbplan/firmware"
)

func (r *report) firmwareSection() {
	needs := firmware.Review(r.Stated())
	hardLimits := firmware.Limits(r.Stated())
	r.Warnings = append(r.Warnings, sentences(hardLimits)...)

	s := r.section("firmware", "Running it on the authors' firmware")
	if len(needs.Limits) > 0 {
		s.text("The firmware cannot follow this design in these ways:")
		atTheTop := func(limit string) bool { return slices.Contains(hardLimits, limit) }
		others := sentences(slices.DeleteFunc(needs.Limits, atTheTop))
		if len(hardLimits) > 0 {
			others = append([]string{"Those that the warnings at the top of this page name."}, others...)
		}
		s.list(others)
	}
	if len(needs.CodeToWrite) > 0 {
		s.text(`"wcbplan export" writes the firmware's settings, and lists the edits that its source needs. ` +
			"The firmware reads no sensor and drives no actuator, so you must also write this code:")
		s.list(sentences(needs.CodeToWrite))
	}
}
