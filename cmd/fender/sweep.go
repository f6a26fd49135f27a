package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"github.com/alecthomas/kong"

	"fender/internal/base/limit"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/clients"
	"fender/internal/job/load"
	"fender/internal/job/sweep"
)

type sweepCommand struct {
	File   string   `arg:"" help:"A program that declares operations, a built-in example, or - for standard input."`
	Sbatch []string `arg:"" optional:"" name:"sbatch-option" help:"With --on slurm: options for sbatch, after --."`

	Model []string `short:"m" sep:"none" placeholder:"NAME|FILE.yaml" help:"The memory model, or several to compare: rmo,pso,tso. Default: rmo; c11 for C++ and Rust."`
	sourceFlags
	searchFlags
	placeFlags
	outputFlags
	JSON    bool `xor:"format" help:"Print one JSON object on one line for each model."`
	CSV     bool `xor:"format" help:"Print the table as CSV, with a line for each model and client."`
	AllRows bool `help:"Show in the table even the clients that add nothing."`

	Init    *int `group:"Clients" placeholder:"N" help:"Up to so many operations that run alone first. Default: 1."`
	Ops     *int `group:"Clients" placeholder:"N" help:"Then up to so many more. Default: 4."`
	Threads *int `group:"Clients" placeholder:"N" help:"In up to so many threads. Default: 2."`
	Alone   bool `group:"Clients" help:"Carry no formula from one client to the next, so that each row has the client's own figures. Slower."`

	ClientTimeout duration `group:"Limits" placeholder:"TIME" help:"Stop a client after so long, and go on to the next."`

	spreadFlags
}

func (*sweepCommand) Help() string {
	return "Example:\n\n  fender sweep chase-lev.rlx --model rmo --init 2 --ops 5 --threads 2\n\n" +
		"With --client and no bounds, it sweeps just those clients."
}

// A sweepJob is the sweep of one model.
type sweepJob struct {
	subject *load.Subject
	options job.Options
	plan    sweep.Plan
}

func (cmd *sweepCommand) Run(c *console, parsed *kong.Context) error {
	if err := cmd.checkSpread(); err != nil {
		return err
	}
	// Thousands of short searches make much garbage on a small heap. Near --max-memory it is collected anyway.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(400)
	}
	if err := cmd.refuseConflicts(false, cmd.NoRecheck); err != nil {
		return err
	}
	jobs, err := cmd.jobs(c)
	switch {
	case limit.Is(err):
		c.note("fender: incomplete: %v, before the program had been read", err)
		c.exitWith(exitIncomplete)
		return nil
	case err != nil:
		return err
	case cmd.SlurmTask:
		return cmd.runTask(c, jobs)
	case cmd.Shard != nil && (cmd.Diff || cmd.Write):
		return errors.New("a shard has no changes to show or to make: give --diff and --write to --merge")
	case cmd.Shard != nil:
		return c.runShard(jobs, sweep.Shard(*cmd.Shard))
	case len(jobs) > 1 && cmd.Emit != "":
		return errors.New("--emit writes one file, so it takes one model")
	case len(jobs) > 1 && (cmd.Diff || cmd.Write):
		return errors.New("a sweep answers for each model apart, so --diff and --write take one model")
	case cmd.On == "slurm":
		return cmd.runOnSlurm(c, jobs, parsed.Args)
	}
	return cmd.sweep(c, jobs)
}

func (cmd *sweepCommand) jobs(c *console) (jobs []sweepJob, err error) {
	file, err := c.readProgram(cmd.File, cmd.Bin)
	if err != nil {
		return nil, err
	}
	options := cmd.addTo(cmd.options())
	config, err := (&inputFlags{sourceFlags: cmd.sourceFlags}).config()
	if err != nil {
		return nil, err
	}
	ctx, stop := c.limited(&cmd.limitFlags)
	defer stop()
	all, err := load.ParseUnder(ctx, file, config, load.SplitModels(cmd.Model...))
	if err != nil {
		return nil, err
	}
	for _, subject := range all.Each() {
		c.inputs = append(c.inputs, subject.Inputs()...)
		if err := cmd.refuseTargets(c, subject); err != nil {
			return nil, err
		}
		if len(jobs) == 0 && cmd.enumerates() {
			bounds := clients.Bounds{Init: valueOr(cmd.Init, 1), Ops: valueOr(cmd.Ops, 4), Threads: valueOr(cmd.Threads, 2)}
			listed, err := clients.All(subject.Program, bounds)
			if err != nil {
				return nil, err
			}
			options.Clients = slices.Concat(options.Clients, listed)
		}
		plan := sweep.Plan{Alone: cmd.Alone, ClientTimeout: time.Duration(cmd.ClientTimeout), Dir: cmd.Dir, Merge: cmd.Merge}
		jobs = append(jobs, sweepJob{subject, options, plan})
	}
	return jobs, nil
}

func (cmd *sweepCommand) enumerates() bool {
	return len(cmd.Client) == 0 || cmd.Init != nil || cmd.Ops != nil || cmd.Threads != nil
}

func valueOr(given *int, otherwise int) int {
	if given == nil {
		return otherwise
	}
	return *given
}

// sweep does the jobs, and prints their answers.
func (cmd *sweepCommand) sweep(c *console, jobs []sweepJob) error {
	var sweeps []*answer.Sweep
	var last *sweep.Swept
	for _, one := range jobs {
		stop := c.watch(&one.options)
		swept, err := sweep.Run(c.ctx, one.subject, one.options, one.plan)
		stop()
		if err != nil {
			return err
		}
		c.heed(swept.Verdict, swept.Warnings)
		sweeps = append(sweeps, &answer.Sweep{Result: swept.Result, Table: swept.Table})
		last = swept
	}
	return cmd.deliver(c, &last.Analysis, func() error { return cmd.print(c, sweeps) })
}

func (cmd *sweepCommand) print(c *console, sweeps []*answer.Sweep) error {
	if !cmd.JSON && !cmd.CSV {
		_, err := io.WriteString(c.stdout, answer.SweepText(sweeps, cmd.AllRows || !cmd.enumerates(), c.hasColour()))
		return err
	}
	for _, s := range sweeps {
		if cmd.JSON {
			if err := c.printJSON(s); err != nil {
				return err
			}
		} else if s.Reason != "" { // the table has no place for it
			c.note("fender: %s under %s: %s", s.Verdict, s.Model, s.Reason)
		}
	}
	if cmd.CSV {
		if err := answer.WriteCSV(c.stdout, sweeps); err != nil {
			return fmt.Errorf("--csv: %w", err)
		}
	}
	return nil
}
