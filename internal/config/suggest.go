package config

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Choose is the remedy for a word that is not among the options: the nearest
// one if it looks like a slip, and otherwise the first few.
func Choose(word string, options []string) string {
	if near := nearest(word, options); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return "use one of " + list(options)
}

func list(options []string) string {
	const shown = 16
	if len(options) > shown {
		return strings.Join(options[:shown], ", ") + ", …"
	}
	return strings.Join(options, ", ")
}

func nearest(word string, options []string) string {
	const longestKey = 64
	if len(word) > longestKey {
		return ""
	}
	word = strings.ToLower(word)
	best, bestDistance := "", min(len(word)/3+1, len(word)-1)+1
	for _, option := range options {
		distance := levenshtein.ComputeDistance(word, strings.ToLower(option))
		if len(word) > 3 && strings.HasPrefix(option, word) {
			distance = 1 // the unit was left off
		}
		if distance < bestDistance {
			best, bestDistance = option, distance
		}
	}
	return best
}

func (s *shape) keys() []string {
	keys := make([]string, len(s.fields))
	for i, f := range s.fields {
		keys[i] = f.key
	}
	return keys
}

func (s *shape) someKeys() string { return list(s.keys()) }

func (d *decoder) suggest(s *shape, key string) string {
	if outer, inner, dotted := strings.Cut(key, "."); dotted {
		return fmt.Sprintf("keys have no dots in a file, so nest it: %s: {%s: …}", outer, inner)
	}
	const oneSlip = 1
	path, near := d.root.find(key), nearest(key, s.keys())
	if path != "" && (near == "" || levenshtein.ComputeDistance(key, near) > oneSlip) {
		return fmt.Sprintf("did you mean %q?", path)
	}
	return Choose(key, s.keys())
}

// find returns the path of a key that was put in the wrong section.
func (s *shape) find(key string) string {
	if s.field(key) != nil {
		return key
	}
	for _, f := range s.fields {
		if path := f.find(key); path != "" {
			return f.key + "." + path
		}
	}
	return ""
}
