package datafile

import (
	"bytes"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

// Content is a data file as text.
type Content struct {
	Text []byte
	// Converted says that the file was binary, and that the text is a table made from it.
	Converted bool
	Warnings  []string
}

// Read is the one way to a data file. A workbook's name may end in # and that of a sheet.
func Read(path string) (Content, error) {
	file, sheet := path, ""
	if at := strings.LastIndex(strings.ToLower(path), ".xlsx#"); at >= 0 {
		file, sheet = path[:at+len(".xlsx")], path[at+len(".xlsx#"):]
	}
	raw, err := textfile.ReadBytes(file)
	if err != nil {
		return Content{}, err
	}
	return Text(file, sheet, raw)
}

// Text makes text of a file's bytes, so that workbooks and arrays pass the same readers
// and checks as any table.
func Text(file, sheet string, raw []byte) (c Content, err error) {
	if err := refuseForeignBinary(file, raw); err != nil {
		return c, err
	}
	convert := fromWorkbook
	switch {
	case bytes.HasPrefix(raw, []byte("\x93NUMPY")):
		convert = fromNumPy
	case !bytes.HasPrefix(raw, []byte("PK\x03\x04")):
		c.Text, err = textfile.Decode(file, raw)
		c.Warnings = textfile.Garbled(file, c.Text)
		return c, err
	}
	defer func() {
		if recover() != nil { // the libraries trust a file's own sizes and indices
			c, err = Content{}, textfile.Errorf(file, 0, "is damaged; save it again, or as CSV")
		}
	}()
	return convert(file, sheet, raw)
}
