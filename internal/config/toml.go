package config

import (
	"errors"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// tomlOrigin is the syntax by which a table or a list was defined. It decides whether TOML allows later
// lines to add to it.
type tomlOrigin int

const (
	implied     tomlOrigin = iota // only named on the way to another table, like a in [a.b]
	byHeader                      // [a] or [[a]]
	byDottedKey                   // a.b = 1
	byValue                       // a = {b = 1} or a = [1], which TOML does not allow to be extended
)

type tomlKey struct {
	table *Node
	name  string
}

// tomlBuilder builds a tree from the expressions that the TOML library's parser yields.
type tomlBuilder struct {
	name     string
	lines    textfile.Lines
	line     int // the line of the last key that was read
	origins  map[*Node]tomlOrigin
	first    map[tomlKey]*Node // the first value that each key was given
	warnings []string
	text     tomlText
	valueErr error // the first error in a single value
}

// tomlText converts a single TOML value to the text that its node gets.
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
	root := &Node{Kind: MapNode}
	table := root
	var p unstable.Parser
	for p.Reset(data); p.NextExpression(); {
		switch e := p.Expression(); e.Kind {
		case unstable.KeyValue:
			b.assign(table, e)
		case unstable.Table:
			parent, key := b.descend(root, e)
			table = b.child(parent, key, MapNode)
			if b.origins[table] != implied {
				b.warnOfRepeat(key, table)
			}
			b.origins[table], table.line = byHeader, b.line
		case unstable.ArrayTable:
			parent, key := b.descend(root, e)
			list := b.child(parent, key, ListNode)
			table = &Node{Kind: MapNode, line: b.line}
			b.origins[table] = byHeader
			list.items = append(list.items, table)
		}
	}
	if err := p.Error(); err != nil {
		line := b.line
		if parserErr, ok := errors.AsType[*unstable.ParserError](err); ok {
			// The highlight is a part of data, so its capacity gives its offset.
			line = b.lines.At(cap(data) - cap(parserErr.Highlight))
		}
		return nil, textfile.Errorf(name, line,
			"invalid TOML: %v; text and durations need quotes, as in epoch = \"60s\"",
			err)
	}
	if b.valueErr != nil {
		return nil, b.valueErr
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

// enter returns the table under a key, and adds one if there is none. If the key holds a list of tables,
// it returns the last of them.
func (b *tomlBuilder) enter(parent *Node, key string) *Node {
	if found := b.first[tomlKey{parent, key}]; found != nil && found.Kind == ListNode {
		tables := b.child(parent, key, ListNode).items
		if len(tables) > 0 && tables[len(tables)-1].Kind == MapNode {
			return tables[len(tables)-1]
		}
	}
	return b.child(parent, key, MapNode)
}

// warnOfRepeat warns of a table that is defined in two places. TOML forbids that, but release 1.0.0
// accepted such files. A key that both places set is still an error.
func (b *tomlBuilder) warnOfRepeat(key string, first *Node) {
	const maxWarnings = 5
	warning := textfile.Errorf(b.name, b.line, "%q is given twice, first on line %d; wcbplan merges the two, "+
		"but other TOML readers reject this, so keep the table in one place", key, first.line).Error()
	if len(b.warnings) < maxWarnings && !slices.Contains(b.warnings, warning) {
		b.warnings = append(b.warnings, warning)
	}
}

// child returns the map or list under a key, and adds one if there is none. If the key holds another kind
// of value, the key is added a second time, so that the tree's reader reports it as repeated.
func (b *tomlBuilder) child(parent *Node, key string, k Kind) *Node {
	if found := b.first[tomlKey{parent, key}]; found != nil && found.Kind == k {
		if b.origins[found] == byValue {
			b.warnOfRepeat(key, found)
		}
		return found
	}
	n := &Node{Kind: k, line: b.line}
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
	n := &Node{Kind: ScalarNode, line: b.line}
	switch v.Kind {
	case unstable.Array:
		b.origins[n] = byValue
		n.Kind = ListNode
		for items := v.Children(); items.Next(); {
			n.items = append(n.items, b.value(items.Node()))
		}
	case unstable.InlineTable:
		b.origins[n] = byValue
		n.Kind = MapNode
		for pairs := v.Children(); pairs.Next(); {
			b.assign(n, pairs.Node())
		}
	default:
		var err error
		n.Value, err = b.text(v)
		if err != nil && b.valueErr == nil {
			b.valueErr = textfile.Errorf(b.name, b.line,
				"invalid TOML: %.200s", strings.TrimPrefix(err.Error(), "toml: "))
		}
	}
	return n
}
