// Package textfile reads text as people save it, and says where a fault is.
package textfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxBytes is the largest file, after decompression.
const MaxBytes = 256 << 20

var errTooLarge = errors.New("holds more than the limit of 256 MiB; cut it down to the nodes and times that matter")

// Error is a fault at a line of a file. Line is 0 if it concerns the whole file.
type Error struct {
	File    string
	Line    int
	Message string
}

// Errorf returns an [*Error].
func Errorf(file string, line int, format string, args ...any) error {
	return &Error{file, line, fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Message)
}

// Read returns a file's text as UTF-8 with \n line ends; see [Decode].
func Read(path string) ([]byte, error) {
	raw, err := ReadBytes(path)
	if err != nil {
		return nil, err
	}
	return Decode(path, raw)
}

// ReadBytes returns a file as it is stored, if it is within [MaxBytes].
func ReadBytes(path string) ([]byte, error) {
	raw, err := readRaw(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot be read: %w", pathErr.Err)
	}
	if err != nil {
		return nil, Errorf(path, 0, "%v", err)
	}
	return raw, nil
}

func readRaw(path string) ([]byte, error) {
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	if info, err := f.Stat(); err == nil && info.Size() > MaxBytes {
		return nil, errTooLarge
	}
	return readLimited(f)
}

func readLimited(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if len(data) > MaxBytes {
		return nil, errTooLarge
	}
	return data, err
}

// Decode undoes gzip, UTF-16, UTF-32, Windows-1252, byte-order marks and Windows
// or old Mac line ends.
func Decode(name string, data []byte) ([]byte, error) {
	var err error
	if bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		data, err = gunzip(data)
		if err != nil {
			return nil, Errorf(name, 0, "%v", err)
		}
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return nil, Errorf(name, 0, "is a spreadsheet or zip archive; save it as CSV")
	}
	if enc := wideEncoding(data); enc != nil {
		data, err = enc.NewDecoder().Bytes(data)
		if err != nil {
			return nil, Errorf(name, 0, "cannot be decoded (%v); save it as UTF-8", err)
		}
	} else if !utf8.Valid(data) {
		data = fromWindows1252(data, bytes.HasPrefix(data, []byte("\ufeff")) || mostlyUTF8(data))
	}
	data = bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x00\x1a")
	if bytes.IndexByte(data, '\r') >= 0 {
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			data = bytes.ReplaceAll(data, []byte(end), []byte("\n"))
		}
	}
	return data, nil
}

func gunzip(data []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		// The trailer states the size, which spares unpacking a file that is too
		// large. A damaged file's last bytes could say anything.
		stated := int64(binary.LittleEndian.Uint32(data[len(data)-4:]))
		if stated > MaxBytes && stated <= maxGzipRatio*int64(len(data)) {
			return nil, fmt.Errorf("is cut short, or %w", errTooLarge)
		}
		data, err = readLimited(r)
	}
	if err != nil && !errors.Is(err, errTooLarge) {
		err = fmt.Errorf("is a damaged gzip file (%w); fetch or compress it again", err)
	}
	return data, err
}

const maxGzipRatio = 1040

// wideEncoding returns nil unless the data is in UTF-16 or UTF-32.
func wideEncoding(data []byte) encoding.Encoding {
	has := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	long := len(data) >= 4
	switch {
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case has("\xff\xfe"), long && data[0] != 0 && data[1] == 0 && data[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case has("\xfe\xff"), long && data[0] == 0 && data[1] != 0 && data[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// mostlyUTF8 recognises UTF-8 into which a little Windows-1252 was pasted.
func mostlyUTF8(data []byte) bool {
	lead := 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		data = data[size:]
		if size > 1 {
			lead++
		} else if r == utf8.RuneError {
			lead--
		}
	}
	return lead > 0
}

// fromWindows1252 converts every byte, or with keepUTF8 only those that are not UTF-8.
func fromWindows1252(data []byte, keepUTF8 bool) []byte {
	text := make([]byte, 0, len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 || !keepUTF8 {
			r, size = charmap.Windows1252.DecodeByte(data[0]), 1
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text
}

// Garbled returns a warning if decoded text looks like another code page read as
// Windows-1252: Western words never have four different accents and signs in a row.
func Garbled(name string, text []byte) (warnings []string) {
	var run []rune
	for offset, r := range string(text) {
		if r <= 0xa0 || r > 0xff {
			run = run[:0]
		} else if !slices.Contains(run, r) {
			run = append(run, r)
		}
		if len(run) == 4 {
			line := 1 + bytes.Count(text[:offset], []byte("\n"))
			warning := Errorf(name, line,
				"%q looks like another code page read as Windows-1252; save the file as UTF-8",
				string(run))
			return []string{warning.Error()}
		}
	}
	return nil
}

// Lines finds the line of a byte offset.
type Lines []int

// NewLines indexes a text.
func NewLines(data []byte) Lines {
	var ends Lines
	for i, b := range data {
		if b == '\n' {
			ends = append(ends, i)
		}
	}
	return ends
}

// At returns the line, counted from 1.
func (l Lines) At(offset int) int {
	line, _ := slices.BinarySearch(l, offset)
	return line + 1
}
