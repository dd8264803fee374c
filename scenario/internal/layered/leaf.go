package layered

import (
	"hash/maphash"
	"reflect"
	"slices"
	"strings"
)

// Leaf is a key that holds one [Value], as opposed to a section of further keys. A list is one leaf.
// Its methods take a pointer to a struct of the type that was given to [Leaves].
type Leaf struct {
	Path string // the dotted key
	Tag  reflect.StructTag

	index []int // for [reflect.Value.FieldByIndex]
}

// Leaves lists the leaves of a struct type in the order of their declaration.
func Leaves[T any]() []Leaf { return shapeOf(reflect.TypeFor[T]()).leaves }

func (l *Leaf) in(section any) reflect.Value {
	return reflect.ValueOf(section).Elem().FieldByIndex(l.index)
}

// Origin returns where the leaf was set, or the zero Origin if it is not set.
func (l *Leaf) Origin(section any) Origin { return *originIn(l.in(section)) }

// originIn returns the Origin inside a [Value] of any type.
func originIn(value reflect.Value) *Origin { return value.Field(1).Addr().Interface().(*Origin) }

// OriginOf returns where a dotted key of a struct was set, or the zero Origin if it is not set. For the
// key of a section it returns the origin of the section's first value that is set.
func OriginOf[T any](section *T, key string) Origin {
	for _, leaf := range Leaves[T]() {
		if (leaf.Path == key || strings.HasPrefix(leaf.Path, key+".")) && leaf.Origin(section).IsSet() {
			return leaf.Origin(section)
		}
	}
	return Origin{}
}

// IsSet reports whether any value of a struct is set.
func IsSet[T any](section *T) bool {
	return slices.ContainsFunc(Leaves[T](), func(leaf Leaf) bool { return leaf.Origin(section).IsSet() })
}

// DropBefore unsets every value of a struct that was set before the given layer.
func DropBefore[T any](section *T, layer int) {
	for _, leaf := range Leaves[T]() {
		if leaf.Origin(section).Layer < layer {
			leaf.in(section).SetZero()
		}
	}
}

var hashSeed = maphash.MakeSeed()

// Hash returns a hash of the leaf's key and value, or 0 if it is not set. The hash does not depend on
// where the value was set. It is valid only within one run of the program.
func (l *Leaf) Hash(section any) uint64 {
	if !l.Origin(section).IsSet() {
		return 0
	}
	var h maphash.Hash
	h.SetSeed(hashSeed)
	maphash.WriteComparable(&h, l.Path)
	hashValue(&h, l.in(section))
	return h.Sum64()
}

func hashValue(h *maphash.Hash, v reflect.Value) {
	switch {
	case v.Type() == reflect.TypeFor[Origin]():
		maphash.WriteComparable(h, v.Addr().Interface().(*Origin).IsSet())
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			hashValue(h, v.Field(i))
		}
	case v.Kind() == reflect.Slice:
		maphash.WriteComparable(h, v.Len())
		for i := range v.Len() {
			hashValue(h, v.Index(i))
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

// ChainHash combines a hash with one more value. Like [Leaf.Hash], it is valid only within one run of the
// program.
func ChainHash[V comparable](hash uint64, next V) uint64 {
	return maphash.Comparable(hashSeed, struct {
		hash uint64
		next V
	}{hash, next})
}
