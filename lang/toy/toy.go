// Package toy reads the .toy language of the Delft thesis on fence placement by adaptive large
// neighbourhood search, and lowers it to the flat program.
//
//	file      = { "let" name ":" "u32" "=" value ";" } { "thread" name block } [ final ]
//	final     = "final" "{" { "assert" "(" condition ")" ";" } "}"
//	block     = "{" { statement } "}"
//	statement = [ "let" ] name [ ":" "u32" ] "=" value ";" | "Fence" "(" kind ")" ";"
//	          | "if" "(" condition ")" block [ "else" block ] | "while" "(" condition ")" block
//	condition = "!" condition | test [ "&&" condition ]
//	test      = "(" condition ")" | value ( "==" | "<=" ) value
//	value     = number | name | thread "." name                  the last only in final
//	kind      = "WR" | "WW" | "RW" | "RR"
//
// A condition loads its globals from left to right, with no short circuit. A local belongs to its
// whole thread, so declaring it again is an assignment.
//
// This package is a part of the implementation: the stable API is package fender.
package toy

import (
	"maps"
	"slices"

	"fender/internal/base/source"
	"fender/lang"
)

// maxNesting limits blocks, brackets and && chains, which the parser follows by recursion.
const maxNesting = 1000

// Parse reads a .toy program.
func Parse(file *source.File) (program *lang.Program, err error) {
	defer func() {
		switch stop := recover().(type) {
		case nil:
		case *source.Error:
			program, err = nil, stop
		default:
			panic(stop)
		}
	}()
	p := &parser{
		scanner: scanner{file: file},
		program: &lang.Program{File: file},
		globals: map[string]int{},
		threads: map[string]*thread{},
	}
	p.take()
	p.declarations()
	p.program.Editor = editor{p.program}
	p.program.Finish()
	return p.program, nil
}

type parser struct {
	scanner
	program *lang.Program
	globals map[string]int
	threads map[string]*thread
	thread  *thread // nil in final
	nesting int
}

type thread struct {
	*lang.Proc
	index  int
	locals map[string]lang.Reg
	site   int // the latest

	temporaries []lang.Reg
	loaded      int // how many of them the current statement has used
}

func (p *parser) declarations() {
	for p.accept("let") {
		p.global()
	}
	if !p.at("thread") {
		p.unexpected(`"let" or "thread"`)
	}
	for p.accept("thread") {
		p.threadBody()
	}
	wanted := `"thread" or "final"`
	if p.accept("final") {
		p.final()
		wanted = "the end of the file"
	}
	if p.next.text != "" {
		p.unexpected(wanted)
	}
}

func (p *parser) global() {
	name := p.name()
	if _, taken := p.globals[name.text]; taken {
		panic(name.pos.Errorf("the global %s is declared twice", name.text))
	}
	if len(p.globals) == lang.MaxVars {
		panic(name.pos.Errorf("a program may have at most %d globals", lang.MaxVars))
	}
	p.expect(":", "u32", "=")
	var initial *lang.Expr
	if p.next.isNumber() {
		initial = lang.Const(p.number())
	} else {
		initial = p.program.Vars[p.knownGlobal(p.name())].Init[0]
	}
	p.expect(";")
	p.globals[name.text] = len(p.program.Vars)
	p.program.Vars = append(p.program.Vars, lang.Var{
		Name: name.text, Pos: name.pos, Shape: &lang.Shape{Size: 1}, Init: map[int64]*lang.Expr{0: initial},
	})
}

func (p *parser) knownGlobal(name token) int {
	index, known := p.globals[name.text]
	if !known {
		panic(name.pos.Errorf("unknown global %s%s", name.text, closest(name, p.globals)))
	}
	return index
}

func closest[V any](name token, known map[string]V) string {
	return source.Suggest(name.text, slices.Collect(maps.Keys(known)))
}

func (p *parser) threadBody() {
	name := p.name()
	if p.threads[name.text] != nil {
		panic(name.pos.Errorf("the thread %s is declared twice", name.text))
	}
	index := len(p.threads)
	if index == lang.MaxThreads {
		panic(name.pos.Errorf("a program may have at most %d threads", lang.MaxThreads))
	}
	p.thread = &thread{Proc: &lang.Proc{Name: name.text, Pos: name.pos}, index: index, locals: map[string]lang.Reg{}}
	p.threads[name.text] = p.thread
	p.program.Procs = append(p.program.Procs, p.thread.Proc)
	p.program.Threads = append(p.program.Threads, lang.Thread{Name: name.text, Proc: index, Phase: lang.Concurrent})
	p.block()
	p.emit(lang.Instr{Op: lang.Return, Pos: p.file.At(p.usedEnd - 1)})
	p.thread = nil
}

func (p *parser) final() {
	p.expect("{")
	for !p.accept("}") {
		start := p.next.pos
		p.expect("assert")
		property := lang.Property{Cond: p.bracketed(), Pos: start}
		property.Text = p.since(start)
		p.program.Final = append(p.program.Final, property)
		p.expect(";")
	}
}

// nest counts one level of nesting, until the function that it returns is called.
func (p *parser) nest() func() {
	if p.nesting++; p.nesting > maxNesting {
		panic(p.next.pos.Errorf("this is nested more than %d deep", maxNesting))
	}
	return func() { p.nesting-- }
}

func (p *parser) bracketed() *lang.Expr {
	p.expect("(")
	cond := p.condition()
	p.expect(")")
	return cond
}

func (p *parser) condition() *lang.Expr {
	defer p.nest()()
	if p.accept("!") {
		return lang.Not(p.condition())
	}
	test := p.test()
	if p.accept("&&") {
		return lang.Binary(lang.LogicalAnd, test, p.condition())
	}
	return test
}

func (p *parser) test() *lang.Expr {
	if p.at("(") {
		return p.bracketed()
	}
	left := p.value()
	switch {
	case p.accept("=="):
		return compare(lang.Eq, left, p.value())
	case !p.accept("<="):
		p.unexpected(`"==" or "<="`)
	}
	return compare(lang.Le, left, p.value())
}

// compare does not fold two numbers: to the static analysis of this language, both arms of every
// branch are possible.
func compare(op lang.Operator, a, b *lang.Expr) *lang.Expr { return &lang.Expr{Op: op, A: a, B: b} }

func (p *parser) value() *lang.Expr {
	switch {
	case p.next.isNumber():
		return lang.Const(p.number())
	case !p.next.isName():
		p.unexpected("a name or a number")
	case p.thread == nil:
		return p.finalValue(p.take())
	}
	return p.read(p.take())
}

func (p *parser) finalValue(name token) *lang.Expr {
	if !p.accept(".") {
		return &lang.Expr{Op: lang.Memory, A: lang.AddrOf(p.knownGlobal(name))}
	}
	owner := p.threads[name.text]
	if owner == nil {
		panic(name.pos.Errorf("unknown thread %s%s", name.text, closest(name, p.threads)))
	}
	local := p.name()
	reg, known := owner.locals[local.text]
	if !known {
		panic(local.pos.Errorf("%s has no local %s%s", name.text, local.text, closest(local, owner.locals)))
	}
	return &lang.Expr{Op: lang.ThreadReg, Thread: owner.index, Value: int64(reg)}
}
