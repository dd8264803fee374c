package cells

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"io"
	"path"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// Workbook is an .xlsx file.
type Workbook struct {
	// Visible and Hidden list the names of the sheets.
	Visible, Hidden []string

	file string
	// reading is locked while a sheet is read, because excelize keeps state between rows.
	reading sync.Mutex
	book    *excelize.File
	parts   map[string]string    // by sheet name, the path of its XML in the archive
	formats map[int]numberFormat // by cell style
	// neverCalculated is true if the file asks to be recalculated when it is opened. Programs that set this store
	// 0 as the value of every formula.
	neverCalculated bool
	datesFrom1904   bool
}

// OpenWorkbook opens a workbook and lists its sheets. The archive must be the source, opened as a zip file.
func OpenWorkbook(source *textfile.Source, archive *zip.Reader) (w *Workbook, err error) {
	w = &Workbook{file: source.Name, parts: map[string]string{}, formats: map[int]numberFormat{}}
	defer w.reportPanic(&err)
	var unpackedBytes uint64
	for _, part := range archive.File {
		unpackedBytes += min(part.UncompressedSize64, textfile.MaxBytes+1)
	}
	if unpackedBytes > textfile.MaxBytes {
		return nil, textfile.Errorf(w.file, 0,
			"unpacks to more than the limit of 256 MiB; save the sheet that is needed as CSV")
	}
	limits := excelize.Options{UnzipSizeLimit: textfile.MaxBytes, UnzipXMLSizeLimit: textfile.MaxBytes}
	w.book, err = excelize.OpenReader(source.Raw(), limits) // with these limits there is no temporary file to close
	if err != nil {
		return nil, textfile.Errorf(w.file, 0, "cannot be opened as a workbook (%v); save it as CSV", err)
	}
	w.listSheets(archive)
	if properties, err := w.book.GetWorkbookProps(); err == nil && properties.Date1904 != nil {
		w.datesFrom1904 = *properties.Date1904
	}
	if properties, err := w.book.GetCalcProps(); err == nil && properties.FullCalcOnLoad != nil {
		w.neverCalculated = *properties.FullCalcOnLoad
	}
	return w, nil
}

// reportPanic turns a panic into an error. The excelize package trusts the sizes and indices in a file, so a
// damaged one can make it panic.
func (w *Workbook) reportPanic(err *error) {
	if recover() != nil {
		*err = textfile.Errorf(w.file, 0, "is damaged; save it again, or as CSV")
	}
}

// listSheets finds the name, the visibility and the XML file of each sheet.
func (w *Workbook) listSheets(archive *zip.Reader) {
	targets := map[string]string{}
	for _, part := range archive.File {
		name := strings.ReplaceAll(part.Name, `\`, "/")
		if !strings.HasSuffix(name, "_rels/workbook.xml.rels") {
			continue
		}
		var relationships struct {
			All []struct {
				ID     string `xml:"Id,attr"`
				Target string `xml:"Target,attr"`
			} `xml:"Relationship"`
		}
		_ = newXMLDecoder(w.part(name)).Decode(&relationships) // a sheet with no part is reported when it is read
		for _, r := range relationships.All {
			target := strings.ReplaceAll(r.Target, `\`, "/")
			if !strings.HasPrefix(target, "/") {
				target = path.Join(path.Dir(path.Dir(name)), target)
			}
			targets[r.ID] = strings.TrimPrefix(target, "/")
		}
	}
	w.book.GetSheetList() // this loads WorkBook
	for _, sheet := range w.book.WorkBook.Sheets.Sheet {
		w.parts[sheet.Name] = targets[sheet.ID]
		if sheet.State == "" || sheet.State == "visible" {
			w.Visible = append(w.Visible, sheet.Name)
		} else {
			w.Hidden = append(w.Hidden, sheet.Name)
		}
	}
}

// part returns the unpacked content of a file in the archive, or nil if there is no such file.
func (w *Workbook) part(name string) []byte {
	stored, _ := w.book.Pkg.Load(name)
	content, _ := stored.([]byte)
	return content
}

func newXMLDecoder(content []byte) *xml.Decoder {
	decoder := xml.NewDecoder(bytes.NewReader(content))
	// Only ASCII names and numbers are read from the XML, so the declared encoding does not matter.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return decoder
}

// Sheet opens the sheet with the given name.
func (w *Workbook) Sheet(name string) (*Sheet, error) {
	rows, err := withHead(w.rows(name))
	return &Sheet{File: w.file, Name: name, cells: rows}, err
}

// PastedText recognises CSV text that was pasted into the first column of a workbook and never split into cells.
// It returns that text if the sheet has a single column whose last cell has delimiters. Otherwise it returns nil.
func (s *Sheet) PastedText() *textfile.Source {
	var lines []byte
	var last Row
	for r, err := range s.cells(0, wholeFile) {
		if err != nil || r.Width() > 1 {
			return nil
		}
		lines = append(lines, strings.Repeat("\n", r.Line-max(last.Line, 1))...)
		if r.comment {
			lines = append(lines, '#')
		}
		lines = append(lines, r.Cells[0]...)
		last = r.clone()
	}
	isDelimiter := func(c rune) bool { return strings.ContainsRune(delimiters, c) }
	if fields := strings.FieldsFunc(last.Cell(0), isDelimiter); len(fields) < 2 || IsNumber(last.Cell(0)) {
		return nil
	}
	source, _ := textfile.NewSource(s.File, lines) // nil if it cannot be read as text
	return source
}
