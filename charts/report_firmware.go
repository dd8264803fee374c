package charts

import (
	"slices"

	"github.com/wcbplan/wcbplan/firmware"
)

// firmwareSection lists what the published firmware cannot do, and the code that the user must add. The
// firmware's hard limits go among the page's warnings.
func (r *report) firmwareSection() {
	needs := firmware.Review(r.Stated())
	hardLimits := firmware.Limits(r.Stated())
	r.Warnings = append(r.Warnings, sentences(hardLimits)...)

	s := r.section("firmware", "Running the design on the published WCB firmware")
	if len(needs.Limits) > 0 {
		s.text("On the firmware, this design differs from the scenario in these ways:")
		isAWarning := func(limit string) bool { return slices.Contains(hardLimits, limit) }
		others := sentences(slices.DeleteFunc(needs.Limits, isAWarning))
		if len(hardLimits) > 0 {
			others = append([]string{"See the warnings about the firmware at the top of this page."}, others...)
		}
		s.list(others)
	}
	if len(needs.CodeToWrite) > 0 {
		s.text(`"wcbplan export" writes the firmware's settings, and lists the edits that its source needs. ` +
			"The firmware reads no sensor and drives no actuator, so you must also write this code:")
		s.list(sentences(needs.CodeToWrite))
	}
}
