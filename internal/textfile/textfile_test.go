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
	var member bytes.Buffer
	w := gzip.NewWriter(&member)
	if _, err := w.Write(make([]byte, 1<<20)); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	if _, err := Decode("packed", bytes.Repeat(member.Bytes(), 257)); !strings.Contains(fmt.Sprint(err),
		"limit of 256 MiB") {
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
