package compiler

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"fender/internal/base/lazy"
)

// A mirror is a temporary folder that looks like the root of the file system, but for some files.
// rustc has no other way to read a text in place of a file. Only the folders above those files are
// real. All else in them is a link to the original.
type mirror string

func (m mirror) of(path string) string { return filepath.Join(string(m), Absolute(path)) }

// original undoes of.
func (m mirror) original(path string) string { return strings.TrimPrefix(path, string(m)) }

// fill makes the mirror, with the texts in it, and with a folder to work in.
func (m mirror) fill(texts map[string]string, workFolder string) error {
	folders := map[string]bool{}
	open := func(folder string) error {
		for above := folder; !folders[above]; above = filepath.Dir(above) {
			folders[above] = true
		}
		return os.MkdirAll(m.of(folder), 0o700)
	}
	err := open(workFolder)
	for path, text := range texts {
		err = errors.Join(err, open(filepath.Dir(path)), os.WriteFile(m.of(path), []byte(text), 0o600))
	}
	for folder := range folders {
		entries, _ := os.ReadDir(folder) // one that cannot be listed has no more to show
		for _, entry := range entries {
			path := filepath.Join(folder, entry.Name())
			if _, isGiven := texts[path]; !isGiven && !folders[path] {
				err = errors.Join(err, m.show(path))
			}
		}
	}
	return err
}

var absoluteDependency = lazy.Regexp(`\bpath\s*=\s*["']/`)

// show puts a file or a folder in the mirror. Cargo may write its lock file, so that is a copy. So is
// a manifest, whose absolute paths must lead into the mirror.
func (m mirror) show(path string) error {
	if name := filepath.Base(path); name != "Cargo.lock" && name != "Cargo.toml" {
		return os.Symlink(path, m.of(path))
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil //nolint:nilerr // cargo will say so, if it needs the file
	}
	text := absoluteDependency().ReplaceAllStringFunc(string(data), func(start string) string {
		return strings.TrimSuffix(start, "/") + string(m) + "/"
	})
	return os.WriteFile(m.of(path), []byte(text), 0o600)
}

// output gathers what a compiler wrote. It is an error if that read the original of one of the texts.
func (m mirror) output(request Request, llvmPath, rulesPath, workFolder string) (*Output, error) {
	text, err := os.ReadFile(llvmPath)
	if err != nil {
		return nil, err
	}
	paths, err := prerequisites(rulesPath)
	output := &Output{Text: string(text), Sources: map[string]string{}}
	for _, path := range paths {
		if !filepath.IsAbs(path) {
			path = filepath.Join(workFolder, path)
		}
		path = filepath.Clean(path)
		if _, isGiven := request.Texts[path]; isGiven {
			return nil, fmt.Errorf("%s is named by an absolute path, so a changed copy cannot be checked in its place", path)
		}
		if info, err := os.Stat(m.original(path)); err == nil && info.Mode().IsRegular() || path == m.of(request.Path) {
			output.Sources[path] = m.original(path)
		}
	}
	return output, err
}

// inRealNames rewrites a compiler's error to name the user's files.
func (m mirror) inRealNames(err error) error {
	if failure, hasFailed := errors.AsType[*Error](err); hasFailed {
		failure.Output = strings.ReplaceAll(failure.Output, string(m), "")
	}
	return err
}
