// Package slurm runs a command as the tasks of Slurm job arrays. The scheduling is all Slurm's.
//
// A job outlives the process that submitted it. So its id is stored, and a later process waits for
// that job and does not submit a second.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"fender/internal/base/lazy"
)

// TaskVariable is the environment variable that tells a task its number.
const TaskVariable = "FENDER_TASK"

// An Array is one command, to be run once for each task, in the current folder.
type Array struct {
	Command  []string
	Options  []string // the user's, for sbatch
	Throttle int      // how many tasks may run at once, or 0 for any number
	Logs     string   // the folder for each task's output
	Record   string   // the file that names the job while it runs
}

// A Job is an array that Slurm has accepted.
type Job struct {
	ID      string `json:"id"`
	Cluster string `json:"cluster,omitempty"`
	Offset  int    `json:"offset"` // the task that has index 0
	Tasks   []int  `json:"tasks"`
}

// Check refuses the options that would change what is run.
func (a Array) Check() error {
	for _, option := range a.Options {
		name, _, _ := strings.Cut(option, "=")
		if abbreviates(name, "--array", "--ar") || abbreviates(name, "--wrap", "--wr") || strings.HasPrefix(name, "-a") {
			return fmt.Errorf("sbatch's %s is fender's to set: --tasks gives the size of the array, and a throttle, as in 64%%8", name)
		}
	}
	return nil
}

// abbreviates reports whether sbatch takes a word for a long option, whose shortest form is given.
func abbreviates(word, option, shortest string) bool {
	return strings.HasPrefix(option, word) && strings.HasPrefix(word, shortest)
}

// switches matches the short options that take no value, written as one word.
var switches = lazy.Regexp(`^-[HOQWsv]+$`)

// passedOn leaves out the options that keep sbatch from naming the job and returning.
func passedOn(options []string) (kept []string) {
	for _, option := range options {
		if switches().MatchString(option) {
			option = strings.NewReplacer("Q", "", "W", "").Replace(option)
		}
		if option != "-" && option != "--wait" && !abbreviates(option, "--quiet", "--qu") {
			kept = append(kept, option)
		}
	}
	return kept
}

// Log is the file with a task's output.
func (a Array) Log(job Job, task int) string {
	return filepath.Join(a.Logs, fmt.Sprintf("%s_%d.log", job.ID, task-job.Offset))
}

// Split parts some tasks, in ascending order, into arrays that the cluster allows.
func (a Array) Split(ctx context.Context, tasks []int) (jobs []Job) {
	size := maxArraySize(ctx, a.clusterOptions())
	for _, task := range tasks {
		if len(jobs) == 0 || task >= jobs[len(jobs)-1].Offset+size {
			jobs = append(jobs, Job{Offset: task / size * size})
		}
		last := &jobs[len(jobs)-1]
		last.Tasks = append(last.Tasks, task)
	}
	return jobs
}

// clusterOptions is the user's choice of a cluster, if there is one.
func (a Array) clusterOptions() []string {
	for i, option := range a.Options {
		if option == "-M" || option == "--clusters" {
			return a.Options[i:min(i+2, len(a.Options))]
		}
		if strings.HasPrefix(option, "-M") || strings.HasPrefix(option, "--clusters=") {
			return []string{option}
		}
	}
	return nil
}

var arrayLimit = lazy.Regexp(`(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// maxArraySize asks the cluster for its limit. If it does not say, Slurm's default holds.
func maxArraySize(ctx context.Context, cluster []string) int {
	const byDefault = 1001
	config, _ := ask(ctx, "", "scontrol", slices.Concat(cluster, []string{"show", "config"})...)
	var limits []int
	for _, match := range arrayLimit().FindAllStringSubmatch(config, -1) {
		if limit, err := strconv.Atoi(match[1]); err == nil && limit > 0 {
			limits = append(limits, limit)
		}
	}
	if limits == nil {
		return byDefault
	}
	return slices.Min(limits)
}

var jobLine = lazy.Regexp(`(?m)^(\d+)(?:;(\S+))?$`)

// Submit gives Slurm one of the jobs from Split, and returns it with its id.
func (a Array) Submit(ctx context.Context, job Job) (Job, error) {
	here, err := os.Getwd()
	if err != nil {
		return job, err
	}
	logs, err := filepath.Abs(a.Logs)
	if err != nil {
		return job, err
	}
	if err := os.MkdirAll(logs, 0o777); err != nil {
		return job, err
	}
	args := slices.Concat(
		[]string{"--job-name=fender", "--output=" + outputPattern(logs)}, passedOn(a.Options),
		[]string{"--parsable", "--array=" + a.indices(job)})
	// Stopped before it has named the job, sbatch could leave one that nobody cancels.
	output, err := ask(context.WithoutCancel(ctx), script(here, logs, job.Offset, a.Command), "sbatch", args...)
	match := jobLine().FindStringSubmatch(output)
	if match == nil {
		return job, errors.Join(errors.New("sbatch submitted no job"), err)
	}
	job.ID, job.Cluster = match[1], match[2]
	if err := a.store(job); err != nil {
		return job, errors.Join(err, job.cancel())
	}
	return job, nil
}

// indices is the value of sbatch's --array.
func (a Array) indices(job Job) string {
	indices := make([]int, len(job.Tasks))
	for i, task := range job.Tasks {
		indices[i] = task - job.Offset
	}
	if a.Throttle > 0 {
		return spellIndices(indices) + "%" + strconv.Itoa(a.Throttle)
	}
	return spellIndices(indices)
}
