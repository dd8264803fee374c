package layered

import (
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/config"
)

// Layer describes the source of the tree that [Decode] applies.
type Layer struct {
	Number int    // higher for each later layer, starting at 1
	File   string // the name of the source, for messages
	Dir    string // the folder that file names are relative to
}

// ErrorFunc receives an error about the value of a dotted key, with a message as for [fmt.Sprintf].
type ErrorFunc func(at Origin, key, format string, args ...any)

type decoder struct {
	Layer
	root     *shape
	defaults reflect.Value
	path     []string // the keys that lead to the value being decoded
	report   ErrorFunc
	errors   int // how many were reported
}

// Decode applies the values of a tree to target, and reports every error in them. A key with an error
// keeps its earlier value, and a null returns a key to its value in defaults. Decode never writes into a
// slice that target already holds, so it does not change a shallow copy of target.
func Decode[T any](target, defaults *T, tree *config.Node, layer Layer, report ErrorFunc) {
	d := decoder{
		Layer: layer, root: shapeOf(reflect.TypeFor[T]()), defaults: reflect.ValueOf(defaults).Elem(), report: report,
	}
	d.decodeStruct(reflect.ValueOf(target).Elem(), d.root, tree)
}

func (d *decoder) fail(n *config.Node, format string, args ...any) {
	d.errors++
	d.report(Origin{File: d.File, Line: n.Line(), Layer: d.Number}, strings.Join(d.path, "."), format, args...)
}

// under calls decode with a key appended to the current path.
func (d *decoder) under(key string, decode func()) {
	d.path = append(d.path, key)
	decode()
	d.path = d.path[:len(d.path)-1]
}

func (d *decoder) decode(v reflect.Value, s *shape, n *config.Node) {
	switch s.form {
	case structForm:
		d.decodeStruct(v, s, n)
	case valueForm:
		before, value := d.errors, reflect.New(v.Field(0).Type()).Elem()
		value.Set(v.Field(0))
		d.decode(value, s.elem, n)
		if d.errors == before {
			v.Field(0).Set(value)
			at := originIn(v)
			at.File, at.Line, at.Layer = d.File, n.Line(), d.Number
			if !n.Patch {
				at.WholeLayer = d.Number
			}
		}
	case fileOrForm:
		if !n.Patch {
			v.SetZero()
		}
		isMatrix := s.elem.form == matrixForm && n.IsMatrixText()
		if n.Kind == config.ScalarNode && !isMatrix {
			d.decodeScalar(v.Field(0), &shape{form: pathForm}, n)
		} else {
			d.decode(v.Field(1), s.elem, n)
		}
	case matrixForm:
		d.decodeMatrix(v.Addr().Interface().(*Matrix), s, n)
	case namedForm:
		d.decodeNamed(v.Addr().Interface().(*[]Named), s, n)
	case listForm:
		if s.elem.form == floatForm {
			n = n.AsVector()
		}
		d.decodeList(v, s, n)
	default:
		d.decodeScalar(v, s, n)
	}
}

func (d *decoder) decodeStruct(v reflect.Value, s *shape, n *config.Node) {
	if n.Kind != config.MapNode {
		d.fail(n, "is %s, but must be a map with keys such as %s", n.Describe(), shortList(s.keys()))
		return
	}
	for i, key := range n.Keys {
		item := n.Items()[i]
		d.under(key, func() {
			f := s.field(key)
			switch {
			case f == nil:
				d.fail(item, "unknown key; %s", d.suggestKey(s, key))
			case slices.Index(n.Keys, key) < i:
				d.fail(item, "is given twice, also on line %d; keep one", n.Items()[slices.Index(n.Keys, key)].Line())
			case item.Kind == config.EmptyNode:
				d.fail(item, "has no value; give one, remove the key, or write null to return it to its default")
			case item.Kind == config.NullNode && !f.required:
				d.reset(v.Field(f.index))
			default:
				d.decode(v.Field(f.index), f.shape, item)
			}
		})
	}
	for _, f := range s.fields {
		if f.required && !n.Patch && !slices.Contains(n.Keys, f.key) {
			d.under(f.key, func() { d.fail(n, "is missing; add it. %s", f.doc) })
		}
	}
}

// reset returns the field at the current path to its default. A field inside a list has no default, and is
// unset.
func (d *decoder) reset(v reflect.Value) {
	fallback, s := d.defaults, d.root
	for _, key := range d.path {
		f := s.field(key)
		if f == nil {
			v.SetZero()
			return
		}
		fallback, s = fallback.Field(f.index), f.shape
	}
	v.Set(fallback)
}

func (d *decoder) decodeList(v reflect.Value, s *shape, n *config.Node) {
	items := n.Items()
	switch {
	case n.Patch:
		d.patchList(v, s, n)
		return
	case n.Kind == config.ScalarNode && strings.Contains(n.Value, ","):
		d.fail(n, "is %s; write a list in brackets, as [%s]", n.Describe(), n.Value)
		return
	case n.Kind != config.ListNode:
		items = []*config.Node{n} // a list of one entry may be written without brackets
	}
	list := reflect.MakeSlice(v.Type(), len(items), len(items))
	for i, item := range items {
		d.under(strconv.Itoa(i+1), func() { d.decode(list.Index(i), s.elem, item) })
	}
	v.Set(list)
}

// patchList changes the one entry of a list that a dotted key selects by its number.
func (d *decoder) patchList(v reflect.Value, s *shape, n *config.Node) {
	d.under(n.Keys[0], func() {
		index, err := strconv.Atoi(n.Keys[0])
		if err != nil || index < 1 || index > v.Len() {
			d.fail(n, "no such entry; the list has %d entries, numbered from 1", v.Len())
			return
		}
		list := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
		reflect.Copy(list, v)
		d.decode(list.Index(index-1), s.elem, n.Items()[0])
		v.Set(list)
	})
}

func (d *decoder) decodeMatrix(m *Matrix, s *shape, n *config.Node) {
	row := &shape{form: listForm, elem: &shape{form: floatForm, limits: s.limits}}
	n, err := n.AsMatrix()
	switch {
	case err != nil:
		d.fail(n, "%v", err)
		return
	case n.Kind == config.MapNode || n.Kind == config.ListNode && len(n.Items()) == 0:
		d.fail(n, "is not a matrix; write its rows, as [[0, 1], [-2, 3]], or name a CSV file")
		return
	case n.Kind != config.ListNode || n.Items()[0].Kind != config.ListNode:
		*m = Matrix{Rows: make([][]float64, 1), Flat: true}
		d.decode(reflect.ValueOf(&m.Rows[0]).Elem(), row, n)
		return
	}
	*m = Matrix{}
	d.decodeList(reflect.ValueOf(&m.Rows).Elem(), &shape{form: listForm, elem: row}, n)
	for i, r := range m.Rows {
		if len(r) != len(m.Rows[0]) || len(r) == 0 {
			d.fail(n.Items()[i], "row %d has %d entries and row 1 has %d; all rows must have the same length, "+
				"and none may be empty", i+1, len(r), len(m.Rows[0]))
			return
		}
	}
}

// decodeNamed merges a map from names to numbers into the entries that earlier layers gave.
func (d *decoder) decodeNamed(list *[]Named, s *shape, n *config.Node) {
	if n.Kind != config.MapNode {
		d.fail(n, "is %s; write a map, such as {7: 0.99}", n.Describe())
		return
	}
	merged, seen, index := slices.Clone(*list), map[string]bool{}, map[string]int{}
	for at, entry := range merged {
		index[entry.Name] = at
	}
	for i, name := range n.Keys {
		d.under(name, func() {
			if seen[name] {
				d.fail(n.Items()[i], "is given twice; keep one")
			}
			seen[name] = true
			at, known := index[name]
			if !known {
				at, merged = len(merged), append(merged, Named{Name: name})
			}
			number := reflect.ValueOf(&merged[at].Number).Elem()
			item := n.Items()[i]
			if s.entry != "" && (item.Kind != config.MapNode || !slices.Equal(item.Keys, []string{s.entry})) {
				d.fail(item, "must be a map with only the key %s, such as {%[1]s: 8000}", s.entry)
				return
			} else if s.entry != "" {
				item = item.Items()[0]
			}
			d.decodeScalar(number, &shape{form: floatForm, limits: s.limits}, item)
		})
	}
	*list = merged
}

// ResolvePath returns the path of a file that is named by a document in the folder dir. It accepts
// backslashes as separators, so that a scenario written on Windows also works elsewhere.
func ResolvePath(dir, name string) string {
	name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}
