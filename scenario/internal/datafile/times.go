package datafile

import (
	"cmp"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/internal/base/config"
	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

// timeColumns gives the unit of each header that a list of times may have.
var timeColumns = []struct{ names, unit string }{
	{"times timesec timeseconds ts seconds", "s"},
	{"timems tms milliseconds", "ms"},
	{"timemin timeminutes tmin minutes", "min"},
	{"timeh timehours th hours", "h"},
	{"time t at", ""},
}

// ParseTimes reads times since the start of a run: each with its unit, or under
// a header such as time_s.
func ParseTimes(file string, text []byte) (times []time.Duration, warnings []string, err error) {
	at, unit := 0, ""
	t, err := findTable(file, text, func(header []string) bool {
		for _, c := range timeColumns {
			if i := column(header, c.names); i >= 0 {
				at, unit = i, c.unit
				return true
			}
		}
		return false
	})
	if err != nil {
		t = &table{file: file, text: text, delimiter: ';'}
	}
	for r, err := range t.rows(&warnings) {
		if err != nil {
			return nil, nil, err
		}
		if err := t.checkDecimalMark(r.cell(at), r.line); err != nil {
			return nil, nil, err
		}
		cell := strings.Replace(r.cell(at), ",", ".", 1)
		if isNumber(cell) {
			cell += cmp.Or(strings.Trim(t.units.cell(at), "-–"), unit)
		}
		d, err := config.ParseDuration(cell)
		if err != nil {
			return nil, nil, t.errorf(r.line, "%.40q %v, or put the unit in a header such as time_s", r.cell(at), err)
		}
		if d < 0 {
			return nil, nil, t.errorf(r.line, "%q is negative; count from the start of the run", r.cell(at))
		}
		times = append(times, d)
	}
	if times == nil {
		return nil, nil, textfile.Errorf(file, 0, "has no times; write one to a line, such as 90s")
	}
	return times, warnings, nil
}
