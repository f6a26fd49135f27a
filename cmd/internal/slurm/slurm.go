// Package slurm runs a command as the tasks of a Slurm job array. The scheduling is all Slurm's.
package slurm

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// TaskVariable is the environment variable that tells a task its index.
const TaskVariable = "SLURM_ARRAY_TASK_ID"

// An Array is one command, to be run once for each index, in the current folder.
type Array struct {
	Command []string
	Options []string // the user's, for sbatch
	Logs    string   // the folder for each task's output
}

// Check refuses the options that would change what is run.
func (a Array) Check() error {
	for _, option := range a.Options {
		name, _, _ := strings.Cut(option, "=")
		if name == "--array" || name == "--wrap" || strings.HasPrefix(name, "-a") {
			return fmt.Errorf("sbatch's %s is fender's to set: --tasks gives the size of the array", name)
		}
	}
	return nil
}

// Log is the file with a task's output.
func (a Array) Log(job string, index int) string {
	return filepath.Join(a.Logs, fmt.Sprintf("%s_%d.log", job, index))
}

// Run submits the tasks with some indices, in ascending order, and waits until all have ended. Whether
// they did their work is for the caller to see. If ctx ends first, the job is cancelled.
func (a Array) Run(ctx context.Context, indices []int, submitted func(job string)) (job string, err error) {
	here, err := os.Getwd()
	if err != nil {
		return "", err
	}
	logs, err := filepath.Abs(a.Logs)
	if err == nil {
		err = os.MkdirAll(logs, 0o777)
	}
	if err != nil {
		return "", err
	}
	args := append([]string{"--job-name=fender", "--output=" + outputPattern(logs)}, a.Options...)
	sbatch := exec.Command("sbatch", append(args, "--parsable", "--wait", "--array="+spellIndices(indices))...)
	var complaints strings.Builder
	sbatch.Stdin, sbatch.Stderr = strings.NewReader(script(here, logs, a.Command)), &complaints
	stdout, err := sbatch.StdoutPipe()
	if err == nil {
		err = sbatch.Start()
	}
	if err != nil {
		return "", fmt.Errorf("cannot run Slurm's sbatch: %w", err)
	}
	// Killed before it has named the job, sbatch could leave one that nobody cancels.
	const grace = 5 * time.Second
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, func() { _ = sbatch.Process.Kill() }) })()
	var cluster string
	for lines := bufio.NewScanner(stdout); job == "" && lines.Scan(); {
		if match := jobLine.FindStringSubmatch(lines.Text()); match != nil {
			job, cluster = match[1], match[2]
		}
	}
	if job == "" {
		err = sbatch.Wait()
		return "", fmt.Errorf("sbatch submitted no job: %w", errors.Join(err, errors.New(strings.TrimSpace(complaints.String()))))
	}
	submitted(job)
	defer context.AfterFunc(ctx, func() { _ = sbatch.Process.Kill() })()
	_ = sbatch.Wait() // its exit code is that of the worst task
	if ctx.Err() != nil || !sbatch.ProcessState.Exited() {
		return job, cancel(job, cluster)
	}
	return job, nil
}

var jobLine = regexp.MustCompile(`^(\d+)(?:;(\S+))?$`)

func cancel(job, cluster string) error {
	ctx, stop := context.WithTimeout(context.Background(), 30*time.Second)
	defer stop()
	args := []string{job}
	if cluster != "" {
		args = []string{"--clusters=" + cluster, job}
	}
	if output, err := exec.CommandContext(ctx, "scancel", args...).CombinedOutput(); err != nil {
		return fmt.Errorf("job %s may still be running: scancel: %w: %s", job, err, strings.TrimSpace(string(output)))
	}
	return nil
}

// outputPattern has Slurm put its own messages, such as on a time limit, into a task's log. A pattern
// cannot hold a backslash, so in such a folder only the script writes to the log.
func outputPattern(logs string) string {
	if strings.Contains(logs, `\`) {
		return os.DevNull
	}
	return filepath.Join(strings.ReplaceAll(logs, "%", "%%"), "%A_%a.log")
}

func script(folder, logs string, command []string) string {
	words := make([]string, len(command))
	for i, word := range command {
		words[i] = quote(word)
	}
	return fmt.Sprintf("#!/bin/sh\nexec >>%s/\"${SLURM_ARRAY_JOB_ID}_${%s}.log\" 2>&1\ncd %s && exec %s\n",
		quote(logs), TaskVariable, quote(folder), strings.Join(words, " "))
}

// quote makes one word for sh of any text. It parts CR from LF, since sbatch refuses a script with DOS
// line ends.
func quote(text string) string {
	return "'" + strings.NewReplacer("'", `'\''`, "\r", "\r''").Replace(text) + "'"
}

// spellIndices writes runs as ranges: 0-3,7.
func spellIndices(indices []int) string {
	var parts []string
	for first, last := 0, 0; first < len(indices); first = last + 1 {
		for last = first; last+1 < len(indices) && indices[last+1] == indices[last]+1; {
			last++
		}
		part := strconv.Itoa(indices[first])
		if last > first {
			part += "-" + strconv.Itoa(indices[last])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}
