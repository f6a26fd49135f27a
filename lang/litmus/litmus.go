// Package litmus reads the litmus tests of herd7, for x86, AArch64 and RISC-V, into flat programs.
//
// The format is that of Alglave, Maranget and Tautschnig, "Herding cats", TOPLAS 2014: a header, an
// initial state, a table with a column of assembly for each thread, and a condition on the final
// state. Each instruction is lowered so that its results depend on just the registers that the
// architecture says they do, since dependencies order accesses. What is not known here is refused by
// name, and never skipped. The program's Editor writes repairs as instructions of the architecture.
//
// This package is a part of the implementation: the stable API is package fender.
package litmus

import (
	"strings"

	"fender/internal/base/source"
	"fender/lang"
)

// Limits on a test.
const (
	maxLocations = 64 // a set of them is one word
	maxRows      = 1000
	maxElements  = 1 << 10
	maxNesting   = 200
	maxAtoms     = 10000
	// maxInstructions is for one thread, once it is lowered.
	maxInstructions = 1 << 14
)

// An architecture is what differs between the dialects.
type architecture struct {
	model string
	// register looks up a name, in any letter case.
	register func(name string) (register, bool)
	// lower emits one instruction. It reports whether it knows the mnemonic, given in lower case.
	lower func(t *thread, mnemonic string) bool
	// fences are those that a repair may write, weakest first.
	fences []fence
}

// A register is a name for the low bits of one of a thread's registers.
type register struct {
	name   string // of the whole register, as herd7 prints it
	number int    // its place in a final state
	bits   uint8
	zero   bool // it reads as 0, and ignores writes
}

type fence struct {
	text  string
	kinds lang.Kinds
}

var architectures = map[string]*architecture{"x86": &x86Intel, "x86_64": &x86ATT, "aarch64": &aarch64, "riscv": &riscv, "c": &cDialect}

// A parser reads one test. It stops at the first error, by a panic that Parse recovers.
type parser struct {
	scanner
	arch    *architecture
	program *lang.Program
	editor  *editor

	locations []*location // index for index with program.Vars
	hasArrays bool
	presets   []preset
	threads   []*thread

	observed []observed
	atoms    int
}

// Parse reads a litmus test. Its error is a *source.Error.
func Parse(file *source.File) (program *lang.Program, err error) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case *source.Error:
			program, err = nil, failure
		default:
			panic(failure)
		}
	}()
	p := &parser{scanner: scanner{file: file}, editor: &editor{file: file}}
	p.program = &lang.Program{File: file, Editor: p.editor}
	p.header()
	p.initialState()
	if p.arch == &cDialect {
		p.functions()
	} else {
		p.code()
	}
	p.findSizes()
	p.conditions()
	p.program.Finish()
	return p.program, nil
}

// header reads the architecture, the name, and the notes before the initial state.
func (p *parser) header() {
	p.next()
	first := p.token
	if p.arch = architectures[strings.ToLower(first.text)]; p.arch == nil {
		if first.kind != word {
			p.fail(first, "a litmus test starts with its architecture and its name, as in `AArch64 MP`")
		}
		p.fail(first, "the architecture %s is not supported: fender reads C, X86, X86_64, AArch64 and RISCV", first)
	}
	p.program.Model, p.editor.fences = p.arch.model, p.arch.fences
	if p.program.Name = strings.TrimSuffix(p.restOfWord(), ".litmus"); p.program.Name == "" {
		p.fail(first, "the test's name must follow %s", first)
	}
	p.inHeader = true
	defer func() { p.inHeader = false }()
	for p.next(); !p.is("{"); p.next() {
		switch key := p.token; {
		case key.kind == end:
			p.fail(key, "expected the initial state, in { }")
		case key.kind == word && p.skipSetting():
			_, value, _ := strings.Cut(p.file.Text[key.start:p.offset], "=")
			value = strings.TrimSpace(value)
			if strings.EqualFold(key.text, "variant") && !strings.EqualFold(value, "S128") {
				p.fail(key, "Variant is not supported: it changes what the test means")
			}
			if strings.EqualFold(key.text, "hash") {
				p.editor.hash = source.Edit{At: p.file.At(key.start), Length: p.offset - key.start}
			}
		}
	}
}
