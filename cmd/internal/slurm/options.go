package slurm

import (
	"fmt"
	"regexp"
	"strings"
)

// option is one of sbatch's that wcbplan must know of.
type option struct {
	name string
	// shortest is the shortest start of the name that sbatch takes for it.
	shortest string
	letter   string // empty if it has none
}

var (
	arrayOption    = option{"--array", "--ar", "a"}
	wrapOption     = option{"--wrap", "--wr", ""}
	testOnlyOption = option{"--test-only", "--te", ""}
	quietOption    = option{"--quiet", "--qu", "Q"}
	outputOption   = option{"--output", "--ou", "o"}
	errorOption    = option{"--error", "--er", "e"}
	folderOption   = option{"--chdir", "--chd", "D"}
	jobNameOption  = option{"--job-name", "--j", "J"}
)

// switches matches a word's leading short options that take no value, as the Hv of -Hvo.
var switches = regexp.MustCompile(`^-[HOQsvW]*`)

// match reports whether a word gives the option, and returns any value that is part of the word.
func (o option) match(word string) (value string, matches bool) {
	if strings.HasPrefix(word, "--") {
		name, value, _ := strings.Cut(word, "=")
		return value, strings.HasPrefix(name, o.shortest) && strings.HasPrefix(o.name, name)
	}
	if o.letter == "" || !strings.HasPrefix(word, "-") {
		return "", false
	}
	return strings.CutPrefix(word[len(switches.FindString(word)):], o.letter)
}

// values lists what some words give for the option. The last one is what sbatch uses.
func (o option) values(words []string) (values []string) {
	for i, word := range words {
		value, matches := o.match(word)
		switch {
		case matches && value != "":
			values = append(values, value)
		case matches && i+1 < len(words):
			values = append(values, words[i+1])
		}
	}
	return values
}

// CheckOptions refuses those that would change which tasks run.
func CheckOptions(words []string) error {
	for _, word := range words {
		for _, refused := range []option{arrayOption, wrapOption, testOnlyOption} {
			if _, matches := refused.match(word); matches {
				return fmt.Errorf("the sbatch option %s cannot be passed on, "+
					"as wcbplan submits and follows the array itself; leave it out", refused.name)
			}
		}
	}
	return nil
}

// withoutQuiet drops the option that keeps sbatch from printing the job's id.
func withoutQuiet(words []string) (kept []string) {
	for _, word := range words {
		if _, matches := quietOption.match(word); matches {
			continue
		}
		group := switches.FindString(word)
		shorter := strings.ReplaceAll(group, quietOption.letter, "") + word[len(group):]
		if shorter != "-" || word == "-" {
			kept = append(kept, shorter)
		}
	}
	return kept
}
