package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestScriptKeepsWordsIntact(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	words := []string{"two words", `it's "quoted"`, "$HOME `id` $(id)", `back\slash`, "*", "", "new\r\nline", "#SBATCH"}
	folder := filepath.Join(t.TempDir(), words[1])
	if err := os.Mkdir(folder, 0o755); err != nil {
		t.Fatal(err)
	}
	sh := exec.Command("sh", "-c", script(folder, folder, 0, append([]string{"printf", "<%s>"}, words...)))
	sh.Env = append(os.Environ(), "SLURM_ARRAY_JOB_ID=7", "SLURM_ARRAY_TASK_ID=3")
	if err := sh.Run(); err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile(Array{Logs: folder}.Log(Job{ID: "7"}, 3))
	if want := "<" + strings.Join(words, "><") + ">"; err != nil || string(got) != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestSpellIndices(t *testing.T) {
	if got := spellIndices([]int{0, 1, 2, 4, 6, 7}); got != "0-2,4,6-7" {
		t.Error(got)
	}
}

func TestOptionsThatHideTheJobAreLeftOut(t *testing.T) {
	got := passedOn(strings.Fields("--quiet --qui -Q -HQ -W --wait --wait-all-nodes=1 --qos=long -pQ"))
	if diff := cmp.Diff(strings.Fields("-H --wait-all-nodes=1 --qos=long -pQ"), got); diff != "" {
		t.Error(diff)
	}
}

// standIn puts a shell script on the PATH in place of one of Slurm's commands, and nothing else.
func standIn(t *testing.T, name, body string) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, name), []byte("#!/bin/sh\n"+body), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", folder)
}

func TestArraysFitTheCluster(t *testing.T) {
	tasks := []int{0, 2, 3, 1000, 1001, 2500}
	for config, want := range map[string][]string{
		"exit 1":                     {"0,2-3,1000%2", "0%2", "498%2"},
		"echo 'MaxArraySize = 3000'": {"0,2-3,1000-1001,2500%2"},
		"echo 'MaxArraySize = 3000'; echo 'SchedulerParameters = max_array_tasks=3'": {"0,2%2", "0%2", "1-2%2", "1%2"},
	} {
		standIn(t, "scontrol", config)
		array := Array{Throttle: 2}
		var got []string
		for _, job := range array.Split(t.Context(), tasks) {
			got = append(got, array.indices(job))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s:\n%s", config, diff)
		}
	}
}

func TestARecycledIDIsNoOrphan(t *testing.T) {
	array := Array{Record: filepath.Join(t.TempDir(), "job.json")}
	for answer, want := range map[string]bool{
		"echo in /ours": true, "echo in /theirs": false, "echo Invalid job id specified >&2; exit 1": false,
	} {
		standIn(t, "squeue", "echo in /ours")
		if err := array.store(Job{ID: "7"}); err != nil {
			t.Fatal(err)
		}
		standIn(t, "squeue", answer)
		if _, found, err := array.Orphan(t.Context()); found != want || err != nil {
			t.Errorf("%s: got %v, %v", answer, found, err)
		}
	}
}
