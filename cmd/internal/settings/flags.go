package settings

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// This package keeps what it knows about a flag in the annotations of that flag, under these keys.
const (
	originKey      = "settings: layer and source"
	sharedOwnerKey = "settings: the command that takes the shared setting"
	alternativeKey = "settings: the flag that decides the same thing"
)

func annotate(flag *pflag.Flag, key string, values ...string) {
	if flag.Annotations == nil {
		flag.Annotations = map[string][]string{}
	}
	flag.Annotations[key] = values
}

// IgnoreSharedSetting makes a flag ignore a shared setting, with a warning. It is for a flag whose name means
// something else in another command, which is the one that the shared setting is meant for.
func IgnoreSharedSetting(command string, flag *pflag.Flag) { annotate(flag, sharedOwnerKey, command) }

// MarkAlternatives marks two flags as different ways to decide the same thing. A setting for one is ignored if the
// other is given in a higher layer.
func MarkAlternatives(a, b *pflag.Flag) {
	annotate(a, alternativeKey, b.Name)
	annotate(b, alternativeKey, a.Name)
}

// Origin returns the layer that a flag's value came from. For a setting, source is the name of its variable, or
// its file and line. Otherwise it is empty.
func Origin(flag *pflag.Flag) (layer Layer, source string) {
	if flag == nil || !flag.Changed {
		return Default, ""
	}
	noted := flag.Annotations[originKey]
	if noted == nil {
		return commandLine, ""
	}
	number, _ := strconv.Atoi(noted[0]) // setFlags wrote this number, so it is valid.
	return Layer(number), noted[1]
}

// restorer is a flag's value that needs a special method to return to its default. Its Set method refuses the
// default, such as a 0 that stands for "not given".
type restorer interface {
	Restore(defaultText string) error
}

// ResetToDefault resets a flag to its default, as if it had not been given.
func ResetToDefault(flag *pflag.Flag) error {
	flag.Changed = false
	switch value := flag.Value.(type) {
	case restorer:
		return value.Restore(flag.DefValue)
	case pflag.SliceValue:
		return value.Replace(nil)
	}
	return flag.Value.Set(flag.DefValue)
}

// AddSources adds a line to an error for each flag that the error mentions and that came from a setting. The line
// names the variable or file, because the user will not find the flag on the command line.
func AddSources(c *cobra.Command, err error) error {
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
