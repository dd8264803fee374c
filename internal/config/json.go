package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

var errTooDeep = errors.New("nested too deeply")

type jsonParser struct {
	*json.Decoder
	lines textfile.Lines
}

func parseJSON(name string, data []byte) (*Node, error) {
	if err := checkYAMLDepth(name, data); err != nil {
		return nil, err
	}
	p := jsonParser{json.NewDecoder(bytes.NewReader(data)), textfile.NewLines(data)}
	p.UseNumber()
	root, err := p.value(0)
	if err == nil {
		if _, rest := p.Token(); !errors.Is(rest, io.EOF) {
			err = errors.New("more text follows the closing brace")
		}
	}
	if errors.Is(err, errTooDeep) {
		return nil, depthError(name, p.line())
	}
	if errors.Is(err, io.EOF) {
		err = errors.New("the file ends too early")
	}
	if err != nil {
		return nil, textfile.Errorf(name, p.line(),
			"invalid JSON: %v; JSON needs double quotes, and allows no comments or trailing commas",
			err)
	}
	return root, nil
}

func (p jsonParser) line() int { return p.lines.At(int(p.InputOffset())) }

// value reads the next value, with everything nested in it.
func (p jsonParser) value(depth int) (*Node, error) {
	if depth > maxDepth {
		return nil, errTooDeep
	}
	token, err := p.Token()
	if err != nil {
		return nil, err
	}
	n := &Node{line: p.line()}
	switch token {
	case nil:
		n.Kind = NullNode
		return n, nil
	case json.Delim('['):
		n.Kind = ListNode
	case json.Delim('{'):
		n.Kind = MapNode
	default:
		n.Kind, n.Value = ScalarNode, fmt.Sprint(token)
		return n, nil
	}
	for p.More() {
		if n.Kind == MapNode {
			key, err := p.Token()
			if err != nil {
				return nil, err
			}
			n.Keys = append(n.Keys, fmt.Sprint(key))
		}
		item, err := p.value(depth + 1)
		if err != nil {
			return nil, err
		}
		n.items = append(n.items, item)
	}
	_, err = p.Token()
	return n, err
}
