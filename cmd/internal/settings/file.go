package settings

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/internal/textfile"
)

// section holds settings, each under the name of its flag.
type section map[string]setting

// file is a configuration file that has been read. Viper's own reader is not used, because it changes values
// (010 to 8, and 1.10 to 1.1), merges keys that differ only in case, and drops a second YAML document.
type file struct {
	path      string
	shared    section // the keys at the top level
	byCommand map[string]section

	warnings []string
	errs     []error
}

// mostErrors is the number of errors after which the rest of a file is not checked. A file with that many
// probably belongs to another program.
const mostErrors = 20

// readFile reads a configuration file. It checks the keys of all commands, and not only of the one that runs.
func readFile(path string, root *cobra.Command) (*file, error) {
	text, err := config.ReadFile(path)
	if err != nil {
		return nil, err
	}
	top, err := config.ParseFlags(path, text)
	if err != nil {
		return nil, err
	}
	if !top.IsMap() && !top.IsEmpty() {
		return nil, textfile.Errorf(path, top.Line(), `expected flags and their values, like "workers: 2"`)
	}
	f := &file{path: path, shared: section{}, byCommand: map[string]section{}, warnings: top.Warnings}
	flags, byName := map[string]*pflag.Flag{}, map[string]*cobra.Command{}
	for _, c := range commands(root) {
		maps.Copy(flags, flagsByName(c))
		for _, name := range append([]string{c.Name()}, c.Aliases...) {
			byName[name] = c
		}
	}
	names := slices.Concat(slices.Sorted(maps.Keys(flags)), slices.Sorted(maps.Keys(byName)))
	for key, value := range top.Pairs() {
		c, flag := byName[key], flags[key]
		// "simulate" is both a command and a flag, so its value decides which is meant.
		switch {
		case len(f.errs) >= mostErrors:
		case c != nil && (flag == nil || value.IsMap() || value.IsEmpty()):
			f.readSection(c, key, value)
		case flag != nil:
			f.readKey(f.shared, sharedKey, flag, value)
		default:
			f.unknownKey(key, value, "", names, root)
		}
	}
	return f, errors.Join(f.errs...)
}

// readSection reads the keys below a command's name, which may be one of its aliases.
func (f *file) readSection(c *cobra.Command, name string, body *config.Node) {
	if f.byCommand[c.Name()] != nil {
		f.fail(body, "%q is given twice; merge the two sections into one", c.Name())
		return
	}
	if !body.IsMap() && !body.IsEmpty() {
		f.fail(body, "%q is a command; put its flags on indented lines below it", name)
		return
	}
	keys, flags := section{}, flagsByName(c)
	f.byCommand[c.Name()] = keys
	for key, value := range body.Pairs() {
		switch flag := flags[key]; {
		case len(f.errs) >= mostErrors:
		case flag != nil:
			f.readKey(keys, commandKey, flag, value)
		default:
			f.unknownKey(key, value, fmt.Sprintf(" under %q", name), slices.Sorted(maps.Keys(flags)), c)
		}
	}
}

func (f *file) readKey(into section, layer Layer, flag *pflag.Flag, value *config.Node) {
	if _, twice := into[flag.Name]; twice {
		f.fail(value, "%q is given twice; keep one", flag.Name)
		return
	}
	values, err := texts(flag, value)
	if err != nil {
		f.fail(value, "%v", err)
		return
	}
	into[flag.Name] = setting{texts: values, layer: layer, source: fmt.Sprintf("%s:%d", f.path, value.Line())}
}

// texts returns a flag's value exactly as it was written. A repeatable flag may have a list of values.
func texts(flag *pflag.Flag, value *config.Node) ([]string, error) {
	entries := []*config.Node{value}
	if repeatable(flag) && value.IsList() {
		entries = value.Items()
	}
	all := []string{}
	for _, entry := range entries {
		switch text, isScalar := entry.Scalar(); {
		case entry.IsEmpty():
			return nil, fmt.Errorf("%q has no value; give one, or remove it", flag.Name)
		case isScalar:
			all = append(all, text)
		case repeatable(flag):
			return nil, fmt.Errorf("%q takes a list, with each entry in quotes and written as after --%[1]s", flag.Name)
		default:
			return nil, fmt.Errorf("%q takes a single value", flag.Name)
		}
	}
	return all, nil
}

// unknownKey records an error for a key that is not among names, and suggests the closest of them. where says in
// which section the key is.
func (f *file) unknownKey(key string, value *config.Node, where string, names []string, c *cobra.Command) {
	if key == configFlag || key == noConfigFlag {
		f.fail(value, "%q cannot be given in a file", key)
		return
	}
	hint := fmt.Sprintf("keys are the names of flags; see \"%s --help\"", c.CommandPath())
	if meant := closestName(key, names); meant != "" {
		hint = fmt.Sprintf("did you mean %q?", meant)
	}
	f.fail(value, "unknown key %.60q%s; %s", key, where, hint)
}

func (f *file) fail(at *config.Node, format string, args ...any) {
	f.errs = append(f.errs, textfile.Errorf(f.path, at.Line(), format, args...))
}

func flagsByName(c *cobra.Command) map[string]*pflag.Flag {
	flags := map[string]*pflag.Flag{}
	for _, flag := range flagsOf(c) {
		flags[flag.Name] = flag
	}
	return flags
}
