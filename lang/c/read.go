package c

import (
	"context"
	"maps"
	"os"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/front/pragma"
	"fender/internal/front/preprocess"
	"fender/lang"
)

// A unit is a parsed program: its source files, with all that they include.
type unit struct {
	*fileSet
	*tokens
	ctx          context.Context
	translations []*translation // the main file's first
	pragmas      []pragma.Pragma
	warnings     source.Errors

	listed map[source.Pos]bool // for isInList
}

// A translation is one source file, with what it includes.
type translation struct {
	*outline
	search *headerSearch
	file   *source.File
	ast    *cc.TranslationUnit

	firstToken    int  // in tokens.list
	stdatomicFrom int  // the token from which stdatomic.h is in force, or None
	ownsNames     bool // it has names of its own that stdatomic.h would clash with
}

func read(ctx context.Context, file *source.File, config Config) (*unit, error) {
	u := &unit{fileSet: newFileSet(file, config.Edits), tokens: newTokens(), ctx: ctx}
	flags := config.Flags.With(build.Flags{Defines: config.Defines, Includes: config.Includes})
	if err := u.translate(file, targetOf(config.Model, flags)); err != nil {
		return nil, err
	}
	for _, other := range config.With {
		file, err := u.open(other.Path, false)
		if file == nil && err == nil {
			_, err = source.Read(other.Path) // for its account of what is wrong
		}
		if err == nil && file != nil && !slices.ContainsFunc(u.translations, func(t *translation) bool { return t.file == file }) {
			err = u.translate(file, targetOf(config.Model, other.Flags))
		}
		if err != nil {
			return nil, err
		}
	}
	markNeeded(u.translations)
	for _, t := range u.translations {
		if err := u.parse(t); err != nil {
			return nil, err
		}
		t.outline = nil
	}
	return u, nil
}

// dropSyntax keeps only what the editor needs. The trees are half of the memory of a large program.
func (u *unit) dropSyntax() {
	u.tokens = &tokens{list: u.list}
	for _, t := range u.translations {
		t.ast = nil
	}
}

// translate preprocesses a source file, and finds what it declares.
func (u *unit) translate(file *source.File, target target) error {
	search := newHeaderSearch(u.fileSet, target)
	p, err := search.preprocessor(u.ctx)
	if err == nil {
		err = p.Read(u.openBuiltIn("prelude.h"))
	}
	if err == nil {
		err = p.Read(file)
	}
	if err != nil {
		return err
	}
	known := len(u.pragmas)
	u.notePragmas(p.Tokens)
	if file == u.main {
		if err := p.Read(source.New(pragmaFile, u.pragmaCode())); err != nil {
			return u.atPragma(err)
		}
	} else if len(u.pragmas) > known {
		return u.pragmas[known].At.Errorf("#pragma fender belongs in %s, or in a header that it includes", u.main.Name)
	}
	t := &translation{search: search, file: file, stdatomicFrom: lang.None}
	t.outline = u.outlineOf(p.Tokens)
	t.ownsNames = u.ownsAtomicNames(t, p.Macros)
	u.translations = append(u.translations, t)
	u.warnOfMacros(t, p)
	return nil
}

// preprocessor returns one that has read the predefined macros and the command line.
func (s *headerSearch) preprocessor(ctx context.Context) (*preprocess.Preprocessor, error) {
	if root := s.flags.Sysroot; root != "" {
		if _, err := os.Stat(s.library.folders[len(s.library.folders)-1]); err != nil {
			return nil, source.Pos{}.Errorf("the sysroot %s has no folder usr/include", root)
		}
	}
	predefined, err := s.predefined()
	if err != nil {
		return nil, err
	}
	commandLine, err := s.commandLine()
	if err != nil {
		return nil, err
	}
	p := preprocess.New(ctx, preprocess.Config{Find: s.find, Missing: s.missing, Has: s.has, AlsoDefined: s.alsoDefined})
	if err := p.Read(source.New(builtInFolder+"/predefined.h", predefined)); err != nil {
		return nil, err
	}
	return p, p.Read(source.New("(command line)", commandLine))
}

func (u *unit) ownsAtomicNames(t *translation, macros map[string]*preprocess.Macro) bool {
	clashes := func(name string) bool {
		return strings.HasPrefix(name, "atomic_") || strings.HasPrefix(name, "ATOMIC_") || strings.HasPrefix(name, "memory_order")
	}
	for name, declarations := range t.byName {
		if clashes(name) && slices.ContainsFunc(declarations, func(d *external) bool { return u.isUsers(d.words[0].Pos().File) }) {
			return true
		}
	}
	for name, macro := range macros {
		if clashes(name) && !isBuiltIn(macro.At.File) {
			return true
		}
	}
	return false
}

func (u *unit) warnOfMacros(t *translation, p *preprocess.Preprocessor) {
	for _, name := range slices.Sorted(maps.Keys(t.search.flags.Defines)) {
		if macro := p.Macros[name]; macro != nil && u.isOwn(macro.At.File) {
			u.warn(macro.At.Errorf("this definition of %s replaces that of -D: put it under #ifndef %[1]s", name))
		}
	}
	for _, warning := range p.Warnings {
		if u.isOwn(warning.Pos.File) {
			u.warn(warning)
		}
	}
	if at, other := t.search.foreignHeader(p.Macros); at.File != nil {
		u.warn(at.Errorf("this header was configured for %s, and the model is of %s, so the answer may not be about the code that ships: "+
			"name the headers for %[2]s with --sysroot", other.name, t.search.name))
	}
}

// warn gives a warning once, however many source files include its line.
func (u *unit) warn(warning *source.Error) {
	if !slices.ContainsFunc(u.warnings, func(w *source.Error) bool { return *w == *warning }) {
		u.warnings = append(u.warnings, warning)
	}
}

// translationAt returns the translation that a token is in.
func (u *unit) translationAt(token int) *translation {
	i := len(u.translations) - 1
	for u.translations[i].firstToken > token {
		i--
	}
	return u.translations[i]
}
