package config

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// Parse parses a document in the format that the extension of its name gives. With any other extension, it
// recognises the format from the content. An error is a [*textfile.Error].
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
	if err != nil || root.Kind != MapNode {
		if asTOML, tomlErr := parseTOML(name, data, textAsWritten); tomlErr == nil {
			return asTOML, nil
		}
	}
	return root, err
}

// ParseSetting returns the tree that sets one dotted key to a value, which is written as in YAML. A number
// in the key selects an entry of a list, counted from 1.
func ParseSetting(key, value string) (*Node, error) {
	node, err := parseYAML(key, []byte(value))
	structured := strings.HasPrefix(value, "[") || strings.HasPrefix(value, "{")
	quoted := strings.HasPrefix(value, `"`) || strings.HasPrefix(value, "'")
	switch {
	case structured && err != nil:
		return nil, fmt.Errorf("%q is not a valid list or map; write it like [1, 2] or {n: 2}", value)
	case structured, err == nil && (quoted || value == "" || value == "null"):
	default: // plain text, even if YAML would give a meaning to a colon or a # in it
		node = &Node{Kind: ScalarNode, Value: value}
	}
	parts := strings.Split(key, ".")
	for i := len(parts) - 1; i >= 0; i-- {
		node = &Node{Kind: MapNode, Keys: parts[i : i+1], items: []*Node{node}, Patch: true}
	}
	node.clearLines()
	return node, nil
}

func (n *Node) clearLines() {
	n.line = 0
	for _, item := range n.items {
		item.clearLines()
	}
}

// ReadFile returns a file's text. Parsing a text takes about eighty times its size in memory, so for a
// large file ReadFile first checks how deeply its beginning is nested. It also passes that beginning to
// the given checks, which can enforce further limits.
func ReadFile(name string, checks ...func(name string, start []byte) error) ([]byte, error) {
	const largeBytes, startBytes = 1 << 20, 6 << 20
	source, err := textfile.OpenSource(name)
	if err != nil {
		return nil, err
	}
	if source.Size > largeBytes {
		start, _ := io.ReadAll(io.LimitReader(source.Text(), startBytes)) // WholeText below reports any error
		for _, check := range append(checks, checkDepthByExtension) {
			if err := check(name, start); err != nil {
				return nil, err
			}
		}
	}
	return source.WholeText()
}

// checkDepthByExtension checks the nesting of a text. It accepts a file whose extension names no format.
func checkDepthByExtension(name string, start []byte) error {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".toml":
		return checkTOMLDepth(name, start)
	case ".json", ".yaml", ".yml":
		return checkYAMLDepth(name, start)
	}
	return nil
}
