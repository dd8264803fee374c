// Package config reads YAML, TOML and JSON into tagged structs, strictly.
//
// A file is first parsed to a tree of [Node] that keeps each value's text and
// line. [Decode] then lays the tree over a struct, so maps merge and lists
// replace. General configuration libraries convert values and fold keys before a
// caller can look, which turns "5" into 5 ns and "2.7" into 2; nothing is
// converted here without a check.
//
// A field's tags give its key, its documentation and its limits:
//
//	key:"n" doc:"…" min:"1" max:"8" above:"0" enum:"a b"
//
// The same tags drive [Encode] and [Schema].
package config

import (
	"bytes"
	"fmt"
	"iter"
	"path/filepath"
	"strings"
)

type kind int

const (
	emptyNode kind = iota // a key with nothing after it
	nullNode              // an explicit null, which unsets
	scalarNode
	listNode
	mapNode
)

// Node is a parsed value.
type Node struct {
	// Warnings are set on the root. They name what the format forbids, but is read all the same.
	Warnings []string

	kind  kind
	text  string
	items []*Node
	keys  []string // of items, in a map
	line  int
	patch bool // a map made from a dotted path, whose keys may be list indices
}

// Text returns the text under a key of a map, if there is any.
func (n *Node) Text(key string) (text string, line int, ok bool) {
	for i, k := range n.keys {
		if k == key && n.items[i].kind == scalarNode {
			return n.items[i].text, n.items[i].line, true
		}
	}
	return "", 0, false
}

func (n *Node) put(key string, value *Node) {
	n.keys, n.items = append(n.keys, key), append(n.items, value)
}

func (n *Node) describe() string {
	switch n.kind {
	case listNode:
		return "a list"
	case mapNode:
		return "a map"
	case scalarNode:
		return fmt.Sprintf("%.60q", n.text)
	}
	return "nothing"
}

// Parse reads a document whose format follows from its name, or failing that
// from its first character. An error is a [*textfile.Error].
func Parse(name string, data []byte) (*Node, error) {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".toml":
		return parseTOML(name, data, textAsWritten)
	case ".json":
		return parseJSON(name, data)
	case ".yaml", ".yml":
		return parseYAMLOrJSON(name, data)
	}
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte(`{"`)) {
		return parseJSON(name, data)
	}
	root, err := parseYAMLOrJSON(name, data)
	if err != nil || root.kind != mapNode {
		if asTOML, tomlErr := parseTOML(name, data, textAsWritten); tomlErr == nil {
			return asTOML, nil
		}
	}
	return root, err
}

// ParseSetting reads a dotted key and a value in YAML's syntax. A number in the
// key picks an entry of a list, counted from 1.
func ParseSetting(key, value string) (*Node, error) {
	node, err := parseYAML(key, []byte(value))
	structured := strings.HasPrefix(value, "[") || strings.HasPrefix(value, "{")
	quoted := strings.HasPrefix(value, `"`) || strings.HasPrefix(value, "'")
	switch {
	case structured && err != nil:
		return nil, fmt.Errorf("%q is not a valid list or map; write it like [1, 2] or {n: 2}", value)
	case structured, err == nil && (quoted || value == "" || value == "null"):
	default: // plain text, whatever YAML would make of its colons and hashes
		node = &Node{kind: scalarNode, text: value}
	}
	parts := strings.Split(key, ".")
	for i := len(parts) - 1; i >= 0; i-- {
		node = &Node{kind: mapNode, keys: parts[i : i+1], items: []*Node{node}, patch: true}
	}
	node.forgetLines()
	return node, nil
}

func (n *Node) forgetLines() {
	n.line = 0
	for _, item := range n.items {
		item.forgetLines()
	}
}

// IsMap reports whether the node holds keys.
func (n *Node) IsMap() bool { return n.kind == mapNode }

// IsList reports whether the node is a list.
func (n *Node) IsList() bool { return n.kind == listNode }

// IsEmpty reports whether the node is a null, or nothing at all.
func (n *Node) IsEmpty() bool { return n.kind == emptyNode || n.kind == nullNode }

// Scalar returns the text of a single value.
func (n *Node) Scalar() (text string, ok bool) { return n.text, n.kind == scalarNode }

// Line is where the node stands, or its key if it has one.
func (n *Node) Line() int { return n.line }

// Items returns the entries of a list.
func (n *Node) Items() []*Node { return n.items }

// Pairs yields the keys of a map with their values, in order. A key that is given twice comes twice.
func (n *Node) Pairs() iter.Seq2[string, *Node] {
	return func(yield func(string, *Node) bool) {
		for i, key := range n.keys {
			if !yield(key, n.items[i]) {
				return
			}
		}
	}
}
