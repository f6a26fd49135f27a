package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/job/sweep"
)

// spreadFlags spread a sweep over time, or over machines.
type spreadFlags struct {
	Dir       string    `group:"Long sweeps" placeholder:"FOLDER" help:"Keep each client's result here, and use those that are here already."`
	Shard     *shard    `group:"Long sweeps" placeholder:"I/N" help:"Do only part I of N, into --dir. Count from 0 or from 1."`
	Merge     bool      `group:"Long sweeps" help:"Give the answer from what the shards have left in --dir."`
	On        string    `group:"Long sweeps" enum:"local,slurm" default:"local" placeholder:"local|slurm" help:"With slurm, run the shards as a job array, wait, and merge. Default: local."`
	Tasks     arraySize `group:"Long sweeps" default:"16" placeholder:"N[%M]" help:"The size of the job array, and how many tasks may run at once. Default: 16."`
	Retries   uint8     `group:"Long sweeps" default:"2" placeholder:"N" help:"How often to submit failed tasks again. Default: 2."`
	SlurmTask bool      `hidden:""` // this process is a task of the array, with the arguments of the one that submitted it
}

type shard sweep.Shard

// UnmarshalText takes part N to be part 0, since some schedulers count from 0 and others from 1.
func (s *shard) UnmarshalText(text []byte) error {
	first, second, _ := strings.Cut(string(text), "/")
	index, badIndex := strconv.Atoi(first)
	count, badCount := strconv.Atoi(second)
	if badIndex != nil || badCount != nil || count < 1 || index < 0 || index > count {
		return fmt.Errorf("%q is no shard: write it like 3/8, for the third of eight", text)
	}
	*s = shard{Index: index % count, Count: count}
	return nil
}

func (cmd *sweepCommand) checkSpread() error {
	onSlurm := cmd.On == "slurm"
	switch {
	case len(cmd.Sbatch) > 0 && (!onSlurm || !strings.HasPrefix(cmd.Sbatch[0], "-")):
		return fmt.Errorf("unexpected %q: a sweep takes one program, and options for sbatch only with --on slurm", cmd.Sbatch[0])
	case cmd.Shard != nil && cmd.Merge, onSlurm && (cmd.Shard != nil || cmd.Merge):
		return errors.New("use only one of --shard, --merge and --on slurm")
	case cmd.Dir == "" && (cmd.Shard != nil || cmd.Merge):
		return errors.New("--shard and --merge need --dir, the folder for the results")
	case cmd.Shard != nil && (cmd.JSON || cmd.CSV || cmd.Emit != ""):
		return errors.New("a shard has no answer to print or emit: give --json, --csv and --emit to --merge")
	case onSlurm && cmd.File == load.Stdin:
		return errors.New("--on slurm needs a file that the nodes can read, not standard input")
	case onSlurm && cmd.Dir == "":
		cmd.Dir = "fender-sweep" // the nodes share the current folder, but seldom /tmp
	}
	return nil
}

// contribute does a shard of each job, and returns what is left of each. It is not ok if a limit
// stopped it, which it reports.
func (c *console) contribute(jobs []sweepJob, part sweep.Shard) (backlogs []sweep.Backlog, ok bool, err error) {
	for _, one := range jobs {
		stop := c.watch(&one.options)
		backlog, err := sweep.Contribute(c.ctx, one.subject, one.options, one.plan, part)
		stop()
		if limit.Is(err) {
			c.note("fender: %v; what was finished is in %s", err, one.plan.Dir)
			c.exitWith(exitIncomplete)
			return nil, false, nil
		} else if err != nil {
			return nil, false, err
		}
		backlogs = append(backlogs, backlog)
	}
	return backlogs, true, nil
}

func (c *console) runShard(jobs []sweepJob, part sweep.Shard) error {
	backlogs, _, err := c.contribute(jobs, part)
	for i, backlog := range backlogs {
		c.heed("", backlog.Warnings)
		left := "the sweep is ready for --merge"
		if backlog.Len() > 0 && !backlog.Recheck {
			left = fmt.Sprintf("other shards have %s to go", answer.Count(backlog.Len(), "client"))
		}
		c.note("fender: this shard added %s under %s; %s", answer.Count(backlog.Searched, "result"), jobs[i].subject.Model.Name, left)
	}
	return err
}
