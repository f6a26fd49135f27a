// Package c lowers C to the flat program, and writes repairs back into the C.
//
// Package preprocess expands each source file. Of its declarations, those that the main file leads to
// (outline.go) are parsed by modernc.org/cc. Types are worked out here, in the same walk that writes the
// instructions, because that library's checker drops _Atomic and does not know the type-generic
// builtins. Only code that a thread or an operation can reach is lowered.
//
// The lowering keeps every access, in source order, with its memory order as written. Package
// mapping then translates those for the model. docs/c.md is the contract.
//
// This package is a part of the implementation: the stable API is package fender.
package c

import (
	"context"

	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/front/mapping"
	"fender/lang"
	"fender/models"
)

// A Config is what a compiler would be told on its command line.
type Config struct {
	Defines  map[string]string // macros, and what they stand for
	Includes []string          // folders to search for headers, before the built-in ones
	Model    *models.Model     // gives the predefined macros, and the mapping of memory orders; may be nil
	Edits    []source.Edit     // from an earlier reading, to be made in each header before it is used
	// Static fits the program to the static engine: each local has one place in each thread, and a call
	// such as memcpy has a site between its accesses.
	Static bool

	Flags build.Flags  // the rest of the main file's flags; Defines and Includes come after them
	With  []build.Unit // further source files to link, each with all of its flags
}

// Parse reads a program. An error is a *source.Error or a source.Errors.
func Parse(file *source.File, config Config) (*lang.Program, error) {
	return ParseContext(context.Background(), file, config)
}

// ParseContext is Parse, but it stops once the context is done, and returns the cause of that.
func ParseContext(ctx context.Context, file *source.File, config Config) (program *lang.Program, err error) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case refusal:
			program, err = nil, failure.err
		case lack:
			program, err = nil, failure.Error
		default:
			panic(failure)
		}
	}()
	if config.Model == nil {
		config.Model = &models.Model{Relaxes: lang.AllKinds}
	}
	unit, err := read(ctx, file, config)
	if err != nil {
		return nil, err
	}
	// Each pass assumes the best, such as that a local can be a register, and notes where that fails.
	known := &findings{inMemory: map[any]bool{}, outlived: map[any]bool{}, recursive: map[string]bool{}}
	for {
		known.grew = false
		if lowered := lower(unit, config, known); lowered != nil {
			unit.dropSyntax()
			return mapping.Apply(lowered, config.Model), nil
		}
	}
}
