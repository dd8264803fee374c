package textfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// MaxBytes is the size of the largest file that is read, both before and after decompression.
const MaxBytes = 256 << 20

// inMemoryBytes is the size up to which a file is kept in memory.
const inMemoryBytes = 8 << 20

var errTooLarge = errors.New("holds more than the limit of 256 MiB; cut it down to the nodes and times that matter")

// sizeLimit is the size of the largest file that is accepted, and the error for a larger one.
type sizeLimit struct {
	bytes    int64
	tooLarge error
}

var defaultLimit = sizeLimit{MaxBytes, errTooLarge}

// Source is an open file whose size is within [MaxBytes]. It can be read any number of times, by several
// goroutines at once. A large file is read from disk each time, and stays open while the Source is in use.
type Source struct {
	Name string
	// Size is the number of bytes after decompression.
	Size int64

	open     func() (io.Reader, error) // returns a new reader of the decompressed bytes
	stored   io.ReaderAt               // the file's bytes, or nil if they are compressed
	start    []byte                    // the first decompressed bytes
	encoding encodingSurvey
}

// OpenSource opens a file or a pipe, which may be compressed with gzip.
func OpenSource(path string) (*Source, error) { return openSource(path, defaultLimit) }

func openSource(path string, limit sizeLimit) (*Source, error) {
	stored, size, err := store(path, limit)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot be read: %w", pathErr.Err)
	}
	if err != nil {
		return nil, Errorf(path, 0, "%v", err)
	}
	return newSource(path, stored, size, limit)
}

// NewSource is like [OpenSource] for a file that is already in memory.
func NewSource(name string, data []byte) (*Source, error) {
	return newSource(name, bytes.NewReader(data), int64(len(data)), defaultLimit)
}

// Unpack returns a file inside an archive. The function open returns a new reader of its content. If the size that
// the archive declares is over the limit, the file is refused without being unpacked.
func Unpack(name string, declaredSize uint64, open func() (io.Reader, error)) (*Source, error) {
	if declaredSize > MaxBytes {
		return nil, Errorf(name, 0, "%v", errTooLarge)
	}
	s := &Source{Name: name, open: open}
	return s, s.measure(defaultLimit, "is a damaged archive (%v); fetch or save it again")
}

// store returns the bytes of a file and their number, in a form that can be read more than once.
func store(path string, limit sizeLimit) (io.ReaderAt, int64, error) {
	file, err := Open(path)
	if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() && info.Size() > inMemoryBytes && info.Size() <= limit.bytes {
		return file, info.Size(), nil // the garbage collector closes it
	}
	defer func() { _ = file.Close() }() // it was only read
	if err == nil && info.Size() > limit.bytes {
		return nil, 0, limit.tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, min(limit.bytes, inMemoryBytes)+1))
	switch size := int64(len(data)); {
	case size > limit.bytes:
		return nil, 0, limit.tooLarge
	case err == nil && size > inMemoryBytes:
		return spool(io.MultiReader(bytes.NewReader(data), file), limit)
	}
	return bytes.NewReader(data), int64(len(data)), err
}

// spool copies a long pipe to a temporary file, so that an endless one does not fill the memory.
func spool(pipe io.Reader, limit sizeLimit) (io.ReaderAt, int64, error) {
	file, err := os.CreateTemp("", "wcbplan-")
	if err != nil {
		return nil, 0, err
	}
	_ = os.Remove(file.Name()) // it stays readable while it is open
	size, err := io.Copy(file, io.LimitReader(pipe, limit.bytes+1))
	if err == nil && size > limit.bytes {
		err = limit.tooLarge
	}
	if err != nil {
		_ = file.Close() // the copy is discarded
	}
	return file, size, err
}

func newSource(name string, stored io.ReaderAt, size int64, limit sizeLimit) (*Source, error) {
	var magic [2]byte
	_, _ = stored.ReadAt(magic[:], 0) // a file shorter than two bytes is not gzip
	if magic != [2]byte{0x1f, 0x8b} {
		open := func() (io.Reader, error) { return io.NewSectionReader(stored, 0, size), nil }
		s := &Source{Name: name, open: open, stored: stored}
		return s, s.measure(limit, "cannot be read: %v")
	}
	// The last four bytes of a gzip file give its unpacked size, so a file that is too large need not be unpacked.
	// In a damaged file they could be anything, so they are ignored if they imply more compression than gzip can
	// reach.
	const highestRatio = 1040
	var trailer [4]byte
	_, _ = stored.ReadAt(trailer[:], max(size-4, 0)) // unpacking reports a file that is too short
	if declared := int64(binary.LittleEndian.Uint32(trailer[:])); declared > MaxBytes && declared <= highestRatio*size {
		return nil, Errorf(name, 0, "is cut short, or %v", errTooLarge)
	}
	open := func() (io.Reader, error) { return gzip.NewReader(io.NewSectionReader(stored, 0, size)) }
	s := &Source{Name: name, open: open}
	return s, s.measure(limit, "is a damaged gzip file (%v); fetch or compress it again")
}

// measure reads the file once, to find its size and its encoding. It reports a read error with errorFormat.
func (s *Source) measure(limit sizeLimit, errorFormat string) error {
	const startBytes = 64
	chunks := &chunker{from: io.LimitReader(s.Raw(), limit.bytes+1)}
	for {
		chunk, err := chunks.next()
		s.start = append(s.start, chunk[:min(len(chunk), startBytes-len(s.start))]...)
		s.Size += int64(len(chunk))
		s.encoding.add(chunk)
		switch {
		case s.Size > limit.bytes:
			return Errorf(s.Name, 0, "%v", limit.tooLarge)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return Errorf(s.Name, 0, errorFormat, err)
		}
	}
}

// Start returns the first 64 bytes after decompression, which are enough to recognise most binary formats.
func (s *Source) Start() string { return string(s.start) }

// Raw returns a reader of the bytes after decompression.
func (s *Source) Raw() io.Reader {
	r, err := s.open()
	if err != nil {
		return failingReader{err}
	}
	return r
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }

// Bytes returns the whole file after decompression.
func (s *Source) Bytes() ([]byte, error) {
	data := make([]byte, s.Size)
	if _, err := io.ReadFull(s.Raw(), data); err != nil {
		return nil, s.ReadError(err)
	}
	return data, nil
}

// RandomAccess gives random access to the decompressed bytes. It loads a compressed file into memory.
func (s *Source) RandomAccess() (io.ReaderAt, error) {
	if s.stored != nil {
		return s.stored, nil
	}
	data, err := s.Bytes()
	return bytes.NewReader(data), err
}

// ReadError wraps an error from one of the readers of the source in an [*Error] that names the file.
func (s *Source) ReadError(err error) error { return Errorf(s.Name, 0, "cannot be read: %v", err) }
