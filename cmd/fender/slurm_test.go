//go:build slurm

// These tests need the cluster that make slurm starts.

package main

import (
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"fender/examples"
	"fender/internal/job/answer"
)

// needCluster keeps the tests, which cancel jobs, away from any cluster but their own.
func needCluster(t *testing.T) {
	t.Helper()
	if !strings.HasPrefix(os.Getenv("SLURM_CONF"), "/tmp/fender-slurm.") {
		t.Fatal("run these tests with make slurm")
	}
}

func askSlurm(t *testing.T, command ...string) string {
	t.Helper()
	output, err := exec.Command(command[0], command[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, output)
	}
	return strings.TrimSpace(string(output))
}

// A shard is told less than a lone sweep is, so it may do more work for the same answer.
var ignoreWork = cmpopts.IgnoreTypes(answer.Stats{})

// stallOnce wraps sbatch so that the first run of task 1 waits to be killed. It gives the file that
// is made once that task is running.
func stallOnce(t *testing.T) (marker string) {
	t.Helper()
	sbatch, err := exec.LookPath("sbatch")
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	marker = filepath.Join(folder, "stalled")
	stall := `[ "$SLURM_ARRAY_TASK_ID" = 1 ] && mkdir ` + marker + ` && exec sleep infinity`
	wrapper := "#!/bin/sh\nsed '1a " + stall + "' | " + sbatch + ` "$@"`
	if err := os.WriteFile(filepath.Join(folder, "sbatch"), []byte(wrapper), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", folder+":"+os.Getenv("PATH"))
	return marker
}

func TestSlurmSweepSurvivesAKilledTask(t *testing.T) {
	needCluster(t)
	folder, marker := t.TempDir(), stallOnce(t)
	args := []string{"sweep", "treiber.rlx", "--model", "pso", "--init", "1", "--ops", "4", "--json"}
	want := startFender(t, folder, args...).answer(t)

	p := startFender(t, folder, append(args, "--on", "slurm", "--tasks", "3", "--", "--job-name", "killed", "--partition=test")...)
	await(t, "task 1", func() bool {
		_, err := os.Stat(marker)
		return err == nil
	})
	ids := strings.Fields(askSlurm(t, "squeue", "--noheader", "--name=killed", "--format=%F"))
	if len(ids) == 0 {
		t.Fatal("no task is running under the name that sbatch was given")
	}
	askSlurm(t, "scancel", "--signal=KILL", "--full", ids[0]+"_1")

	if diff := cmp.Diff(want, p.answer(t), ignoreWork); diff != "" {
		t.Errorf("(-local +slurm):\n%s", diff)
	}
	for _, note := range []string{"with 3 tasks to search", "1 task did not finish", "with 1 task to search", "to recheck"} {
		if !strings.Contains(p.stderr.String(), note) {
			t.Errorf("%q is not in:\n%s", note, &p.stderr)
		}
	}
}

func TestSlurmGetsNamesIntact(t *testing.T) {
	needCluster(t)
	for _, odd := range []string{`it's "50%a" $HOME; é`, "back\\slash `id`\r\nnext"} {
		folder := filepath.Join(t.TempDir(), odd)
		program, _ := examples.Read("treiber.rlx")
		if err := os.Mkdir(folder, 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(folder, odd+".rlx"), program.Bytes(), 0o644); err != nil {
			t.Fatal(err)
		}
		args := []string{"sweep", odd + ".rlx", "--ops", "3", "--client", "pp(t | t)", "--no-recheck", "--json"}
		want := startFender(t, folder, args...).answer(t)
		got := startFender(t, folder, append(args, "--dir", odd, "--on", "slurm", "--tasks", "2", "--retries", "0", "--", "--comment", odd)...).answer(t)
		if diff := cmp.Diff(want, got, ignoreWork); diff != "" {
			t.Errorf("%q (-local +slurm):\n%s", odd, diff)
		}
		if logs, err := os.ReadDir(filepath.Join(folder, odd, "logs")); len(logs) != 2 {
			t.Errorf("%q: the logs are %v, %v", odd, logs, err)
		}
	}
}

func TestSlurmJobEndsWithTheSweep(t *testing.T) {
	needCluster(t)
	queued := func() bool { return askSlurm(t, "squeue", "--noheader", "--name=held") != "" }
	p := startFender(t, t.TempDir(), "sweep", "treiber.rlx", "--on", "slurm", "--", "--hold", "--job-name=held")
	await(t, "the job", queued)
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if _ = p.Wait(); p.ProcessState.ExitCode() != exitIncomplete || queued() {
		t.Errorf("exit code %d, and still queued: %v\n%s", p.ProcessState.ExitCode(), queued(), &p.stderr)
	}
}

func TestSlurmRefusalIsShown(t *testing.T) {
	needCluster(t)
	p := startFender(t, t.TempDir(), "sweep", "treiber.rlx", "--on", "slurm", "--", "--partition=nowhere")
	if _ = p.Wait(); p.ProcessState.ExitCode() != exitBadInput || !strings.Contains(p.stderr.String(), "invalid partition") {
		t.Errorf("exit code %d:\n%s", p.ProcessState.ExitCode(), &p.stderr)
	}
}

func TestSlurmArraysAreSplitAndThrottled(t *testing.T) {
	needCluster(t)
	folder := t.TempDir()
	args := []string{"sweep", "treiber.rlx", "--model", "pso", "--ops", "2", "--no-recheck", "--json"}
	want := startFender(t, folder, args...).answer(t)

	// The cluster's MaxArraySize is 4.
	p := startFender(t, folder, append(args, "--on", "slurm", "--tasks", "6%1", "--", "--quiet", "--hold", "--job-name=split")...)
	for _, indices := range []string{"[0-3%1]", "[0-1%1]"} {
		var id string
		await(t, "an array "+indices, func() bool {
			id = askSlurm(t, "squeue", "--noheader", "--name=split", "--format=%i")
			return strings.HasSuffix(id, "_"+indices)
		})
		askSlurm(t, "scontrol", "release", strings.TrimSuffix(id, "_"+indices))
	}
	if diff := cmp.Diff(want, p.answer(t), ignoreWork); diff != "" {
		t.Errorf("(-local +slurm):\n%s", diff)
	}
}

func TestSlurmSweepReattaches(t *testing.T) {
	needCluster(t)
	folder := t.TempDir()
	args := []string{"sweep", "treiber.rlx", "--ops", "2", "--no-recheck", "--json", "--on", "slurm", "--tasks", "2", "--", "--hold", "--job-name=orphan"}
	records := func() []string {
		paths, _ := filepath.Glob(filepath.Join(folder, "fender-sweep", "*.job"))
		return paths
	}
	// Under nohup a child would ignore the signal too. One that is caught here has its usual effect there.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	defer signal.Reset(syscall.SIGHUP)
	dropped := startFender(t, folder, args...)
	await(t, "the job's record", func() bool { return len(records()) > 0 })
	_ = dropped.Process.Signal(syscall.SIGHUP)
	_ = dropped.Wait()
	id := askSlurm(t, "squeue", "--noheader", "--name=orphan", "--format=%F")

	p := startFender(t, folder, args...)
	askSlurm(t, "scontrol", "release", id)
	p.answer(t) // a second job would be held for ever
	if !strings.Contains(p.stderr.String(), "job "+id+", which an earlier run") || len(records()) > 0 {
		t.Errorf("the records are %v, after:\n%s", records(), &p.stderr)
	}
}
