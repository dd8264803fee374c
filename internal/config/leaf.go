package config

import (
	"hash/maphash"
	"reflect"
	"slices"
)

// Leaf is a key that holds one [Value], which may be a whole list.
type Leaf[T any] struct {
	Path string
	Tag  reflect.StructTag

	index []int
	shape *shape
}

// Leaves lists those of a struct, in order.
func Leaves[T any]() []Leaf[T] {
	var leaves []Leaf[T]
	var walk func(t reflect.Type, s *shape, prefix string, index []int)
	walk = func(t reflect.Type, s *shape, prefix string, index []int) {
		for _, f := range s.fields {
			own, declared := slices.Concat(index, []int{f.index}), t.Field(f.index)
			if f.form == valueForm {
				leaves = append(leaves, Leaf[T]{prefix + f.key, declared.Tag, own, f.shape})
			} else {
				walk(declared.Type, f.shape, prefix+f.key+".", own)
			}
		}
	}
	walk(reflect.TypeFor[T](), shapeOf(reflect.TypeFor[T]()), "", nil)
	return leaves
}

func (l *Leaf[T]) in(root *T) reflect.Value {
	return reflect.ValueOf(root).Elem().FieldByIndex(l.index)
}

// Origin is where the leaf of a struct was set, if it was.
func (l *Leaf[T]) Origin(root *T) Origin { return l.shape.origin(l.in(root)) }

var hashSeed = maphash.MakeSeed()

// Hash is of the leaf's path and value, wherever that was set, and 0 if it is not set.
// It holds within one run of the program.
func (l *Leaf[T]) Hash(root *T) uint64 {
	if !l.Origin(root).IsSet() {
		return 0
	}
	var h maphash.Hash
	h.SetSeed(hashSeed)
	maphash.WriteComparable(&h, l.Path)
	writeValue(&h, l.in(root))
	return h.Sum64()
}

func writeValue(h *maphash.Hash, v reflect.Value) {
	switch {
	case v.Type() == reflect.TypeFor[Origin]():
		maphash.WriteComparable(h, v.Addr().Interface().(*Origin).IsSet())
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			writeValue(h, v.Field(i))
		}
	case v.Kind() == reflect.Slice:
		maphash.WriteComparable(h, v.Len())
		for i := range v.Len() {
			writeValue(h, v.Index(i))
		}
	case v.Kind() == reflect.String:
		maphash.WriteComparable(h, v.String())
	case v.Kind() == reflect.Bool:
		maphash.WriteComparable(h, v.Bool())
	case v.CanInt():
		maphash.WriteComparable(h, v.Int())
	default:
		maphash.WriteComparable(h, v.Float())
	}
}

// Chain returns a hash of one hash followed by a value.
func Chain[V comparable](hash uint64, next V) uint64 {
	return maphash.Comparable(hashSeed, struct {
		hash uint64
		next V
	}{hash, next})
}
