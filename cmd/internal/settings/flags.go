package settings

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// What is known of a flag is kept in its annotations, under these keys.
const (
	cameFrom     = "settings: layer and source"
	sharedGoesTo = "settings: the command that takes the shared setting"
	alternative  = "settings: the flag that stands in for this one"
)

func annotate(flag *pflag.Flag, key string, values ...string) {
	if flag.Annotations == nil {
		flag.Annotations = map[string][]string{}
	}
	flag.Annotations[key] = values
}

// LeaveSharedTo says that a flag's name means something else in another command,
// which is the one to take a shared setting of that name.
func LeaveSharedTo(command string, flag *pflag.Flag) { annotate(flag, sharedGoesTo, command) }

// Alternatives says that two flags decide the same thing, so that only the one from
// the higher layer counts.
func Alternatives(a, b *pflag.Flag) {
	annotate(a, alternative, b.Name)
	annotate(b, alternative, a.Name)
}

// Origin returns a flag's layer and, for a setting, its variable or its file and line.
func Origin(flag *pflag.Flag) (layer Layer, source string) {
	if flag == nil || !flag.Changed {
		return Default, ""
	}
	noted := flag.Annotations[cameFrom]
	if noted == nil {
		return CommandLine, ""
	}
	number, _ := strconv.Atoi(noted[0]) // setFlags wrote it
	return Layer(number), noted[1]
}

// A Restorer is a flag's value whose Set refuses its own default, such as 0 for "not given".
type Restorer interface {
	Restore(defaultText string) error
}

// Withdraw puts a flag back to its default.
func Withdraw(flag *pflag.Flag) error {
	flag.Changed = false
	switch value := flag.Value.(type) {
	case Restorer:
		return value.Restore(flag.DefValue)
	case pflag.SliceValue:
		return value.Replace(nil)
	}
	return flag.Value.Set(flag.DefValue)
}

// Explain adds to an error the source of each setting that it mentions, since the user
// will not find that flag on the command line.
func Explain(c *cobra.Command, err error) error {
	message := err.Error()
	for _, flag := range flagsOf(c) {
		_, source := Origin(flag)
		if source == "" || strings.Contains(message, source+":") {
			continue
		}
		named := regexp.MustCompile("--" + regexp.QuoteMeta(flag.Name) + `([^\w-]|$)`).MatchString(message)
		isItsFile := flag.Value.Type() == "string" && strings.HasPrefix(message, flag.Value.String()+":")
		if named || isItsFile {
			err = fmt.Errorf("%w\n--%s comes from %s", err, flag.Name, source)
		}
	}
	return err
}
