package datafile_test

import (
	"os"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

func TestTheManualsExamplesAreRead(t *testing.T) {
	tried := 0
	for line := range strings.Lines(string(testkit.Must(os.ReadFile("../../../docs/networks.md")))) {
		row := strings.Split(line, " | ")
		if len(row) != 4 || row[1] != "`links`" && row[1] != "`positions`" || strings.HasSuffix(row[2], ".npy`") {
			continue
		}
		tried++
		got, err := parse(strings.ReplaceAll(strings.Trim(row[2], "`"), "`<br>`", "\n"))
		if err != nil || len(got.IDs) != 2 || got.HasLinks != (row[1] == "`links`") || got.Unused != nil {
			t.Errorf("%s gives %+v, %v", row[0], got, err)
		}
	}
	if tried < 15 {
		t.Errorf("only %d examples were found", tried)
	}
}
