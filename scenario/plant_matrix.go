package scenario

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
)

// flatListMeaning says which matrix a flat list of numbers stands for.
type flatListMeaning int

const (
	asRow flatListMeaning = iota
	asColumn
	asDiagonal
)

// matrix reads the matrix under a key of the plant, which may name a file. It returns fallback if the key
// is not set or has a problem.
func (b *plantBuilder) matrix(key string, given layered.Value[layered.FileOr[layered.Matrix]], flat flatListMeaning,
	fallback *mat.Dense) *mat.Dense {
	if !given.IsSet() {
		return fallback
	}
	key = "plant." + key
	rows, isFlat := given.V.Inline.Rows, given.V.Inline.Flat
	if path := given.V.File; path != "" {
		m, err := b.readMatrix(key, path)
		if !b.check(given.Origin, key, err) {
			return fallback
		}
		rows, isFlat = m.Rows, m.Flat
	}
	height, width := len(rows), len(rows[0])
	if max(height, width) > datafile.MaxMatrixSize {
		b.fail(given.Origin, key, "is %d×%d, over the limit of %d states; reduce the model",
			height, width, datafile.MaxMatrixSize)
		return fallback
	}
	values := slices.Concat(rows...)
	switch {
	case !isFlat || flat == asRow:
		return mat.NewDense(height, width, values)
	case flat == asColumn:
		return mat.NewDense(width, 1, values)
	}
	return mat.DenseCopyOf(mat.NewDiagDense(width, values))
}

// readMatrix reads a matrix from a file. A first row of 0, 1, 2, … may be the header that a data frame
// writes. It is dropped if the matrix has one row too many for its key. If the key accepts any number of
// rows, it is dropped if its numbers are formatted differently from those of the other rows.
func (b *plantBuilder) readMatrix(key string, path layered.Path) (datafile.Matrix, error) {
	opened, err := b.cache.open(path, b.findings)
	if err != nil {
		return datafile.Matrix{}, err
	}
	m, err := datafile.ParseMatrix(opened)
	b.warnings = append(b.warnings, m.Warnings...)
	if err != nil || !m.Numbered {
		return m, err
	}
	expected := b.expectedRows(key, len(m.Rows[0]))
	switch {
	case len(m.Rows) == expected+1 || expected == 0 && m.Unlike:
		m.Rows = m.Rows[1:]
		b.warn("%s: its first row numbers the columns, and is taken as a header", path)
	case expected == 0:
		b.warn("%s: its first row counts up from 0, and is taken as data; if it is a header, remove it", path)
	}
	return m, nil
}

// expectedRows returns the number of rows that a key's matrix must have, or 0 if that is not known.
func (b *plantBuilder) expectedRows(key string, width int) int {
	switch m := b.Model; strings.TrimPrefix(key, "plant.") {
	case "a", "design.a", "controller.a", "lqr.q", "lqr.r", "observer.q", "observer.r", "triggers":
		return width
	case "b", "b_immediate", "e", "noise_to_states":
		if m.A != nil {
			return m.A.RawMatrix().Rows
		}
	case "gain":
		if m.B != nil {
			return m.B.RawMatrix().Cols
		}
	}
	return 0
}
