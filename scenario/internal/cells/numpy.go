package cells

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"io"
	"iter"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// NumPyStart is the signature at the start of a .npy file.
const NumPyStart = "\x93NUMPY"

// arrayMarks holds the comment that [Sheet.WriteText] puts above an array, indexed by the number of dimensions.
var arrayMarks = [...]string{"# a NumPy vector", "# a NumPy vector", "# a NumPy array"}

// IsArray reports whether the sheet is a NumPy array, or one that [Sheet.WriteText] wrote as text. An array has no
// header.
func (s *Sheet) IsArray() bool {
	return s.Shape != nil || s.IsVector() || s.text != nil && strings.HasPrefix(s.text.head, arrayMarks[2]+"\n")
}

// IsVector reports whether the sheet is an array of at most one dimension, which is neither a row nor a column.
func (s *Sheet) IsVector() bool {
	return s.Shape != nil && len(s.Shape) < 2 || s.text != nil && strings.HasPrefix(s.text.head, arrayMarks[1]+"\n")
}

// array is a .npy file, as NumPy's module numpy.lib.format describes it.
type array struct {
	source        *textfile.Source
	dataOffset    int64
	rows, columns int
	columnsFirst  bool // the items are stored in Fortran order
	bigEndian     bool
	kind          byte // f, i, u or b, for floating point, signed, unsigned and boolean
	itemBytes     int
}

// The header is a Python dictionary, whose keys may come in any order and with any spacing.
var (
	typeEntry  = regexp.MustCompile(`["']descr["']\s*:\s*(?:["']([^"']*)["']|\[)`)
	orderEntry = regexp.MustCompile(`["']fortran_order["']\s*:\s*(True|False)`)
	shapeEntry = regexp.MustCompile(`["']shape["']\s*:\s*\(((?:\s*\d+L?\s*,)*(?:\s*\d+L?)?)\s*\)`)
	realType   = regexp.MustCompile(`^[<>|=]?(f[48]|[iu][1248]|b1)$`)
	digits     = regexp.MustCompile(`\d+`)
)

// FromNumPy opens a .npy file, which must hold real numbers in at most two dimensions.
func FromNumPy(source *textfile.Source) (*Sheet, error) {
	s, a := &Sheet{File: source.Name, Shape: []int{}}, &array{source: source}
	header := a.readHeader()
	kind, order, shape := typeEntry.FindStringSubmatch(header), orderEntry.FindStringSubmatch(header),
		shapeEntry.FindStringSubmatch(header)
	if kind == nil || order == nil || shape == nil {
		return nil, s.errorf("is a damaged NumPy file, or one of a version after 3.0; save it again, or as CSV")
	}
	item := realType.FindStringSubmatch(kind[1])
	if item == nil {
		return nil, s.errorf("holds values of the type %.20q; save a plain array of real numbers, "+
			"with .astype(float)", cmp.Or(kind[1], "record"))
	}
	a.kind, a.itemBytes, a.columnsFirst = item[1][0], int(item[1][1]-'0'), order[1] == "True"
	a.bigEndian = kind[1][0] == '>'
	for _, text := range digits.FindAllString(shape[1], -1) {
		size, _ := strconv.ParseInt(text, 10, 32) // a size that overflows is clamped, and refused below
		s.Shape = append(s.Shape, int(size))
	}
	padded := append([]int{1, 1}, s.Shape...)
	a.rows, a.columns = padded[len(padded)-2], padded[len(padded)-1]
	switch items := int64(a.rows) * int64(a.columns); {
	case len(s.Shape) > 2:
		return nil, s.errorf("is an array of %d dimensions, with the shape %v; "+
			"save one of its matrices, or their mean", len(s.Shape), s.Shape)
	case items == 0 || items > (source.Size-a.dataOffset)/int64(a.itemBytes):
		return nil, s.errorf("is empty or cut short; save it again")
	case a.columns > maxColumns:
		return nil, s.errorf("has %d columns, which is more than the limit of %d", a.columns, maxColumns)
	}
	s.cells, s.array = a.rowsAfter, a
	return s, nil
}

// readHeader sets dataOffset and returns the text of the header. It returns "" if the file is damaged.
func (a *array) readHeader() string {
	const longestHeader = 1 << 20
	start := []byte(a.source.Start())
	if len(start) < 12 {
		return ""
	}
	var offset, length int64
	switch version := start[len(NumPyStart)]; version {
	case 1:
		offset, length = 10, int64(binary.LittleEndian.Uint16(start[8:]))
	case 2, 3:
		offset, length = 12, int64(binary.LittleEndian.Uint32(start[8:]))
	}
	a.dataOffset = offset + length
	if length > longestHeader {
		return ""
	}
	header := make([]byte, a.dataOffset)
	if _, err := io.ReadFull(a.source.Raw(), header); err != nil {
		return ""
	}
	return string(header[offset:])
}

// rowsAfter is the [rowSource] of an array. Its rows are numbered from 1.
func (a *array) rowsAfter(afterLine int, _ extent) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		data, err := a.rowByRow()
		items := make([]byte, a.columns*a.itemBytes)
		r := Row{Cells: make([]string, a.columns)}
		for r.Line = 1; err == nil && r.Line <= a.rows; r.Line++ {
			if _, err = io.ReadFull(data, items); err != nil || r.Line <= afterLine {
				continue
			}
			for column := range r.Cells {
				r.Cells[column] = strconv.FormatFloat(a.value(items[column*a.itemBytes:]), 'g', -1, 64)
			}
			if !yield(r, nil) {
				return
			}
		}
		if err != nil {
			yield(Row{}, a.source.ReadError(err))
		}
	}
}

// countNonZero counts the items that are finite and not 0.
func (a *array) countNonZero() (count int) {
	data, items := a.source.Raw(), make([]byte, a.columns*a.itemBytes)
	_, _ = io.CopyN(io.Discard, data, a.dataOffset) // reading the rows reports any error
	for range a.rows {
		_, _ = io.ReadFull(data, items)
		for at := 0; at < len(items); at += a.itemBytes {
			if size := math.Abs(a.value(items[at:])); size > 0 && size <= math.MaxFloat64 {
				count++
			}
		}
	}
	return count
}

// rowByRow returns a reader of the items in row-major order.
func (a *array) rowByRow() (io.Reader, error) {
	if a.columnsFirst {
		data, err := a.source.Bytes()
		if err != nil {
			return nil, err
		}
		return &transposer{array: a, data: data[a.dataOffset:]}, nil
	}
	data := bufio.NewReader(a.source.Raw())
	_, err := data.Discard(int(a.dataOffset))
	return data, err
}

// transposer reads one item at a time from an array that is stored column by column.
type transposer struct {
	*array
	data []byte
	read int
}

func (t *transposer) Read(into []byte) (int, error) {
	row, column := t.read/t.columns, t.read%t.columns
	t.read++
	return copy(into, t.data[(column*t.rows+row)*t.itemBytes:][:t.itemBytes]), nil
}

// value decodes the item at the start of a byte slice.
func (a *array) value(item []byte) float64 {
	var bits uint64
	for i, b := range item[:a.itemBytes] {
		if a.bigEndian {
			i = a.itemBytes - 1 - i
		}
		bits |= uint64(b) << (8 * i)
	}
	switch unusedBits := 64 - 8*a.itemBytes; {
	case a.kind == 'f' && a.itemBytes == 4:
		return float64(math.Float32frombits(uint32(bits)))
	case a.kind == 'f':
		return math.Float64frombits(bits)
	case a.kind == 'i':
		return float64(int64(bits<<unusedBits) >> unusedBits)
	}
	return float64(bits)
}
