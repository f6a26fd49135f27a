package released

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"
)

// Each folder in testdata is an archive, whose comment is the answer that the sweep gave.
var sweeps = map[string]string{
	"sweep-stack.txtar":  "sweep stack.rlx --model pso --ops 2",
	"sweep-custom.txtar": "sweep stack.rlx --model slow.yaml --init 0 --ops 2 --spec linearizable --buffer 3 --no-constraints -D EMPTY=-2",
}

func TestStoredSweeps(t *testing.T) {
	for name, args := range sweeps {
		path := filepath.Join("testdata", name)
		if isRecording() {
			recordSweep(t, path, args)
		}
		archive, err := txtar.ParseFile(path)
		must(t, err)
		for mode, flag := range map[string]string{"merge": " --merge", "resume": ""} {
			t.Run(name+"/"+mode, func(t *testing.T) {
				folder := inputs(t)
				files, err := txtar.FS(archive)
				must(t, err)
				must(t, os.CopyFS(folder, files))
				stdout, exitCode := fender(t, folder, args+" --json --dir results"+flag)
				if exitCode != 0 {
					t.Fatalf("the exit code is %d: %s", exitCode, stdout)
				}
				compareSweeps(t, objects(t, string(archive.Comment))[0], objects(t, stdout)[0])
			})
		}
	}
}

// compareSweeps checks the answer, and that each row is the stored one. A client that was searched
// again would have other seconds.
func compareSweeps(t *testing.T, released, now map[string]any) {
	if diff := cmp.Diff(pinnedPart(released), pinnedPart(now)); diff != "" {
		t.Fatalf("the answer differs (-released +now):\n%s", diff)
	}
	for i, row := range released["table"].([]any) {
		was, is := row.(map[string]any), now["table"].([]any)[i].(map[string]any)
		if was["seconds"] != is["seconds"] || was["states"] != is["states"] {
			t.Errorf("client %s was searched again", was["client"])
		}
	}
}

// inputs returns a new folder with the files that a user stored.
func inputs(t *testing.T) string {
	folder := t.TempDir()
	must(t, os.CopyFS(folder, os.DirFS("testdata/stored")))
	return folder
}

func recordSweep(t *testing.T, path, args string) {
	folder := inputs(t)
	stdout, _ := fender(t, folder, args+" --json --dir results")
	archive := &txtar.Archive{Comment: []byte(stdout)}
	names, err := fs.Glob(os.DirFS(folder), "results/*/*")
	must(t, err)
	for _, name := range names {
		data, err := os.ReadFile(filepath.Join(folder, name))
		must(t, err)
		archive.Files = append(archive.Files, txtar.File{Name: name, Data: data})
	}
	must(t, os.WriteFile(path, txtar.Format(archive), 0o666))
}
