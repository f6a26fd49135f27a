package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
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
	sh := exec.Command("sh", "-c", script(folder, folder, append([]string{"printf", "<%s>"}, words...)))
	sh.Env = append(os.Environ(), "SLURM_ARRAY_JOB_ID=7", TaskVariable+"=3")
	if err := sh.Run(); err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile(Array{Logs: folder}.Log("7", 3))
	if want := "<" + strings.Join(words, "><") + ">"; err != nil || string(got) != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestSpellIndices(t *testing.T) {
	if got := spellIndices([]int{0, 1, 2, 4, 6, 7}); got != "0-2,4,6-7" {
		t.Error(got)
	}
}
