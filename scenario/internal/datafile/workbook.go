package datafile

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

// fromWorkbook returns one sheet with tabs between its cells, and a line for each row.
func fromWorkbook(file, sheet string, raw []byte) (Content, error) {
	if err := refuseOtherArchives(file, raw); err != nil {
		return Content{}, err
	}
	limits := excelize.Options{UnzipSizeLimit: textfile.MaxBytes, UnzipXMLSizeLimit: textfile.MaxBytes}
	book, err := excelize.OpenReader(bytes.NewReader(raw), limits)
	if err != nil {
		return Content{}, textfile.Errorf(file, 0, "cannot be opened as a workbook (%v); save it as CSV", err)
	}
	defer func() { _ = book.Close() }() // it was only read
	names := book.GetSheetList()
	if sheet != "" {
		if !slices.Contains(names, sheet) {
			return Content{}, textfile.Errorf(file, 0, "has no sheet %q; choose from %q", sheet, names)
		}
		names = []string{sheet}
	}
	var filled []string
	var tables []Content
	for _, name := range names {
		text, err := sheetText(book, name)
		if err != nil {
			return Content{}, textfile.Errorf(file, 0, "sheet %q cannot be read (%v); save it as CSV", name, err)
		}
		if len(bytes.TrimSpace(text)) > 0 {
			filled, tables = append(filled, name), append(tables, Content{Text: text, Converted: true})
		}
	}
	return chooseSheet(file, filled, tables)
}

// chooseSheet takes the only sheet with anything on it, or else the only one with a network.
func chooseSheet(file string, names []string, tables []Content) (Content, error) {
	switch len(tables) {
	case 0:
		return Content{Converted: true}, nil
	case 1:
		return tables[0], nil
	}
	var networks []int
	for i, table := range tables {
		_, edges := findTable(file, table.Text, isEdgeHeader)
		_, positions := findTable(file, table.Text, positionColumns.match)
		if edges == nil || positions == nil || findSquare(file, table.Text) != nil {
			networks = append(networks, i)
		}
	}
	if len(networks) != 1 {
		return Content{}, textfile.Errorf(file, 0,
			"has the sheets %q; pick one by adding its name to the file's, as in site.xlsx#%s", names, names[0])
	}
	chosen := tables[networks[0]]
	chosen.Warnings = []string{fmt.Sprintf("%s: of the sheets %q, only %q is read", file, names, names[networks[0]])}
	return chosen, nil
}

func refuseOtherArchives(file string, raw []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return textfile.Errorf(file, 0, "is a damaged workbook or zip archive; save it as CSV")
	}
	has := func(suffix string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, suffix) })
	}
	switch {
	case has("workbook.xml"):
		return nil
	case has(".npy"):
		return foreign(file, "a NumPy .npz archive", "save each array by itself, with numpy.save")
	case has("content.xml"):
		return foreign(file, "an OpenDocument file", asCSV)
	}
	return foreign(file, "a zip archive", "unpack it")
}

// sheetText reads each row twice. The stored value has all its digits, and the shown one
// tells a percentage or a time of day from a plain number.
func sheetText(book *excelize.File, sheet string) ([]byte, error) {
	stored, storedErr := book.Rows(sheet)
	shown, shownErr := book.Rows(sheet)
	if err := errors.Join(storedErr, shownErr); err != nil {
		return nil, err
	}
	defer func() { _, _ = stored.Close(), shown.Close() }()
	var text bytes.Buffer
	w := csv.NewWriter(&text)
	w.Comma = '\t'
	for rows := 0; stored.Next() && shown.Next(); rows++ {
		values, storedErr := stored.Columns(excelize.Options{RawCellValue: true})
		looks, shownErr := shown.Columns()
		for i, value := range values {
			values[i] = cellText(value, row{cells: looks}.cell(i))
		}
		if err := errors.Join(storedErr, shownErr, w.Write(values)); err != nil {
			return nil, err
		}
		if text.Len() > textfile.MaxBytes || rows > excelize.TotalRows {
			return nil, errors.New("it is too large")
		}
	}
	w.Flush()
	return text.Bytes(), errors.Join(stored.Error(), w.Error())
}

func cellText(stored, shown string) string {
	number, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil:
		return strings.Join(strings.Fields(stored), " ")
	case strings.HasSuffix(shown, "%"):
		return strconv.FormatFloat(100*number, 'g', 15, 64) + "%"
	case strings.Contains(shown, ":"):
		return shown
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}
