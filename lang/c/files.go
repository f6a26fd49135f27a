package c

import (
	"embed"
	"os"
	"slices"
	"strings"
	"sync"

	"fender/internal/base/source"
)

//go:embed include
var builtInHeaders embed.FS

// builtInFolder stands in file names for the embedded headers.
const builtInFolder = "(built in)"

// modelled are the headers that the compiler provides, or whose functions and types are built in.
var modelled = setOf(`assert.h pthread.h bits/pthreadtypes.h semaphore.h stdatomic.h threads.h genmc.h genmc_internal.h dat3m.h
	stddef.h stdarg.h stdbool.h stdalign.h stdnoreturn.h stdckdint.h float.h iso646.h limits.h tgmath.h cpuid.h arm_neon.h arm_acle.h mm_malloc.h`)

func isModelled(header string) bool { return modelled[header] || strings.HasSuffix(header, "intrin.h") }

// The library's functions need no prototypes, so most headers are this or that set of types.
var sameHeaders = map[string]string{
	"alloca.h": "stddef.h", "malloc.h": "stddef.h", "memory.h": "stddef.h", "string.h": "stddef.h", "strings.h": "stddef.h",
	"math.h": "stddef.h", "ctype.h": "stddef.h", "cpuid.h": "stddef.h", "arm_acle.h": "stdint.h", "mm_malloc.h": "stdlib.h",
	"sys/types.h": "unistd.h", "sys/time.h": "time.h", "sched.h": "unistd.h", "tgmath.h": "math.h", "genmc_internal.h": "genmc.h",
}

// builtInText is empty if there is no such header.
func builtInText(header string) string {
	if data, err := builtInHeaders.ReadFile("include/" + header); err == nil {
		return string(data)
	}
	if strings.HasSuffix(header, "intrin.h") {
		return "#include <immintrin.h>\n"
	}
	if same, ok := sameHeaders[header]; ok {
		return "#include <" + same + ">\n"
	}
	return ""
}

func isBuiltIn(file *source.File) bool { return strings.HasPrefix(file.Name, builtInFolder) }

// A fileSet is the files that a program is read from.
type fileSet struct {
	main   *source.File
	edits  []source.Edit
	all    []*source.File // main, and then the others that are on disk
	byName map[string]*source.File
	bySize map[int64][]openedFile
	isRead map[*source.File]bool // all, as a set

	texts sync.Map // of *source.File to text
}

type openedFile struct {
	info os.FileInfo
	file *source.File
}

func newFileSet(main *source.File, edits []source.Edit) *fileSet {
	s := &fileSet{
		main: main, edits: edits, all: []*source.File{main}, byName: map[string]*source.File{main.Name: main},
		bySize: map[int64][]openedFile{}, isRead: map[*source.File]bool{main: true},
	}
	if info, err := os.Stat(main.Name); err == nil {
		s.bySize[info.Size()] = []openedFile{{info, main}}
	}
	return s
}

func (s *fileSet) textOf(file *source.File) text {
	known, ok := s.texts.Load(file)
	if !ok {
		known, _ = s.texts.LoadOrStore(file, clean(file.Text))
	}
	return known.(text)
}

// isUsers reports whether a file is one that could be edited: it is neither built in nor generated.
func (s *fileSet) isUsers(file *source.File) bool { return s.isRead[file] }

// isOwn reports whether a file belongs to the user's own project.
func (s *fileSet) isOwn(file *source.File) bool { return s.isUsers(file) && !file.System }

// paths lists the files that were read besides the main one.
func (s *fileSet) paths() (paths []string) {
	for _, file := range s.all[1:] {
		paths = append(paths, file.Name)
	}
	return paths
}

// open returns nil if there is no such file. It reads a file once, under whichever name, so that it is edited once.
func (s *fileSet) open(name string, isSystem bool) (*source.File, error) {
	if file, ok := s.byName[name]; ok {
		return file, nil
	}
	s.byName[name] = nil
	info, err := os.Stat(name)
	if err != nil || !info.Mode().IsRegular() {
		return nil, nil
	}
	if i := slices.IndexFunc(s.bySize[info.Size()], func(o openedFile) bool { return os.SameFile(o.info, info) }); i >= 0 {
		s.byName[name] = s.bySize[info.Size()][i].file
		return s.byName[name], nil
	}
	file, err := s.load(name, info, isSystem)
	if err != nil {
		return nil, err
	}
	s.all, s.byName[name], s.isRead[file] = append(s.all, file), file, true
	s.bySize[info.Size()] = append(s.bySize[info.Size()], openedFile{info, file})
	return file, nil
}

// installed keeps the system's headers from one reading to the next, since a job reads its program again for each recheck.
var installed sync.Map // of a name to an openedFile

func (s *fileSet) load(name string, info os.FileInfo, isSystem bool) (*source.File, error) {
	if i := slices.IndexFunc(s.edits, func(e source.Edit) bool { return e.At.File.Name == name }); i >= 0 {
		return s.edits[i].At.File.Apply(s.edits), nil
	}
	if !isSystem {
		return source.Read(name)
	}
	if known, ok := installed.Load(name); ok {
		if old := known.(openedFile); os.SameFile(old.info, info) && old.info.ModTime().Equal(info.ModTime()) && old.info.Size() == info.Size() {
			return old.file, nil
		}
	}
	file, err := source.Read(name)
	if err == nil {
		file.System = true
		installed.Store(name, openedFile{info, file})
	}
	return file, err
}

// openBuiltIn returns nil if there is no such header.
func (s *fileSet) openBuiltIn(header string) *source.File {
	name := builtInFolder + "/" + header
	if s.byName[name] == nil {
		if text := builtInText(header); text != "" {
			s.byName[name] = source.New(name, text)
		}
	}
	return s.byName[name]
}
