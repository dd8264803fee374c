// Package smallfile reads the kinds of text file whose limit is far below that of a data file.
package smallfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// Kind is a kind of file with its limit, which holds before and after decompression.
type Kind struct {
	Name    string // such as "a params.py"
	MostMiB int64
}

// Read is like [textfile.Read], but reads no further than the limit.
func (k Kind) Read(path string) ([]byte, error) {
	most := k.MostMiB << 20
	raw, err := readAtMost(path, most+1)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, textfile.Errorf(path, 0, "cannot be read: %v", err)
	}
	if int64(len(raw)) > most || unpacksToMoreThan(raw, most) {
		return nil, textfile.Errorf(path, 0, "holds more than the limit of %d MiB for %s; check that it is one",
			k.MostMiB, k.Name)
	}
	return textfile.Decode(path, raw)
}

func readAtMost(path string, size int64) ([]byte, error) {
	file, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	return io.ReadAll(io.LimitReader(file, size))
}

func unpacksToMoreThan(raw []byte, most int64) bool {
	packed, err := gzip.NewReader(bytes.NewReader(raw))
	if err != nil {
		return false
	}
	size, _ := io.CopyN(io.Discard, packed, most+1) // decoding reports any damage
	return size > most
}
