package datafile

import (
	"math"
	"slices"
	"strconv"

	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// gainCells recognises "gain SRC DST DB" from TOSSIM's link layer model, and the bare
// "SRC DST DB" of its tutorial. It returns the cells without the word.
func gainCells(r cells.Row) (figures []string, isGain bool) {
	if r.Cell(0) == "gain" {
		return r.Cells[1:], true
	}
	_, fromErr := strconv.Atoi(r.Cell(0))
	to, toErr := strconv.Atoi(r.Cell(1))
	gain, isNumber := cells.ParseNumber(r.Cell(2))
	isFigure := isNumber && gain < 0 || cells.IsMissing(r.Cell(2))
	return r.Cells, len(r.Cells) == 3 && fromErr == nil && toErr == nil && to >= 0 && isFigure
}

func isTOSSIM(t *cells.Table) bool {
	_, isGain := gainCells(t.First())
	return isGain || t.First().Cell(0) == "noise"
}

// readTOSSIM takes a gain as the RSSI when sending at 0 dBm.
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
		figures, isGain := gainCells(r)
		if !isGain || len(figures) != 3 {
			return t.errorf(r.Line, "is no line of a TOSSIM file; write it as: gain 1 2 -70.5")
		}
		gain, _, err := table.Number(r, len(r.Cells)-1, "gain", nil)
		if err != nil {
			return err
		}
		if math.IsNaN(gain) && len(withoutGain) <= mostNamed {
			withoutGain = append(withoutGain, t.errorf(r.Line, "the gain of link %s→%s is %q, so it counts as "+
				"never heard; if it was heard, give its gain in dB", figures[0], figures[1], figures[2]).Error())
		}
		// A gain is never a placeholder, however strong or weak.
		if gain <= 0 {
			gain = min(max(gain, unheardRSSIDBm+1), placeholderRSSIDBm-1)
		}
		return t.Connect(figures[0], figures[1], Link{Delivery: math.NaN(), RSSIDBm: gain, Line: r.Line})
	})
	if err != nil {
		return nil, err
	}
	t.Warnings = slices.Concat(t.Warnings, table.Warnings, withoutGain)
	if noiseLine > 0 {
		t.Unused = append(t.Unused, "the noise floors")
		t.warnf(noiseLine, "its noise floors are not read; radio.sensitivity_dbm stands for them")
	}
	return t, nil
}
