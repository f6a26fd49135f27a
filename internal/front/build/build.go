// Package build holds what a compiler would be told about the files of a program.
package build

// Flags say how to read one source file.
type Flags struct {
	Defines        map[string]string // -D: macros, and what they stand for
	Undefines      []string          // -U
	Includes       []string          // -I
	SystemIncludes []string          // -isystem
	ForcedIncludes []string          // -include
	Sysroot        string
	Standard       string   // -std
	Arch           string   // -march
	Others         []string // the rest, which only a real compiler is given
}

// A Unit is a further source file of a program.
type Unit struct {
	Path  string
	Flags Flags
}
