// Package litmus reads the litmus tests of herd7, for C, x86, AArch64, RISC-V and Power, into flat programs.
//
// The format is that of Alglave, Maranget and Tautschnig, "Herding cats", TOPLAS 2014: a header, an
// initial state, the threads, and a condition on the final state. The threads are functions of C,
// or the columns of a table of assembly, which package isa decodes. What is not known here is refused
// by name, and never skipped. The program's Editor writes repairs in the test's own language.
//
// This package is a part of the implementation: the stable API is package fender.
package litmus

import (
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/isa"
	"fender/internal/front/isa/scan"
	"fender/lang"
)

// Limits on a test.
const (
	maxLocations = 64 // a set of them is one word
	maxRows      = 1000
	maxElements  = 1 << 10
	maxNesting   = 200
	maxAtoms     = 10000
)

var dialects = map[string]*isa.Set{
	"c": cDialect, "x86": isa.X86Intel, "x86_64": isa.X86, "aarch64": isa.AArch64, "riscv": isa.RISCV, "ppc": isa.Power,
}

var (
	pairs      = []string{`/\`, `\/`, "=>", "==", "!=", "<>", "<<", ">>"}
	testSyntax = &scan.Syntax{Pairs: pairs, Nested: true}
	// herd7 skips the header unread, so published tests have comments there that are not closed.
	headerSyntax = &scan.Syntax{Pairs: pairs, Nested: true, OpenUntil: "\n{"}
)

// harmlessVariants ask herd7 for what is always so here: mixed sizes, and types of 128 bits in C.
var harmlessVariants = []string{"mixed", "dontcheckmixed", "s128"}

// A parser reads one test. It stops at the first error.
type parser struct {
	scan.Scanner
	set     *isa.Set
	program *lang.Program
	// hash removes the header's digest of the test, which a repair would make wrong.
	hash source.Edit

	locations []*location // index for index with program.Vars
	presets   []preset
	threads   []*thread

	observed []observed
	atoms    int
}

// Parse reads a litmus test. Its error is a *source.Error.
func Parse(file *source.File) (program *lang.Program, err error) {
	defer scan.Recover(&err)
	p := &parser{Scanner: scan.Scanner{File: file, Syntax: testSyntax}, program: &lang.Program{File: file}}
	p.header()
	p.initialState()
	if p.set == cDialect {
		p.functions()
	} else {
		p.table()
	}
	p.layOut()
	p.conditions()
	p.program.Finish()
	return p.program, nil
}

// header reads the architecture, the name, and the notes before the initial state.
func (p *parser) header() {
	p.Next()
	first := p.Token
	p.set = dialects[strings.ToLower(first.Text)]
	switch {
	case first.Kind != scan.Word:
		p.Fail(first, "a litmus test starts with its architecture and its name, as in `AArch64 MP`")
	case p.set == nil:
		p.Fail(first, "the architecture %s is not supported: fender reads C, X86, X86_64, AArch64, RISCV and PPC", first)
	}
	p.program.Model, p.program.Name = p.set.Model, strings.TrimSuffix(p.RestOfWord(), ".litmus")
	if p.program.Name == "" {
		p.Fail(first, "the test's name must follow %s", first)
	}
	p.Syntax = headerSyntax
	for p.Next(); !p.Is("{"); p.Next() {
		switch p.Token.Kind {
		case scan.End:
			p.Fail(p.Token, "expected the initial state, in { }")
		case scan.Word:
			p.setting()
		}
	}
	p.Syntax = testSyntax
}

// setting reads a line such as Key=value, if one starts here.
func (p *parser) setting() {
	value, ok := p.Setting()
	switch {
	case ok && p.Is("hash"):
		p.program.Hash, p.hash = value, source.Edit{At: p.File.At(p.Token.Start), Length: p.Offset - p.Token.Start}
	case ok && p.Is("variant"):
		for _, variant := range strings.FieldsFunc(value, func(r rune) bool { return r == ',' || scan.IsSpace(r) }) {
			if !slices.Contains(harmlessVariants, strings.ToLower(variant)) {
				p.Fail(p.Token, "Variant=%s is not supported: it changes what the test means", source.Printable(variant))
			}
		}
	}
}
