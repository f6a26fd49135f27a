package load

import (
	"context"
	"maps"
	"slices"

	"fender/internal/base/source"
	"fender/internal/front/llvm"
	"fender/lang"
	"fender/lang/c"
	"fender/lang/litmus"
	"fender/lang/toy"
)

// A frontEnd reads one language.
type frontEnd struct {
	parse func(context.Context, *source.File, *Subject) (*lang.Program, error)
	// isCompiled says that a compiler stands between the source and the processor.
	isCompiled bool
}

// frontEnds has them by extension.
var frontEnds = map[string]frontEnd{
	"rlx":    {parse: parseRlx},
	"litmus": {parse: withNoOptions(litmus.Parse)},
	"toy":    {parse: withNoOptions(toy.Parse)},
	"c":      {parse: parseC, isCompiled: true},
	"cpp":    {parse: parseLLVM, isCompiled: true},
	"cc":     {parse: parseLLVM, isCompiled: true},
	"cxx":    {parse: parseLLVM, isCompiled: true},
	"rs":     {parse: parseLLVM, isCompiled: true},
	"ll":     {parse: parseLLVM, isCompiled: true},
}

// PrefersViews reports whether the language is one whose meaning does not rest on buffers.
func (s *Subject) PrefersViews() bool { return s.IsCompiled() || s.language == "litmus" }

// IsSlowToRead reports whether the user's own compiler reads the program.
func (s *Subject) IsSlowToRead() bool { return s.IsCompiled() && s.language != "c" }

// dependsOnModel reports whether the front end must be told the processor: C's headers test for it.
// A real compiler is told only for the headers of a sysroot.
func (s *Subject) dependsOnModel() bool {
	return s.language == "c" || s.IsCompiled() && s.flags.Sysroot != ""
}

// Languages lists the extensions that have a front end.
func Languages() []string { return slices.Sorted(maps.Keys(frontEnds)) }

func withNoOptions(parse func(*source.File) (*lang.Program, error)) func(context.Context, *source.File, *Subject) (*lang.Program, error) {
	return func(_ context.Context, file *source.File, _ *Subject) (*lang.Program, error) { return parse(file) }
}

func parseRlx(_ context.Context, file *source.File, s *Subject) (*lang.Program, error) {
	return lang.Parse(file, s.config.Defines)
}

func parseC(ctx context.Context, file *source.File, s *Subject) (*lang.Program, error) {
	return c.ParseContext(ctx, file, c.Config{Flags: s.flags, With: s.units, Model: s.Model, Edits: s.config.edits, Static: s.config.Static})
}

func parseLLVM(ctx context.Context, file *source.File, s *Subject) (*lang.Program, error) {
	return llvm.Parse(ctx, file, llvm.Config{Language: s.language, Flags: s.flags, Units: s.units, Edits: s.config.edits, Model: s.Model})
}
