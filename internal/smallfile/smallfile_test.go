package smallfile_test

import (
	"compress/gzip"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/smallfile"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

var note = smallfile.Kind{Name: "a note", MostMiB: 1}

func packed(text string) string {
	var out strings.Builder
	w := gzip.NewWriter(&out)
	testkit.Must(w.Write([]byte(text)))
	testkit.Must(0, w.Close())
	return out.String()
}

func TestAFileIsReadUpToItsLimit(t *testing.T) {
	full := strings.Repeat("a", 1<<20)
	for saved, want := range map[string]string{full: full, packed(full): full, "\ufeffa\r\n": "a\n"} {
		text, err := note.Read(testkit.Write(t, t.TempDir(), "file", saved))
		if err != nil || string(text) != want {
			t.Errorf("%.20q gives %.20q, %v", saved, text, err)
		}
	}
}

func TestARefusalNamesItsCause(t *testing.T) {
	const tooLarge = "file: holds more than the limit of 1 MiB for a note"
	full := strings.Repeat("a", 1<<20)
	for saved, want := range map[string]string{
		full + "a":                 tooLarge,
		packed(full + "a"):         tooLarge,
		packed(full) + packed("a"): tooLarge,
		packed("a")[:12]:           "gzip",
	} {
		if _, err := note.Read(testkit.Write(t, t.TempDir(), "file", saved)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.20q gives %v", saved, err)
		}
	}
	_, err := note.Read(filepath.Join(t.TempDir(), "missing"))
	if !strings.Contains(fmt.Sprint(err), "missing: cannot be read") {
		t.Errorf("got %v", err)
	}
}
