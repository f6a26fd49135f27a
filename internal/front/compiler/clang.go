package compiler

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"fender/internal/base/lazy"
)

// The versions of clang whose text is known to be read. Later ones are tried last.
const (
	oldestClang = 16
	newestClang = 22
)

const installClang = "install clang 16 or later (on Debian or Ubuntu: apt install clang-19), or set CXX to one"

// Clang is an installed clang++.
type Clang struct {
	command
	Version int
}

var clangVersion = lazy.Regexp(`clang version (\d+)`)

// FindClang takes CXX if that is a clang, and otherwise searches PATH. It fails with a MissingError.
func FindClang(ctx context.Context) (*Clang, error) {
	named, isSet, err := fromVariable("CXX")
	if err != nil {
		return nil, err
	}
	var candidates []command
	if isSet {
		candidates = append(candidates, named)
	}
	for _, name := range clangNames() {
		if c, isFound := onPath(name); isFound {
			candidates = append(candidates, c)
		}
	}
	problem := "C++ needs clang++, and there is none on PATH"
	for i, c := range candidates {
		banner, _ := c.with("--version").run(ctx)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		match := clangVersion().FindStringSubmatch(banner)
		if match == nil {
			problem = c.words[0] + " is not clang, and C++ needs clang"
			continue
		}
		version, _ := strconv.Atoi(match[1])
		if version >= oldestClang {
			return &Clang{c, version}, nil
		}
		problem = fmt.Sprintf("%s is clang %d, which is too old", c.words[0], version)
		if isSet && i == 0 {
			break
		}
	}
	return nil, MissingError(problem + ": " + installClang)
}

func clangNames() []string {
	names := []string{"clang++"}
	for version := newestClang; version >= oldestClang; version-- {
		names = append(names, fmt.Sprint("clang++-", version))
	}
	for version := newestClang + 1; version <= newestClang+10; version++ {
		names = append(names, fmt.Sprint("clang++-", version))
	}
	return names
}

// prelude has libstdc++ compile std::string from its headers, and not count on its shared library.
const prelude = `#if defined(__cplusplus) && __has_include(<bits/c++config.h>)
#include <bits/c++config.h>
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1
#endif
`

// These come after the user's flags, and so win. A pragma of OpenMP must not be dropped in silence.
var clangFlags = strings.Fields(`-S -emit-llvm -O0 -Xclang -disable-llvm-passes -g -gcolumn-info -gno-split-dwarf
	-Wno-everything -Werror=source-uses-openmp -Qunused-arguments -fno-color-diagnostics -fno-lto -fno-sanitize=all -fno-stack-protector -D__FENDER__ -MMD -MT out`)

// These would change the paths in the debug information, write files, or add code.
var droppedFlags = lazy.Regexp(`^(-f(debug|file)-(prefix-map|compilation-dir)|-+coverage|-fprofile|-ftest-coverage|-fcoverage|-save-temps|-ftime-trace|-finstrument|-pg$)`)

var unknownFlag = lazy.Regexp(`error: unknown argument:? '([^']+)'`)

// Compile compiles a file as "c++" or as "c".
func (c *Clang) Compile(ctx context.Context, language string, request Request) (*Output, error) {
	return inScratch(func(folder string) (*Output, error) { return c.compileIn(ctx, folder, language, request) })
}

func (c *Clang) compileIn(ctx context.Context, folder, language string, request Request) (*Output, error) {
	texts, flags := maps.Clone(request.Texts), userFlags(language, request)
	preludePath, rules := filepath.Join(folder, "prelude.h"), filepath.Join(folder, "rules")
	texts[preludePath] = prelude
	overlay, err := writeOverlay(folder, texts)
	if err != nil {
		return nil, err
	}
	path, operand := Absolute(request.Path), asOperand(request.Path)
	if _, err := os.Stat(path); err != nil { // clang looks for this one on disk, and not in the overlay
		operand = filepath.Join(folder, "text", filepath.Base(path))
		flags = append(flags, "-iquote", filepath.Dir(path))
		if err := errors.Join(os.Mkdir(filepath.Dir(operand), 0o700), os.WriteFile(operand, []byte(texts[path]), 0o600)); err != nil {
			return nil, err
		}
	}
	text, err := c.runKnown(ctx, flags, "-ivfsoverlay", overlay, "-include", preludePath, "-MF", rules, "-o", "-", "-x", language, operand)
	if failure, hasFailed := errors.AsType[*Error](err); hasFailed {
		failure.Output = strings.ReplaceAll(failure.Output, operand, request.Path)
	}
	if err != nil {
		return nil, err
	}
	headers, err := prerequisites(rules)
	output := &Output{Text: text, Sources: map[string]string{}}
	for _, header := range headers {
		if header != preludePath {
			output.Sources[Absolute(header)] = Absolute(header)
		}
	}
	output.Sources[Absolute(operand)] = path
	return output, err
}

// runKnown runs clang without those of the user's flags that it does not know, as a build with GCC has.
func (c *Clang) runKnown(ctx context.Context, flags []string, rest ...string) (string, error) {
	text, err := c.with(flags...).with(clangFlags...).with(rest...).run(ctx)
	failure, hasFailed := errors.AsType[*Error](err)
	if !hasFailed || !unknownFlag().MatchString(failure.Output) {
		return text, err
	}
	for _, match := range unknownFlag().FindAllStringSubmatch(failure.Output, -1) {
		flags = slices.DeleteFunc(flags, func(flag string) bool { return flag == match[1] })
	}
	return c.with(flags...).with(clangFlags...).with(rest...).run(ctx)
}

func userFlags(language string, request Request) []string {
	flags := request.Flags
	if flags.Standard == "" && language == "c++" {
		flags.Standard = "gnu++20"
	}
	words := slices.DeleteFunc(flags.Arguments(), droppedFlags().MatchString)
	isX86 := runtime.GOARCH == "amd64"
	for _, word := range words {
		if strings.HasPrefix(word, "--target=") {
			isX86 = strings.Contains(word, "x86_64")
		}
	}
	if isX86 { // atomics of 16 bytes are then instructions, and not calls
		return append([]string{"-mcx16"}, words...)
	}
	return words
}

// asOperand keeps a file's name from being read as a flag.
func asOperand(path string) string {
	if strings.HasPrefix(path, "-") || strings.HasPrefix(path, "@") {
		return "./" + path
	}
	return path
}

// writeOverlay writes the texts, and the file that has clang read them under their real names.
func writeOverlay(folder string, texts map[string]string) (string, error) {
	var roots []map[string]string
	for i, path := range slices.Sorted(maps.Keys(texts)) {
		stand := filepath.Join(folder, strconv.Itoa(i))
		if err := os.WriteFile(stand, []byte(texts[path]), 0o600); err != nil {
			return "", err
		}
		roots = append(roots, map[string]string{"type": "file", "name": path, "external-contents": stand})
	}
	data, err := json.Marshal(map[string]any{"version": 0, "use-external-names": false, "roots": roots})
	if err != nil {
		return "", err
	}
	overlay := filepath.Join(folder, "overlay.json")
	return overlay, os.WriteFile(overlay, data, 0o600)
}
