package comparison

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wcbplan/wcbplan/scenario"
)

// Key is a scenario key on which the designs differ.
type Key struct {
	Key string `json:"key"`
	// Values has one for each design, as YAML. It is empty where the key is not set.
	Values []string `json:"values"`
}

// setting is one key of a resolved scenario.
type setting struct {
	text string
	// identity is what counts for being equal: of a data file, its content.
	identity string
	entries  []string // of a list that has one to a line
}

type settings struct {
	order []string
	byKey map[string]setting
}

func settingsOf(s *scenario.Scenario) (settings, error) {
	all := settings{byKey: map[string]setting{}}
	text, inputs, err := s.BundleUpTo(0)
	var root yaml.Node
	if err == nil {
		err = yaml.Unmarshal(text, &root)
	}
	if err != nil {
		return all, err
	}
	all.add("", root.Content[0], inputs)
	return all, nil
}

func (all *settings) add(key string, n *yaml.Node, inputs []scenario.Input) {
	if n.Kind == yaml.MappingNode {
		for pair := range slices.Chunk(n.Content, 2) {
			all.add(strings.TrimPrefix(key+"."+pair[0].Value, "."), pair[1], inputs)
		}
		return
	}
	s := setting{text: inline(n), identity: inline(n)}
	for i := 0; n.Style != yaml.FlowStyle && i < len(n.Content); i++ {
		s.entries = append(s.entries, inline(n.Content[i]))
	}
	if at := slices.IndexFunc(inputs, func(in scenario.Input) bool { return in.Name == n.Value }); at >= 0 {
		const shownDigits = 8
		s.identity = inputs[at].SHA256
		s.text = fmt.Sprintf("%s (SHA-256 %s)", s.text, s.identity[:shownDigits])
	}
	all.order, all.byKey[key] = append(all.order, key), s
}

func inline(n *yaml.Node) string {
	var parts []string
	for _, child := range n.Content {
		parts = append(parts, inline(child))
	}
	switch n.Kind {
	case yaml.SequenceNode:
		return "[" + strings.Join(parts, ", ") + "]"
	case yaml.MappingNode:
		var fields []string
		for pair := range slices.Chunk(parts, 2) {
			fields = append(fields, pair[0]+": "+pair[1])
		}
		return "{" + strings.Join(fields, ", ") + "}"
	}
	return n.Value
}

// differingKeys compares the resolved scenarios, so a value counts however it came about.
func differingKeys(scenarios []*scenario.Scenario) ([]Key, error) {
	var all []settings
	var order []string
	for _, s := range scenarios {
		own, err := settingsOf(s)
		if err != nil {
			return nil, err
		}
		all, order = append(all, own), append(order, own.order...)
	}
	keys, seen := []Key{}, map[string]bool{"name": true}
	for _, key := range order {
		var values []setting
		for _, own := range all {
			values = append(values, own.byKey[key])
		}
		if !seen[key] && slices.ContainsFunc(values, func(s setting) bool { return s.identity != values[0].identity }) {
			keys = append(keys, rowsOf(key, values)...)
		}
		seen[key] = true
	}
	return keys, nil
}

// rowsOf shows a list by the entries that differ, or by its length if many do.
func rowsOf(key string, values []setting) (rows []Key) {
	const mostEntries = 12
	whole, longest := Key{Key: key}, 0
	for _, v := range values {
		whole.Values, longest = append(whole.Values, v.text), max(longest, len(v.entries))
	}
	for i := range longest {
		row := Key{Key: fmt.Sprint(key, ".", i+1), Values: make([]string, len(values))}
		for design, v := range values {
			if i < len(v.entries) {
				row.Values[design] = v.entries[i]
			}
		}
		if slices.Min(row.Values) != slices.Max(row.Values) {
			rows = append(rows, row)
		}
	}
	allLists := !slices.ContainsFunc(values, func(v setting) bool { return v.entries == nil && v.text != "" })
	if allLists && len(rows) <= mostEntries {
		return rows
	}
	for design, v := range values {
		if v.entries != nil {
			whole.Values[design] = fmt.Sprintf("a list of %d", len(v.entries))
		}
	}
	return []Key{whole}
}
