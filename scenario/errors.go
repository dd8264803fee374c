package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/internal/textfile"
)

// Problem is one fault in the input, with its remedy.
type Problem struct {
	File    string
	Line    int    // 0 if there is none to name
	Key     string // empty if the fault is in the file's syntax
	Message string
}

func (p Problem) String() string {
	where := p.File
	if p.Line > 0 {
		where = fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	if p.Key != "" {
		where += ": " + p.Key
	}
	return where + ": " + p.Message
}

// Error lists all that is wrong with a scenario.
type Error struct{ Problems []Problem }

func (e *Error) Error() string {
	const shown = 30
	var lines []string
	for _, p := range e.Problems[:min(len(e.Problems), shown)] {
		lines = append(lines, p.String())
	}
	if more := len(e.Problems) - shown; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more problems", more))
	}
	return strings.Join(lines, "\n")
}

// findings collects problems and warnings while a scenario is resolved.
type findings struct {
	file     string // blamed for keys that are missing
	problems []Problem
	warnings []string
}

func (f *findings) fail(at config.Origin, key, format string, args ...any) {
	if !at.IsSet() {
		at.File = f.file
	}
	f.problems = append(f.problems, Problem{at.File, at.Line, key, fmt.Sprintf(format, args...)})
}

// missing reports a key that nothing set.
func (f *findings) missing(key, remedy string) {
	f.fail(config.Origin{}, key, "is missing; %s", remedy)
}

func (f *findings) warn(format string, args ...any) {
	f.warnings = append(f.warnings, fmt.Sprintf(format, args...))
}

// check reports an error from reading what a key names, and whether there was none.
func (f *findings) check(at config.Origin, key string, err error) bool {
	if inFile, ok := errors.AsType[*textfile.Error](err); ok && inFile.File == at.File {
		f.fail(config.Origin{File: at.File, Line: max(inFile.Line, at.Line), Layer: 1}, key, "%s", inFile.Message)
	} else if err != nil {
		f.fail(at, key, "%v", err)
	}
	return err == nil
}

func (f *findings) ok() bool { return len(f.problems) == 0 }

// merge adds other's findings, but no problem that follows from one already known
// at the same key or around it.
func (f *findings) merge(other *findings) {
	known := f.problems
	for _, p := range other.problems {
		if !slices.ContainsFunc(known, func(k Problem) bool {
			return strings.HasPrefix(k.Key+".", p.Key+".") || strings.HasPrefix(p.Key+".", k.Key+".")
		}) {
			f.problems = append(f.problems, p)
		}
	}
	f.warnings = append(f.warnings, other.warnings...)
}
