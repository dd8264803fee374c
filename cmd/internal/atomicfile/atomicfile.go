// Package atomicfile writes a file completely or not at all, so that an error or a crash never leaves half a
// file in place of a good one. Its errors name the file and say what the user can do.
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

// Check returns an error if a file could not be written. Call it before long work whose result goes there.
func Check(path string) error {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return fmt.Errorf("%s: is a folder; name a file", path)
	} else if err == nil && !info.Mode().IsRegular() {
		return nil
	}
	temporary, err := createReplacement(path)
	if err != nil {
		return err
	}
	return errors.Join(temporary.Close(), os.Remove(temporary.Name()))
}

// Write lets fill write a temporary file in the same folder, and then renames that to path. So an error leaves
// an existing file as it was. The new file keeps the permissions of the old one. A device or a pipe, such as
// /dev/stdout, is written to directly.
func Write(path string, fill func(io.Writer) error) error {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return describe(path, err)
		}
		return describe(path, errors.Join(buffered(device, fill), device.Close()))
	}
	target := Target(path)
	file, err := createReplacement(path)
	if err != nil {
		return err
	}
	if info != nil {
		_ = file.Chmod(info.Mode().Perm()) // Some file systems have no permissions.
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
		_ = os.Remove(file.Name()) // The first error is the one to report.
	}
	return describe(path, err)
}

// WriteBytes is like [Write], for content that is already in memory.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// checkNotReadOnly returns an error for an existing file that is read-only. Renaming would replace it anyway,
// because that only needs write access to the folder. The owner's write bit is checked too, because root can
// open any file.
func checkNotReadOnly(path string) error {
	const ownerMayWrite = 0o200
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err == nil {
		_ = file.Close() // Nothing was written.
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

// Target returns the file that a write to path replaces. If path is a symbolic link, that is the file it points
// to.
func Target(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// createReplacement creates the temporary file that will replace path, in the same folder as its target. Unlike
// os.CreateTemp, it lets the user's umask decide the permissions.
func createReplacement(path string) (*os.File, error) {
	if err := checkNotReadOnly(path); err != nil {
		return nil, err
	}
	name := filepath.Join(filepath.Dir(Target(path)), fmt.Sprintf(".wcbplan-%016x.tmp", rand.Uint64()))
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	return file, describe(path, err)
}

// describe rewords an error so that it names the user's file and not the temporary one. It returns nil for nil.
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
