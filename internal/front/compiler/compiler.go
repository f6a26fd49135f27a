// Package compiler runs the user's own clang++, rustc or cargo, to get LLVM's text form of a program.
//
// Nothing is optimised, so every access and order of the source is in the text. A compiler never sees
// a shell, and never writes in the user's folders. It reads the text that it is given in place of
// what is on disk, so a repair can be checked before it is saved.
package compiler

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"fender/internal/base/source"
	"fender/internal/front/build"
)

// A Request is one translation unit, or one crate.
type Request struct {
	Path  string
	Flags build.Flags
	// Texts replace the files on disk. They are keyed by absolute path, and must include Path.
	Texts map[string]string
}

// An Output is what a compiler made of a request.
type Output struct {
	Text string
	// Sources maps each of the user's own files, by the absolute path under which the compiler saw it,
	// to its real one. Headers of the system and crates from a registry are not among them.
	Sources map[string]string
}

// An Error is a compiler's own account of why it failed.
type Error struct {
	Compiler string
	Output   string
}

func (e *Error) Error() string {
	lines := strings.Split(strings.TrimSpace(e.Output), "\n")
	for i, line := range lines {
		lines[i] = source.Printable(line)
	}
	return filepath.Base(e.Compiler) + " failed:\n" + strings.Join(lines, "\n")
}

// A MissingError says that no suitable compiler is installed, and what to install.
type MissingError string

func (e MissingError) Error() string { return string(e) }

// A command is a program with its arguments.
type command struct {
	words  []string
	folder string
	env    []string // besides fender's own
}

func (c command) with(words ...string) command {
	c.words = append(c.words[:len(c.words):len(c.words)], words...)
	return c
}

// run returns the standard output. The compiler is stopped when the context ends.
func (c command) run(ctx context.Context) (string, error) {
	cmd := exec.CommandContext(ctx, c.words[0], c.words[1:]...)
	var stdout, stderr bytes.Buffer
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = c.folder, &stdout, &stderr, 200*time.Millisecond
	cmd.Env = append(cmd.Environ(), c.env...)
	stopWithChildren(cmd)
	err := cmd.Run()
	if ctx.Err() != nil {
		return "", context.Cause(ctx)
	}
	if _, hasFailed := errors.AsType[*exec.ExitError](err); hasFailed {
		if stderr.Len() == 0 {
			stderr.WriteString(err.Error())
		}
		return "", &Error{Compiler: c.words[0], Output: stderr.String()}
	}
	return stdout.String(), err
}

// fromVariable returns the command that an environment variable holds, such as "ccache clang++".
func fromVariable(name string) (c command, isSet bool, err error) {
	value := strings.TrimSpace(os.Getenv(name))
	if value == "" {
		return c, false, nil
	}
	for _, words := range [][]string{{value}, strings.Fields(value)} {
		if c, isFound := onPath(words[0]); isFound {
			return c.with(words[1:]...), true, nil
		}
	}
	return c, true, MissingError(fmt.Sprintf("%s is %q, which cannot be run: correct it, or unset it", name, value))
}

func onPath(name string) (command, bool) {
	path, err := exec.LookPath(name)
	return command{words: []string{Absolute(path)}}, err == nil
}

// Absolute is the form in which paths are keys.
func Absolute(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

// inScratch runs some work with a temporary folder.
func inScratch(work func(folder string) (*Output, error)) (*Output, error) {
	folder, err := os.MkdirTemp("", "fender-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }() // the answer stands even if some of it stays behind
	return work(build.Identity(folder))
}

// prerequisites reads the first rule of a makefile that a compiler wrote.
func prerequisites(path string) ([]string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	rule, _, _ := strings.Cut(strings.ReplaceAll(string(data), "\\\n", " "), "\n")
	_, list, _ := strings.Cut(rule, ": ")
	const space = "\x00"
	paths := strings.FieldsFunc(strings.NewReplacer(`\ `, space, `\#`, "#", "$$", "$").Replace(list), func(r rune) bool { return r == ' ' })
	for i, path := range paths {
		paths[i] = strings.ReplaceAll(path, space, " ")
	}
	return paths, nil
}
