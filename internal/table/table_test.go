package table

import (
	"encoding/csv"
	"strings"
	"testing"
)

func TestTextIsNotRunAndNumbersStayNumbers(t *testing.T) {
	var out strings.Builder
	if err := New("=1+1", "+a", "-2+3", "@x", "\t=1", "-5", "-1.5e-7", "a=b", "x,y").WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	if want := "'=1+1,'+a,'-2+3,'@x,\"'\t=1\",-5,-1.5e-7,a=b,\"x,y\"\n"; out.String() != want {
		t.Errorf("got %q", &out)
	}
	if text := New("a\x1b[2J\tb", "c").Text(); text != "a\ufffd[2J\ufffdb  c\n" {
		t.Errorf("a terminal gets %q", text)
	}
}

func TestACellWithAnySeparatorIsQuoted(t *testing.T) {
	var out strings.Builder
	if err := New("a;=1+1;", "a\t=1", "", `say "a"`, " a", "a\nb").WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	if want := "\"a;=1+1;\",\"a\t=1\",,\"say \"\"a\"\"\",\" a\",\"a\nb\"\n"; out.String() != want {
		t.Errorf("got %q", &out)
	}
}

func FuzzQuoted(f *testing.F) {
	f.Add(`a;"b",c`)
	f.Fuzz(func(t *testing.T, cell string) {
		row, err := csv.NewReader(strings.NewReader(quoted(cell) + ",end")).Read()
		if err != nil || len(row) != 2 || row[0] != strings.ReplaceAll(cell, "\r\n", "\n") {
			t.Errorf("%q reads back as %q, %v", cell, row, err)
		}
	})
}
