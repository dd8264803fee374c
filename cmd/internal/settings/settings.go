// Package settings fills in the flags that were left disabled a command line, from environment variables and
// from a configuration file. Such a value is called a setting.
//
// A setting is either for one command or shared by all. For the flag --runs of "wcbplan sweep", the first of
// these that exists is used:
//
//  1. --runs on the command line
//  2. the variable WCBPLAN_SWEEP_RUNS
//  3. the shared variable WCBPLAN_RUNS
//  4. the key "runs" below "sweep" in the file
//  5. the shared key "runs" at the top level of the file
//
// A program calls [AddFlags] once, and [Apply] before a command runs. A setting for one command counts like the
// flag itself. A command that has no use for a shared setting can find it with [Origin], and [ResetToDefault] it.
//
// Viper chooses among the layers, but never converts a value. Each value is parsed and checked by its flag,
// exactly as on the command line.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"
)

const (
	configFlag   = "config"
	noConfigFlag = "no-config"
)

// A Layer is a place that a flag's value can come from. A higher layer overrides a lower one.
type Layer int

// These are the layers, from the lowest to the highest. Default means that the flag was not given at all.
const (
	Default Layer = iota
	sharedKey
	commandKey
	sharedVariable
	commandVariable
	commandLine
)

// Shared reports whether a setting in this layer applies to all commands.
func (l Layer) Shared() bool { return l == sharedKey || l == sharedVariable }

// setting is a flag's value as the user wrote it. A repeatable flag can have several.
type setting struct {
	texts  []string
	layer  Layer
	source string // the name of a variable, or a file and a line
}

// AddFlags adds --config and --no-config to a program's root command.
func AddFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.String(configFlag, "", "take flags from a YAML `FILE` (default "+root.Name()+
		"/config.yaml in your configuration folder)")
	flags.Bool(noConfigFlag, false, "ignore the configuration file and all "+variable(root)+"* variables")
}

// Apply fills in the flags of a command that is about to run. It warns about settings that it ignores, such as a
// misspelt variable.
func Apply(c *cobra.Command) (warnings []string, err error) {
	if !slices.Contains(commands(c.Root()), c) {
		return nil, nil // Help must work even if the file has errors.
	}
	path, disabled, err := chooseFile(c)
	if disabled || err != nil {
		return nil, err
	}
	layers := viper.New()
	if path != "" {
		file, err := readFile(path, c.Root())
		if err != nil {
			return nil, err
		}
		if err := errors.Join(merge(layers, file.shared), merge(layers, file.byCommand[c.Name()])); err != nil {
			return nil, err
		}
		warnings = file.warnings
	}
	warnings = append(warnings, misspeltVariables(c.Root())...)
	found := map[string]setting{}
	for _, flag := range flagsOf(c) {
		s, err := lookUp(layers, c, flag)
		if err != nil {
			return nil, err
		}
		if owner := flag.Annotations[sharedOwnerKey]; owner != nil && s.layer.Shared() {
			warnings = append(warnings, fmt.Sprintf(
				"%s: this %q is only used by %s; to set it for %s, put it under %q or in %s",
				s.source, flag.Name, owner[0], c.Name(), c.Name(), variable(c.Root(), c.Name(), flag.Name)))
			continue
		}
		found[flag.Name] = s
	}
	return warnings, setFlags(c, found)
}

// chooseFile returns the path of the configuration file, or "" if there is none. It also reports whether
// --no-config or its variable disables all settings.
func chooseFile(c *cobra.Command) (path string, disabled bool, err error) {
	layers := viper.New()
	for _, name := range []string{configFlag, noConfigFlag} {
		err = errors.Join(err, layers.BindPFlag(name, c.Flag(name)), layers.BindEnv(name, variable(c.Root(), name)))
	}
	if err != nil {
		return "", false, err
	}
	disabled, err = strconv.ParseBool(layers.GetString(noConfigFlag))
	path = layers.GetString(configFlag)
	switch onCommandLine := c.Flag(configFlag).Changed; {
	case err != nil:
		return "", false, fmt.Errorf("%s: give true or false", variable(c.Root(), noConfigFlag))
	case onCommandLine && path == "":
		return "", false, errors.New("--config is empty; name a file")
	case onCommandLine && disabled && c.Flag(noConfigFlag).Changed:
		return "", false, errors.New("give --config or --no-config, not both")
	case onCommandLine:
		return path, false, nil
	}
	return cmp.Or(path, defaultFile(c.Root().Name())), disabled, nil
}

// defaultFile returns the path of the file in the user's configuration folder, or "" if there is none.
func defaultFile(program string) string {
	dir, err := os.UserConfigDir()
	if err != nil {
		return ""
	}
	path := filepath.Join(dir, program, "config.yaml")
	if _, err := os.Lstat(path); err != nil {
		return ""
	}
	return path
}

// merge lays the keys of a section over those that viper already has.
func merge(layers *viper.Viper, keys section) error {
	values := map[string]any{}
	for name, s := range keys {
		values[name] = s
	}
	return layers.MergeConfigMap(values)
}

// lookUp returns the setting for a flag from the highest layer that has one. It has no texts if the flag is on
// the command line, or is not set at all.
func lookUp(layers *viper.Viper, c *cobra.Command, flag *pflag.Flag) (setting, error) {
	forCommand, shared := variable(c.Root(), c.Name(), flag.Name), variable(c.Root(), flag.Name)
	err := errors.Join(layers.BindPFlag(flag.Name, flag), layers.BindEnv(flag.Name, forCommand, shared))
	if err != nil {
		return setting{}, err
	}
	fromFile, isFromFile := layers.Get(flag.Name).(setting)
	switch {
	case flag.Changed:
		return setting{layer: commandLine}, nil
	case !layers.IsSet(flag.Name):
		return setting{}, nil
	case isFromFile:
		return fromFile, nil
	case os.Getenv(forCommand) != "":
		return fromVariable(flag, layers.GetString(flag.Name), commandVariable, forCommand)
	}
	return fromVariable(flag, layers.GetString(flag.Name), sharedVariable, shared)
}

// setFlags passes each setting to its flag, and records where it came from.
func setFlags(c *cobra.Command, found map[string]setting) error {
	for _, flag := range flagsOf(c) {
		s := found[flag.Name]
		if s.texts == nil {
			continue
		}
		if other := flag.Annotations[alternativeKey]; other != nil {
			otherLayer := found[other[0]].layer
			if otherLayer == s.layer && !s.layer.Shared() {
				return fmt.Errorf("%s: give %q or %q, not both", s.source, flag.Name, other[0])
			}
			if otherLayer > s.layer {
				continue
			}
		}
		for _, text := range s.texts {
			if err := flag.Value.Set(text); err != nil {
				return fmt.Errorf("%s: %q is not valid for --%s; %s", s.source, text, flag.Name, advice(flag, err))
			}
		}
		flag.Changed = true
		annotate(flag, originKey, strconv.Itoa(int(s.layer)), s.source)
	}
	return nil
}

// advice says what is wrong with a value. It replaces the errors of strconv, which pflag passes on, by plain
// words.
func advice(flag *pflag.Flag, err error) string {
	if _, ok := errors.AsType[*strconv.NumError](err); ok {
		switch flag.Value.Type() {
		case "bool":
			return "give true or false"
		case "int", "uint64":
			return "give a whole number, in digits and without a sign"
		}
	}
	return err.Error()
}

// commands returns the commands that take settings. Hidden ones, help and completion do not.
func commands(root *cobra.Command) []*cobra.Command {
	return slices.DeleteFunc(slices.Clone(root.Commands()), func(c *cobra.Command) bool {
		return c.Hidden || c.Name() == "help" || c.Name() == "completion"
	})
}

// flagsOf returns the flags of a command that a setting can give.
func flagsOf(c *cobra.Command) (flags []*pflag.Flag) {
	add := func(flag *pflag.Flag) {
		if !slices.Contains([]string{"help", configFlag, noConfigFlag}, flag.Name) {
			flags = append(flags, flag)
		}
	}
	c.InheritedFlags().VisitAll(add)
	c.LocalFlags().VisitAll(add)
	return flags
}

func repeatable(flag *pflag.Flag) bool {
	_, ok := flag.Value.(pflag.SliceValue)
	return ok
}
