package config

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

var yamlErrorText = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)

// parseYAMLOrJSON parses YAML. It falls back on the JSON parser for valid JSON that the YAML library
// rejects, such as \/ or a surrogate pair in a string.
func parseYAMLOrJSON(name string, data []byte) (*Node, error) {
	root, err := parseYAML(name, data)
	if err != nil && json.Valid(data) {
		return parseJSON(name, data)
	}
	return root, err
}

func parseYAML(name string, data []byte) (*Node, error) {
	if err := checkYAMLDepth(name, data); err != nil {
		return nil, err
	}
	decoder := yaml.NewDecoder(asVersion11(data))
	c := yamlConverter{name: name, maxValues: 100_000 + 2*len(data), repeated: map[yamlAlias]yamlRepeat{}}
	root := &Node{}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, yamlError(name, data, err)
		}
		node, err := c.convert(document.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case node.Kind == EmptyNode, node.IsEmpty() && !root.IsEmpty():
		case !root.IsEmpty():
			return nil, textfile.Errorf(name, document.Line,
				"a second YAML document starts here; remove the --- line, or keep each document in its own file")
		default:
			root = node
		}
	}
}

var version12 = regexp.MustCompile(`^%YAML[ \t]+1\.2\b`)

// asVersion11 replaces a leading %YAML 1.2 with %YAML 1.1, the only version that the library accepts. That
// is safe because the versions differ in what counts as a number or a boolean, and values stay text here.
func asVersion11(data []byte) io.Reader {
	offset := 0
	for line := range bytes.Lines(data) {
		if directive := version12.Find(line); directive != nil {
			end := offset + len(directive)
			return io.MultiReader(bytes.NewReader(data[:end-1]), strings.NewReader("1"), bytes.NewReader(data[end:]))
		}
		if text := bytes.TrimSpace(line); len(text) > 0 && text[0] != '#' && text[0] != '%' {
			break
		}
		offset += len(line)
	}
	return bytes.NewReader(data)
}

func yamlError(name string, data []byte, err error) error {
	line, message := 0, err.Error()
	if m := yamlErrorText.FindStringSubmatch(message); m != nil {
		line, _ = strconv.Atoi(m[1])
		message = m[2]
	}
	hint := "check the indentation (spaces, not tabs), brackets and quotes"
	if bytes.ContainsRune(data, '\t') || bytes.ContainsRune(data, '\u00a0') {
		hint = "use plain spaces in place of tabs and no-break spaces, and check the brackets and quotes"
	}
	return textfile.Errorf(name, line, "invalid YAML: %s; %s", message, hint)
}

// yamlConverter converts the YAML library's nodes to a tree. It limits the size that the document would
// have with its aliases expanded, since nested aliases can make a small file stand for a huge one.
type yamlConverter struct {
	name      string
	maxValues int
	total     yamlSize // the size so far, with all aliases expanded
	repeated  map[yamlAlias]yamlRepeat
}

type yamlSize struct{ values, bytes int }

// yamlAlias identifies the uses of an alias that can share one conversion. It includes the depth, because
// a value that is within the depth limit in one place may exceed it in another.
type yamlAlias struct {
	target *yaml.Node
	depth  int
}

type yamlRepeat struct {
	node *Node
	size yamlSize
}

// count adds to the size of the document, and refuses one that is too large.
func (c *yamlConverter) count(size yamlSize, line int) error {
	c.total.values += size.values
	c.total.bytes += size.bytes
	if c.total.values > c.maxValues || c.total.bytes > textfile.MaxBytes {
		return textfile.Errorf(c.name, line, "aliases expand too far: the limit is %d MiB of text and, "+
			"for a file of this size, %d values; write the values out", textfile.MaxBytes>>20, c.maxValues)
	}
	return nil
}

// convertAlias converts an alias's target once, and shares its contents among all uses of the alias. Each
// use counts towards the size limit but takes almost no memory.
func (c *yamlConverter) convertAlias(y *yaml.Node, depth int) (*Node, error) {
	alias := yamlAlias{y.Alias, depth}
	if repeat, known := c.repeated[alias]; known {
		return new(*repeat.node), c.count(repeat.size, y.Line)
	}
	before := c.total
	node, err := c.convert(y.Alias, depth+1)
	if err != nil {
		return nil, err
	}
	c.repeated[alias] = yamlRepeat{node, yamlSize{c.total.values - before.values, c.total.bytes - before.bytes}}
	return new(*node), nil
}

func (c *yamlConverter) convert(y *yaml.Node, depth int) (*Node, error) {
	if depth > maxDepth {
		return nil, depthError(c.name, y.Line)
	}
	if err := c.count(yamlSize{values: 1, bytes: len(y.Value)}, y.Line); err != nil {
		return nil, err
	}
	n := &Node{line: y.Line}
	switch y.Kind {
	case yaml.AliasNode:
		return c.convertAlias(y, depth)
	case yaml.MappingNode:
		return c.convertMap(y, depth)
	case yaml.SequenceNode:
		n.Kind = ListNode
		for _, child := range y.Content {
			item, err := c.convert(child, depth+1)
			if err != nil {
				return nil, err
			}
			n.items = append(n.items, item)
		}
	default:
		if y.Tag != "!!null" {
			n.Kind, n.Value = ScalarNode, y.Value
		} else if y.Value != "" {
			n.Kind = NullNode
		}
	}
	return n, nil
}

func (c *yamlConverter) convertMap(y *yaml.Node, depth int) (*Node, error) {
	n := &Node{Kind: MapNode, line: y.Line}
	var merged []*Node
	for i := 0; i+1 < len(y.Content); i += 2 {
		key := y.Content[i]
		value, err := c.convert(y.Content[i+1], depth+1)
		if err != nil {
			return nil, err
		}
		switch {
		case key.Tag == "!!merge" && value.Kind == ListNode:
			merged = append(merged, value.items...)
		case key.Tag == "!!merge":
			merged = append(merged, value)
		default:
			value.line = key.Line
			n.put(cmp.Or(key.Alias, key).Value, value)
		}
	}
	return n, c.merge(n, merged)
}

// merge implements YAML's merge key <<. It adds to a map the keys of the bases that it lacks.
func (c *yamlConverter) merge(n *Node, bases []*Node) error {
	if len(bases) == 0 {
		return nil
	}
	has := map[string]bool{}
	for _, key := range n.Keys {
		has[key] = true
	}
	for _, base := range bases {
		if base.Kind != MapNode {
			return textfile.Errorf(c.name, n.line, "the merge key << is given %s, but needs a map", base.Describe())
		}
		for i, key := range base.Keys {
			if !has[key] {
				has[key] = true
				n.put(key, base.items[i])
			}
		}
	}
	return nil
}
