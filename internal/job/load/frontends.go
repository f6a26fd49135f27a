package load

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/internal/front/build"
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

// findUnits works out the flags of the main file, and of each that is linked with it.
func (s *Subject) findUnits(file *source.File) (err error) {
	if len(s.config.With) > 0 && !s.IsCompiled() {
		return fmt.Errorf("%s: --with links files of C or C++, and this is read as .%s", file.Name, s.language)
	}
	if s.flags, err = s.flagsOf(file.Name); err != nil {
		return err
	}
	seen := map[string]bool{build.Identity(file.Name): true}
	for _, path := range s.config.With {
		if seen[build.Identity(path)] {
			continue
		}
		seen[build.Identity(path)] = true
		flags, err := s.flagsOf(path)
		if err != nil {
			return err
		}
		s.units = append(s.units, build.Unit{Path: path, Flags: flags})
	}
	s.warnOfDroppedAsserts(file)
	return nil
}

var keepsAsserts = lazy.Regexp(`(?m)^\s*#\s*undef\s+NDEBUG\b`)

// warnOfDroppedAsserts guards against a release build's flags, with which a broken program is safe.
func (s *Subject) warnOfDroppedAsserts(file *source.File) {
	if !s.IsCompiled() || s.language == "rs" || s.language == "ll" || s.config.Static {
		return
	}
	for i, unit := range slices.Concat([]build.Unit{{Path: file.Name, Flags: s.flags}}, s.units) {
		if _, isSet := unit.Flags.Defines["NDEBUG"]; isSet && (i > 0 || !keepsAsserts().MatchString(file.Text)) {
			s.Warnings = append(s.Warnings, unit.Path+": NDEBUG is defined, so no assert is checked: add --cflags=-UNDEBUG")
			return
		}
	}
}

func (s *Subject) flagsOf(path string) (flags build.Flags, err error) {
	config := s.config
	if config.Commands != nil && s.IsCompiled() {
		var from string
		if flags, from, err = config.Commands.FlagsOf(path); err != nil {
			return flags, err
		}
		if from != "" {
			s.Warnings = append(s.Warnings, fmt.Sprintf("%s: %s does not list it, so it has the flags of %s", path, config.Commands.Path, from))
		}
	}
	return flags.With(config.Flags).With(build.Flags{Defines: config.Defines, Includes: config.Includes}), nil
}
