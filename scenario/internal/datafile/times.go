package datafile

import (
	"cmp"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// timeColumns lists the normalised headings that a column of times may have, with the unit that each implies.
var timeColumns = []struct{ names, unit string }{
	{"times timesec timeseconds ts seconds", "s"},
	{"timems tms milliseconds", "ms"},
	{"timemin timeminutes tmin minutes", "min"},
	{"timeh timehours th hours", "h"},
	{"time t at", ""},
}

// ParseTimes reads a list of times, measured from the start of a run. Either each time has a unit, as in 90s, or
// the header gives one, as in time_s.
func ParseTimes(f *File) (times []time.Duration, warnings []string, err error) {
	at, unit := 0, ""
	t := findTable(f.sheet, func(t *cells.Table) bool {
		h := newHeader(t)
		for _, known := range timeColumns {
			if c := h.takeStandard(names{standard: known.names}); c.exists() {
				at, unit = c.index, known.unit
				return true
			}
		}
		return false
	})
	if t == nil {
		t = f.sheet.SplitAt(';')
	}
	unit = cmp.Or(t.Units.Cell(at), unit)
	err = t.ForEachRow(func(r cells.Row) error {
		since, err := readTime(t, r, at, unit)
		times = append(times, since)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	if times == nil {
		return nil, nil, f.errorf(0, "has no times; write one to a line, such as 90s")
	}
	return times, append(t.Warnings, unusedWarning(f.Name, t.Header.Line, "column", t.Unused(at))...), nil
}

// readTime reads one cell as a time. The given unit applies if the cell has none.
func readTime(t *cells.Table, r cells.Row, column int, unit string) (time.Duration, error) {
	written, err := t.Text(r, column)
	if err == nil {
		err = t.CheckDecimalMark(written, r.Line)
	}
	if err != nil {
		return 0, err
	}
	cell := strings.Replace(written, ",", ".", 1)
	if cells.IsNumber(cell) {
		cell += unit
	}
	since, err := config.ParseDuration(cell)
	switch {
	case err != nil:
		return 0, t.CellError(r, column, "%.40q %v, or put the unit in a header such as time_s", written, err)
	case since < 0:
		return 0, t.CellError(r, column, "%q is negative; count from the start of the run", written)
	}
	return since, nil
}
