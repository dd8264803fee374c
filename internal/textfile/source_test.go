package textfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// The line has an odd number of bytes, so that pieces end at every place in it.
func TestTextIsTheSameWhereverAPieceEnds(t *testing.T) {
	text := strings.Repeat("é€,1\n", 3000)
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	} {
		for shift := range 9 {
			want := strings.Repeat("a", shift) + text
			saved, _ := e.NewEncoder().String(strings.ReplaceAll(want, "\n", "\r\n") + "\x1a")
			if got, err := Decode("f", []byte(saved)); string(got) != want {
				t.Errorf("%v, shifted by %d, gives %d bytes for %d, and %v", e, shift, len(got), len(want), err)
			}
		}
	}
}

func TestALargeFileCanBeReadAgain(t *testing.T) {
	content := bytes.Repeat([]byte("a,b,1\n"), inMemoryBytes/5)
	path := filepath.Join(t.TempDir(), "large.csv")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	source, err := OpenSource(path)
	if err != nil || source.Size != int64(len(content)) {
		t.Fatal(source, err)
	}
	for range 2 {
		if got, err := io.ReadAll(source.Text()); !bytes.Equal(got, content) {
			t.Errorf("%d of %d bytes are read, with %v", len(got), len(content), err)
		}
	}
	spooled, size, err := spool(bytes.NewReader(content), defaultLimit)
	if got, _ := io.ReadAll(io.NewSectionReader(spooled, 0, size)); err != nil || !bytes.Equal(got, content) {
		t.Errorf("a pipe gives %d of %d bytes, with %v", len(got), len(content), err)
	}
}

func TestAFileThatDeclaresTooLargeASizeIsNotUnpacked(t *testing.T) {
	if _, err := Unpack("f", MaxBytes+1, nil); !strings.Contains(fmt.Sprint(err), "limit of 256 MiB") {
		t.Error(err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb\r", "\xff\xfea\x00\r\x00", "K\xe4\xe4nt\xc3\xb6", "\x1f\x8b\x08"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text, err := Decode("f", raw); err == nil && (!utf8.Valid(text) || bytes.IndexByte(text, '\r') >= 0) {
			t.Errorf("%q gives %q", raw, text)
		}
	})
}
