// Package c lowers C to the flat program, and writes repairs back into the C.
//
// modernc.org/cc preprocesses and parses, with built-in headers. Types are worked out here, in the
// same walk that writes the instructions, because that library's checker drops _Atomic and does
// not know the type-generic builtins. Only code that a thread or an operation can reach is lowered.
//
// The result is the program that a processor sees if the compiler keeps every access, in source
// order, and maps each memory order in the standard way (mapping.go). docs/c.md is the contract.
//
// This package is a part of the implementation: the stable API is package fender.
package c

import (
	"fender/internal/base/source"
	"fender/lang"
	"fender/models"
)

// A Config is what a compiler would be told on its command line.
type Config struct {
	Defines  map[string]string // macros, and what they stand for
	Includes []string          // folders to search for headers, before the built-in ones
	Model    *models.Model     // its Target chooses the mapping of memory orders; nil means none
	Edits    []source.Edit     // from an earlier reading, to be made in each header before it is used
	// Static accepts floats, and functions and variables that are not defined. The program is then
	// fit for the static engine only.
	Static bool
}

// Parse reads one translation unit. An error is a *source.Error or a source.Errors.
func Parse(file *source.File, config Config) (program *lang.Program, err error) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case refusal:
			program, err = nil, failure.err
		default:
			panic(failure)
		}
	}()
	mapping := mappingFor(config.Model)
	unit, err := read(file, config, mapping)
	if err != nil {
		return nil, err
	}
	// Each pass assumes the best, such as that a local can be a register, and notes where that fails.
	known := &findings{inMemory: map[any]bool{}, recursive: map[string]bool{}}
	for {
		known.grew = false
		if program = lower(unit, mapping, known, config.Static); !known.grew {
			program.Warnings = append(program.Warnings, unit.overridden(config.Defines)...)
			program.Finish()
			return program, nil
		}
	}
}

// A refusal unwinds the lowering at the first error.
type refusal struct{ err error }
