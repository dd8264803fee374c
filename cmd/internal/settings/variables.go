package settings

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wcbplan/wcbplan/internal/config"
)

// variable joins words to a name like WCBPLAN_DESIGN_TRIGGER_MAX_IAE.
func variable(root *cobra.Command, words ...string) string {
	return strings.ToUpper(strings.ReplaceAll(root.Name()+"_"+strings.Join(words, "_"), "-", "_"))
}

// fromVariable never splits at commas, which values hold. Several values are a YAML list.
func fromVariable(flag *pflag.Flag, text string, layer Layer, name string) (setting, error) {
	text = strings.TrimSpace(text)
	s := setting{texts: []string{text}, layer: layer, source: name}
	if !repeatable(flag) || !strings.HasPrefix(text, "[") {
		return s, nil
	}
	list, err := config.ParseFlags(name, []byte(text))
	if err != nil {
		return s, fmt.Errorf(`%s: is no list; write it like ["first", "second"]`, name)
	}
	if s.texts, err = texts(flag, list); err != nil {
		return s, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

// misspeltVariables warns of near misses only, as scripts have variables of their own
// with the program's name in front.
func misspeltVariables(root *cobra.Command) (warnings []string) {
	prefix := variable(root)
	known := []string{variable(root, configFlag), variable(root, noConfigFlag)}
	for _, c := range commands(root) {
		for _, flag := range flagsOf(c) {
			known = append(known, variable(root, flag.Name), variable(root, c.Name(), flag.Name))
		}
	}
	for i := range known {
		known[i] = strings.TrimPrefix(known[i], prefix)
	}
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		rest, isOurs := strings.CutPrefix(name, prefix)
		if !isOurs || slices.Contains(known, rest) {
			continue
		}
		if meant := nearest(rest, known); meant != "" {
			warnings = append(warnings, fmt.Sprintf("%s is no setting; did you mean %s?", name, prefix+meant))
		}
	}
	return warnings
}

// nearest returns the name that a word is a slip away from, if there is one.
func nearest(word string, names []string) (best string) {
	const shortWord, longestName = 4, 100
	if len(word) > longestName {
		return ""
	}
	mostEdits := 2
	if len(word) <= shortWord {
		mostEdits = 1
	}
	for _, name := range names {
		if edits := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(name)); edits <= mostEdits {
			best, mostEdits = name, edits-1
		}
	}
	return best
}
