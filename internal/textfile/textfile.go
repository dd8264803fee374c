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

// Read returns the whole text of a file, decoded as [Source.Text] describes.
func Read(path string) ([]byte, error) { return wholeText(OpenSource(path)) }

// ReadAtMost is like [Read] for a kind of file whose size limit is below [MaxBytes]. The limit holds both before
// and after decompression. The error for a larger file names the kind, such as "a params.py".
func ReadAtMost(path string, maxMiB int64, kind string) ([]byte, error) {
	tooLarge := fmt.Errorf("holds more than the limit of %d MiB for %s; check that it is one", maxMiB, kind)
	return wholeText(openSource(path, sizeLimit{maxMiB << 20, tooLarge}))
}

// Decode is like [Read] for a file that is already in memory.
func Decode(name string, data []byte) ([]byte, error) { return wholeText(NewSource(name, data)) }

func wholeText(source *Source, openErr error) ([]byte, error) {
	if openErr != nil {
		return nil, openErr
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
