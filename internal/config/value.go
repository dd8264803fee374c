package config

import (
	"reflect"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Origin is where a value was set.
type Origin struct {
	File  string
	Line  int
	Layer int // rises with each tree laid over the struct; 0 means not set
	// Whole is the last layer that gave all of the value, and not just one entry.
	Whole int
}

// IsSet reports whether any layer gave the value.
func (o Origin) IsSet() bool { return o.Layer > 0 }

// Value is a setting that remembers its origin.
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

// DropBefore does [Value.DropBefore] to every value of a struct.
func DropBefore[T any](section *T, layer int) {
	shapeOf(reflect.TypeFor[T]()).dropBefore(reflect.ValueOf(section).Elem(), layer)
}

func (s *shape) dropBefore(v reflect.Value, layer int) {
	if s.form == valueForm && v.Field(1).Interface().(Origin).Layer < layer {
		v.SetZero()
	}
	for _, f := range s.fields {
		f.dropBefore(v.Field(f.index), layer)
	}
}

// Lost lists the values that are set in one struct and not in a later one.
func Lost[T any](before, after *T) []Problem {
	return shapeOf(reflect.TypeFor[T]()).lost(reflect.ValueOf(before).Elem(), reflect.ValueOf(after).Elem(), "")
}

func (s *shape) lost(before, after reflect.Value, key string) (lost []Problem) {
	if s.form == valueForm {
		if at := before.Field(1).Interface().(Origin); at.IsSet() && after.IsZero() {
			lost = []Problem{{Origin: at, Key: key[1:]}}
		}
	}
	for _, f := range s.fields {
		lost = append(lost, f.lost(before.Field(f.index), after.Field(f.index), key+"."+f.key)...)
	}
	return lost
}

// Path names a file. It is decoded relative to the file that holds it.
type Path string

// FileOr is the name of a file, or the same content written in place.
type FileOr[T any] struct {
	File   Path
	Inline T
}

// Matrix is a list of rows. A single number or a flat list decodes to one row
// with Flat set, and the reader decides what shape was meant.
type Matrix struct {
	Rows [][]float64
	Flat bool
}

// Named is one entry of a map whose keys the user chooses.
type Named struct {
	Name   string
	Number float64
}

// AutoDuration is a duration, or "auto", which decodes to 0.
type AutoDuration time.Duration

// form says how a Go type is written.
type form int

const (
	structForm form = iota
	valueForm
	fileOrForm
	matrixForm
	namedForm
	listForm
	pathForm
	durationForm
	autoDurationForm
	textForm
	boolForm
	intForm
	floatForm
)

// shape is a type with its tags, worked out once.
type shape struct {
	form   form
	elem   *shape // of a Value, FileOr or list
	fields []field
	limits
}

type field struct {
	key, doc string
	required bool
	index    int
	*shape
}

// limits apply to every number or text inside a field.
type limits struct {
	min, max, above *float64 // seconds, for a duration
	enum            []string
	// entry, if set, is the one key under which each name of a map has its number.
	entry string
}

var shapes sync.Map

func shapeOf(t reflect.Type) *shape {
	if s, ok := shapes.Load(t); ok {
		return s.(*shape)
	}
	s := newShape(t, limits{})
	shapes.Store(t, s)
	return s
}

var fixedForms = map[reflect.Type]form{
	reflect.TypeFor[Matrix](): matrixForm, reflect.TypeFor[[]Named](): namedForm, reflect.TypeFor[Path](): pathForm,
	reflect.TypeFor[time.Duration](): durationForm, reflect.TypeFor[AutoDuration](): autoDurationForm,
	reflect.TypeFor[string](): textForm, reflect.TypeFor[bool](): boolForm,
	reflect.TypeFor[int](): intForm, reflect.TypeFor[float64](): floatForm,
}

func newShape(t reflect.Type, l limits) *shape {
	s := &shape{limits: l}
	fixed, isFixed := fixedForms[t]
	switch {
	case isFixed:
		s.form = fixed
	case t.Kind() == reflect.Slice:
		s.form, s.elem = listForm, newShape(t.Elem(), l)
	case strings.HasPrefix(t.Name(), "Value["):
		s.form, s.elem = valueForm, newShape(t.Field(0).Type, l)
	case strings.HasPrefix(t.Name(), "FileOr["):
		s.form, s.elem = fileOrForm, newShape(t.Field(1).Type, l)
	default:
		for i := range t.NumField() {
			if f := t.Field(i); f.Tag.Get("key") != "" {
				key, required := strings.CutSuffix(f.Tag.Get("key"), ",required")
				s.fields = append(s.fields, field{
					key, f.Tag.Get("doc"), required, i, newShape(f.Type, limitsOf(f.Tag)),
				})
			}
		}
	}
	return s
}

func limitsOf(tag reflect.StructTag) limits {
	number := func(name string) *float64 {
		if v, err := strconv.ParseFloat(tag.Get(name), 64); err == nil {
			return &v
		}
		return nil
	}
	return limits{number("min"), number("max"), number("above"), strings.Fields(tag.Get("enum")), tag.Get("entry")}
}

func (s *shape) field(key string) *field {
	for i := range s.fields {
		if s.fields[i].key == key {
			return &s.fields[i]
		}
	}
	return nil
}

// IsSet reports whether any value of a struct is set.
func IsSet[T any](section *T) bool {
	return shapeOf(reflect.TypeFor[T]()).origin(reflect.ValueOf(section).Elem()).IsSet()
}

// OriginOf returns where a dotted key of a struct was set, if it was.
func OriginOf[T any](section *T, path string) Origin {
	v, s := reflect.ValueOf(section).Elem(), shapeOf(reflect.TypeFor[T]())
	for key := range strings.SplitSeq(path, ".") {
		f := s.field(key)
		if f == nil {
			return Origin{}
		}
		v, s = v.Field(f.index), f.shape
	}
	return s.origin(v)
}

// origin is that of the first value that is set.
func (s *shape) origin(v reflect.Value) Origin {
	if s.form == valueForm {
		return *v.Field(1).Addr().Interface().(*Origin)
	}
	for _, f := range s.fields {
		if o := f.origin(v.Field(f.index)); o.IsSet() {
			return o
		}
	}
	return Origin{}
}
