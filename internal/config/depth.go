package config

import (
	"bytes"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// maxDepth is the limit on nested maps and lists, which is far more than any scenario needs.
//
// The YAML and TOML libraries allocate hundreds of bytes for each level before they return anything, so a
// small file of opening brackets could exhaust the memory. The text is therefore scanned for its depth
// before it is parsed. These scans leave all other errors to the parsers.
const maxDepth = 32

func depthError(name string, line int) error {
	return textfile.Errorf(name, line,
		"is nested more deeply than the limit of %d levels; look for brackets that are not closed", maxDepth)
}

// cursor is a position in a text.
type cursor struct {
	data []byte
	at   int
}

func (c *cursor) more() bool { return c.at < len(c.data) }

func (c *cursor) line() int { return 1 + bytes.Count(c.data[:min(c.at, len(c.data))], []byte("\n")) }

func (c *cursor) hasPrefix(text string) bool {
	return len(c.data)-c.at >= len(text) && string(c.data[c.at:c.at+len(text)]) == text
}

// skipTo stops at the next byte that is one of stops, or at the end.
func (c *cursor) skipTo(stops string) {
	if i := bytes.IndexAny(c.data[c.at:], stops); i >= 0 {
		c.at += i
	} else {
		c.at = len(c.data)
	}
}

// skipString moves past a string and the quotes around it. Only double quotes allow backslash escapes.
func (c *cursor) skipString(quote string) {
	c.at += len(quote)
	for c.more() && (c.data[c.at] != quote[0] || !c.hasPrefix(quote)) {
		if c.data[c.at] == '\\' && quote[0] == '"' {
			c.at++
		}
		c.at++
	}
	c.at = min(c.at+len(quote), len(c.data))
}

// checkTOMLDepth returns an error if TOML is nested more deeply than maxDepth. Each array counts as a
// level, and so does each part of a dotted key or of a table's header.
func checkTOMLDepth(name string, data []byte) error {
	type bracket struct {
		depth   int // the depth of the values inside it
		isTable bool
	}
	var open []bracket
	c := cursor{data: data}
	headerDepth, depth, inKey := 0, 1, true
	for c.more() {
		char := data[c.at]
		switch char {
		case '#':
			c.skipTo("\n")
			continue
		case '"', '\'':
			c.skipTOMLString()
			continue
		case '.':
			if inKey {
				depth++
			}
		case '=':
			inKey = false
		case '[', '{':
			if inKey && len(open) == 0 {
				depth = 1
				break
			}
			depth, inKey = depth+1, char == '{'
			open = append(open, bracket{depth, inKey})
		case ']', '}':
			if len(open) == 0 {
				headerDepth = depth
			} else {
				open = open[:len(open)-1]
			}
		case ',':
			if len(open) > 0 {
				depth, inKey = open[len(open)-1].depth, open[len(open)-1].isTable
			}
		case '\n':
			if len(open) == 0 {
				depth, inKey = headerDepth+1, true
			}
		}
		// The lines below a header are a level deeper than it, but only if they hold a key.
		if depth > maxDepth && char != '\n' && char != ' ' && char != '\t' && char != '\r' {
			return depthError(name, c.line())
		}
		c.at++
	}
	return nil
}

func (c *cursor) skipTOMLString() {
	quote := string(c.data[c.at])
	triple := strings.Repeat(quote, 3)
	if !c.hasPrefix(triple) {
		c.skipString(quote)
		return
	}
	c.skipString(triple)
	for c.hasPrefix(quote) { // the string's own last characters may be quotes
		c.at++
	}
}

// yamlScanner recognises just enough of YAML's tokens to tell the brackets and the indentation that nest
// values from those inside strings and comments.
type yamlScanner struct {
	cursor
	lineStart int
	indents   []int // the columns of the open maps and lists that are written by indentation
	brackets  int   // how many are open
	keyColumn int   // the column of the text that a following colon would make a key, or noColumn
}

const noColumn = -1

// checkYAMLDepth returns an error if YAML or JSON is nested more deeply than maxDepth. It may count too
// few levels but never too many, so the parsers check the depth again.
func checkYAMLDepth(name string, data []byte) error {
	for _, rareLineEnd := range []string{"\r", "\u0085", "\u2028", "\u2029"} {
		if before, _, found := bytes.Cut(data, []byte(rareLineEnd)); found {
			data = before // the scan cannot follow the indentation past it
		}
	}
	s := yamlScanner{cursor: cursor{data: data}, keyColumn: noColumn}
	for s.skipSpace(); s.more(); s.skipSpace() {
		s.token()
		if len(s.indents)+s.brackets > maxDepth {
			return depthError(name, s.line())
		}
	}
	return nil
}

func (s *yamlScanner) column() int { return s.at - s.lineStart }

func (s *yamlScanner) indent() int {
	if len(s.indents) == 0 {
		return noColumn
	}
	return s.indents[len(s.indents)-1]
}

func (s *yamlScanner) isSpace(at int) bool {
	return at >= len(s.data) || s.data[at] == ' ' || s.data[at] == '\n' || s.data[at] == '\t'
}

func (s *yamlScanner) skipSpace() {
	for ; s.more() && s.isSpace(s.at); s.at++ {
		if s.data[s.at] == '\n' {
			s.lineStart, s.keyColumn = s.at+1, noColumn
		}
	}
}

func (s *yamlScanner) atDocumentMarker() bool {
	return s.column() == 0 && (s.hasPrefix("---") || s.hasPrefix("...")) && s.isSpace(s.at+3)
}

// token moves past one token, and updates the open brackets and indentation levels.
func (s *yamlScanner) token() {
	char := s.data[s.at]
	if char == '#' || char == '%' {
		s.skipTo("\n")
		return
	}
	if s.brackets == 0 && s.keyColumn == noColumn {
		s.keyColumn = s.column()
		for s.indent() > s.keyColumn {
			s.indents = s.indents[:len(s.indents)-1]
		}
	}
	switch {
	case s.atDocumentMarker():
		s.indents = nil
		s.at += len("---")
	case char == '[' || char == '{':
		s.brackets++
		s.at++
	case char == ']' || char == '}':
		s.brackets = max(s.brackets-1, 0)
		s.at++
	case char == ',' || s.brackets > 0 && (char == ':' || char == '?'):
		s.at++
	case (char == '-' || char == ':' || char == '?') && s.isSpace(s.at+1):
		if s.brackets == 0 && s.keyColumn > s.indent() {
			s.indents = append(s.indents, s.keyColumn)
		}
		if char != ':' || s.keyColumn == s.column() {
			s.keyColumn = noColumn // another map or list may begin on this line
		}
		s.at++
	case char == '"' || char == '\'':
		s.skipString(string(char))
	case char == '&' || char == '*':
		s.skipTo(" \t\n,]}:?")
	case char == '!':
		s.skipTo(" \t\n")
	case char == '|' || char == '>':
		s.skipBlockText()
	default:
		s.skipPlainText()
	}
}

// skipBlockText moves past a | or > and the indented lines below it.
func (s *yamlScanner) skipBlockText() {
	for inText := true; inText; inText = s.more() && s.column() > max(s.indent(), 0) {
		s.skipTo("\n")
		s.skipSpace()
	}
}

// skipPlainText moves past a string without quotes, which may contain brackets and span several lines.
func (s *yamlScanner) skipPlainText() {
	for s.at++; s.more(); {
		switch s.data[s.at] {
		case ' ', '\t', '\n':
			s.skipSpace()
			if s.hasPrefix("#") || s.atDocumentMarker() || s.brackets == 0 && s.column() <= s.indent() {
				return
			}
			continue
		case ':':
			if s.isSpace(s.at + 1) {
				return
			}
		case ',', '?', '[', ']', '{', '}':
			if s.brackets > 0 {
				return
			}
		}
		s.at++
	}
}
