// Package textfile reads text as people save it, and says where a fault is.
package textfile

import (
	"fmt"
	"slices"
)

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

// Read returns a file's whole text; see [Source.Text].
func Read(path string) ([]byte, error) {
	source, err := OpenSource(path)
	if err != nil {
		return nil, err
	}
	return source.WholeText()
}

// Decode is like [Read] for the bytes of a file.
func Decode(name string, data []byte) ([]byte, error) {
	source, err := NewSource(name, data)
	if err != nil {
		return nil, err
	}
	return source.WholeText()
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
