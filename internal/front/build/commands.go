package build

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"fender/internal/base/source"
)

// Commands are the entries of a compile_commands.json: how a build compiles each of its files.
type Commands struct {
	Path    string // of the JSON file
	entries []entry
}

type entry struct {
	Directory, File, Command string
	Arguments                []string
}

// ReadCommands reads a compile_commands.json, or the one in a folder.
func ReadCommands(path string) (*Commands, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, "compile_commands.json")
	}
	file, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	return parseCommands(file)
}

func parseCommands(file *source.File) (*Commands, error) {
	c := &Commands{Path: file.Name}
	err := json.Unmarshal([]byte(file.Text), &c.entries)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, file.At(max(int(syntax.Offset)-1, 0)).Errorf("this is not JSON: %v", syntax)
	}
	if err != nil || len(c.entries) == 0 {
		return nil, file.At(0).Errorf(`expected a list of commands, each with "directory", "file", and "command" or "arguments"`)
	}
	for i := range c.entries {
		e := &c.entries[i]
		if e.File == "" || e.Command == "" && len(e.Arguments) == 0 {
			return nil, file.At(0).Errorf(`entry %d needs "file", and "command" or "arguments"`, i+1)
		}
		e.Directory = inFolder(filepath.Dir(file.Name), e.Directory)
		e.File = inFolder(e.Directory, e.File)
	}
	return c, nil
}

// Files lists the files that the build compiles, each once.
func (c *Commands) Files() (paths []string) {
	seen := map[string]bool{}
	for _, e := range c.entries {
		if !seen[e.File] {
			seen[e.File], paths = true, append(paths, e.File)
		}
	}
	return paths
}

// FlagsOf returns the flags of a source file. A file that the build does not compile, such as a
// new harness, gets those of the nearest file that it does; from is then that file, and otherwise "".
func (c *Commands) FlagsOf(path string) (flags Flags, from string, err error) {
	wanted := Identity(path)
	best, bestScore := c.entries[0], -1
	for _, e := range c.entries {
		if filepath.Base(e.File) == filepath.Base(path) && Identity(e.File) == wanted {
			flags, err = c.flags(e)
			return flags, "", err
		}
		absolute, _ := filepath.Abs(e.File) // on an error it is only a poor match
		if score := nearness(absolute, wanted); score > bestScore {
			best, bestScore = e, score
		}
	}
	flags, err = c.flags(best)
	return flags, best.File, err
}

// nearness prefers a file of the same language, and then the most folders in common.
func nearness(a, b string) (score int) {
	if filepath.Ext(a) == filepath.Ext(b) {
		score = 1 << 16
	}
	for i := 0; i < min(len(a), len(b)) && a[i] == b[i]; i++ {
		if os.IsPathSeparator(a[i]) {
			score++
		}
	}
	return score
}

func (c *Commands) flags(e entry) (flags Flags, err error) {
	words := e.Arguments
	if len(words) == 0 {
		words, err = splitWords(e.Command)
	}
	if err == nil {
		flags, err = parseWords(words, e.Directory)
	}
	if err != nil {
		return Flags{}, fmt.Errorf("%s: in the command for %s, %w", c.Path, source.Printable(e.File), err)
	}
	return flags, nil
}

// Identity is the same for all the names of one file.
func Identity(name string) string {
	if absolute, err := filepath.Abs(name); err == nil {
		name = absolute
	}
	if real, err := filepath.EvalSymlinks(name); err == nil {
		return real
	}
	return name
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
