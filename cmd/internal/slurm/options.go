package slurm

import (
	"fmt"
	"regexp"
	"strings"
)

// option is an option of sbatch that wcbplan needs to recognise.
type option struct {
	name string
	// shortest is the shortest abbreviation of the name that sbatch accepts.
	shortest string
	letter   string // its short form, if it has one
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

// leadingSwitches matches the short options without a value at the start of a word, such as -Hv in -Hvo.
var leadingSwitches = regexp.MustCompile(`^-[HOQsvW]*`)

// match reports whether a word gives the option, and returns any value that is part of the word.
func (o option) match(word string) (value string, matches bool) {
	if strings.HasPrefix(word, "--") {
		name, value, _ := strings.Cut(word, "=")
		return value, strings.HasPrefix(name, o.shortest) && strings.HasPrefix(o.name, name)
	}
	if o.letter == "" || !strings.HasPrefix(word, "-") {
		return "", false
	}
	return strings.CutPrefix(word[len(leadingSwitches.FindString(word)):], o.letter)
}

// values returns every value that the words give for the option. sbatch uses the last one.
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

// CheckOptions returns an error for an sbatch option that would change which tasks run.
func CheckOptions(words []string) error {
	for _, word := range words {
		for _, refused := range []option{arrayOption, wrapOption, testOnlyOption} {
			if _, matches := refused.match(word); matches {
				return fmt.Errorf("the sbatch option %s cannot be passed on, "+
					"because wcbplan submits and monitors the job array itself; leave it out", refused.name)
			}
		}
	}
	return nil
}

// withoutQuiet removes --quiet and -Q, which would keep sbatch from printing the job's id.
func withoutQuiet(words []string) (kept []string) {
	for _, word := range words {
		if _, matches := quietOption.match(word); matches {
			continue
		}
		group := leadingSwitches.FindString(word)
		shorter := strings.ReplaceAll(group, quietOption.letter, "") + word[len(group):]
		if shorter != "-" || word == "-" {
			kept = append(kept, shorter)
		}
	}
	return kept
}
