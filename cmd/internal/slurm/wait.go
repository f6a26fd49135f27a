package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The controller serves everyone, so a long job is asked about less and less often.
const (
	firstPause   = 250 * time.Millisecond
	longestPause = 30 * time.Second
	// longestOutage is how long the controller may fail to answer.
	longestOutage = 10 * time.Minute
)

// endStates is the states of a task that will not run again.
var endStates = strings.Fields("BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED REVOKED TIMEOUT")

// Wait returns once all tasks of a job have ended, with those that Slurm knows to have failed. Whether
// the others did their work is for the caller to see. If ctx ends first, the job is cancelled.
func (a Array) Wait(ctx context.Context, job Job) (failed []int, err error) {
	start := time.Now()
	answered := start
	for {
		status, err := job.status(ctx)
		switch {
		case ctx.Err() != nil:
			if err := job.cancel(); err != nil {
				return nil, err
			}
			return nil, os.RemoveAll(a.Record)
		case err == nil && !status.isQueued:
			return status.failed, os.RemoveAll(a.Record)
		case err == nil:
			answered = time.Now()
		case errors.Is(err, exec.ErrNotFound), time.Since(answered) > longestOutage:
			return nil, fmt.Errorf("job %s may still be running, and the same command waits for it again: %w", job.ID, err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(min(firstPause+time.Since(start)/10, longestPause)):
		}
	}
}

type status struct {
	isQueued bool // some task is running, or yet to run
	failed   []int
}

func (j Job) status(ctx context.Context) (status, error) {
	output, err := j.list(ctx, "%K %T")
	var s status
	for line := range strings.Lines(output) {
		word, state, _ := strings.Cut(strings.TrimSpace(line), " ")
		index, notTask := strconv.Atoi(word)
		switch {
		case notTask != nil: // such as the name of the cluster
		case !slices.Contains(endStates, state):
			s.isQueued = true
		case state != "COMPLETED":
			s.failed = append(s.failed, j.Offset+index)
		}
	}
	return s, err
}

// list prints a line for each task that the controller remembers. It forgets a job soon after its end.
func (j Job) list(ctx context.Context, format string) (string, error) {
	output, err := ask(ctx, "", "squeue", j.args("--noheader", "--array", "--states=all", "--format="+format, "--jobs="+j.ID)...)
	if err != nil && strings.Contains(err.Error(), "Invalid job id") {
		return "", nil
	}
	return output, err
}

func (j Job) cancel() error {
	if _, err := ask(context.Background(), "", "scancel", j.args(j.ID)...); err != nil {
		return fmt.Errorf("job %s may still be running: %w", j.ID, err)
	}
	return nil
}

func (j Job) args(args ...string) []string {
	if j.Cluster != "" {
		return append([]string{"--clusters=" + j.Cluster}, args...)
	}
	return args
}

// ask runs one of Slurm's commands. An error has its complaints.
func ask(ctx context.Context, stdin, name string, args ...string) (stdout string, err error) {
	const patience = 2 * time.Minute
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	var complaints strings.Builder
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Stdin = strings.NewReader(stdin)
	cmd.Stderr = &complaints
	// These are a user's settings for reading the queue, and could hide the job.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "SQUEUE_") })
	output, err := cmd.Output()
	if err != nil {
		return string(output), errors.Join(fmt.Errorf("running Slurm's %s: %w", name, err), errors.New(strings.TrimSpace(complaints.String())))
	}
	return string(output), nil
}
