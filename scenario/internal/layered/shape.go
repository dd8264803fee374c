package layered

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// form is the way in which values of a Go type are written in a file.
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

// shape describes a Go type and its tags, so that reflection has to examine each type only once.
type shape struct {
	form   form
	elem   *shape  // of a Value, FileOr or list
	fields []field // of a struct
	leaves []Leaf  // of a struct and of the structs nested in it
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
	min, max, above *float64 // nil if there is none; in seconds for a duration
	enum            []string
	// If entry is set, a map of [Named] gives each number under this key, as in {7: {entry: 0.5}}.
	entry string
}

// shapes caches the shape of each struct type.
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
		for declared := range t.Fields() {
			s.addField(declared)
		}
	}
	return s
}

// addField adds a field of a struct, and the leaves that it holds.
func (s *shape) addField(declared reflect.StructField) {
	key, required := strings.CutSuffix(declared.Tag.Get("key"), ",required")
	f := field{key, declared.Tag.Get("doc"), required, declared.Index[0], newShape(declared.Type,
		limitsOf(declared.Tag))}
	s.fields = append(s.fields, f)
	if f.form == valueForm {
		s.leaves = append(s.leaves, Leaf{key, declared.Tag, declared.Index})
	}
	for _, inner := range f.leaves {
		s.leaves = append(s.leaves, Leaf{key + "." + inner.Path, inner.Tag, slices.Concat(declared.Index, inner.index)})
	}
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
