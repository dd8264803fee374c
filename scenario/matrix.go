package scenario

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// flatAs says what a flat list of numbers stands for.
type flatAs int

const (
	asRow flatAs = iota
	asColumn
	asDiagonal
)

// matrix reads a key of the plant, or returns fallback if it is not set.
func (b *plantBuilder) matrix(key string, stated matrix, flat flatAs, fallback *mat.Dense) *mat.Dense {
	if !stated.IsSet() {
		return fallback
	}
	key = "plant." + key
	rows, isFlat := stated.V.Inline.Rows, stated.V.Inline.Flat
	if path := stated.V.File; path != "" {
		m, err := b.readMatrix(key, path)
		if !b.check(stated.Origin, key, err) {
			return fallback
		}
		rows, isFlat = m.Rows, m.Flat
	}
	height, width := len(rows), len(rows[0])
	if max(height, width) > datafile.MaxMatrixSize {
		b.fail(stated.Origin, key, "is %d×%d, over the limit of %d states; reduce the model",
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

// readMatrix drops a first row of 0, 1, 2, … where it is a data frame's header: if it is one
// row too many for the key, or if the key takes any number and it is written unlike the rest.
func (b *plantBuilder) readMatrix(key string, path config.Path) (datafile.Matrix, error) {
	opened, err := b.cache.open(path, b.findings)
	if err != nil {
		return datafile.Matrix{}, err
	}
	m, err := datafile.ParseMatrix(opened)
	b.warnings = append(b.warnings, m.Warnings...)
	if err != nil || !m.Numbered {
		return m, err
	}
	due := b.rowsDue(key, len(m.Rows[0]))
	switch {
	case len(m.Rows) == due+1 || due == 0 && m.Unlike:
		m.Rows = m.Rows[1:]
		b.warn("%s: its first row numbers the columns, and is taken as a header", path)
	case due == 0:
		b.warn("%s: its first row counts up from 0, and is taken as data; if it is a header, remove it", path)
	}
	return m, nil
}

// rowsDue is the height that a key's matrix must have, or 0 if that is open.
func (b *plantBuilder) rowsDue(key string, width int) int {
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
