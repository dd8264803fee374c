package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/internal/table"
)

// prepareFlags fills in the flags from variables and the configuration file, and checks them.
func (a *app) prepareFlags(c *cobra.Command) error {
	warnings, err := settings.Apply(c)
	a.warn(warnings...)
	if err != nil {
		return err
	}
	a.command = c
	return a.checkFlags()
}

// noteSets prints the values of --set that come from a variable or the settings file. A forgotten one
// would otherwise change every answer without the user seeing it.
func (a *app) noteSets() {
	if a.notedSets || len(a.sets) == 0 {
		return
	}
	a.notedSets = true
	if _, source := settings.Origin(a.command.Flag("set")); source != "" {
		a.note(table.Printable(fmt.Sprintf("with --set %s, from %s", strings.Join(a.sets, " --set "), source)))
	}
}

// refuse returns an error if one of the named flags was given, since it would have no effect. A flag that
// was set for all commands is no error, and goes back to its default, so call refuse before reading it.
func refuse(c *cobra.Command, why string, names ...string) error {
	if err := dropShared(c, names...); err != nil {
		return err
	}
	for _, name := range names {
		if c.Flags().Changed(name) {
			return fmt.Errorf("--%s %s", name, why)
		}
	}
	return nil
}

// dropShared puts flags back to their defaults if they were set for all commands.
func dropShared(c *cobra.Command, names ...string) error {
	return drop(c, settings.Layer.Shared, names)
}

// refuseWithout refuses flags that need a switch which is off. If the switch was turned off in a higher
// layer than the flags come from, they are dropped instead. So --slurm=false on the command line runs
// on this machine a sweep that the settings file set up for Slurm.
func refuseWithout(c *cobra.Command, needed string, names ...string) error {
	switchLayer, _ := settings.Origin(c.Flag(needed))
	if err := drop(c, func(layer settings.Layer) bool { return layer < switchLayer }, names); err != nil {
		return err
	}
	return refuse(c, "only goes with --"+needed+"; add that", names...)
}

func drop(c *cobra.Command, from func(settings.Layer) bool, names []string) error {
	for _, name := range names {
		if layer, _ := settings.Origin(c.Flag(name)); layer == settings.Default || !from(layer) {
			continue
		}
		if err := settings.ResetToDefault(c.Flag(name)); err != nil {
			return err
		}
	}
	return nil
}
