package datafile

import (
	"archive/zip"
	"cmp"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// File is a data file that has been opened, and can be read any number of times. It is safe for concurrent use.
type File struct {
	Name string
	// Converted is true for a binary file, for which [File.WriteText] writes something other than the stored
	// bytes.
	Converted bool
	Warnings  []string

	sheet *cells.Sheet
	text  *textfile.Source // nil for a workbook or an array
	// hiddenSheets names the hidden sheets of a workbook, which were skipped.
	hiddenSheets []string
	// kmlParts names the KML files in a KMZ archive, without their folders.
	kmlParts []string
}

// Open opens a data file. To choose a sheet of a workbook, add its name after a #, as in site.xlsx#Links.
func Open(name string) (*File, error) {
	stored, sheet := name, ""
	if at := strings.LastIndex(strings.ToLower(name), ".xlsx#"); at >= 0 {
		stored, sheet = name[:at+len(".xlsx")], name[at+len(".xlsx#"):]
	}
	source, err := textfile.OpenSource(stored)
	if err != nil {
		return nil, err
	}
	return fromSource(source, sheet)
}

// fromSource is like [Open] for a file that is already open. If sheet is empty, a workbook's sheet is chosen by
// its content.
func fromSource(source *textfile.Source, sheet string) (*File, error) {
	f := &File{Name: source.Name}
	err := refuseUnsupportedBinary(source)
	switch {
	case err != nil:
	case strings.HasPrefix(source.Start(), cells.NumPyStart):
		f.Converted = true
		f.sheet, err = cells.FromNumPy(source)
	case strings.HasPrefix(source.Start(), "PK\x03\x04"):
		f.Converted = true
		err = f.openArchive(source, sheet)
	default:
		err = f.openText(source)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// WriteText writes the file as UTF-8 text that reads back the same. A workbook or an array becomes a delimited
// table.
func (f *File) WriteText(w io.Writer) error { return f.sheet.WriteText(w) }

func (f *File) openText(source *textfile.Source) (err error) {
	f.text = source
	f.Warnings = append(f.Warnings, source.Garbled()...)
	f.sheet, err = cells.FromText(source)
	return err
}

func (f *File) errorf(line int, format string, args ...any) error {
	return textfile.Errorf(f.Name, line, format, args...)
}

func (f *File) warnf(format string, args ...any) {
	f.Warnings = append(f.Warnings, f.errorf(0, format, args...).Error())
}

// openArchive opens a zip file, which may be a workbook or a KMZ file.
func (f *File) openArchive(source *textfile.Source, sheet string) error {
	stored, err := source.RandomAccess()
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(stored, source.Size)
	if archive == nil {
		return f.errorf(0, "is a damaged workbook or zip archive (%v); save it again, or as CSV", err)
	}
	ending := func(suffix string) []*zip.File {
		return slices.DeleteFunc(slices.Clone(archive.File), func(part *zip.File) bool {
			return !strings.HasSuffix(strings.ToLower(part.Name), suffix) || strings.HasPrefix(part.Name, "__MACOSX/")
		})
	}
	switch {
	case len(ending("workbook.xml")) > 0:
		book, err := cells.OpenWorkbook(source, archive)
		if err != nil {
			return err
		}
		return f.openWorkbook(book, sheet)
	case len(ending(".kml")) > 0:
		return f.openKMZ(ending(".kml"))
	case len(ending(".npy")) > 0:
		return unsupported(f.Name, "a NumPy .npz archive", "save each array by itself, with numpy.save")
	case len(ending("content.xml")) > 0:
		return unsupported(f.Name, "an OpenDocument file", asCSV)
	}
	return unsupported(f.Name, "a zip archive", "unpack it")
}

// openKMZ joins all KML files of an archive into one, because the first often only links to a file for each layer.
func (f *File) openKMZ(parts []*zip.File) error {
	var declaredSize uint64
	for _, part := range parts {
		f.kmlParts = append(f.kmlParts, path.Base(part.Name))
		declaredSize += min(part.UncompressedSize64, textfile.MaxBytes+1)
	}
	source, err := textfile.Unpack(f.Name, declaredSize, func() (io.Reader, error) {
		if len(parts) == 1 {
			return parts[0].Open()
		}
		readers := []io.Reader{strings.NewReader("<kml>")}
		for _, part := range parts {
			readers = append(readers, &archivePart{part: part})
		}
		return io.MultiReader(append(readers, strings.NewReader("</kml>"))...), nil
	})
	if err != nil {
		return err
	}
	return f.openText(source)
}

// archivePart opens a file of an archive when it is first read.
type archivePart struct {
	part    *zip.File
	content io.Reader
}

func (a *archivePart) Read(into []byte) (n int, err error) {
	if a.content == nil {
		if a.content, err = a.part.Open(); err != nil {
			return 0, err
		}
	}
	return a.content.Read(into)
}

func (f *File) openWorkbook(book *cells.Workbook, name string) (err error) {
	switch all := slices.Concat(book.Visible, book.Hidden); {
	case name == "":
		f.hiddenSheets = book.Hidden
		f.sheet, err = f.chooseSheet(book)
	case slices.Contains(all, name):
		f.sheet, err = book.Sheet(name)
	default:
		err = f.errorf(0, "has no sheet %q; choose from %q", name, all)
	}
	if err != nil {
		return err
	}
	if lines := f.sheet.PastedText(); lines != nil {
		f.warnf("the sheet %q has a single column, so its cells are read as the lines of a text file", f.sheet.Name)
		return f.openText(lines)
	}
	return nil
}

// chooseSheet returns the only visible sheet that is not empty, or else the only one that holds links or
// positions.
func (f *File) chooseSheet(book *cells.Workbook) (*cells.Sheet, error) {
	var names []string
	var sheets []*cells.Sheet
	var firstErr error
	for _, name := range book.Visible {
		sheet, err := book.Sheet(name)
		if err != nil {
			names, firstErr = append(names, name), cmp.Or(firstErr, err)
		} else if !sheet.IsEmpty() {
			names, sheets = append(names, name), append(sheets, sheet)
		}
	}
	switch {
	case len(names) == 0:
		return nil, f.errorf(0, "is empty%s", f.hiddenSheetsHint())
	case len(names) == 1 && firstErr != nil:
		return nil, firstErr
	case len(names) == 1:
		return sheets[0], nil
	}
	for _, loosely := range []bool{false, true} {
		lacksNetwork := func(s *cells.Sheet) bool { return !hasNetwork(s, loosely) }
		if networks := slices.DeleteFunc(slices.Clone(sheets), lacksNetwork); len(networks) == 1 {
			f.warnf("of the sheets %q, only %q is read", names, networks[0].Name)
			return networks[0], nil
		}
	}
	return nil, f.errorf(0, "has the sheets %q; pick one by adding its name to the file's, as in %s#%s",
		names, filepath.Base(f.Name), names[0])
}

// hasNetwork reports whether a sheet holds a link matrix, or a list of links or positions. The list needs standard
// headings, unless loosely is true.
func hasNetwork(s *cells.Sheet, loosely bool) bool {
	return findTable(s, func(t *cells.Table) bool {
		links, positions := findLinkColumns(t, noUnit), findPositionColumns(t)
		if loosely {
			return links.areEnough() || positions.areEnough()
		}
		return links.areStandard() || positions.areStandard()
	}) != nil || findLinkMatrix(s) != nil
}

// hiddenSheetsHint returns a sentence about the hidden sheets, to add to an error that a workbook has nothing to
// read.
func (f *File) hiddenSheetsHint() string {
	if len(f.hiddenSheets) == 0 {
		return ""
	}
	return fmt.Sprintf(". Its hidden sheets %q are read only by name, as in %s#%s",
		f.hiddenSheets, filepath.Base(f.Name), f.hiddenSheets[0])
}
