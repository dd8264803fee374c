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

// variable returns the name of an environment variable, such as WCBPLAN_DESIGN_TRIGGER_MAX_IAE.
func variable(root *cobra.Command, words ...string) string {
	return variableCase(root.Name()) + "_" + variableCase(words...)
}

func variableCase(words ...string) string {
	return strings.ToUpper(strings.ReplaceAll(strings.Join(words, "_"), "-", "_"))
}

// fromVariable reads a setting from a variable's text. Several values for a repeatable flag are written as a
// YAML list. The text is not split at commas, because a single value may contain them.
func fromVariable(flag *pflag.Flag, text string, layer Layer, name string) (setting, error) {
	text = strings.TrimSpace(text)
	s := setting{texts: []string{text}, layer: layer, source: name}
	if !repeatable(flag) || !strings.HasPrefix(text, "[") {
		return s, nil
	}
	list, err := config.ParseFlags(name, []byte(text))
	if err != nil {
		return s, fmt.Errorf(`%s: is not a valid list; write it like ["first", "second"]`, name)
	}
	if s.texts, err = texts(flag, list); err != nil {
		return s, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

// misspeltVariables warns about each variable whose name is close to that of a setting. It does not warn about
// other unknown names, because scripts may have variables of their own with the program's prefix.
func misspeltVariables(root *cobra.Command) (warnings []string) {
	prefix := variable(root)
	known := []string{variableCase(configFlag), variableCase(noConfigFlag)} // without the prefix
	for _, c := range commands(root) {
		for _, flag := range flagsOf(c) {
			known = append(known, variableCase(flag.Name), variableCase(c.Name(), flag.Name))
		}
	}
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		rest, isOurs := strings.CutPrefix(name, prefix)
		if !isOurs || slices.Contains(known, rest) {
			continue
		}
		if meant := closestName(rest, known); meant != "" {
			warnings = append(warnings, fmt.Sprintf("%s is not a known setting; did you mean %s?", name, prefix+meant))
		}
	}
	return warnings
}

// closestName returns the name that a word is probably a misspelling of, or "". That is the closest name within
// two edits, or within one edit for a short word. Case is ignored.
func closestName(word string, names []string) (best string) {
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
