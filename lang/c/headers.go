package c

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/front/preprocess"
)

// A library is the installed headers: libc's, and those of other packages.
type library struct {
	processor          // that they are configured for, if that is known
	folders   []string // none if no libc is installed
}

// findLibrary prefers headers for the wanted processor, and otherwise takes any.
func findLibrary(flags build.Flags, wanted processor) library {
	root := cmp.Or(flags.Sysroot, "/")
	include := filepath.Join(root, "usr", "include")
	if !isFile(include, "stdio.h") && flags.Sysroot != "" && isFile(root, "include", "stdio.h") {
		include = filepath.Join(root, "include")
	}
	local := filepath.Join(root, "usr", "local", "include")
	host := processorOf(map[string]string{"amd64": "x86", "arm64": "armv8", "riscv64": "riscv", "ppc64le": "power"}[runtime.GOARCH])
	if flags.Sysroot == "" && (runtime.GOOS != "linux" || slices.Contains(flags.Others, "-nostdinc")) {
		return library{}
	}
	for _, p := range slices.Concat([]processor{wanted, host}, processors) {
		switch cross := filepath.Join(root, "usr", p.triple, "include"); {
		case p.triple == "" || p.target == "armv7": // its headers are for 32-bit pointers
		case isFile(include, p.triple, "sys", "types.h"):
			return library{p, []string{local, filepath.Join(include, p.triple), include}}
		case isFile(cross, "stdio.h"):
			return library{p, []string{local, cross, include}}
		case isFile(include, "sys", "types.h") && flags.Sysroot == "" && p == host:
			return library{p, []string{local, include}}
		}
	}
	if flags.Sysroot != "" {
		return library{processorOfLibc(include), []string{local, include}}
	}
	return library{}
}

// processorOfLibc goes by the registers that a flat folder of headers gives to signal handlers.
func processorOfLibc(include string) processor {
	for _, header := range []string{"sys/ucontext.h", "bits/signal.h"} {
		data, _ := os.ReadFile(filepath.Join(include, header)) // it may well be missing
		for _, mark := range [][2]string{{"REG_RIP", "x86"}, {"pstate", "armv8"}, {"__riscv", "riscv"}, {"vrsave", "power"}} {
			if strings.Contains(string(data), mark[0]) {
				return processorOf(mark[1])
			}
		}
	}
	return processor{}
}

func isFile(path ...string) bool {
	info, err := os.Stat(filepath.Join(path...))
	return err == nil && info.Mode().IsRegular()
}

// A folder is a place to look for headers.
type folder struct {
	path  string
	class folderClass
}

type folderClass uint8

const (
	usersFolder folderClass = iota
	systemFolder
	modelledHeaders // the built-in ones that win over the system's
	standInHeaders  // the rest, which serve when no libc is installed
)

// A headerSearch finds the headers of one translation unit.
type headerSearch struct {
	*fileSet
	target
	folders []folder
	foundIn map[*source.File]int // an index into folders
	found   map[searchKey]*source.File
}

type searchKey struct {
	name  string
	first int
}

func newHeaderSearch(files *fileSet, t target) *headerSearch {
	s := &headerSearch{fileSet: files, target: t, foundIn: map[*source.File]int{}, found: map[searchKey]*source.File{}}
	system := slices.Clone(t.flags.SystemIncludes)
	for _, path := range t.flags.Includes {
		switch {
		case isFile(path, "features.h") && isFile(path, "stdio.h"): // a libc
			system = append(system, path)
		case s.isInstalled(path):
			s.folders = append(s.folders, folder{path, systemFolder})
		default:
			s.folders = append(s.folders, folder{path, usersFolder})
		}
	}
	s.folders = append(s.folders, folder{builtInFolder, modelledHeaders})
	for _, path := range slices.Concat(system, t.library.folders) {
		s.folders = append(s.folders, folder{path, systemFolder})
	}
	s.folders = append(s.folders, folder{builtInFolder, standInHeaders})
	return s
}

func (s *headerSearch) isInstalled(path string) bool {
	real := build.Identity(path) + string(filepath.Separator)
	return slices.ContainsFunc(s.library.folders, func(installed string) bool {
		return strings.HasPrefix(real, build.Identity(installed)+string(filepath.Separator))
	})
}

func (s *headerSearch) find(wanted preprocess.Inclusion) (*source.File, error) {
	if filepath.IsAbs(wanted.Name) {
		return s.open(wanted.Name, s.isInstalled(wanted.Name))
	}
	index, isFromFolder := s.foundIn[wanted.From]
	if wanted.Next && isFromFolder {
		return s.search(searchKey{wanted.Name, index + 1})
	}
	if !wanted.Angled && !isBuiltIn(wanted.From) {
		header, err := s.open(filepath.Join(filepath.Dir(wanted.From.Name), wanted.Name), wanted.From.System)
		if header != nil || err != nil {
			return header, err
		}
	}
	return s.search(searchKey{name: wanted.Name})
}

func (s *headerSearch) search(key searchKey) (header *source.File, err error) {
	if header, ok := s.found[key]; ok {
		return header, nil
	}
	for i := key.first; i < len(s.folders) && header == nil && err == nil; i++ {
		switch f := s.folders[i]; {
		case f.class == usersFolder, f.class == systemFolder:
			header, err = s.open(filepath.Join(f.path, key.name), f.class == systemFolder)
		case isModelled(key.name) == (f.class == modelledHeaders):
			header = s.openBuiltIn(key.name)
		}
		if header != nil {
			s.foundIn[header] = i
		}
	}
	s.found[key] = header
	return header, err
}

// known is find among the files that have been read.
func (s *headerSearch) known(wanted preprocess.Inclusion) *source.File {
	if filepath.IsAbs(wanted.Name) {
		return s.byName[wanted.Name]
	}
	if beside := s.byName[filepath.Join(filepath.Dir(wanted.From.Name), wanted.Name)]; beside != nil && !wanted.Angled {
		return beside
	}
	return s.found[searchKey{name: wanted.Name}]
}

func (s *headerSearch) missing(wanted preprocess.Inclusion) string {
	name := `"` + wanted.Name + `"`
	if wanted.Angled {
		name = "<" + wanted.Name + ">"
	}
	if wanted.Angled && !strings.Contains(name, ".") {
		return "cannot find " + name + ", which is a header of C++: give a file of C++ a name that ends in .cpp"
	}
	return "cannot find " + name + ": it is not built in, so name its folder with -I, or a system's headers with --sysroot"
}

// libcFolder matches the parts of libc and of the kernel's headers that differ between processors.
var libcFolder = lazy.Regexp(`[/\\](bits|gnu|asm|sys)[/\\]|[/\\](fpu_control|ieee754)\.h$`)

// alsoDefined lets a libc for another processor see its own, without which it would choose 32-bit
// types. Under a model of no processor, all installed headers see it.
func (s *headerSearch) alsoDefined(name string, in *source.File) bool {
	return s.library.processor != s.processor && s.library.defines(name) && in.System && (s.target.target == "" || libcFolder().MatchString(in.Name))
}

// configurations are the macros by which well-known libraries record their processor.
var configurations = map[string]string{
	"CK_MD_TSO": "x86", "RTE_ARCH_X86": "x86", "RTE_ARCH_ARM64": "armv8", "RTE_ARCH_RISCV": "riscv", "RTE_ARCH_PPC_64": "power",
	"CONFIG_X86_64": "x86", "CONFIG_ARM64": "armv8", "CONFIG_RISCV": "riscv", "CONFIG_PPC64": "power",
}

// foreignHeader finds a header that was configured for another processor than the model's. libc does
// not count unless a sysroot was asked for: what it declares orders nothing.
func (s *headerSearch) foreignHeader(macros map[string]*preprocess.Macro) (at source.Pos, other processor) {
	if s.target.target == "" {
		return at, other
	}
	for name, target := range configurations {
		m := macros[name]
		if m != nil && target != s.target.target && m.At.File != s.main && (at.File == nil || m.At.String() < at.String()) {
			at, other = m.At, processorOf(target)
		}
	}
	for _, file := range s.all {
		if at.File != nil {
			break
		}
		isLibc := file.System && libcFolder().MatchString(file.Name)
		for _, p := range processors {
			isFor := strings.Contains(file.Name, p.triple) && !isLibc || p == s.library.processor && s.flags.Sysroot != "" && file.System
			if isFor && p != s.processor && file != s.main {
				at, other = file.At(0), p
			}
		}
	}
	return at, other
}
