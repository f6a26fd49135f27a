package c

import (
	"embed"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fender/internal/base/source"
)

//go:embed include
var builtInHeaders embed.FS

// builtInFolder stands in file names for the embedded headers.
const builtInFolder = "(built in)"

// The library's functions need no prototypes, so most headers are this or that set of types.
var sameHeaders = map[string]string{
	"alloca.h": "stddef.h", "malloc.h": "stddef.h", "memory.h": "stddef.h", "string.h": "stddef.h",
	"strings.h": "stddef.h", "math.h": "stddef.h", "ctype.h": "stddef.h", "float.h": "stddef.h",
	"immintrin.h": "stddef.h", "emmintrin.h": "stddef.h", "xmmintrin.h": "stddef.h", "x86intrin.h": "stddef.h",
	"sys/types.h": "unistd.h", "sys/time.h": "time.h", "sched.h": "unistd.h",
	"genmc_internal.h": "genmc.h",
}

func prelude(m target) string {
	text, _ := builtInHeaders.ReadFile("include/prelude.h") // embedded files cannot fail
	for _, macro := range m.macros {
		text = append(text, "#define "+macro+" 1\n"...)
	}
	return string(text)
}

// A fileSet is the files that one unit has read. The preprocessor opens headers through it.
type fileSet struct {
	main    *source.File
	folders []string
	edits   []source.Edit
	roots   []*source.File // given to the preprocessor, in order
	all     []*source.File
	byName  map[string]*source.File
	texts   map[*source.File]text

	unreadable error // the preprocessor would report it as a missing file
}

func newFileSet(main *source.File, config Config) *fileSet {
	const root = "/" // the preprocessor joins even an absolute path to each folder
	return &fileSet{
		main: main, folders: append(slices.Clone(config.Includes), builtInFolder, root), edits: config.Edits,
		byName: map[string]*source.File{}, texts: map[*source.File]text{},
	}
}

func (s *fileSet) add(root *source.File) error {
	s.roots = append(s.roots, root)
	return s.register(root)
}

func (s *fileSet) register(file *source.File) error {
	cleaned := clean(file.Text)
	s.all, s.byName[file.Name], s.texts[file] = append(s.all, file), file, cleaned
	if offset, problem := exceedsLimits(cleaned.code); problem != "" {
		return file.At(offset).Errorf("%s", problem)
	}
	return nil
}

func (s *fileSet) textOf(file *source.File) text { return s.texts[file] }

// isUsers reports whether a file is the user's to edit.
func (s *fileSet) isUsers(file *source.File) bool {
	return file == s.main || !slices.Contains(s.roots, file) && !strings.HasPrefix(file.Name, builtInFolder)
}

func (s *fileSet) userFiles() []*source.File {
	return slices.DeleteFunc(slices.Clone(s.all), func(f *source.File) bool { return !s.isUsers(f) })
}

// Open implements fs.FS, for any path that the preprocessor makes.
func (s *fileSet) Open(name string) (fs.File, error) {
	name = filepath.FromSlash(name)
	file := s.find(name)
	if file == nil {
		var err error
		if file, err = s.readHeader(name); file != nil {
			err = s.register(file)
		}
		if err != nil && s.unreadable == nil {
			s.unreadable = err
		}
		if file == nil || err != nil {
			return nil, fs.ErrNotExist
		}
	}
	s.byName[name] = file
	return openText{strings.NewReader(s.texts[file].forParser)}, nil
}

// find returns the file if it has been read, under whichever name, so that it is edited once.
func (s *fileSet) find(name string) *source.File {
	if file := s.byName[name]; file != nil {
		return file
	}
	wanted := identity(name)
	for _, file := range s.userFiles() {
		if identity(file.Name) == wanted {
			return file
		}
	}
	return nil
}

func identity(name string) string {
	if real, err := filepath.EvalSymlinks(name); err == nil {
		name = real
	}
	if absolute, err := filepath.Abs(name); err == nil {
		return absolute
	}
	return name
}

// readHeader returns nil if there is no such file.
func (s *fileSet) readHeader(name string) (*source.File, error) {
	if i := slices.IndexFunc(s.edits, func(e source.Edit) bool { return e.At.File.Name == name }); i >= 0 {
		return s.edits[i].At.File.Apply(s.edits), nil
	}
	if header, ok := strings.CutPrefix(filepath.ToSlash(name), builtInFolder+"/"); ok {
		if same, ok := sameHeaders[header]; ok {
			return source.New(name, "#include <"+same+">\n"), nil
		}
		if data, err := builtInHeaders.ReadFile("include/" + header); err == nil {
			return source.Decode(name, data)
		}
		return nil, nil
	}
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return nil, nil
	}
	return source.Read(name)
}

type openText struct{ io.Reader }

func (openText) Stat() (fs.FileInfo, error) { return nil, fs.ErrInvalid }
func (openText) Close() error               { return nil }
