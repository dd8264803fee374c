package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
)

// Problem is one error in the input. Its message usually says how to correct it.
type Problem struct {
	File    string
	Line    int    // 0 if the problem is not on a particular line
	Key     string // empty if the problem is in the file's syntax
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

// Error lists all the problems that were found in a scenario.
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
	file     string // the file to name in a problem about a missing key
	problems []Problem
	warnings []string
}

func (f *findings) fail(at layered.Origin, key, format string, args ...any) {
	if !at.IsSet() {
		at.File = f.file
	}
	f.problems = append(f.problems, Problem{at.File, at.Line, key, fmt.Sprintf(format, args...)})
}

// missing reports that a required key is not set.
func (f *findings) missing(key, remedy string) {
	f.fail(layered.Origin{}, key, "is missing; %s", remedy)
}

// conflict reports that a key is set together with another that excludes it.
func (f *findings) conflict(at layered.Origin, key, other string) {
	f.fail(at, key, "cannot be used together with %s; remove one of them", other)
}

func (f *findings) warn(format string, args ...any) {
	f.warnings = append(f.warnings, fmt.Sprintf(format, args...))
}

// check reports err, if it is not nil, as a problem with a key. It returns true if err is nil.
func (f *findings) check(at layered.Origin, key string, err error) bool {
	if inFile, ok := errors.AsType[*textfile.Error](err); ok && inFile.File == at.File {
		f.fail(layered.Origin{File: at.File, Line: max(inFile.Line, at.Line), Layer: 1}, key, "%s", inFile.Message)
	} else if err != nil {
		f.fail(at, key, "%v", err)
	}
	return err == nil
}

func (f *findings) ok() bool { return len(f.problems) == 0 }

// merge adds the warnings and problems of other. It skips a problem if f already has one with the same
// key, or with a key above or below it, since the new one is probably a consequence.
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
