package charts

// upperBoundColumn is the column of a download that says whether the figure in its column "formula" is only an
// upper bound.
const upperBoundColumn = "formula_is_upper_bound"

// markIfBound puts "<" before the text of a figure that is only an upper bound.
func markIfBound(text string, isUpperBound bool) string {
	if isUpperBound {
		return "< " + text
	}
	return text
}
