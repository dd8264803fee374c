package datafile

import (
	"math"
	"slices"
	"strconv"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// gainCells recognises a line "gain SRC DST DB" from TOSSIM's link layer model, or the line "SRC DST DB" of its
// tutorial. It returns the cells without the word "gain".
func gainCells(r cells.Row) (values []string, isGain bool) {
	if r.Cell(0) == "gain" {
		return r.Cells[1:], true
	}
	_, fromErr := strconv.Atoi(r.Cell(0))
	to, toErr := strconv.Atoi(r.Cell(1))
	gain, isNumber := cells.ParseNumber(r.Cell(2))
	isValue := isNumber && gain < 0 || cells.IsMissing(r.Cell(2))
	return r.Cells, len(r.Cells) == 3 && fromErr == nil && toErr == nil && to >= 0 && isValue
}

func isTOSSIM(t *cells.Table) bool {
	_, isGain := gainCells(t.First())
	return isGain || t.First().Cell(0) == "noise"
}

// readTOSSIM reads the gains of TOSSIM, the simulator of TinyOS. A gain in dB is the RSSI for a sender of 0 dBm.
func readTOSSIM(table *cells.Table) (*Topology, error) {
	t := NewTopology(table.File, "TOSSIM gains")
	t.HasLinks, t.MeasuredAtDBm = true, new(0.0)
	t.Columns = []Column{
		{Name: "first number", Meaning: "the sender"},
		{Name: "second number", Meaning: "the receiver"},
		{"third number", "the gain", decibels.name()},
	}
	noiseLine := 0
	var withoutGain []string
	err := table.ForEachRow(func(r cells.Row) error {
		if r.Cell(0) == "noise" {
			noiseLine = r.Line
			return nil
		}
		values, isGain := gainCells(r)
		if !isGain || len(values) != 3 {
			return t.errorf(r.Line, "is not a line of a TOSSIM file; write it as: gain 1 2 -70.5")
		}
		gain, _, err := table.Number(r, len(r.Cells)-1, "gain", nil)
		if err != nil {
			return err
		}
		if math.IsNaN(gain) && len(withoutGain) <= maxNamed {
			withoutGain = append(withoutGain, t.errorf(r.Line, "the gain of link %s→%s is %q, so it counts as "+
				"never heard; if it was heard, give its gain in dB", values[0], values[1], values[2]).Error())
		}
		// A gain is never a placeholder, so it is clamped to the range in which an RSSI counts as measured.
		if gain <= 0 {
			gain = min(max(gain, unheardRSSIDBm+1), placeholderRSSIDBm-1)
		}
		return t.Connect(values[0], values[1], Link{Delivery: math.NaN(), RSSIDBm: gain, Line: r.Line})
	})
	if err != nil {
		return nil, err
	}
	t.Warnings = slices.Concat(t.Warnings, table.Warnings, withoutGain)
	if noiseLine > 0 {
		t.Unused = append(t.Unused, "the noise floors")
		t.warnf(noiseLine, "its noise floors are not read; radio.sensitivity_dbm is used instead")
	}
	return t, nil
}
