package released

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

var release = flag.String("record", "", "record the facts from the checkout in this `folder`")

// scratch holds the built command.
var scratch string

func TestMain(m *testing.M) {
	var err error
	scratch, err = os.MkdirTemp("", "released")
	if err != nil {
		panic(err)
	}
	m.Run()
	_ = os.RemoveAll(scratch) // nothing to do about a failure
}

func isRecording() bool { return *release != "" }

// root is the module under test: this one, or the release.
func root() string {
	if isRecording() {
		return *release
	}
	return "../../.."
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func goCommand(folder string, args ...string) (stdout string, err error) {
	var complaints bytes.Buffer
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = folder, &complaints
	out, err := cmd.Output()
	if err != nil {
		return "", errors.Join(err, errors.New(complaints.String()))
	}
	return string(out), nil
}

var build = sync.OnceValues(func() (string, error) {
	command := filepath.Join(scratch, "fender.exe")
	_, err := goCommand(root(), "build", "-buildvcs=false", "-o", command, "./cmd/fender")
	return command, err
})

// fender runs the command in a folder. The arguments are separated by spaces.
func fender(t *testing.T, folder, args string) (stdout string, exitCode int) {
	t.Helper()
	command, err := build()
	must(t, err)
	var complaints bytes.Buffer
	cmd := exec.Command(command, strings.Fields(args)...)
	cmd.Dir, cmd.Stderr = folder, &complaints
	cmd.Env = append(os.Environ(), "COLUMNS=1000")
	out, err := cmd.Output()
	if !errors.As(err, new(*exec.ExitError)) {
		must(t, err)
	}
	if len(out) == 0 {
		t.Logf("fender %s: %s", args, &complaints)
	}
	return string(out), cmd.ProcessState.ExitCode()
}

// hold checks that each fact recorded in a file of testdata is among the facts of today.
func hold(t *testing.T, name string, facts []string) {
	t.Helper()
	path := filepath.Join("testdata", name)
	facts = slices.Compact(slices.Sorted(slices.Values(facts)))
	if isRecording() {
		must(t, os.WriteFile(path, []byte(strings.Join(facts, "\n")+"\n"), 0o666))
		return
	}
	for _, fact := range lines(t, path) {
		if _, holds := slices.BinarySearch(facts, fact); holds {
			continue
		}
		subject, _, _ := strings.Cut(fact, " = ")
		now := "(gone)"
		if i := slices.IndexFunc(facts, func(f string) bool { return strings.HasPrefix(f, subject+" = ") }); i >= 0 {
			now = facts[i]
		}
		t.Errorf("released: %s\n     now: %s", fact, now)
	}
}

// lines reads a file, less its empty lines and comments.
func lines(t *testing.T, path string) []string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return slices.DeleteFunc(strings.Split(string(text), "\n"), func(line string) bool { return line == "" || line[0] == '#' })
}
