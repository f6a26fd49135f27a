package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"fender/internal/job/answer"
)

// A process is fender, running. TestMain has put it on the PATH.
type process struct {
	*exec.Cmd
	stdout, stderr strings.Builder
}

func startFender(t *testing.T, folder string, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), "fender", args...)}
	p.Dir, p.Stdout, p.Stderr = folder, &p.stdout, &p.stderr
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

// answer waits for a sweep that must succeed.
func (p *process) answer(t *testing.T) (sweep answer.Sweep) {
	t.Helper()
	if err := p.Wait(); err != nil {
		t.Fatalf("%v: %v\n%s%s", p.Args, err, &p.stdout, &p.stderr)
	}
	if err := json.Unmarshal([]byte(p.stdout.String()), &sweep); err != nil {
		t.Fatal(err)
	}
	return sweep
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

// resultsIn lists the files of a sweep's folder.
func resultsIn(dir string) (paths []string) {
	_ = filepath.WalkDir(dir, func(path string, _ os.DirEntry, _ error) error {
		if filepath.Ext(path) == ".json" {
			paths = append(paths, path)
		}
		return nil
	})
	return paths
}

func TestKilledSweepResumes(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	dir := filepath.Join(folder, "results")
	args := []string{"sweep", "treiber.rlx", "--model", "pso", "--init", "1", "--ops", "4", "--json"}
	want := startFender(t, folder, args...).answer(t)

	args = append(args, "--dir", dir)
	for _, enough := range []int{3, 40} {
		p := startFender(t, folder, args...)
		await(t, "some results", func() bool { return len(resultsIn(dir)) >= enough })
		_ = p.Process.Kill()
		_ = p.Wait()
	}
	kept := map[string]os.FileInfo{}
	for _, path := range resultsIn(dir) {
		kept[path], _ = os.Stat(path)
	}

	got := startFender(t, folder, args...).answer(t)
	if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(answer.Stats{}, "Seconds")); diff != "" {
		t.Errorf("(-plain +resumed):\n%s", diff)
	}
	for path, before := range kept {
		if after, err := os.Stat(path); err != nil || !os.SameFile(before, after) {
			t.Errorf("%s was made again", path)
		}
	}
	searched := slices.DeleteFunc(got.Rows, func(r answer.Row) bool { return r.Status != answer.Searched })
	if files := len(resultsIn(dir)); files != 2*len(searched) {
		t.Errorf("there are %d files, for the search and the recheck of %d clients", files, len(searched))
	}
}
