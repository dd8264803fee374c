// Wcbplan plans wireless control systems on the Wireless Control Bus.
//
// Run "wcbplan help" for the commands. The manual is in the folder docs.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/cmd/internal/fileguard"
	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/cmd/internal/sweeprun"
	"github.com/wcbplan/wcbplan/internal/release"
	"github.com/wcbplan/wcbplan/internal/table"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// The exit statuses.
const (
	statusDone        = 0
	statusCheckFailed = 1
	statusBadInput    = 2
	statusInterrupted = 130
)

// checkFailed is the error of a command whose answer, which it has printed, is a no. It exits with status 1.
type checkFailed string

func (c checkFailed) Error() string { return string(c) }

// run is the whole program. It returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{stdout: stdout, stderr: stderr}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	a.files = fileguard.Start(cancel)
	defer a.files.Stop()
	root := a.commands()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	c, err := root.ExecuteContextC(ctx)
	a.bar.clear()
	if refusal := a.files.Refusal(); refusal != nil {
		a.note("wcbplan: " + table.Printable(refusal.Error()))
		return statusBadInput
	}
	if err == nil {
		return statusDone
	}
	status := statusBadInput
	_, failed := errors.AsType[checkFailed](err)
	_, unfinished := errors.AsType[sweeprun.UnfinishedError](err)
	switch {
	case failed || unfinished || assess.IsDivergence(err):
		status = statusCheckFailed
	case ctx.Err() != nil:
		status, err = statusInterrupted, errors.New("interrupted"+a.sweeps.IfInterrupted)
	default:
		err = settings.AddSources(c, err)
	}
	for line := range strings.SplitSeq(strings.TrimSpace(err.Error()), "\n") {
		a.note("wcbplan: " + table.Printable(strings.ReplaceAll(line, "\t", "  ")))
	}
	return status
}

func (a *app) commands() *cobra.Command {
	root := &cobra.Command{
		Use:   "wcbplan",
		Short: "Plan a wireless control system on the Wireless Control Bus",
		Long: `Plan a wireless control system on the Wireless Control Bus (WCB).

SCENARIO is a preset (hall, dept) or a YAML, TOML or JSON file.
Start with "wcbplan report -o report.html", then "wcbplan init > site.yaml".

A flag that is left out takes its value from an environment variable such as WCBPLAN_WORKERS,
or else from the settings file (--config). That file's keys are the names of flags. They apply
to all commands, or to one if they stand under its name.

Exit status: 0 done, 1 a check failed, 2 bad input.`,
		Version: release.Version, SilenceErrors: true, SilenceUsage: true,
		PersistentPreRunE: func(c *cobra.Command, _ []string) error { return a.prepareFlags(c) },
	}
	root.SetFlagErrorFunc(func(c *cobra.Command, err error) error {
		return fmt.Errorf("%w; see \"%s --help\"", err, c.CommandPath())
	})
	flags := root.PersistentFlags()
	flags.StringArrayVar(&a.sets, "set", nil, "change a scenario key, as `KEY=VALUE` (repeatable)")
	flags.StringVar(&a.format, "format", "", "the format of the output: table, json or csv (default table)")
	a.Seed = 1
	flags.Var(whole[uint64]{&a.Seed}, "seed", "the seed of all random numbers")
	flags.Var(whole[int]{&a.Workers}, "workers", "the number of processor cores to use (default all)")
	settings.AddFlags(root)
	addGroup(root, "Describe a site", a.initCommand(), a.topologyCommand(), a.fitCommand(), a.schemaCommand())
	addGroup(root, "Get answers",
		a.reportCommand(), a.modelCommand(), a.breakEvenCommand(), a.simulateCommand(), a.floodCommand())
	addGroup(root, "Check the answers", a.validateCommand(), a.marginsCommand(), a.certifyCommand())
	addGroup(root, "Find a better design",
		a.sweepCommand(), a.mergeCommand(), a.optimizeCommand(), a.placeCommand(), a.compareCommand(),
		a.designTriggerCommand())
	addGroup(root, "Work with the firmware", a.exportCommand(), a.calibrateCommand())
	return root
}

// addGroup adds commands that --help lists under one title.
func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
	for _, c := range commands {
		c.GroupID = title
		root.AddCommand(c)
	}
}
