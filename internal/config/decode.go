package config

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Problem is a fault in one key.
type Problem struct {
	Origin
	Key     string
	Message string
}

// Layer describes the tree that is being laid over a struct.
type Layer struct {
	Number int
	File   string // for messages
	Dir    string // that paths are relative to
}

type decoder struct {
	Layer
	root     *shape
	defaults reflect.Value
	path     []string
	problems []Problem
}

// Decode lays a tree over target and returns every problem. A null returns a key
// to what it is in defaults. Decode writes into no slice that target already
// holds, so a shallow copy of target is safe from it.
func Decode[T any](target, defaults *T, tree *Node, layer Layer) []Problem {
	d := decoder{
		Layer:    layer,
		root:     shapeOf(reflect.TypeFor[T]()),
		defaults: reflect.ValueOf(defaults).Elem(),
		path:     make([]string, 0, 4),
	}
	d.decodeStruct(reflect.ValueOf(target).Elem(), d.root, tree)
	return d.problems
}

func (d *decoder) fail(n *Node, format string, args ...any) {
	d.problems = append(d.problems, Problem{
		Origin:  Origin{File: d.File, Line: n.line, Layer: d.Number},
		Key:     strings.Join(d.path, "."),
		Message: fmt.Sprintf(format, args...),
	})
}

func (d *decoder) under(key string, decode func()) {
	d.path = append(d.path, key)
	decode()
	d.path = d.path[:len(d.path)-1]
}

func (d *decoder) decode(v reflect.Value, s *shape, n *Node) {
	switch s.form {
	case structForm:
		d.decodeStruct(v, s, n)
	case valueForm:
		before, value := len(d.problems), reflect.New(v.Field(0).Type()).Elem()
		value.Set(v.Field(0))
		d.decode(value, s.elem, n)
		if len(d.problems) == before {
			v.Field(0).Set(value)
			at := v.Field(1).Addr().Interface().(*Origin)
			at.File, at.Line, at.Layer = d.File, n.line, d.Number
			if !n.patch {
				at.Whole = d.Number
			}
		}
	case fileOrForm:
		if !n.patch {
			v.SetZero()
		}
		isMatrix := s.elem.form == matrixForm && (decimal.MatchString(n.text) || strings.HasPrefix(n.text, "["))
		if n.kind == scalarNode && !isMatrix {
			d.decodeScalar(v.Field(0), &shape{form: pathForm}, n)
		} else {
			d.decode(v.Field(1), s.elem, n)
		}
	case matrixForm:
		d.decodeMatrix(v.Addr().Interface().(*Matrix), s, n)
	case namedForm:
		d.decodeNamed(v.Addr().Interface().(*[]Named), s, n)
	case listForm:
		d.decodeList(v, s, asVector(n, s))
	default:
		d.decodeScalar(v, s, n)
	}
}

func (d *decoder) decodeStruct(v reflect.Value, s *shape, n *Node) {
	if n.kind != mapNode {
		d.fail(n, "is %s; write keys here, such as %s", n.describe(), s.someKeys())
		return
	}
	for i, key := range n.keys {
		item := n.items[i]
		d.under(key, func() {
			f := s.field(key)
			switch {
			case f == nil:
				d.fail(item, "unknown key; %s", d.suggest(s, key))
			case slices.Index(n.keys, key) < i:
				d.fail(item, "is given twice, also on line %d; keep one", n.items[slices.Index(n.keys, key)].line)
			case item.kind == emptyNode:
				d.fail(item, "has no value; give one, remove the key, or write null to unset what is inherited")
			case item.kind == nullNode && !f.required:
				d.reset(v.Field(f.index))
			default:
				d.decode(v.Field(f.index), f.shape, item)
			}
		})
	}
	for _, f := range s.fields {
		if f.required && !n.patch && !slices.Contains(n.keys, f.key) {
			d.under(f.key, func() { d.fail(n, "is missing; add it: %s", f.doc) })
		}
	}
}

// reset returns the field at the present path to its default. Inside a list there is none.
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

func (d *decoder) decodeList(v reflect.Value, s *shape, n *Node) {
	items := n.items
	switch {
	case n.patch:
		d.patchList(v, s, n)
		return
	case n.kind == scalarNode && strings.Contains(n.text, ","):
		d.fail(n, "is %s; write a list in brackets, as [%s]", n.describe(), n.text)
		return
	case n.kind != listNode:
		items = []*Node{n} // one entry needs no brackets
	}
	list := reflect.MakeSlice(v.Type(), len(items), len(items))
	for i, item := range items {
		d.under(strconv.Itoa(i+1), func() { d.decode(list.Index(i), s.elem, item) })
	}
	v.Set(list)
}

func (d *decoder) patchList(v reflect.Value, s *shape, n *Node) {
	d.under(n.keys[0], func() {
		index, err := strconv.Atoi(n.keys[0])
		if err != nil || index < 1 || index > v.Len() {
			d.fail(n, "no such entry; the list has %d, numbered from 1", v.Len())
			return
		}
		list := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
		reflect.Copy(list, v)
		d.decode(list.Index(index-1), s.elem, n.items[0])
		v.Set(list)
	})
}

func (d *decoder) decodeMatrix(m *Matrix, s *shape, n *Node) {
	row := &shape{form: listForm, elem: &shape{form: floatForm, limits: s.limits}}
	if text, is := n.matlabText(); is {
		rows, err := SplitMatrix(text)
		if err != nil {
			d.fail(n, "%v", err)
			return
		}
		n = matrixNode(rows, n.line)
	}
	switch {
	case n.kind == mapNode || n.kind == listNode && len(n.items) == 0:
		d.fail(n, "is not a matrix; write its rows, as [[0, 1], [-2, 3]], or name a CSV file")
		return
	case n.kind != listNode || n.items[0].kind != listNode:
		*m = Matrix{Rows: make([][]float64, 1), Flat: true}
		d.decode(reflect.ValueOf(&m.Rows[0]).Elem(), row, n)
		return
	}
	*m = Matrix{}
	d.decodeList(reflect.ValueOf(&m.Rows).Elem(), &shape{form: listForm, elem: row}, n)
	for i, r := range m.Rows {
		if len(r) != len(m.Rows[0]) || len(r) == 0 {
			d.fail(n.items[i], "row %d has %d entries and row 1 has %d; give every row the same number, at least one",
				i+1, len(r), len(m.Rows[0]))
			return
		}
	}
}

func (d *decoder) decodeNamed(list *[]Named, s *shape, n *Node) {
	if n.kind != mapNode {
		d.fail(n, "is %s; write a map, such as {7: 0.99}", n.describe())
		return
	}
	merged, seen, index := slices.Clone(*list), map[string]bool{}, map[string]int{}
	for at, entry := range merged {
		index[entry.Name] = at
	}
	for i, name := range n.keys {
		d.under(name, func() {
			if seen[name] {
				d.fail(n.items[i], "is given twice; keep one")
			}
			seen[name] = true
			at, known := index[name]
			if !known {
				at, merged = len(merged), append(merged, Named{Name: name})
			}
			number := reflect.ValueOf(&merged[at].Number).Elem()
			item := n.items[i]
			if s.entry != "" && (item.kind != mapNode || !slices.Equal(item.keys, []string{s.entry})) {
				d.fail(item, "must have the one key %s; write it like {%[1]s: 8000}", s.entry)
				return
			} else if s.entry != "" {
				item = item.items[0]
			}
			d.decodeScalar(number, &shape{form: floatForm, limits: s.limits}, item)
		})
	}
	*list = merged
}

// Resolve returns the path of a file that a document in dir names. Backslashes
// separate too, so that a scenario written on Windows opens elsewhere.
func Resolve(dir, name string) string {
	name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}
