package layered

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Suggest returns advice for a word that is not among the options. It proposes the nearest option if the
// word looks like a misspelling of it, and otherwise lists the first options.
func Suggest(word string, options []string) string {
	if near := nearest(word, options); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return "use one of " + shortList(options)
}

func shortList(options []string) string {
	const shown = 16
	if len(options) > shown {
		return strings.Join(options[:shown], ", ") + ", …"
	}
	return strings.Join(options, ", ")
}

// nearest returns the option with the smallest edit distance from a word, or "" if none is close enough.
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
			distance = 1 // probably a key without its unit, as in tx_power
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

// suggestKey returns advice for an unknown key, which may be misspelt or belong in another section.
func (d *decoder) suggestKey(s *shape, key string) string {
	if outer, inner, dotted := strings.Cut(key, "."); dotted {
		return fmt.Sprintf("a key in a file cannot contain a dot, so nest it: %s: {%s: …}", outer, inner)
	}
	const oneTypo = 1
	path, near := d.root.find(key), nearest(key, s.keys())
	if path != "" && (near == "" || levenshtein.ComputeDistance(key, near) > oneTypo) {
		return fmt.Sprintf("did you mean %q?", path)
	}
	return Suggest(key, s.keys())
}

// find returns the dotted path of the first key with this name in any section, or "" if there is none.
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
