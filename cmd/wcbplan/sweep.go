package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/cmd/internal/sweeprun"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

type sweepFlags struct {
	vary            []string
	simulate, slurm bool
	shard           string
	shards          int
	sbatch          []string
}

func (a *app) sweepCommand() *cobra.Command {
	var f sweepFlags
	c := &cobra.Command{
		Use:   "sweep SCENARIO --vary KEY=VALUES... [-- SBATCH-OPTION...]",
		Short: "Show how the results change with scenario keys",
		Long: `Show how the results change with scenario keys.

  --vary epoch=15s,30s,60s       a list
  --vary event_rate=0:1:0.05     from:to:step
  --vary epoch=1s:60s:log8       8 values with equal ratios

A simulated sweep keeps its finished points, so the same command goes on after an interruption.`,
		RunE: func(c *cobra.Command, args []string) error {
			if dash := c.ArgsLenAtDash(); dash >= 0 && f.slurm {
				args, f.sbatch = args[:dash], append(f.sbatch, args[dash:]...)
			}
			if err := errors.Join(oneScenario(c, args), f.check(c)); err != nil {
				return err
			}
			return a.sweep(c.Context(), args[0], f)
		},
	}
	a.simulationFlags(c)
	a.outputFlag(c)
	flags := c.Flags()
	flags.StringArrayVar(&f.vary, "vary", nil, "a key and its values, as `KEY=VALUES` (repeatable)")
	flags.BoolVar(&f.simulate, "simulate", false, "also simulate each point")
	flags.StringVar(&f.shard, "shard", "", "run only shard `I/N`, and write it for \"wcbplan merge\"")
	flags.BoolVar(&f.slurm, "slurm", false, "run the shards as a Slurm job array, and merge them")
	flags.Var(count{&f.shards, 1}, "shards",
		fmt.Sprintf("with --slurm: the number of shards (default one for each point, up to %d)",
			sweeprun.DefaultShards))
	flags.StringArrayVar(&f.sbatch, "sbatch", nil,
		"with --slurm: an `OPTION` for sbatch, such as --sbatch=--time=10 (repeatable)")
	return c
}

func (f sweepFlags) check(c *cobra.Command) (err error) {
	if len(f.vary) == 0 {
		return errors.New("nothing to vary; add a flag like --vary event_rate=0:1:0.1")
	}
	if !f.simulate {
		err = errors.Join(refuseWithout(c, "simulate", simulationFlagNames...), dropShared(c, "epochs"))
	}
	if f.slurm {
		return errors.Join(err, refuse(c, "does not go with --slurm; use --shards N", "shard"))
	}
	return errors.Join(err, refuseWithout(c, "slurm", "shards", "sbatch"))
}

func (a *app) newJob(name string, f sweepFlags) (*sweep.Job, error) {
	if _, err := a.outputFormat(); err != nil && f.shard == "" {
		return nil, err
	}
	var plan sweep.Plan
	for _, text := range f.vary {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			return nil, fmt.Errorf("--vary %w", err)
		}
		plan.Axes = append(plan.Axes, axis)
	}
	if f.simulate {
		plan.Simulation = new(a.simulation())
	}
	a.ownSettings = []scenario.Setting{scenario.AllowShortEpoch()}
	s, err := a.load(name)
	if err != nil {
		return nil, err
	}
	return sweep.NewJob(s, plan, a.Seed)
}

func (a *app) sweep(ctx context.Context, name string, f sweepFlags) error {
	job, err := a.newJob(name, f)
	if err != nil {
		return err
	} else if ctx.Err() != nil { // The guard cancels the run if a varied file is the output.
		return ctx.Err()
	}
	o := sweep.Options{Workers: a.Workers}
	if f.shard != "" {
		shard, shards, _ := strings.Cut(f.shard, "/")
		o.Shard, _ = strconv.Atoi(shard)
		o.Shards, _ = strconv.Atoi(shards)
		if o.Shard < 1 || o.Shard > o.Shards {
			return fmt.Errorf("--shard %q is not I/N with I from 1 to N; write it like 2/8", f.shard)
		}
	}
	format, _ := a.outputFormat() // A shard needs no format.
	a.sweeps = sweeprun.Runner{
		Job: job, Options: o, Output: a.output, Format: format, Files: a.files,
		Show: a.showSweep, Note: a.note, Warn: a.warn, Progress: a.progress,
	}
	if !f.slurm {
		return a.sweeps.Run(ctx, f.simulate)
	}
	return a.sweeps.RunOnSlurm(ctx,
		sweeprun.SlurmOptions{Shards: f.shards, Sbatch: f.sbatch, Scenario: name, Flags: a.flagsOfShards(f)})
}

// flagsOfShards returns the flags with which a node of the cluster runs the same sweep.
func (a *app) flagsOfShards(f sweepFlags) []string {
	words := []string{fmt.Sprint("--seed=", a.Seed)}
	for _, setting := range a.sets {
		words = append(words, "--set="+setting)
	}
	for _, axis := range f.vary {
		words = append(words, "--vary="+axis)
	}
	if a.epochs > 0 {
		words = append(words, fmt.Sprint("--epochs=", a.epochs))
	}
	if f.simulate {
		words = append(append(words, "--simulate"), explain.SimulationFlags(a.simulation())...)
	}
	return words
}

// showSweep writes a sweep to the file of -o, or else prints it. A shard is always JSON.
func (a *app) showSweep(r *sweep.Result) error {
	v := explain.Sweep(r)
	a.warn(v.Warnings...)
	switch {
	case r.Shards > 0 && a.output != "":
		return a.saveAs(a.output, v.WriteJSON)
	case r.Shards > 0:
		a.format = formatJSON
	case a.output != "":
		return a.save(v, func(w io.Writer) error { return charts.Sweep(w, r) })
	}
	return a.print(v)
}

func (a *app) mergeCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "merge FILE... [-o OUT]", Short: "Join the shards of a sweep", Args: cobra.MinimumNArgs(1),
		RunE: func(c *cobra.Command, paths []string) error {
			if err := refuse(c, "has no effect here; the shards hold their settings", "set", "seed"); err != nil {
				return err
			}
			r, err := sweep.Merge(paths)
			if err != nil {
				return err
			}
			return a.showSweep(r)
		},
	}
	a.outputFlag(c)
	return c
}
