package config

import (
	"errors"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

type tomlBuilder struct {
	lines textfile.Lines
	line  int // of the last key
}

func parseTOML(name string, data []byte) (*Node, error) {
	b := tomlBuilder{lines: textfile.NewLines(data)}
	// The parser recurses once for each bracket that is open.
	if depth := openBrackets(data); depth > 1000 {
		return nil, textfile.Errorf(name, 0, "invalid TOML: nested too deeply")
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
		case unstable.ArrayTable:
			parent, key := b.descend(root, e)
			list := b.child(parent, key, listNode)
			table = &Node{kind: mapNode, line: b.line}
			list.items = append(list.items, table)
		}
	}
	if err := p.Error(); err != nil {
		line := b.line
		if fault, ok := errors.AsType[*unstable.ParserError](err); ok {
			// The highlight is a part of data, so its capacity gives its offset.
			line = b.lines.At(cap(data) - cap(fault.Highlight))
		}
		return nil, textfile.Errorf(name, line, "invalid TOML: %v; text and durations need quotes, as in epoch = \"60s\"", err)
	}
	return root, nil
}

func openBrackets(data []byte) (deepest int) {
	depth := 0
	for _, c := range data {
		switch c {
		case '[', '{':
			depth++
			deepest = max(deepest, depth)
		case ']', '}':
			depth = max(depth-1, 0)
		}
	}
	return deepest
}

// descend follows a dotted key to the table that holds its last part.
func (b *tomlBuilder) descend(table *Node, e *unstable.Node) (parent *Node, key string) {
	for parts := e.Key(); parts.Next(); {
		part := parts.Node()
		b.line, key = b.lines.At(int(part.Raw.Offset)), string(part.Data)
		if parts.IsLast() {
			break
		}
		if i := slices.Index(table.keys, key); i >= 0 && table.items[i].kind == listNode && len(table.items[i].items) > 0 {
			if last := table.items[i].items[len(table.items[i].items)-1]; last.kind == mapNode {
				table = last
				continue
			}
		}
		table = b.child(table, key, mapNode)
	}
	return table, key
}

// child finds or adds a container. A clash of kinds leaves the key twice, which
// decoding reports.
func (b *tomlBuilder) child(parent *Node, key string, k kind) *Node {
	if i := slices.Index(parent.keys, key); i >= 0 && parent.items[i].kind == k {
		return parent.items[i]
	}
	n := &Node{kind: k, line: b.line}
	parent.put(key, n)
	return n
}

func (b *tomlBuilder) assign(table *Node, e *unstable.Node) {
	parent, key := b.descend(table, e)
	parent.put(key, b.value(e.Value()))
}

func (b *tomlBuilder) value(v *unstable.Node) *Node {
	n := &Node{kind: scalarNode, line: b.line, text: string(v.Data)}
	switch v.Kind {
	case unstable.Array:
		n.kind, n.text = listNode, ""
		for items := v.Children(); items.Next(); {
			n.items = append(n.items, b.value(items.Node()))
		}
	case unstable.InlineTable:
		n.kind, n.text = mapNode, ""
		for pairs := v.Children(); pairs.Next(); {
			b.assign(n, pairs.Node())
		}
	case unstable.Integer, unstable.Float:
		n.text = strings.ReplaceAll(n.text, "_", "")
	}
	return n
}
