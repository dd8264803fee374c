package table

import (
	"strings"
	"testing"
)

func TestTextIsNotRunAndNumbersStayNumbers(t *testing.T) {
	var out strings.Builder
	if err := New("=1+1", "+a", "-2+3", "@x", "\t=1", "-5", "-1.5e-7", "a=b", "x,y").WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	if want := "'=1+1,'+a,'-2+3,'@x,'\t=1,-5,-1.5e-7,a=b,\"x,y\"\n"; out.String() != want {
		t.Errorf("got %q", &out)
	}
	if text := New("a\x1b[2J\tb", "c").Text(); text != "a\ufffd[2J\ufffdb  c\n" {
		t.Errorf("a terminal gets %q", text)
	}
}
