package build

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// ParseFlags reads a compiler's flags as a shell would split them, such as pkg-config's output.
func ParseFlags(text string) (Flags, error) {
	words, err := splitWords(text)
	if err != nil {
		return Flags{}, err
	}
	return parseWords(words, "")
}

// With returns the flags that f and then later come to on one command line.
func (f Flags) With(later Flags) Flags {
	joined := Flags{
		Defines:        maps.Clone(f.Defines),
		Undefines:      slices.Clone(f.Undefines),
		Includes:       slices.Concat(f.Includes, later.Includes),
		SystemIncludes: slices.Concat(f.SystemIncludes, later.SystemIncludes),
		ForcedIncludes: slices.Concat(f.ForcedIncludes, later.ForcedIncludes),
		Sysroot:        cmp.Or(later.Sysroot, f.Sysroot),
		Standard:       cmp.Or(later.Standard, f.Standard),
		Arch:           cmp.Or(later.Arch, f.Arch),
		Others:         slices.Concat(f.Others, later.Others),
	}
	for _, name := range later.Undefines {
		joined.undefine(name)
	}
	for name, value := range later.Defines {
		joined.define(name, value)
	}
	return joined
}

// Arguments spells the flags for a real compiler.
func (f Flags) Arguments() (words []string) {
	add := func(flag string, values ...string) {
		for _, value := range values {
			words = append(words, flag, value)
		}
	}
	add("-U", f.Undefines...)
	for _, name := range slices.Sorted(maps.Keys(f.Defines)) {
		add("-D", name+"="+f.Defines[name])
	}
	add("-I", f.Includes...)
	add("-isystem", f.SystemIncludes...)
	add("-include", f.ForcedIncludes...)
	for _, flag := range [][2]string{{"--sysroot=", f.Sysroot}, {"-std=", f.Standard}, {"-march=", f.Arch}} {
		if flag[1] != "" {
			words = append(words, flag[0]+flag[1])
		}
	}
	return append(words, f.Others...)
}

func (f *Flags) define(name, value string) {
	if f.Defines == nil {
		f.Defines = map[string]string{}
	}
	f.Defines[name] = value
}

func (f *Flags) undefine(name string) {
	maps.DeleteFunc(f.Defines, func(defined, _ string) bool { return defined == name || strings.HasPrefix(defined, name+"(") })
	f.Undefines = append(f.Undefines, name)
}

// The flags that take a value, which may be the next word. One that starts another comes after it.
var withValue = []string{
	"-D", "-U", "-I", "-isystem", "-iquote", "-idirafter", "-isysroot", "--sysroot", "-include", "-imacros",
	"-o", "-MF", "-MT", "-MQ", "-MJ", "-x", "-L", "-l", "-target", "-arch", "-Xclang", "-Xlinker", "-Xassembler", "--param",
}

// These change the size or the layout of types, or start threads, in ways that are not modelled.
var harmful = []string{"-m16", "-m32", "-mx32", "-mabi=ilp32", "-mbig-endian", "-fpack-struct", "-fshort-enums", "-fshort-wchar", "-mms-bitfields"}

// parseWords takes relative paths from a folder, if it is given one.
func parseWords(words []string, folder string) (f Flags, err error) {
	for len(words) > 0 {
		word := words[0]
		words = words[1:]
		if inner, ok := strings.CutPrefix(word, "-Wp,"); ok {
			words = slices.Concat(strings.Split(inner, ","), words)
			continue
		}
		i := slices.IndexFunc(withValue, func(flag string) bool { return strings.HasPrefix(word, flag) })
		if i < 0 {
			if err := f.addWord(word); err != nil {
				return Flags{}, err
			}
			continue
		}
		flag, value := withValue[i], word[len(withValue[i]):]
		switch {
		case value == "" && len(words) == 0:
			return Flags{}, fmt.Errorf("the compiler's flag %s needs something after it", flag)
		case value == "":
			value, words = words[0], words[1:]
		case strings.HasPrefix(flag, "--"):
			value = strings.TrimPrefix(value, "=")
		}
		f.addValue(flag, value, folder)
	}
	return f, nil
}

func (f *Flags) addWord(word string) error {
	flag, value, _ := strings.Cut(word, "=")
	switch {
	case slices.Contains(harmful, word), slices.Contains(harmful, flag):
		return fmt.Errorf("the compiler's flag %s is not supported: it changes how types are laid out", word)
	case strings.HasPrefix(word, "@"):
		return fmt.Errorf("the file of flags %s is not supported: give the flags themselves", word)
	case flag == "-std", flag == "--std":
		f.Standard = value
	case word == "-ansi":
		f.Standard = "c89"
	case flag == "-march":
		f.Arch = value
	case !strings.HasPrefix(word, "-"), word == "--", word == "-c", word == "-S", word == "-E", strings.HasPrefix(word, "-M"): // files to read and write
	default:
		f.Others = append(f.Others, word)
	}
	return nil
}

func (f *Flags) addValue(flag, value, folder string) {
	switch path := inFolder(folder, value); flag {
	case "-D":
		name, meaning, hasMeaning := strings.Cut(value, "=")
		if !hasMeaning {
			meaning = "1"
		}
		f.define(name, meaning)
	case "-U":
		f.undefine(value)
	case "-I", "-iquote":
		f.Includes = append(f.Includes, path)
	case "-isystem", "-idirafter":
		f.SystemIncludes = append(f.SystemIncludes, path)
	case "-isysroot", "--sysroot":
		f.Sysroot = path
	case "-target":
		f.Others = append(f.Others, "--target="+value)
	case "-include", "-imacros":
		if isFile(path) { // or else it is searched for
			value = path
		}
		f.ForcedIncludes = append(f.ForcedIncludes, value)
	}
}

func inFolder(folder, path string) string {
	if folder == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(folder, path)
}

// splitWords follows a shell's quotes and backslashes, and expands nothing.
func splitWords(text string) (words []string, err error) {
	var word []byte
	var quote byte
	inWord := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && i+1 < len(text) && (quote == 0 || quote == '"' && strings.IndexByte("\"\\$`", text[i+1]) >= 0):
			i++
			word, inWord = append(word, text[i]), true
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote, inWord = c, true
		case quote == 0 && strings.IndexByte(" \t\r\n", c) >= 0:
			if inWord {
				words = append(words, string(word))
			}
			word, inWord = word[:0], false
		default:
			word, inWord = append(word, c), true
		}
	}
	if quote != 0 {
		return nil, errors.New("a quote in the compiler's flags is not closed")
	}
	if inWord {
		words = append(words, string(word))
	}
	return words, nil
}
