package config

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

var yamlErrorText = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)

func parseYAML(name string, data []byte) (*Node, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	// Aliases may repeat a part, but not multiply the file.
	c := yamlConverter{name: name, budget: 100_000 + 2*len(data)}
	root := &Node{}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, yamlError(name, err)
		}
		node, err := c.convert(document.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case node.kind == emptyNode:
		case root.kind != emptyNode:
			return nil, textfile.Errorf(name, document.Line,
				"a second YAML document starts here; remove the --- line, or keep one scenario in each file")
		default:
			root = node
		}
	}
}

func yamlError(name string, err error) error {
	line, message := 0, err.Error()
	if m := yamlErrorText.FindStringSubmatch(message); m != nil {
		line, _ = strconv.Atoi(m[1])
		message = m[2]
	}
	return textfile.Errorf(name, line,
		"invalid YAML: %s; check the indentation (spaces, not tabs), brackets and quotes",
		message)
}

type yamlConverter struct {
	name   string
	budget int
}

func (c *yamlConverter) convert(y *yaml.Node, depth int) (*Node, error) {
	c.budget--
	if c.budget < 0 || depth > maxDepth {
		return nil, textfile.Errorf(c.name, y.Line,
			"nested too deeply, or aliases expand too far; write the values out")
	}
	n := &Node{line: y.Line}
	switch y.Kind {
	case yaml.AliasNode:
		return c.convert(y.Alias, depth+1)
	case yaml.MappingNode:
		return c.convertMap(y, depth)
	case yaml.SequenceNode:
		n.kind = listNode
		for _, child := range y.Content {
			item, err := c.convert(child, depth+1)
			if err != nil {
				return nil, err
			}
			n.items = append(n.items, item)
		}
	default:
		if y.Tag != "!!null" {
			n.kind, n.text = scalarNode, y.Value
		} else if y.Value != "" {
			n.kind = nullNode
		}
	}
	return n, nil
}

func (c *yamlConverter) convertMap(y *yaml.Node, depth int) (*Node, error) {
	n := &Node{kind: mapNode, line: y.Line}
	var merged []*Node
	for i := 0; i+1 < len(y.Content); i += 2 {
		key := y.Content[i]
		value, err := c.convert(y.Content[i+1], depth+1)
		if err != nil {
			return nil, err
		}
		switch {
		case key.Tag == "!!merge" && value.kind == listNode:
			merged = append(merged, value.items...)
		case key.Tag == "!!merge":
			merged = append(merged, value)
		default:
			value.line = key.Line
			n.put(key.Value, value)
		}
	}
	for _, base := range merged {
		if base.kind != mapNode {
			return nil, textfile.Errorf(c.name, y.Line, "<< merges %s; it needs a map", base.describe())
		}
		for i, key := range base.keys {
			if !slices.Contains(n.keys, key) {
				n.put(key, base.items[i])
			}
		}
	}
	return n, nil
}
