package layered

import "time"

// Origin is where a value was set.
type Origin struct {
	File  string
	Line  int
	Layer int // the number of the [Layer] that set the value, or 0 if none did
	// WholeLayer is the last layer that replaced the whole value, rather than one entry of it.
	WholeLayer int
}

// IsSet reports whether any layer gave the value.
func (o Origin) IsSet() bool { return o.Layer > 0 }

// Value is the value of a key, with its origin.
type Value[T any] struct {
	V T
	Origin
}

// Or returns the value, or fallback if it is not set.
func (v Value[T]) Or(fallback T) T {
	if v.IsSet() {
		return v.V
	}
	return fallback
}

// DropBefore unsets the value unless the given layer, or a later one, set it.
func (v *Value[T]) DropBefore(layer int) {
	if v.Layer < layer {
		*v = Value[T]{}
	}
}

// Path is the name of a file. [Decode] resolves it against the folder of the layer that gives it.
type Path string

// FileOr holds either the name of a file, or content that is written directly under the key.
type FileOr[T any] struct {
	File   Path
	Inline T
}

// Matrix is a list of rows. A single number or a flat list decodes to one row with Flat set, and the
// caller decides whether that means a row, a column or a diagonal.
type Matrix struct {
	Rows [][]float64
	Flat bool
}

// Named is one entry of a map from names that the user chooses, such as node ids, to numbers.
type Named struct {
	Name   string
	Number float64
}

// AutoDuration is a duration, or "auto", which decodes to 0.
type AutoDuration time.Duration
