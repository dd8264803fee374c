package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Text returns a reader of the text as UTF-8, with \n at the end of each line. It decodes UTF-16, UTF-32 and
// Windows-1252, removes byte-order marks, and converts Windows and classic Mac OS line endings.
func (s *Source) Text() io.Reader {
	r := &textReader{chunks: chunker{from: s.Raw()}}
	if wide := wideEncoding(s.start); wide != nil {
		r.chunks.from = wide.NewDecoder().Reader(r.chunks.from)
	} else if s.encoding.hasInvalidUTF8 {
		r.fromWindows1252 = true
		r.keepUTF8 = strings.HasPrefix(s.Start(), byteOrderMark) || s.isMostlyUTF8()
	}
	return r
}

// WholeText returns everything that [Source.Text] reads. It refuses a spreadsheet or a zip archive.
func (s *Source) WholeText() ([]byte, error) {
	if strings.HasPrefix(s.Start(), "PK\x03\x04") || strings.HasPrefix(s.Start(), "\xd0\xcf\x11\xe0") {
		return nil, Errorf(s.Name, 0, "is a spreadsheet or zip archive; save it as CSV")
	}
	text := bytes.NewBuffer(make([]byte, 0, s.Size+bytes.MinRead))
	if _, err := text.ReadFrom(s.Text()); err != nil {
		return nil, s.ReadError(err)
	}
	return text.Bytes(), nil
}

const (
	byteOrderMark = "\ufeff"
	// padding holds NUL and Ctrl-Z, which some programs add at the end of a file.
	padding = "\x00\x1a"
)

// textReader converts a stream one chunk at a time. With keepUTF8 it reads only the bytes that are not valid UTF-8
// as Windows-1252.
type textReader struct {
	chunks                    chunker
	fromWindows1252, keepUTF8 bool

	started bool   // some text has been read, so no byte-order mark can follow
	ready   []byte // converted text that has not been returned yet
	err     error
}

func (r *textReader) Read(into []byte) (int, error) {
	for len(r.ready) == 0 && r.err == nil {
		r.ready, r.err = r.chunks.next()
		r.convert()
	}
	if len(r.ready) == 0 {
		return 0, r.err
	}
	n := copy(into, r.ready)
	r.ready = r.ready[n:]
	return n, nil
}

// convert decodes the chunk in r.ready, and normalises its line endings.
func (r *textReader) convert() {
	if r.fromWindows1252 {
		r.ready = fromWindows1252(r.ready, r.keepUTF8)
	}
	if !r.started {
		r.ready = bytes.TrimLeft(r.ready, byteOrderMark)
		r.started = len(r.ready) > 0
	}
	if errors.Is(r.err, io.EOF) {
		r.ready = bytes.TrimRight(r.ready, padding)
	}
	if bytes.IndexByte(r.ready, '\r') >= 0 {
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			r.ready = bytes.ReplaceAll(r.ready, []byte(end), []byte("\n"))
		}
	}
}

// chunker cuts a stream into chunks that can be converted independently. Only the last chunk may end inside a
// character, a line ending or the padding.
type chunker struct {
	from   io.Reader
	buffer []byte
	used   int // the length of the chunk that was returned last
}

// next returns a chunk that is valid until the next call. It returns the last chunk together with [io.EOF].
func (c *chunker) next() ([]byte, error) {
	const minBytes, maxBytes = 4 << 10, 1 << 20
	c.buffer = c.buffer[:copy(c.buffer, c.buffer[c.used:])]
	if cap(c.buffer) < maxBytes {
		c.buffer = slices.Grow(c.buffer, max(2*cap(c.buffer), minBytes))
	}
	for len(c.buffer) < cap(c.buffer) {
		n, err := c.from.Read(c.buffer[len(c.buffer):cap(c.buffer)])
		c.buffer = c.buffer[:len(c.buffer)+n]
		if err != nil {
			c.used = len(c.buffer)
			return c.buffer, err
		}
	}
	c.used = len(bytes.TrimRight(c.buffer, padding+"\r"))
	for back := 1; back < utf8.UTFMax && back <= c.used; back++ {
		if !utf8.FullRune(c.buffer[c.used-back : c.used]) {
			c.used -= back
			break
		}
	}
	if c.used == 0 && len(c.buffer) >= maxBytes { // this is too long to be padding
		c.used = len(c.buffer)
	}
	return c.buffer[:c.used], nil
}

// encodingSurvey records what one pass over a file shows about its encoding.
type encodingSurvey struct {
	hasInvalidUTF8 bool // some bytes are not valid UTF-8
	hasAccents     bool // read as UTF-8, the file may have characters from U+00A1 to U+00FF

	counted    sync.Once
	mostlyUTF8 bool
}

func (e *encodingSurvey) add(chunk []byte) {
	e.hasInvalidUTF8 = e.hasInvalidUTF8 || !utf8.Valid(chunk)
	// Garbled looks for the characters from U+00A1 to U+00FF, which begin with these two bytes.
	e.hasAccents = e.hasAccents || bytes.IndexByte(chunk, 0xc2) >= 0 || bytes.IndexByte(chunk, 0xc3) >= 0
}

// isMostlyUTF8 reports whether the file is UTF-8 into which a little Windows-1252 was pasted. That is assumed if
// it has more multi-byte UTF-8 characters than invalid bytes.
func (s *Source) isMostlyUTF8() bool {
	s.encoding.counted.Do(func() {
		chunks := &chunker{from: s.Raw()}
		surplus := 0
		for err := error(nil); err == nil; {
			var chunk []byte
			chunk, err = chunks.next() // the reader of the text reports any error
			surplus += utf8Surplus(chunk)
		}
		s.encoding.mostlyUTF8 = surplus > 0
	})
	return s.encoding.mostlyUTF8
}

// utf8Surplus returns the number of multi-byte UTF-8 characters minus the number of bytes that are not valid
// UTF-8.
func utf8Surplus(data []byte) (surplus int) {
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		data = data[size:]
		if size > 1 {
			surplus++
		} else if r == utf8.RuneError {
			surplus--
		}
	}
	return surplus
}

// wideEncoding recognises UTF-16 and UTF-32 from the first bytes of a file. It returns nil for any other encoding.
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

// fromWindows1252 converts Windows-1252 to UTF-8. With keepUTF8 it leaves valid UTF-8 characters as they are.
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

// Garbled returns a warning if decoded text looks like another code page, such as a Cyrillic one, that was read as
// Windows-1252. The sign of this is a run with four different characters from U+00A1 to U+00FF, which Western
// European words do not have.
func Garbled(name string, text []byte) (warnings []string) {
	return garbled(name, bytes.NewReader(text))
}

// Garbled is like the function [Garbled]. It looks only at the first 8 MiB of the text.
func (s *Source) Garbled() (warnings []string) {
	if !s.encoding.hasAccents && !s.encoding.hasInvalidUTF8 && wideEncoding(s.start) == nil {
		return nil
	}
	return garbled(s.Name, bufio.NewReader(io.LimitReader(s.Text(), inMemoryBytes)))
}

func garbled(name string, text io.RuneReader) (warnings []string) {
	var run []rune
	for line := 1; ; {
		r, _, err := text.ReadRune()
		if err != nil {
			return nil
		}
		if r == '\n' {
			line++
		}
		if r <= 0xa0 || r > 0xff {
			run = run[:0]
		} else if !slices.Contains(run, r) {
			run = append(run, r)
		}
		if len(run) == 4 {
			warning := Errorf(name, line,
				"%q looks like another code page read as Windows-1252; save the file as UTF-8", string(run))
			return []string{warning.Error()}
		}
	}
}
