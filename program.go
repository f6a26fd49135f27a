package fender

import (
	"context"
	"slices"

	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/job/load"
)

// A Program is an input, under one or more memory models.
type Program struct{ subject *load.Subject }

// A Build says how to read a program. Its fields are the command's flags of the same names.
type Build struct {
	// Models are built-in ones' names, or YAML files' paths. With none it is rmo, c11 for C++ and
	// Rust, or a litmus test's own.
	Models   []string
	Defines  map[string]string // override constants, or define macros
	Includes []string          // folders of headers
	CFlags   string
	Sysroot  string
	With     []string // further source files to link
	// Static lets through C that cannot be run, such as a call of a function with no body. The
	// program is then for the engine "static" only.
	Static bool
}

// Load reads a program as it was saved. The extension of its name picks the language. The model is
// a built-in one's name or a YAML file's path, or several with commas; if empty, it is rmo, c11 for C++
// and Rust, or a litmus test's own. Defines override constants, or define C macros.
func Load(name string, contents []byte, model string, defines map[string]string) (*Program, error) {
	return LoadBuild(context.Background(), name, contents, Build{Models: []string{model}, Defines: defines})
}

// LoadBuild is Load with all that a compiler would be told. It gives an error if ctx ends first.
func LoadBuild(ctx context.Context, name string, contents []byte, b Build) (*Program, error) {
	file, err := source.Decode(name, contents)
	if err != nil {
		return nil, err
	}
	flags, err := build.ParseFlags(b.CFlags)
	if err != nil {
		return nil, err
	}
	config := load.Config{
		Defines: b.Defines, Includes: b.Includes, Flags: flags.With(build.Flags{Sysroot: b.Sysroot}), With: slices.Clone(b.With), Static: b.Static,
	}
	subject, err := load.ParseUnder(ctx, file, config, load.SplitModels(b.Models...))
	if err != nil {
		return nil, err
	}
	return &Program{subject}, nil
}
