package layered

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/wcbplan/wcbplan/internal/config"
)

// Encode writes the values that are set as YAML, which decodes to the same values. It passes each file
// name through rename.
func Encode[T any](source *T, rename func(Path) string) ([]byte, error) {
	root := encoder{rename}.encode(reflect.ValueOf(source).Elem(), shapeOf(reflect.TypeFor[T]()))
	var out bytes.Buffer
	w := yaml.NewEncoder(&out)
	w.SetIndent(2)
	if err := w.Encode(root); err != nil {
		return nil, err
	}
	err := w.Close()
	return out.Bytes(), err
}

type encoder struct{ rename func(Path) string }

func plain(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text} }

// text returns the node for a string, which is quoted where YAML would read it as another type. An id such
// as 7 stays unquoted, since it is decoded as text anyway.
func text(s string) *yaml.Node {
	n := plain(s)
	if s == "" || strings.Trim(s, "0123456789") != "" {
		n.Tag = "!!str"
	}
	return n
}

// encode returns the YAML node for a value, or nil if the value is not set.
func (e encoder) encode(v reflect.Value, s *shape) *yaml.Node {
	switch s.form {
	case structForm:
		n := &yaml.Node{Kind: yaml.MappingNode}
		for _, f := range s.fields {
			child := e.encode(v.Field(f.index), f.shape)
			if child != nil && (child.Kind != yaml.MappingNode || len(child.Content) > 0) {
				n.Content = append(n.Content, plain(f.key), child)
			}
		}
		return n
	case valueForm:
		if !originIn(v).IsSet() {
			return nil
		}
		return e.encode(v.Field(0), s.elem)
	case fileOrForm:
		if path := v.Field(0).String(); path != "" {
			return text(e.rename(Path(path)))
		}
		return e.encode(v.Field(1), s.elem)
	case matrixForm:
		m := v.Interface().(Matrix)
		if m.Flat {
			return e.encode(reflect.ValueOf(m.Rows[0]), shapeOf(reflect.TypeFor[[]float64]()))
		}
		return e.encode(reflect.ValueOf(m.Rows), shapeOf(reflect.TypeFor[[][]float64]()))
	case namedForm:
		n := &yaml.Node{Kind: yaml.MappingNode, Style: yaml.FlowStyle}
		for _, entry := range v.Interface().([]Named) {
			value := plain(fmt.Sprint(entry.Number))
			if s.entry != "" {
				value = &yaml.Node{
					Kind: yaml.MappingNode, Style: yaml.FlowStyle, Content: []*yaml.Node{plain(s.entry), value},
				}
			}
			n.Content = append(n.Content, text(entry.Name), value)
		}
		return n
	case listForm:
		n := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
		for i := range v.Len() {
			item := e.encode(v.Index(i), s.elem)
			if item.Kind != yaml.ScalarNode {
				n.Style, item.Style = 0, yaml.FlowStyle // one entry to a line
			}
			n.Content = append(n.Content, item)
		}
		return n
	case pathForm:
		return text(e.rename(Path(v.String())))
	case textForm:
		return text(v.String())
	case durationForm, autoDurationForm:
		if s.form == autoDurationForm && v.Int() == 0 {
			return plain("auto")
		}
		return plain(config.FormatDuration(time.Duration(v.Int())))
	}
	return plain(fmt.Sprint(v.Interface()))
}
