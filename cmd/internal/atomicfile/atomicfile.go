// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Check reports why a file could not be written, before the work that fills it.
func Check(path string) error {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return fmt.Errorf("%s: is a folder; name a file", path)
	} else if err == nil && !info.Mode().IsRegular() {
		return nil
	}
	if err := checkNotReadOnly(path); err != nil {
		return err
	}
	temporary, err := createBeside(Target(path))
	if err != nil {
		return describe(path, err)
	}
	return errors.Join(temporary.Close(), os.Remove(temporary.Name()))
}

// Write fills a file beside path and then renames it, so that an error leaves an
// existing file as it was. A device or pipe, such as /dev/stdout, is written to.
func Write(path string, fill func(io.Writer) error) error {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return describe(path, err)
		}
		return describe(path, errors.Join(buffered(device, fill), device.Close()))
	}
	if err := checkNotReadOnly(path); err != nil {
		return err
	}
	target := Target(path)
	file, err := createBeside(target)
	if err != nil {
		return describe(path, err)
	}
	if info != nil {
		_ = file.Chmod(info.Mode().Perm()) // some file systems have no modes
	}
	err = buffered(file, fill)
	if err == nil {
		err = file.Sync()
	}
	err = errors.Join(err, file.Close())
	if err == nil {
		err = os.Rename(file.Name(), target)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to report
	}
	return describe(path, err)
}

// WriteBytes is [Write] for content that is at hand.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// checkNotReadOnly is needed as a rename asks only for the right to the folder. The mode
// counts by itself, since root may open any file.
func checkNotReadOnly(path string) error {
	const ownerMayWrite = 0o200
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		_ = file.Close() // nothing was written
	}
	info, _ := os.Stat(path)
	if info != nil && (info.Mode()&ownerMayWrite == 0 || errors.Is(err, fs.ErrPermission)) {
		return fmt.Errorf("%s: is read-only; name another file, or make it writable", path)
	}
	return nil
}

func buffered(w io.Writer, fill func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 1<<16)
	if err := fill(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// Target is the file that a write replaces: a symbolic link is kept, and followed.
func Target(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// createBeside leaves the mode to the umask, which os.CreateTemp does not.
func createBeside(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".wcbplan-%016x.tmp", rand.Uint64()))
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: its folder does not exist; create it first", path)
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("%s: cannot be written: %w", path, err)
}
