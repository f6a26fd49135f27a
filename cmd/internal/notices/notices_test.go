package notices

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write notices.txt anew")

var isNotice = regexp.MustCompile(`(?i)^(licen[cs]e|notice|copying)`)

func TestNoticesAreThoseOfTheLinkedLibraries(t *testing.T) {
	var modules []string
	for _, system := range []string{"linux", "darwin", "windows"} {
		list := exec.Command("go", "list", "-deps", "-f", `{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{"\n"}}{{end}}{{end}}`, "fender/cmd/fender")
		list.Env = append(os.Environ(), "GOOS="+system, "CGO_ENABLED=0")
		out, err := list.Output()
		if err != nil {
			t.Fatal(err)
		}
		modules = slices.AppendSeq(modules, strings.Lines(string(out)))
	}
	slices.Sort(modules)
	var text strings.Builder
	text.WriteString("fender is linked with Go's standard library and the modules below. These are their notices.\n")
	for _, module := range slices.Compact(modules) {
		name, folder, _ := strings.Cut(strings.TrimSpace(module), " ")
		if name == "golang.org/x/sys" { // not every installation of Go has its own copy of the same text
			name = "Go's standard library, and " + name
		}
		text.WriteString(noticesIn(t, name, folder))
	}
	if *update {
		if err := os.WriteFile("notices.txt", []byte(text.String()), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if text.String() != Text {
		t.Error("notices.txt is out of date: run go generate ./cmd/internal/notices")
	}
}

func noticesIn(t *testing.T, name, folder string) (text string) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if !isNotice.MatchString(entry.Name()) || entry.IsDir() {
			continue
		}
		notice, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		if err != nil {
			t.Fatal(err)
		}
		text += fmt.Sprintf("\n======== %s: %s\n\n%s\n", name, entry.Name(), strings.TrimSpace(strings.ReplaceAll(string(notice), "\r", "")))
	}
	if text == "" {
		t.Errorf("%s has no licence file", name)
	}
	return text
}
