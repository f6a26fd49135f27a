package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"fender/cmd/internal/slurm"
	"fender/internal/job/sweep"
)

// arraySize is the value of --tasks, written as for sbatch's --array: 64, or 64%8 for eight at a time.
type arraySize struct{ count, throttle int }

func (a *arraySize) UnmarshalText(text []byte) error {
	first, second, isThrottled := strings.Cut(string(text), "%")
	count, badCount := strconv.Atoi(first)
	throttle, _ := strconv.Atoi(second)
	if badCount != nil || count < 1 || isThrottled && throttle < 1 {
		return fmt.Errorf("%q is no number of tasks: it must be at least 1, such as 64, or 64%%8 to run eight at a time", text)
	}
	*a = arraySize{count, throttle}
	return nil
}

func (cmd *sweepCommand) runTask(c *console, jobs []sweepJob) error {
	var part shard
	if err := part.UnmarshalText(fmt.Appendf(nil, "%s/%d", os.Getenv(slurm.TaskVariable), cmd.Tasks.count)); err != nil {
		return fmt.Errorf("%s: %w", slurm.TaskVariable, err)
	}
	// Not every cluster confines a task to its cores.
	if cores, err := strconv.Atoi(os.Getenv("SLURM_CPUS_ON_NODE")); err == nil && cores > 0 && cmd.Jobs == 0 {
		for i := range jobs {
			jobs[i].options.Jobs = cores
		}
	}
	return c.runShard(jobs, sweep.Shard(part))
}

// runOnSlurm has the cluster search and recheck, and then merges the results.
func (cmd *sweepCommand) runOnSlurm(c *console, jobs []sweepJob, args []string) error {
	array, err := cmd.array(jobs, args)
	if err != nil {
		return err
	}
	s := &submitter{console: c, array: array, jobs: jobs, shards: cmd.Tasks.count, ranIn: map[int]slurm.Job{}}
	if ok, err := s.run(int(cmd.Retries)); !ok {
		return err
	}
	for i := range jobs {
		jobs[i].plan.Merge = true
	}
	return cmd.sweep(c, jobs)
}

// array has each task run this very command line, so that it cannot ask another question.
func (cmd *sweepCommand) array(jobs []sweepJob, args []string) (slurm.Array, error) {
	self, err := os.Executable()
	if err != nil {
		return slurm.Array{}, err
	}
	question := sha256.New() // one folder may serve several sweeps at once
	for _, one := range jobs {
		given, err := one.subject.Given()
		if err != nil {
			return slurm.Array{}, err
		}
		fmt.Fprintf(question, "%q %q", given, one.options.Clients)
	}
	after := slices.Index(args, "sweep") + 1
	array := slurm.Array{
		Command: slices.Concat([]string{self}, args[:after], []string{"--slurm-task"}, args[after:]),
		Options: cmd.Sbatch, Throttle: cmd.Tasks.throttle, Logs: filepath.Join(cmd.Dir, "logs"),
		Record: filepath.Join(cmd.Dir, fmt.Sprintf("slurm-%x.job", question.Sum(nil)[:8])),
	}
	return array, array.Check()
}
