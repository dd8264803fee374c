package planner

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wcbplan/wcbplan/scenario"
)

// DifferingKey is a scenario key on which the designs differ.
type DifferingKey struct {
	Key string `json:"key"`
	// Values has an entry for each design, written as YAML. It is empty where the key is not set.
	Values []string `json:"values"`
}

// keyValue is the value of one scenario key.
type keyValue struct {
	text string
	// identity is what two values are compared by. For a data file it is the hash of the content.
	identity string
	entries  []string // set for a list that YAML writes with one entry on each line
}

// flatScenario is a scenario as a list of dotted keys, with presets and defaults filled in.
type flatScenario struct {
	order []string
	byKey map[string]keyValue
}

func flatten(s *scenario.Scenario) (flatScenario, error) {
	all := flatScenario{byKey: map[string]keyValue{}}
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

func (all *flatScenario) add(key string, n *yaml.Node, inputs []scenario.Input) {
	if n.Kind == yaml.MappingNode {
		for pair := range slices.Chunk(n.Content, 2) {
			all.add(strings.TrimPrefix(key+"."+pair[0].Value, "."), pair[1], inputs)
		}
		return
	}
	s := keyValue{text: inline(n), identity: inline(n)}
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

// inline writes a YAML node on one line.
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

// differingKeys compares the values in force, whether they come from a file, a preset or a default.
func differingKeys(designs []Design) ([]DifferingKey, error) {
	var all []flatScenario
	var order []string
	for _, d := range designs {
		flat, err := flatten(d.Scenario)
		if err != nil {
			return nil, err
		}
		all, order = append(all, flat), append(order, flat.order...)
	}
	keys, seen := []DifferingKey{}, map[string]bool{"name": true}
	for _, key := range order {
		var values []keyValue
		for _, flat := range all {
			values = append(values, flat.byKey[key])
		}
		if !seen[key] && slices.ContainsFunc(values,
			func(s keyValue) bool { return s.identity != values[0].identity }) {
			keys = append(keys, rowsOf(key, values)...)
		}
		seen[key] = true
	}
	return keys, nil
}

// rowsOf returns one row for a plain value. For a list that has one entry on each line, it returns a row for
// each entry that differs, or, if many differ, one row with the length of each list.
func rowsOf(key string, values []keyValue) (rows []DifferingKey) {
	const mostEntries = 12
	whole, longest := DifferingKey{Key: key}, 0
	for _, v := range values {
		whole.Values, longest = append(whole.Values, v.text), max(longest, len(v.entries))
	}
	for i := range longest {
		row := DifferingKey{Key: fmt.Sprint(key, ".", i+1), Values: make([]string, len(values))}
		for design, v := range values {
			if i < len(v.entries) {
				row.Values[design] = v.entries[i]
			}
		}
		if slices.Min(row.Values) != slices.Max(row.Values) {
			rows = append(rows, row)
		}
	}
	allLists := !slices.ContainsFunc(values, func(v keyValue) bool { return v.entries == nil && v.text != "" })
	if allLists && len(rows) <= mostEntries {
		return rows
	}
	for design, v := range values {
		if v.entries != nil {
			whole.Values[design] = fmt.Sprintf("a list of %d", len(v.entries))
		}
	}
	return []DifferingKey{whole}
}
