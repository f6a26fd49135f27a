package load

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"fender/examples"
	"fender/internal/base/source"
)

// Stdin is the name that stands for standard input.
const Stdin = "-"

// Expand replaces each folder among the names by the files under it that have one of the extensions.
func Expand(names, extensions []string) ([]string, error) {
	var files []string
	for _, name := range names {
		if info, err := os.Stat(name); name == Stdin || err != nil || !info.IsDir() {
			files = append(files, name)
			continue
		}
		before := len(files)
		err := fs.WalkDir(os.DirFS(name), ".", func(path string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
				return fmt.Errorf("%s: %w", name, err)
			case path != "." && strings.HasPrefix(entry.Name(), "."): // hidden, or an editor's or a file system's own
				if entry.IsDir() {
					return fs.SkipDir
				}
			case !entry.IsDir() && slices.Contains(extensions, extensionOf(path)):
				files = append(files, filepath.Join(name, filepath.FromSlash(path)))
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		if len(files) == before {
			return nil, fmt.Errorf("%s: the folder has no .%s file", name, strings.Join(extensions, " or ."))
		}
	}
	return files, nil
}

// Read returns the file with a name, or standard input, or else the built-in example with that name.
func Read(name string, stdin io.Reader) (file *source.File, builtIn bool, err error) {
	if name == Stdin {
		file, err = source.ReadFrom(name, stdin)
		return file, false, err
	}
	if _, err := os.Lstat(name); !errors.Is(err, fs.ErrNotExist) {
		file, err = source.Read(name)
		return file, false, err
	}
	if file, found := examples.Read(filepath.ToSlash(name)); found {
		return file, true, nil
	}
	return nil, false, fmt.Errorf("%s: no such file or built-in example%s", name, source.Suggest(name, neighbours(name)))
}

// neighbours lists the names that a missing one may be a misspelling of.
func neighbours(name string) (names []string) {
	for _, example := range examples.Names() {
		names = append(names, path.Base(example))
	}
	entries, _ := os.ReadDir(filepath.Dir(name)) // no folder, no suggestions
	for _, entry := range entries {
		names = append(names, filepath.Join(filepath.Dir(name), entry.Name()))
	}
	return names
}
