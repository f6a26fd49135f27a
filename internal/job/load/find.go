package load

import (
	"context"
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
	"fender/internal/front/compiler"
)

// Stdin is the name that stands for standard input.
const Stdin = "-"

// Expand replaces each folder among the names by the files under it that have one of the extensions.
// The folder of a Cargo package stands for its manifest.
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
			case entry.IsDir() && slices.Contains(extensions, "rs") && isFile(filepath.Join(name, path, manifest)):
				files = append(files, filepath.Join(name, filepath.FromSlash(path), manifest))
				return fs.SkipDir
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

// manifest is the file that makes a folder a Cargo package.
const manifest = "Cargo.toml"

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// MainFile is the name itself, unless that is a Cargo package or its manifest. Then it is the source of
// the package's binary or example with the name of target, or of its only one.
func MainFile(ctx context.Context, name, target string) (string, error) {
	switch {
	case filepath.Base(name) == manifest && isFile(name), isFile(filepath.Join(name, manifest)):
		return compiler.CargoTarget(ctx, name, target)
	case target != "":
		return "", fmt.Errorf("%s is no Cargo package, so it has no binary or example %q", name, target)
	}
	return name, nil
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

// WholeBuild is for a command that names no file. It takes all the files of the config's build for one
// program: it returns the name of the first, and a config that links the rest.
func WholeBuild(config Config) (names []string, _ Config, err error) {
	if config.Commands == nil {
		return nil, config, errors.New(`expected "<file> ...": name a program, or give --compile-commands to take all the files of a build`)
	}
	// A build also has files that are no program's source, such as assembly.
	files := slices.DeleteFunc(config.Commands.Files(), func(path string) bool { return !frontEnds[extensionOf(path)].isCompiled })
	if len(files) == 0 {
		return nil, config, fmt.Errorf("%s lists no file of C or C++", config.Commands.Path)
	}
	config.With = slices.Concat(files[1:], config.With)
	return files[:1], config, nil
}
