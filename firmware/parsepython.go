package firmware

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

const (
	// maxBrackets is how deeply brackets may be nested. Python has the same limit.
	maxBrackets = 200
	// maxBlocks is how deeply if statements may be nested.
	maxBlocks = 21
	// maxEntries is the length of the longest list, which is ten times the number of nodes in the largest network.
	maxEntries = 100_000
	// maxStatements is the largest number of statements, not counting comments and blank lines.
	maxStatements = 100_000
)

// statement is a logical line of Python, without its comment.
type statement struct {
	text         string
	line, indent int
}

// separator replaces each semicolon that separates two statements. Python allows no NUL in a file.
const separator = "\x00"

// statements splits Python source into logical lines. It joins the lines inside brackets, removes comments, and
// writes every kind of bracket as a square one, so that a tuple becomes a list.
func statements(file, source string) ([]statement, error) {
	var all []statement
	var text strings.Builder
	line, start, depth, quote := 1, 1, 0, ""
	end := func() {
		raw := strings.ReplaceAll(text.String(), "\t", "        ")
		if trimmed := strings.TrimSpace(raw); trimmed != "" {
			all = append(all, statement{trimmed, start, len(raw) - len(strings.TrimLeft(raw, " "))})
		}
		text.Reset()
		start = line
	}
	for rest := source; rest != ""; {
		token := rest[:1]
		switch c := rest[0]; {
		case c == '\\' && len(rest) > 1:
			if token = rest[:2]; quote != "" {
				text.WriteString(token)
			}
		case quote != "":
			if strings.HasPrefix(rest, quote) {
				token, quote = quote, ""
			}
			text.WriteString(token)
		case c == '"' || c == '\'':
			if strings.HasPrefix(rest, strings.Repeat(token, 3)) {
				token = rest[:3]
			}
			quote = token
			text.WriteString(token)
		case c == '#':
			token, _, _ = strings.Cut(rest, "\n")
		case c == '(' || c == '[' || c == '{':
			depth++
			if depth > maxBrackets {
				return nil, textfile.Errorf(file, line, "brackets are nested more deeply than the limit of %d levels; "+
					"look for some that are not closed", maxBrackets)
			}
			text.WriteByte('[')
		case c == ')' || c == ']' || c == '}':
			depth--
			text.WriteByte(']')
		case c == ';' && depth == 0:
			text.WriteString(separator)
		case c == '\n' && depth > 0:
			text.WriteByte(' ')
		case c != '\n':
			text.WriteByte(c)
		}
		rest, line = rest[len(token):], line+strings.Count(token, "\n")
		if token == "\n" && depth <= 0 && quote == "" {
			end()
		}
		if len(all) > maxStatements {
			return nil, textfile.Errorf(file, all[maxStatements].line,
				"has more than the limit of %d statements; keep only the firmware's settings", maxStatements)
		}
	}
	if depth != 0 || quote != "" {
		return nil, textfile.Errorf(file, start, "a bracket or quote is not closed; close it")
	}
	end()
	return all, nil
}

var (
	assignment = regexp.MustCompile(`^([A-Za-z_]\w*)\s*([-+*/]?)=\s*([^=].*)$`)
	change     = regexp.MustCompile(`^(?:del\s+)?([A-Za-z_]\w*)(?:\.|\[.*\]\s*[-+*/]?=|\[.*\]$)`)
	condition  = regexp.MustCompile(`^(?:(if|elif)\s*\[?\s*(\w+)\s*(==|!=)\s*([^\s\]:]+)\s*\]?|else)\s*:\s*(.*)$`)
)

// script holds the value that each name in a params.py would end up with, as text. Nothing is executed.
type script struct {
	file     string
	values   map[string]statement
	compared map[string]string // each value as [plainValue] returns it, for use in conditions
	warnings []string
}

func readScript(file, source string) (*script, error) {
	all, err := statements(file, source)
	if err != nil {
		return nil, err
	}
	s := &script{file: file, values: map[string]statement{}, compared: map[string]string{}}
	return s, s.block(all, 0)
}

// block reads a sequence of statements, and follows the branch of each if statement that would run.
func (s *script) block(all []statement, depth int) error {
	taken := false // a branch of the current if statement has been followed
	for len(all) > 0 {
		head, size := all[0], 1
		for size < len(all) && all[size].indent > head.indent {
			size++
		}
		body := all[1:size]
		all = all[size:]
		m := condition.FindStringSubmatch(head.text)
		if m != nil && depth >= maxBlocks && len(body) > 0 {
			return textfile.Errorf(s.file, head.line,
				"blocks are nested more deeply than the limit of %d levels; write the values out", maxBlocks)
		}
		if m == nil || depth >= maxBlocks {
			if len(body) > 0 {
				return textfile.Errorf(s.file, head.line,
					"only blocks like \"if topology == 1:\" can be read without running the file; write the values out")
			}
			for text := range strings.SplitSeq(head.text, separator) {
				head.text = strings.TrimSpace(text)
				s.assign(head)
			}
			continue
		}
		if m[5] != "" {
			body = append([]statement{{m[5], head.line, head.indent + 1}}, body...)
		}
		value, known := s.values[m[2]]
		if m[1] != "" && (!known || value.text == unknown) {
			return textfile.Errorf(s.file, head.line,
				"tests %s, which is not set to a plain value above; set it first", m[2])
		}
		taken = taken && m[1] != "if"
		if !taken && (m[1] == "" || (s.compared[m[2]] == plainValue(m[4])) == (m[3] == "==")) {
			taken = true
			if err := s.block(body, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

var boolsAsNumbers = strings.NewReplacer("True", "1", "False", "0")

// plainValue removes the quotes around a value, and writes True and False as 1 and 0.
func plainValue(text string) string {
	return boolsAsNumbers.Replace(strings.Trim(text, `"'`))
}

// unknown is the value of a name that only running the file could give. It is an error to use it as a setting.
const unknown = "None"

// assign applies one simple statement. A name that is changed in place, as by += or append, becomes unknown.
func (s *script) assign(head statement) {
	m, changed := assignment.FindStringSubmatch(head.text), change.FindStringSubmatch(head.text)
	switch {
	case head.text == "" || strings.ContainsAny(head.text[:1], `"'`):
	case changed != nil && s.values[changed[1]].line > 0:
		s.values[changed[1]] = statement{text: unknown, line: head.line}
	case m == nil:
		s.warnings = append(s.warnings, fmt.Sprintf("%s:%d: is not an assignment, and is ignored", s.file, head.line))
	case m[2] != "":
		s.values[m[1]] = statement{text: unknown, line: head.line}
	default:
		if other, isName := s.values[m[3]]; isName {
			head.text = other.text
			s.compared[m[1]] = s.compared[m[3]]
		} else {
			head.text = m[3]
			s.compared[m[1]] = plainValue(m[3])
		}
		s.values[m[1]] = head
	}
}
