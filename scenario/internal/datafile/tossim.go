package datafile

import (
	"math"
	"strconv"
)

// isGain recognises "gain SRC DST DB" from TOSSIM's link layer model, and the bare
// "SRC DST DB" of its tutorial. It returns the cells without the word.
func isGain(r row) ([]string, bool) {
	if r.cell(0) == "gain" {
		return r.cells[1:], true
	}
	_, fromErr := strconv.Atoi(r.cell(0))
	_, toErr := strconv.Atoi(r.cell(1))
	gain, gainErr := parseDecimal(r.cell(2))
	return r.cells, len(r.cells) == 3 && fromErr == nil && toErr == nil && gainErr == nil && gain < 0
}

func isTOSSIM(file string, text []byte) bool {
	for r := range (&table{file: file, text: text, delimiter: ' '}).dataRows() {
		_, is := isGain(r)
		return is || r.cell(0) == "noise"
	}
	return false
}

// parseTOSSIM takes a gain as the RSSI when sending at 0 dBm.
func parseTOSSIM(file string, text []byte) (*Topology, error) {
	t, topology := &table{file: file, text: text, delimiter: ' '}, NewTopology(file, "TOSSIM gains")
	topology.HasLinks, topology.MeasuredAtDBm = true, new(0.0)
	noiseLine := 0
	for r, err := range t.rows(&topology.Warnings) {
		if err != nil {
			return nil, err
		}
		if r.cell(0) == "noise" {
			noiseLine = r.line
			continue
		}
		cells, ok := isGain(r)
		if !ok || len(cells) != 3 {
			return nil, t.errorf(r.line, "is no line of a TOSSIM file; write it as: gain 1 2 -70.5")
		}
		gain, err := t.number(row{cells: cells, line: r.line}, 2, "gain")
		if err != nil {
			return nil, err
		}
		// A gain is never a placeholder, however strong or weak.
		if gain <= 0 {
			gain = min(max(gain, unheardRSSIDBm+1), placeholderRSSIDBm-1)
		}
		if err := topology.Connect(cells[0], cells[1],
			Link{Delivery: math.NaN(), RSSIDBm: gain, Line: r.line}); err != nil {
			return nil, err
		}
	}
	if noiseLine > 0 {
		topology.warnf(noiseLine, "its noise floors are not read; radio.sensitivity_dbm stands for them")
	}
	return topology, nil
}
