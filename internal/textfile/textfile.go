// Package textfile opens the input files of a user, and decodes their text to UTF-8.
//
// [Read] returns the whole text of a file, and [ReadAtMost] does the same under a lower size limit. [OpenSource]
// returns a [Source], which can be read as a stream any number of times, and so suits large files. All of them
// accept gzip, UTF-16, UTF-32, Windows-1252 and any kind of line ending, and refuse a file larger than [MaxBytes].
//
// An [Error] names the file and the line. [Lines] finds the line of a byte offset, and [Garbled] warns of text
// that was probably decoded with the wrong code page.
package textfile

import (
	"fmt"
	"slices"
)

// Error is an error at a line of a file. Line counts from 1, and is 0 if the error concerns the whole file.
type Error struct {
	File    string
	Line    int
	Message string
}

// Errorf returns an [*Error] with a formatted message.
func Errorf(file string, line int, format string, args ...any) error {
	return &Error{file, line, fmt.Sprintf(format, args...)}
}

// Error returns "file:line: message", or "file: message" if there is no line.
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
	tooLarge := fmt.Errorf("holds more than the limit of %d MiB for %s; check that this is the right file",
		maxMiB, kind)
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

// Lines finds the line that contains a byte offset. It holds the offset of each newline of a text.
type Lines []int

// NewLines returns the [Lines] of a text.
func NewLines(data []byte) Lines {
	var ends Lines
	for i, b := range data {
		if b == '\n' {
			ends = append(ends, i)
		}
	}
	return ends
}

// At returns the number of the line that contains the offset, counted from 1.
func (l Lines) At(offset int) int {
	line, _ := slices.BinarySearch(l, offset)
	return line + 1
}
