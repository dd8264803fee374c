package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

func TestAFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	dir, full := t.TempDir(), errors.New("disk full")
	path := testkit.Write(t, dir, "out", "old")
	err := Write(path, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<20))
		return errors.Join(err, full)
	})
	if entries := testkit.Must(os.ReadDir(dir)); !errors.Is(err, full) || testkit.Read(t, path) != "old" ||
		len(entries) != 1 {
		t.Errorf("%v, and the folder holds %v", err, entries)
	}
}

func TestALinkAndAModeAreKept(t *testing.T) {
	dir := t.TempDir()
	target, link := testkit.Write(t, dir, "target", "old"), filepath.Join(dir, "link")
	if err := os.Symlink(target, link); err != nil {
		t.Skip(err)
	}
	if err := WriteBytes(link, []byte("new")); err != nil || testkit.Read(t, target) != "new" ||
		testkit.Must(os.Stat(target)).Mode().Perm() != 0o600 {
		t.Error(err, testkit.Read(t, target))
	}
}
