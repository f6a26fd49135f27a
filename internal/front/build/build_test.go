package build

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/internal/base/source"
)

func TestParseFlags(t *testing.T) {
	got, err := ParseFlags(`-I/a -I "b c" -isystem /d -DX -D 'Y=a b' -DZ=\"z\" -DGONE -UGONE -Wp,-DW=2 -include rte_config.h
		-std=c11 -march=corei7 --sysroot=/r -O2 -Wall -c -o x.o -MD -MF x.d x.c -lm`)
	want := Flags{
		Defines: map[string]string{"X": "1", "Y": "a b", "Z": `"z"`, "W": "2"}, Undefines: []string{"GONE"},
		Includes: []string{"/a", "b c"}, SystemIncludes: []string{"/d"}, ForcedIncludes: []string{"rte_config.h"},
		Sysroot: "/r", Standard: "c11", Arch: "corei7", Others: []string{"-O2", "-Wall"},
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
	if again, err := parseWords(got.Arguments(), ""); err != nil || !cmp.Equal(want, again) {
		t.Errorf("spelled and read again, they are %+v, %v", again, err)
	}
	for text, message := range map[string]string{"-I": "needs something", "-D'x": "not closed", "-m32": "laid out", "@more": "file of flags"} {
		if _, err := ParseFlags(text); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestLaterFlagsWin(t *testing.T) {
	first, _ := ParseFlags("-DA=1 -DB=1 -UC -Ix -std=c99")
	later, _ := ParseFlags("-DA=2 -UB -DC=3 -Iy")
	want := []string{"-U", "C", "-U", "B", "-D", "A=2", "-D", "C=3", "-I", "x", "-I", "y", "-std=c99"}
	if diff := cmp.Diff(want, first.With(later).Arguments()); diff != "" {
		t.Error(diff)
	}
}

func TestCommands(t *testing.T) {
	folder := t.TempDir()
	const text = `[{"directory": "out", "file": "../lib/a.c", "command": "ccache cc -I../include -DA -c ../lib/a.c"},
		{"directory": ".", "file": "test/b.c", "arguments": ["cc", "-DB=x y", "test/b.c"]}]`
	if err := os.WriteFile(filepath.Join(folder, "compile_commands.json"), []byte("\ufeff"+text), 0o644); err != nil {
		t.Fatal(err)
	}
	commands, err := ReadCommands(folder)
	if err != nil {
		t.Fatal(err)
	}
	flags, from, err := commands.FlagsOf(filepath.Join(folder, "lib", "a.c"))
	if err != nil || from != "" || flags.Defines["A"] != "1" || flags.Includes[0] != filepath.Join(folder, "include") {
		t.Errorf("got %+v from %q, %v", flags, from, err)
	}
	flags, from, err = commands.FlagsOf(filepath.Join(folder, "test", "new.c"))
	if err != nil || filepath.Base(from) != "b.c" || flags.Defines["B"] != "x y" {
		t.Errorf("got %+v from %q, %v", flags, from, err)
	}
}

func FuzzCommands(f *testing.F) {
	f.Add(`[{"directory": "/", "file": "a.c", "command": "cc -Wp,-I,x -D'a b' \"-U\" c"}]`)
	f.Fuzz(func(t *testing.T, text string) {
		commands, err := parseCommands(source.New("c.json", text))
		if err == nil {
			_, _, err = commands.FlagsOf("a.c")
		}
		if err != nil && !strings.Contains(err.Error(), "c.json") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
