package datafile

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// jsonStream reads a JSON file one list entry at a time, and knows the line of each entry.
type jsonStream struct {
	file    string
	text    *commentStripper
	decoder *json.Decoder
}

// jsonSyntaxError means that a file is not valid JSON, so another reader may be tried.
type jsonSyntaxError struct{ error }

func (e jsonSyntaxError) Unwrap() error { return e.error }

func mayBeJSON(start string) bool {
	return strings.IndexAny(start, "{[") == 0 || strings.HasPrefix(start, "/*") || strings.HasPrefix(start, "//")
}

func newJSONStream(source *textfile.Source) *jsonStream {
	text := &commentStripper{from: bufio.NewReader(source.Text()), line: 1}
	return &jsonStream{source.Name, text, json.NewDecoder(text)}
}

// syntaxError converts an error of the decoder to a [jsonSyntaxError] with a line number. It returns nil for nil.
func (s *jsonStream) syntaxError(err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	// The decoder's offset is the start of the value that failed. Decoding that value alone gives the exact place.
	offset := s.decoder.InputOffset()
	alone := json.NewDecoder(s.decoder.Buffered()).Decode(new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](alone); ok {
		offset += syntax.Offset - 1
	}
	return jsonSyntaxError{textfile.Errorf(s.file, s.text.lineAt(offset),
		"is neither valid JSON (%v) nor a K7 trace with the columns src, dst and pdr; "+
			"if it is a matrix in brackets, save it as CSV", err)}
}

func (s *jsonStream) token() (json.Token, error) {
	token, err := s.decoder.Token()
	return token, s.syntaxError(err)
}

// value returns the next whole value, and the line on which it starts.
func (s *jsonStream) value() (value json.RawMessage, line int, err error) {
	if err := s.decoder.Decode(&value); err != nil {
		return nil, 0, s.syntaxError(err)
	}
	return value, s.text.lineAt(s.decoder.InputOffset() - int64(len(value))), nil
}

// entryVisitor is called with each entry of a list, and the line on which the entry starts.
type entryVisitor func(entry json.RawMessage, line int) error

// walk reads the next value. It calls visit for each entry of a list, or readMember for each member of an object.
func (s *jsonStream) walk(visit entryVisitor, readMember func(name string) error) (isList bool, err error) {
	opening, err := s.token()
	switch opening {
	case json.Delim('['):
		return true, s.restOfList(visit)
	case json.Delim('{'):
		return false, s.restOfObject(readMember)
	}
	return false, err
}

func (s *jsonStream) skipMember(string) error {
	_, _, err := s.value()
	return err
}

// restOfList visits the entries of a list whose opening bracket has been read.
func (s *jsonStream) restOfList(visit entryVisitor) error {
	for s.decoder.More() {
		entry, line, err := s.value()
		if err == nil {
			err = visit(entry, line)
		}
		if err != nil {
			return err
		}
	}
	_, err := s.token()
	return err
}

// restOfObject calls read with the name of each member of an object whose opening brace has been read. That
// function must consume the member's value.
func (s *jsonStream) restOfObject(read func(name string) error) error {
	for s.decoder.More() {
		token, err := s.token()
		if name, isName := token.(string); isName {
			err = read(name)
		}
		if err != nil {
			return err
		}
	}
	_, err := s.token()
	return err
}

// end checks that nothing follows the value that was read.
func (s *jsonStream) end() error {
	if _, err := s.decoder.Token(); !errors.Is(err, io.EOF) {
		return s.syntaxError(errors.New("more text follows its end"))
	}
	return nil
}

// scalar is a JSON value as text. A string loses its quotes, and null becomes "".
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	switch {
	case bytes.HasPrefix(data, []byte(`"`)):
		return json.Unmarshal(data, (*string)(s))
	case string(data) != "null":
		*s = scalar(data)
	}
	return nil
}

// members returns the members of a JSON object in order. It reports false if the value is not an object.
func members(object json.RawMessage) (all []property, isObject bool) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if opening, _ := decoder.Token(); opening != json.Delim('{') {
		return nil, false
	}
	for decoder.More() {
		token, _ := decoder.Token() // the object is known to be valid
		name, isName := token.(string)
		var value scalar
		if !isName || decoder.Decode(&value) != nil {
			return nil, false
		}
		all = append(all, property{name, string(value)})
	}
	return all, true
}

// commentStripper reads JSON, and replaces JavaScript comments with spaces. TSCH-Sim allows them in its files.
type commentStripper struct {
	from *bufio.Reader
	// inside is '"' in a string, '/' in a // comment, '*' in a /* comment, and 0 elsewhere. previous is the last
	// character.
	inside, previous byte

	offset int64 // the number of bytes read so far
	// lineEnds holds the offsets of the newlines that lineAt has not passed yet, and line is its last result.
	lineEnds []int64
	line     int
}

func (u *commentStripper) Read(into []byte) (int, error) {
	n, err := u.from.Read(into)
	for i, c := range into[:n] {
		if c == '\n' {
			u.lineEnds = append(u.lineEnds, u.offset+int64(i))
		}
		if u.isComment(c, into[i+1:n]) {
			into[i] = ' '
		}
	}
	u.offset += int64(n)
	return n, err
}

// isComment advances by the character c, and reports whether c is part of a comment. The slice after holds any
// characters that follow c and have already been read.
func (u *commentStripper) isComment(c byte, after []byte) bool {
	previous := u.previous
	u.previous = c
	switch u.inside {
	case '"':
		if previous == '\\' {
			u.previous = 0
		} else if c == '"' {
			u.inside = 0
		}
		return false
	case '/':
		if c == '\n' {
			u.inside = 0
		}
		return true
	case '*':
		if previous == 0 {
			u.previous = ' ' // the star that opens a comment does not close it
		} else if previous == '*' && c == '/' {
			u.inside = 0
		}
		return true
	}
	if c == '"' {
		u.inside = c
	}
	if c != '/' {
		return false
	}
	if len(after) == 0 {
		after, _ = u.from.Peek(1) // the next read reports an error
	}
	if len(after) > 0 && (after[0] == '/' || after[0] == '*') {
		u.inside, u.previous = after[0], 0
	}
	return u.inside != 0
}

// lineAt returns the line of a byte offset. The offset must not be less than in the previous call.
func (u *commentStripper) lineAt(offset int64) int {
	for len(u.lineEnds) > 0 && u.lineEnds[0] < offset {
		u.lineEnds = u.lineEnds[1:]
		u.line++
	}
	return u.line
}
