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
	if _, err := Decode("packed", bytes.Repeat(member.Bytes(), 257)); !strings.Contains(fmt.Sprint(err), "limit of 256 MiB") {
		t.Errorf("a large archive gives %v", err)
	}
}
