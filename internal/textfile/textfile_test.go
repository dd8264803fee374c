package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheLimitHoldsAfterDecompression(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sparse.csv")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, MaxBytes+1)); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(path); !strings.Contains(fmt.Sprint(err), "limit of 256 MiB") {
		t.Errorf("a large file gives %v", err)
	}
	// Each member states its own small size.
	member := []byte(gzipped(t, strings.Repeat("\x00", 1<<20)))
	if _, err := Decode("packed", bytes.Repeat(member, 257)); !strings.Contains(fmt.Sprint(err), "limit of 256 MiB") {
		t.Errorf("a large archive gives %v", err)
	}
}

func TestTextThatIsNotUTF8(t *testing.T) {
	for raw, want := range map[string]string{"K\xe4\xe4nt\xf6": "Kääntö", "Käänt\xf6": "Kääntö"} {
		if text, err := Decode("f", []byte(raw)); string(text) != want || Garbled("f", text) != nil {
			t.Errorf("%q gives %q, %v", raw, text, err)
		}
	}
	const cyrillic = "id\n\xcd\xe0\xf1\xee\xf1"
	if text, _ := Decode("f", []byte(cyrillic)); !strings.Contains(fmt.Sprint(Garbled("f", text)), "f:2: ") {
		t.Errorf("no warning for %q", text)
	}
}

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var out strings.Builder
	w := gzip.NewWriter(&out)
	if _, err := w.Write([]byte(text)); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return out.String()
}

// readNote saves a file, and reads it back under a limit of 1 MiB.
func readNote(t *testing.T, saved string) ([]byte, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadAtMost(path, 1, "a note")
}

func TestReadAtMostReadsUpToItsLimit(t *testing.T) {
	full := strings.Repeat("a", 1<<20)
	for saved, want := range map[string]string{full: full, gzipped(t, full): full, "\ufeffa\r\n": "a\n"} {
		if text, err := readNote(t, saved); err != nil || string(text) != want {
			t.Errorf("%.20q gives %.20q, %v", saved, text, err)
		}
	}
}

func TestReadAtMostSaysWhyItRefusesAFile(t *testing.T) {
	const tooLarge = "file: holds more than the limit of 1 MiB for a note"
	full := strings.Repeat("a", 1<<20)
	for saved, want := range map[string]string{
		full + "a":                         tooLarge,
		gzipped(t, full+"a"):               tooLarge,
		gzipped(t, full) + gzipped(t, "a"): tooLarge,
		gzipped(t, "a")[:12]:               "gzip",
	} {
		if _, err := readNote(t, saved); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.20q gives %v", saved, err)
		}
	}
	_, err := ReadAtMost(filepath.Join(t.TempDir(), "missing"), 1, "a note")
	if !strings.Contains(fmt.Sprint(err), "missing: cannot be read") {
		t.Errorf("a missing file gives %v", err)
	}
}
