package llvm

import (
	"maps"
	"slices"

	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/front/compiler"
)

// files are the user's own: those in which positions lie, and repairs are written.
type files struct {
	main    *source.File
	given   map[string]*source.File // whose text is not the one on disk, by absolute path
	opened  map[string]*source.File // by identity
	sources map[string]string       // as in compiler.Output
}

func newFiles(main *source.File, edits []source.Edit) *files {
	f := &files{main: main, given: map[string]*source.File{}, opened: map[string]*source.File{}, sources: map[string]string{}}
	give := func(file *source.File) {
		if f.opened[build.Identity(file.Name)] == nil {
			f.given[compiler.Absolute(file.Name)], f.opened[build.Identity(file.Name)] = file, file
		}
	}
	give(main)
	for _, edit := range edits {
		give(edit.At.File.Apply(edits))
	}
	return f
}

// read returns a file, with its edits made.
func (f *files) read(path string) (file *source.File, err error) {
	if file = f.opened[build.Identity(path)]; file != nil {
		return file, nil
	}
	if file, err = source.Read(path); err == nil {
		f.given[compiler.Absolute(path)], f.opened[build.Identity(path)] = file, file
	}
	return file, err
}

// texts are what a compiler is to read in place of the files on disk.
func (f *files) texts() map[string]string {
	texts := map[string]string{}
	for path, file := range f.given {
		texts[path] = file.Text
	}
	return texts
}

func (f *files) note(sources map[string]string) { maps.Copy(f.sources, sources) }

// open returns the file that debug information names, or nil if it is not the user's.
func (f *files) open(path string) *source.File {
	real, isUsers := f.sources[path]
	if !isUsers {
		return nil
	}
	file, _ := f.read(compiler.Shortest(real)) // one that cannot be read counts as a library's
	return file
}

// others lists the paths of all but the main file.
func (f *files) others() (paths []string) {
	for _, real := range f.sources {
		if build.Identity(real) != build.Identity(f.main.Name) {
			paths = append(paths, compiler.Shortest(real))
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}
