package datafile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// reading is a file with what must come of it.
type reading struct {
	content string
	// The units that the scenario declares.
	linkUnit, positionUnit datafile.Unit
	// want is all that [describe] gives, and refused a part of the error in its place.
	want, refused string
	// warns is a part of a warning. If it is empty, there must be none.
	warns string
	// columns is a part of what the columns were taken for.
	columns string
}

func checkReadings(t *testing.T, readings []reading) {
	t.Helper()
	for _, r := range readings {
		o := datafile.Options{LinkUnit: r.linkUnit, PositionUnit: r.positionUnit, Band: datafile.IEEEBand}
		topology, err := parseWith(r.content, o)
		switch got := describe(topology, err); {
		case r.refused != "":
			if err == nil || !strings.Contains(got, r.refused) {
				t.Errorf("%.600q\ngives %s\nwant the error %s", r.content, got, r.refused)
			}
		case got != r.want:
			t.Errorf("%.600q\ngives %s\nwant  %s", r.content, got, r.want)
		case r.warns == "" && topology.Warnings != nil, r.warns != "" && !testkit.Warns(topology.Warnings, r.warns):
			t.Errorf("%.600q\nwarns of %q\nwant %q", r.content, topology.Warnings, r.warns)
		case !strings.Contains(fmt.Sprint(topology.Columns), r.columns):
			t.Errorf("%.600q\nhas the columns %v\nwant %s", r.content, topology.Columns, r.columns)
		}
	}
}
