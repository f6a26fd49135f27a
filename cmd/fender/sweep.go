package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/clients"
	"fender/internal/job/load"
	"fender/internal/job/sweep"
)

type sweepCommand struct {
	File   string   `arg:"" help:"A program that declares operations, a built-in example, or - for standard input."`
	Sbatch []string `arg:"" optional:"" name:"sbatch-option" help:"With --on slurm: options for sbatch, after --."`

	Model []string `short:"m" sep:"none" placeholder:"NAME|FILE.yaml" help:"The memory model, or several to compare: rmo,pso,tso. Default: rmo."`
	sourceFlags
	searchFlags
	placeFlags
	Emit    string `group:"Fences" placeholder:"FILE" help:"Write the source with the best placement in it. With -, it goes to standard output, and the answer to standard error."`
	JSON    bool   `xor:"format" help:"Print one JSON object on one line for each model."`
	CSV     bool   `xor:"format" help:"Print the table as CSV, with a line for each model and client."`
	AllRows bool   `help:"Show in the table even the clients that add nothing."`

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
	jobs, err := cmd.jobs(c)
	switch {
	case err != nil:
		return err
	case cmd.SlurmTask:
		return cmd.runTask(c, jobs)
	case cmd.Shard != nil:
		return c.runShard(jobs, sweep.Shard(*cmd.Shard))
	case len(jobs) > 1 && cmd.Emit != "":
		return errors.New("--emit writes one file, so it takes one model")
	case cmd.On == "slurm":
		return cmd.runOnSlurm(c, jobs, parsed.Args)
	}
	return cmd.sweep(c, jobs)
}

func (cmd *sweepCommand) jobs(c *console) (jobs []sweepJob, err error) {
	file, err := c.read(cmd.File)
	if err != nil {
		return nil, err
	}
	options := cmd.addTo(cmd.options())
	for _, model := range cmd.models() {
		config, err := (&inputFlags{model, cmd.sourceFlags}).config()
		if err != nil {
			return nil, err
		}
		subject, err := load.Parse(file, config)
		if err != nil {
			return nil, err
		}
		if len(jobs) == 0 && cmd.enumerates() {
			bounds := clients.Bounds{Init: valueOr(cmd.Init, 1), Ops: valueOr(cmd.Ops, 4), Threads: valueOr(cmd.Threads, 2)}
			all, err := clients.All(subject.Program, bounds)
			if err != nil {
				return nil, err
			}
			options.Clients = slices.Concat(options.Clients, all)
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

// models lists the names that were given, or "" for the default. A file may have a comma in its name.
func (cmd *sweepCommand) models() (names []string) {
	for _, list := range cmd.Model {
		parts := strings.Split(list, ",")
		if _, err := os.Stat(list); err == nil {
			parts = []string{list}
		}
		for _, name := range parts {
			if name = strings.TrimSpace(name); name != "" && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	if names == nil {
		return []string{""}
	}
	return names
}

// sweep does the jobs, and prints their answers.
func (cmd *sweepCommand) sweep(c *console, jobs []sweepJob) error {
	var sweeps []*answer.Sweep
	var last *sweep.Swept
	for _, one := range jobs {
		one.options.Progress = new(job.Progress)
		stop := c.watch(one.options.Progress)
		swept, err := sweep.Run(c.ctx, one.subject, one.options, one.plan)
		if stop(); err != nil {
			return err
		}
		// Most warnings are about the program, whatever the model.
		isOld := func(warning string) bool { return last != nil && slices.Contains(last.Warnings, warning) }
		c.heed(swept.Verdict, slices.DeleteFunc(slices.Clone(swept.Warnings), isOld))
		sweeps, last = append(sweeps, &answer.Sweep{Result: swept.Result, Table: swept.Table}), swept
	}
	return c.emitAfter(cmd.Emit, last.Verdict, func() error { return cmd.print(c, sweeps) }, fenced(&last.Analysis))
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
