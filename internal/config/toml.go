package config

import (
	"errors"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// tomlOrigin is how a table or list was given, which decides what may add to it.
type tomlOrigin int

const (
	implied     tomlOrigin = iota // only passed through, as a in [a.b]
	byHeader                      // [a] or [[a]]
	byDottedKey                   // a.b = 1
	byValue                       // a = {b = 1} or a = [1], to which nothing may add
)

type tomlKey struct {
	table *Node
	name  string
}

type tomlBuilder struct {
	name     string
	lines    textfile.Lines
	line     int // of the last key
	origins  map[*Node]tomlOrigin
	first    map[tomlKey]*Node // the first value that each key was given
	warnings []string
	text     tomlText
	badValue error // the first
}

// tomlText gives the text of a single value.
type tomlText func(*unstable.Node) (string, error)

func textAsWritten(v *unstable.Node) (string, error) {
	if v.Kind == unstable.Integer || v.Kind == unstable.Float {
		return strings.ReplaceAll(string(v.Data), "_", ""), nil
	}
	return string(v.Data), nil
}

func parseTOML(name string, data []byte, text tomlText) (*Node, error) {
	if err := checkTOMLDepth(name, data); err != nil {
		return nil, err
	}
	b := tomlBuilder{
		name: name, text: text, lines: textfile.NewLines(data),
		origins: map[*Node]tomlOrigin{}, first: map[tomlKey]*Node{},
	}
	root := &Node{kind: mapNode}
	table := root
	var p unstable.Parser
	for p.Reset(data); p.NextExpression(); {
		switch e := p.Expression(); e.Kind {
		case unstable.KeyValue:
			b.assign(table, e)
		case unstable.Table:
			parent, key := b.descend(root, e)
			table = b.child(parent, key, mapNode)
			if b.origins[table] != implied {
				b.warnOfRepeat(key, table)
			}
			b.origins[table], table.line = byHeader, b.line
		case unstable.ArrayTable:
			parent, key := b.descend(root, e)
			list := b.child(parent, key, listNode)
			table = &Node{kind: mapNode, line: b.line}
			b.origins[table] = byHeader
			list.items = append(list.items, table)
		}
	}
	if err := p.Error(); err != nil {
		line := b.line
		if fault, ok := errors.AsType[*unstable.ParserError](err); ok {
			// The highlight is a part of data, so its capacity gives its offset.
			line = b.lines.At(cap(data) - cap(fault.Highlight))
		}
		return nil, textfile.Errorf(name, line,
			"invalid TOML: %v; text and durations need quotes, as in epoch = \"60s\"",
			err)
	}
	if b.badValue != nil {
		return nil, b.badValue
	}
	root.Warnings = b.warnings
	return root, nil
}

// descend follows a dotted key to the table that holds its last part.
func (b *tomlBuilder) descend(table *Node, e *unstable.Node) (parent *Node, key string) {
	for parts := e.Key(); parts.Next(); {
		part := parts.Node()
		b.line, key = b.lines.At(int(part.Raw.Offset)), string(part.Data)
		if parts.IsLast() {
			break
		}
		table = b.enter(table, key)
		if e.Kind == unstable.KeyValue {
			if b.origins[table] == byHeader {
				b.warnOfRepeat(key, table)
			}
			b.origins[table] = byDottedKey
		}
	}
	return table, key
}

// enter finds or adds the table under a key. Of a list of tables, that is the last.
func (b *tomlBuilder) enter(parent *Node, key string) *Node {
	if found := b.first[tomlKey{parent, key}]; found != nil && found.kind == listNode {
		tables := b.child(parent, key, listNode).items
		if len(tables) > 0 && tables[len(tables)-1].kind == mapNode {
			return tables[len(tables)-1]
		}
	}
	return b.child(parent, key, mapNode)
}

// warnOfRepeat is for a table that is given in two places. TOML forbids that, but release 1.0.0
// read such files, and a key that both places set is still refused.
func (b *tomlBuilder) warnOfRepeat(key string, first *Node) {
	const mostWarnings = 5
	warning := textfile.Errorf(b.name, b.line, "%q is given twice, first on line %d; the two are read as one, "+
		"but other TOML readers refuse that, so keep all of it in one place", key, first.line).Error()
	if len(b.warnings) < mostWarnings && !slices.Contains(b.warnings, warning) {
		b.warnings = append(b.warnings, warning)
	}
}

// child finds or adds a container. A clash of kinds leaves the key twice, which
// decoding reports.
func (b *tomlBuilder) child(parent *Node, key string, k kind) *Node {
	if found := b.first[tomlKey{parent, key}]; found != nil && found.kind == k {
		if b.origins[found] == byValue {
			b.warnOfRepeat(key, found)
		}
		return found
	}
	n := &Node{kind: k, line: b.line}
	b.put(parent, key, n)
	return n
}

func (b *tomlBuilder) put(parent *Node, key string, value *Node) {
	if b.first[tomlKey{parent, key}] == nil {
		b.first[tomlKey{parent, key}] = value
	}
	parent.put(key, value)
}

func (b *tomlBuilder) assign(table *Node, e *unstable.Node) {
	parent, key := b.descend(table, e)
	b.put(parent, key, b.value(e.Value()))
}

func (b *tomlBuilder) value(v *unstable.Node) *Node {
	n := &Node{kind: scalarNode, line: b.line}
	switch v.Kind {
	case unstable.Array:
		b.origins[n] = byValue
		n.kind = listNode
		for items := v.Children(); items.Next(); {
			n.items = append(n.items, b.value(items.Node()))
		}
	case unstable.InlineTable:
		b.origins[n] = byValue
		n.kind = mapNode
		for pairs := v.Children(); pairs.Next(); {
			b.assign(n, pairs.Node())
		}
	default:
		var err error
		n.text, err = b.text(v)
		if err != nil && b.badValue == nil {
			b.badValue = textfile.Errorf(b.name, b.line,
				"invalid TOML: %.200s", strings.TrimPrefix(err.Error(), "toml: "))
		}
	}
	return n
}
