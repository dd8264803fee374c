// Package settings gives values to the flags that were left off a command line.
//
// Viper decides which layer wins: the command line, a variable, or the file. It is handed
// text only, so a value is read by its flag and by nothing else.
//
// A setting is either a command's own (WCBPLAN_SWEEP_RUNS, or a key under "sweep"), and
// then counts like the flag, or shared (WCBPLAN_RUNS, or a key at the top), and then a
// command that has no use for it can [Withdraw] it.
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

// A Layer is where a flag's value came from. A higher one wins.
type Layer int

// The layers, from the weakest.
const (
	Default Layer = iota
	SharedKey
	OwnKey
	SharedVariable
	OwnVariable
	CommandLine
)

// Shared reports whether the layer speaks to all commands.
func (l Layer) Shared() bool { return l == SharedKey || l == SharedVariable }

// setting is a flag's value, or its values if it is repeatable, as the user wrote it.
type setting struct {
	texts  []string
	layer  Layer
	source string // a variable's name, or a file and a line
}

// AddFlags adds --config and --no-config to a program's root command.
func AddFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.String(configFlag, "", "take flags from a YAML `FILE` (default "+root.Name()+
		"/config.yaml in your configuration folder)")
	flags.Bool(noConfigFlag, false, "ignore the configuration file and all "+variable(root)+"* variables")
}

// Apply sets the flags of a command that is about to run.
func Apply(c *cobra.Command) (warnings []string, err error) {
	if !slices.Contains(commands(c.Root()), c) {
		return nil, nil // help must work whatever the file holds
	}
	path, off, err := chooseFile(c)
	if off || err != nil {
		return nil, err
	}
	layers := viper.New()
	if path != "" {
		file, err := readFile(path, c.Root())
		if err != nil {
			return nil, err
		}
		if err := errors.Join(merge(layers, file.shared), merge(layers, file.own[c.Name()])); err != nil {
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
		if owner := flag.Annotations[sharedGoesTo]; owner != nil && s.layer.Shared() {
			warnings = append(warnings, fmt.Sprintf("%s: this %q is left to %s; for %s, put it under %q or in %s",
				s.source, flag.Name, owner[0], c.Name(), c.Name(), variable(c.Root(), c.Name(), flag.Name)))
			continue
		}
		found[flag.Name] = s
	}
	return warnings, setFlags(c, found)
}

// chooseFile returns the file to read, if there is one, or that settings are off.
func chooseFile(c *cobra.Command) (path string, off bool, err error) {
	layers := viper.New()
	for _, name := range []string{configFlag, noConfigFlag} {
		err = errors.Join(err, layers.BindPFlag(name, c.Flag(name)), layers.BindEnv(name, variable(c.Root(), name)))
	}
	if err != nil {
		return "", false, err
	}
	off, err = strconv.ParseBool(layers.GetString(noConfigFlag))
	path = layers.GetString(configFlag)
	switch typed := c.Flag(configFlag).Changed; {
	case err != nil:
		return "", false, fmt.Errorf("%s: give true or false", variable(c.Root(), noConfigFlag))
	case typed && path == "":
		return "", false, errors.New("--config is empty; name a file")
	case typed && off && c.Flag(noConfigFlag).Changed:
		return "", false, errors.New("give --config or --no-config, not both")
	case typed:
		return path, false, nil
	}
	return cmp.Or(path, usersFile(c.Root().Name())), off, nil
}

// usersFile is empty if the user has none.
func usersFile(program string) string {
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

func merge(layers *viper.Viper, keys section) error {
	values := map[string]any{}
	for name, s := range keys {
		values[name] = s
	}
	return layers.MergeConfigMap(values)
}

// lookUp returns the strongest setting for a flag.
func lookUp(layers *viper.Viper, c *cobra.Command, flag *pflag.Flag) (setting, error) {
	own, shared := variable(c.Root(), c.Name(), flag.Name), variable(c.Root(), flag.Name)
	if err := errors.Join(layers.BindPFlag(flag.Name, flag), layers.BindEnv(flag.Name, own, shared)); err != nil {
		return setting{}, err
	}
	fromFile, isFromFile := layers.Get(flag.Name).(setting)
	switch {
	case flag.Changed:
		return setting{layer: CommandLine}, nil
	case !layers.IsSet(flag.Name):
		return setting{}, nil
	case isFromFile:
		return fromFile, nil
	case os.Getenv(own) != "":
		return fromVariable(flag, layers.GetString(flag.Name), OwnVariable, own)
	}
	return fromVariable(flag, layers.GetString(flag.Name), SharedVariable, shared)
}

func setFlags(c *cobra.Command, found map[string]setting) error {
	for _, flag := range flagsOf(c) {
		s := found[flag.Name]
		if s.texts == nil {
			continue
		}
		if other := flag.Annotations[alternative]; other != nil {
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
				return fmt.Errorf("%s: %q is no value for --%s; %s", s.source, text, flag.Name, advice(flag, err))
			}
		}
		flag.Changed = true
		annotate(flag, cameFrom, strconv.Itoa(int(s.layer)), s.source)
	}
	return nil
}

// advice puts the errors of pflag's own types into a user's words.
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

// commands are those that take settings, which leaves out cobra's own.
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
