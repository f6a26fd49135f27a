// Package llvm reads C++ and Rust through the user's own compiler, and LLVM's text form directly.
//
//	compiler    the source, as unoptimised LLVM text with debug information
//	ir          that text, parsed only as far as it is reached
//	translate   one function, as SSA over words
//	ssa         the same, with calls inlined and locals in registers
//	llvm        the flat program, with each step attributed to the user's own line
//	edit        repairs, written back into the source
//
// The standard libraries are checked along with the program, down to their calls of the C library,
// which package runtime supplies.
package llvm

import (
	"context"
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/front/compiler"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/translate"
	"fender/lang"
	"fender/models"
)

// DefaultModel is the model of all these languages.
const DefaultModel = "c11"

// A Config says how to read a program.
type Config struct {
	Language string // "cpp", "cc", "cxx", "rs" or "ll"; or "c", to read C through clang
	Flags    build.Flags
	Units    []build.Unit  // further files to link
	Edits    []source.Edit // from an earlier reading, to be made in each further file before it is used
	Model    *models.Model // nil means DefaultModel
}

// Parse compiles a file from its Text, and lowers it to a program with no target.
func Parse(ctx context.Context, file *source.File, config Config) (program *lang.Program, err error) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case translate.Failure:
			program, err = nil, failure.Err
		default:
			panic(failure)
		}
	}()
	if config.Model == nil {
		if config.Model, err = models.Load(DefaultModel); err != nil {
			return nil, err
		}
	}
	l := newLowerer(ctx, file, config)
	if l.pragmas, err = l.pragmasIn(file); err != nil {
		return nil, err
	}
	modules, err := l.compile()
	if err != nil {
		return nil, l.blamePragma(err)
	}
	if err := l.refuseStrayPragmas(); err != nil {
		return nil, err
	}
	return l.lower(modules)
}

var (
	//go:embed support/library.cpp
	cppSupport string
	//go:embed support/library.ll
	llvmSupport string
)

// compile returns the modules of the user's files, and then the one that completes their library.
func (l *lowerer) compile() (modules []*ir.Module, err error) {
	for _, unit := range slices.Concat([]build.Unit{{Path: l.main.Name, Flags: l.config.Flags}}, l.config.Units) {
		module, err := l.compileUnit(unit, len(modules) == 0)
		if err != nil {
			return nil, err
		}
		modules = append(modules, module)
	}
	text := llvmSupport
	if slices.ContainsFunc(modules, needsCppLibrary) {
		if text, err = l.compileSupport(modules[0].Triple); err != nil {
			return nil, err
		}
	}
	support, err := ir.Parse(source.New("(library)", text))
	return append(modules, support), err
}

// triples are what clang compiles for, by a model's target, if a sysroot has that processor's headers.
// Otherwise it compiles for the machine that it runs on.
var triples = map[string]string{
	"x86": "x86_64-linux-gnu", "armv8": "aarch64-linux-gnu", "riscv": "riscv64-linux-gnu", "power": "powerpc64le-linux-gnu",
}

func (l *lowerer) compileUnit(unit build.Unit, isMain bool) (*ir.Module, error) {
	language := l.config.Language
	if !isMain {
		language = strings.ToLower(unit.Path[strings.LastIndexByte(unit.Path, '.')+1:])
	}
	if (language == "ll") != l.isText || l.isRust && !isMain {
		return nil, fmt.Errorf("%s cannot be linked with %s: link C++ with C or C++, and .ll with .ll", unit.Path, l.main.Name)
	}
	file, err := l.files.read(unit.Path)
	if err != nil {
		return nil, err
	}
	if l.isText {
		l.files.note(map[string]string{compiler.Absolute(unit.Path): compiler.Absolute(unit.Path)})
		return ir.Parse(file)
	}
	if triple := triples[l.config.Model.Target]; triple != "" && unit.Flags.Sysroot != "" && !l.isRust {
		unit.Flags.Others = append([]string{"--target=" + triple}, unit.Flags.Others...)
	}
	request := compiler.Request{Path: unit.Path, Flags: unit.Flags, Texts: l.files.texts()}
	if isMain {
		request.Texts[compiler.Absolute(unit.Path)] = file.Text + l.pragmaCode()
	}
	output, err := l.run(language, request)
	if err != nil {
		return nil, err
	}
	l.files.note(output.Sources)
	return ir.Parse(source.New(unit.Path+" (as LLVM)", output.Text))
}

func (l *lowerer) run(language string, request compiler.Request) (_ *compiler.Output, err error) {
	if language == "rs" {
		rustc, err := compiler.FindRustc(l.ctx)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", request.Path, err)
		}
		return rustc.Compile(l.ctx, request)
	}
	if l.clang == nil {
		if l.clang, err = compiler.FindClang(l.ctx); err != nil {
			return nil, fmt.Errorf("%s: %w", l.main.Name, err)
		}
	}
	if language != "c" {
		language = "c++"
	}
	return l.clang.Compile(l.ctx, language, request)
}

// needsCppLibrary reports whether a module names something of libstdc++.
func needsCppLibrary(module *ir.Module) bool {
	return slices.ContainsFunc(module.Symbols, func(s *ir.Symbol) bool {
		if !strings.HasPrefix(s.Name, "_Z") && !strings.HasPrefix(s.Name, "__cxa_") || s.Name == "__cxa_thread_atexit_impl" {
			return false
		}
		return !translate.Header(s).IsDefined
	})
}

func (l *lowerer) compileSupport(triple string) (string, error) {
	const path = "/fender/library.cpp"
	request := compiler.Request{Path: path, Texts: map[string]string{path: cppSupport}}
	request.Flags.Others = []string{"-nostdinc++"}
	if triple != "" {
		request.Flags.Others = append(request.Flags.Others, "--target="+triple)
	}
	output, err := l.run("cpp", request)
	if err != nil {
		if l.isText && l.clang == nil { // what needs the library is then refused, if it is reached
			return llvmSupport, nil
		}
		return "", err
	}
	return output.Text, nil
}
