package compiler

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"fender/internal/front/build"
	"fender/internal/testkit/suites"
)

// pathWith makes PATH a folder of commands that each print a line.
func pathWith(t *testing.T, banners map[string]string) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-ins for compilers are shell scripts")
	}
	folder := t.TempDir()
	for name, banner := range banners {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("#!/bin/sh\necho '"+banner+"'\n"), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", folder)
}

func TestFindingClang(t *testing.T) {
	old, current := "clang version 14.0.6", "Debian clang version 19.1.7"
	for _, c := range []struct {
		banners   map[string]string
		cxx, want string
	}{
		{nil, "", "there is none on PATH: install clang 16 or later"},
		{map[string]string{"clang++": old}, "", "is clang 14, which is too old: install"},
		{map[string]string{"clang++": old, "clang++-19": current}, "", "/clang++-19"},
		{map[string]string{"clang++": current, "mine": current}, "mine", "/mine"},
		{map[string]string{"clang++": current, "mine": old}, "mine", "too old"},
		{map[string]string{"clang++": current, "g++": "g++ 12"}, "g++", "/clang++"},
		{map[string]string{"g++": "g++ 12"}, "g++", "g++ is not clang"},
		{map[string]string{"cache": current}, "cache clang++", "/cache clang++"},
		{map[string]string{"clang++": current}, "gone", `CXX is "gone", which cannot be run`},
	} {
		t.Run(c.want, func(t *testing.T) {
			pathWith(t, c.banners)
			t.Setenv("CXX", c.cxx)
			var got string
			if clang, err := FindClang(t.Context()); err != nil {
				got = err.Error()
			} else {
				got = strings.Join(clang.words, " ")
			}
			if !strings.Contains(got, c.want) {
				t.Errorf("got %q", got)
			}
		})
	}
}

func TestFindingRustc(t *testing.T) {
	t.Setenv("RUSTC", "")
	for banner, want := range map[string]string{"rustc 1.63.0": "older than 1.", "hello": "does not give its version"} {
		pathWith(t, map[string]string{"rustc": banner})
		if _, err := FindRustc(t.Context()); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "rustup") {
			t.Errorf("%s gives %v", banner, err)
		}
	}
}

func write(t *testing.T, path, text string) {
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
}

func TestClangReadsTheGivenTexts(t *testing.T) {
	clang, err := FindClang(t.Context())
	if err != nil {
		suites.Missing(t, "%v", err)
	}
	t.Chdir(t.TempDir())
	const main, header = "-a $(b); c.cpp", "in #1/x y.h"
	write(t, main, "on disk")
	write(t, header, "on disk")
	request := Request{
		Path:  main,
		Flags: build.Flags{Defines: map[string]string{"N": "4 + 3"}, Others: []string{"-O3", "-fonly-gcc-knows-this"}},
		Texts: map[string]string{Absolute(main): "#include <stddef.h>\n#include \"" + header + "\"", Absolute(header): "int x = N; void f() { int y = x; }"},
	}
	output, err := clang.Compile(t.Context(), "c++", request)
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(output.Text, "global i32 7") || !strings.Contains(output.Text, "load i32, ptr @x") {
		t.Errorf("the value or the unused read is missing:\n%s", output.Text)
	}
	if len(output.Sources) != 2 || output.Sources[Absolute(header)] == "" {
		t.Errorf("the user's files are %v", output.Sources)
	}

	request.Texts[Absolute(header)] = "int x = ;"
	if _, err := clang.Compile(t.Context(), "c++", request); err == nil || !strings.Contains(err.Error(), header+":1:9: error: expected expression") {
		t.Errorf("the error is %v", err)
	}
}

func TestRustcReadsTheGivenTexts(t *testing.T) {
	rustc, err := FindRustc(t.Context())
	if err != nil {
		suites.Missing(t, "%v", err)
	}
	t.Chdir(t.TempDir())
	write(t, "my main.rs", "on disk")
	write(t, "inner/mod.rs", "mod deep;")
	write(t, "inner/deep.rs", "on disk")
	_, err = rustc.Compile(t.Context(), Request{Path: Absolute("my main.rs"), Flags: build.Flags{Defines: map[string]string{"N": "2"}}, Texts: map[string]string{
		Absolute("my main.rs"): "mod inner; fn main() {}", Absolute("inner/deep.rs"): `#[cfg(all(N, N = "2"))] compile_error!("seen");`,
	}})
	if err == nil || !strings.Contains(err.Error(), "error: seen\n --> "+Absolute("inner/deep.rs")+":1:") {
		t.Errorf("the error is %v", err)
	}
	if entries, _ := os.ReadDir("."); len(entries) != 2 {
		t.Errorf("the user's folder now holds %v", entries)
	}
}

func TestCargoTargets(t *testing.T) {
	if _, err := findCargo(); err != nil {
		suites.Missing(t, "%v", err)
	}
	t.Chdir(t.TempDir())
	write(t, "p/Cargo.toml", "[package]\nname = 'p'\nversion = '0.0.0'\nedition = '2021'\n")
	write(t, "p/src/main.rs", "")
	write(t, "p/examples/two.rs", "")
	var got []string
	for _, name := range []string{"", "two", "three"} {
		path, err := CargoTarget(t.Context(), "p", name)
		if err != nil {
			path = err.Error()
		}
		got = append(got, filepath.ToSlash(path))
	}
	want := []string{"p/src/main.rs", "p/examples/two.rs", "p: name the file of one binary or example: p/src/main.rs, p/examples/two.rs"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
