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

// Text returns a reader of the text as UTF-8 with \n line ends. It undoes UTF-16, UTF-32,
// Windows-1252, byte-order marks, and Windows or old Mac line ends.
func (s *Source) Text() io.Reader {
	r := &textReader{chunks: chunker{from: s.Raw()}}
	if wide := wideEncoding(s.start); wide != nil {
		r.chunks.from = wide.NewDecoder().Reader(r.chunks.from)
	} else if s.encoding.hasOtherBytes {
		r.fromWindows1252 = true
		r.keepUTF8 = strings.HasPrefix(s.Start(), byteOrderMark) || s.isMostlyUTF8()
	}
	return r
}

// WholeText returns all that [Source.Text] reads.
func (s *Source) WholeText() ([]byte, error) {
	if strings.HasPrefix(s.Start(), "PK\x03\x04") || strings.HasPrefix(s.Start(), "\xd0\xcf\x11\xe0") {
		return nil, Errorf(s.Name, 0, "is a spreadsheet or zip archive; save it as CSV")
	}
	text := bytes.NewBuffer(make([]byte, 0, s.Size+bytes.MinRead))
	if _, err := text.ReadFrom(s.Text()); err != nil {
		return nil, s.Fault(err)
	}
	return text.Bytes(), nil
}

const (
	byteOrderMark = "\ufeff"
	// Some programs pad the end of a file with these.
	padding = "\x00\x1a"
)

type textReader struct {
	chunks                    chunker
	fromWindows1252, keepUTF8 bool

	started bool
	ready   []byte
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

// chunker cuts a stream into pieces that can each be converted by itself. No piece but the
// last ends within a character, a line end or the padding.
type chunker struct {
	from   io.Reader
	buffer []byte
	used   int // the bytes of the buffer that the last piece took
}

// next returns a piece that is valid until the next call. The last comes with [io.EOF].
func (c *chunker) next() ([]byte, error) {
	const leastBytes, mostBytes = 4 << 10, 1 << 20
	c.buffer = c.buffer[:copy(c.buffer, c.buffer[c.used:])]
	if cap(c.buffer) < mostBytes {
		c.buffer = slices.Grow(c.buffer, max(2*cap(c.buffer), leastBytes))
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
	if c.used == 0 && len(c.buffer) >= mostBytes { // no padding is that long
		c.used = len(c.buffer)
	}
	return c.buffer[:c.used], nil
}

// encodingSurvey is what one pass over a file's bytes shows of their encoding.
type encodingSurvey struct {
	hasOtherBytes bool // that are not valid UTF-8
	hasAccents    bool // as UTF-8, it may have Western letters and signs beyond ASCII

	counted    sync.Once
	mostlyUTF8 bool
}

func (e *encodingSurvey) add(chunk []byte) {
	e.hasOtherBytes = e.hasOtherBytes || !utf8.Valid(chunk)
	// Garbled looks for the characters from U+00A1 to U+00FF, which begin with these two bytes.
	e.hasAccents = e.hasAccents || bytes.IndexByte(chunk, 0xc2) >= 0 || bytes.IndexByte(chunk, 0xc3) >= 0
}

// isMostlyUTF8 recognises UTF-8 into which a little Windows-1252 was pasted.
func (s *Source) isMostlyUTF8() bool {
	s.encoding.counted.Do(func() {
		chunks := &chunker{from: s.Raw()}
		lead := 0
		for err := error(nil); err == nil; {
			var chunk []byte
			chunk, err = chunks.next() // whoever reads the text meets any error too
			lead += leadOfUTF8(chunk)
		}
		s.encoding.mostlyUTF8 = lead > 0
	})
	return s.encoding.mostlyUTF8
}

// leadOfUTF8 is the number of UTF-8 characters beyond ASCII, less that of bytes which are not UTF-8.
func leadOfUTF8(data []byte) (lead int) {
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		data = data[size:]
		if size > 1 {
			lead++
		} else if r == utf8.RuneError {
			lead--
		}
	}
	return lead
}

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
	return garbled(name, bytes.NewReader(text))
}

// Garbled is like the function of that name. Of a large file it looks only at the beginning.
func (s *Source) Garbled() (warnings []string) {
	if !s.encoding.hasAccents && !s.encoding.hasOtherBytes && wideEncoding(s.start) == nil {
		return nil
	}
	return garbled(s.Name, bufio.NewReader(io.LimitReader(s.Text(), heldBytes)))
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
