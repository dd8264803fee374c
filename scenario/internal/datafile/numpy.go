package datafile

import (
	"bytes"
	"encoding/binary"
	"strconv"

	"github.com/sbinet/npyio/npy"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

// The first line of the text for an array. It says that no row is a header, and for a
// vector that the key decides whether it is a row, a column or a diagonal.
const (
	arrayMark  = "# a NumPy array\n"
	vectorMark = "# a NumPy vector\n"
)

func fromNumPy(file, _ string, raw []byte) (Content, error) {
	// From version 2 the header's length has 32 bits, and the library allocates that much.
	if len(raw) < 12 || raw[6] > 1 && int64(binary.LittleEndian.Uint32(raw[8:])) > int64(len(raw)) {
		return Content{}, textfile.Errorf(file, 0, "is a damaged NumPy file; save it again")
	}
	r, err := npy.NewReader(bytes.NewReader(raw))
	if err != nil {
		return Content{}, textfile.Errorf(file, 0, "cannot be read as a NumPy array (%v); save it as CSV", err)
	}
	array := r.Header.Descr
	text, shape := []byte(arrayMark), array.Shape
	if len(shape) < 2 {
		text, shape = []byte(vectorMark), []int{1, append(shape, 1)[0]}
	}
	if len(shape) > 2 {
		return Content{}, textfile.Errorf(file, 0, "is an array of %d dimensions; save a matrix", len(shape))
	}
	rows, columns := shape[0], shape[1]
	if min(rows, columns) < 1 || max(rows, columns) > len(raw) || rows*columns > len(raw) {
		return Content{}, textfile.Errorf(file, 0, "is empty or cut short; save it again")
	}
	read, known := numPyReaders[array.Type[min(len(array.Type), 1):]]
	if !known {
		return Content{}, textfile.Errorf(file, 0,
			"holds values of the type %q; save real numbers, with .astype(float)", array.Type)
	}
	size, _ := strconv.Atoi(array.Type[2:])
	values, err := read(r)
	if err != nil || len(values) != rows*columns || size*len(values) > len(raw)-bytes.IndexByte(raw[10:], '\n')-11 {
		return Content{}, textfile.Errorf(file, 0, "is cut short; save it again")
	}
	for i := range rows * columns {
		at := i
		if array.Fortran {
			at = i%columns*rows + i/columns
		}
		text = strconv.AppendFloat(text, values[at], 'g', -1, 64)
		text = append(text, ',')
		if i%columns == columns-1 {
			text[len(text)-1] = '\n'
		}
	}
	return Content{Text: text, Converted: true}, nil
}

var numPyReaders = map[string]func(*npy.Reader) ([]float64, error){
	"f8": readAs[float64], "f4": readAs[float32],
	"i8": readAs[int64], "i4": readAs[int32], "i2": readAs[int16], "i1": readAs[int8],
	"u8": readAs[uint64], "u4": readAs[uint32], "u2": readAs[uint16], "u1": readAs[uint8],
}

func readAs[T float64 | float32 | int64 | int32 | int16 | int8 | uint64 | uint32 | uint16 | uint8](
	r *npy.Reader,
) ([]float64, error) {
	var stored []T
	err := r.Read(&stored)
	values := make([]float64, len(stored))
	for i, v := range stored {
		values[i] = float64(v)
	}
	return values, err
}
